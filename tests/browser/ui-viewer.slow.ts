import { describe, expect, test } from 'vitest';
import { button, cell, expectFinished, MARKUP, paste, press, rowsOf, usePages } from '../ui/support.ts';
import { eventually } from './pages.ts';

const totals = (page) => eventually(() => page.locator('.totals').textContent());
const clipboardOf = (page) => page.evaluate(() => navigator.clipboard.readText());

describe.each([true, false])('with an adapter: %s', (webgpu) => {
  const open = usePages({ webgpu });

  test('a user filters, pivots, selects, copies and plots', async () => {
    const page = await open();
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.evaluate(() => {
      const pop = o.ndtest(['sex=f,m', 'age=young,old', 'time=2020..2022']).astype('float32');
      globalThis.el = ui.view(o.session({ pop, rate: 0.25 }));
    });
    expect((await rowsOf(page)).slice(0, 2)).toEqual(['sex|age \\ time|2020|2021|2022', 'f|young|0|1|2']);

    await button(page, 'Move sex to the columns').click();
    await button(page, 'time').click();
    await page.getByRole('checkbox', { name: '2021' }).uncheck();
    await press(page, 'Escape');
    expect(await rowsOf(page)).toEqual([
      'time|2020|2020|2022|2022',
      'age \\ sex|f|m|f|m',
      'young|0|6|2|8',
      'old|3|9|5|11',
    ]);

    await cell(page, '6').click();
    await press(page, 'Shift+ArrowDown', 'Shift+ArrowRight', 'Control+c');
    await eventually(() => clipboardOf(page)).toBe('6\t2\n9\t5');
    await button(page, 'Copy with labels').click();
    await eventually(() => clipboardOf(page)).toBe('time\t2020\t2022\nage\\sex\tm\tf\nyoung\t6\t2\nold\t9\t5');
    await button(page, 'Plot the selection').click();
    await totals(page).toBe('4 cells · Sum 22 · Mean 5.5');
    await page.getByRole('img', { name: /Bar plot of young, old/ }).waitFor();

    await page.getByLabel('Number format').selectOption('fixed');
    await button(page, 'Colour by value').click();
    const tintOf = (text) => cell(page, text).evaluate((element) => element.style.backgroundColor);
    await eventually(() => tintOf('11.00')).toContain('42%');
    expect(await tintOf('0.00')).toContain(' 0%');

    await page.getByRole('listbox').press('ArrowDown');
    expect(await rowsOf(page)).toEqual(['|value', '|0.25']);
  });

  test('a user types, pastes, undoes, and gets the edited session', async () => {
    const page = await open();
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.evaluate(() => {
      globalThis.given = o.session({ a: o.ndtest([2, 3]).withMeta({ title: 'Stock' }), n: 4 });
      globalThis.edited = ui.edit(given);
    });
    await cell(page, '0').click();
    await page.keyboard.type('oops\n');
    expect(await page.getByRole('alert').textContent()).toBe("'oops' is not a number.");
    await press(page, 'Escape');
    await page.keyboard.type('1.5');
    await press(page, 'Tab');
    await paste(page, '10\t20\r\n30\t40\r\n');
    await cell(page, '40.0').click();
    await paste(page, '1\t2');
    await eventually(() => page.getByRole('alert').textContent()).toContain('room for 1 row of 1 cell');
    await press(page, 'Delete', 'Escape');
    await cell(page, 'NaN').waitFor();
    await press(page, 'Control+z', 'Control+z', 'Control+y');

    await page.getByRole('option', { name: 'n 4' }).click();
    await cell(page, '4').dblclick();
    await page.keyboard.type('7');
    await button(page, 'Done').click();
    const outcome = await page.evaluate(async () => {
      const { a, n } = await edited;
      return [a.toNested(), a.dtype, a.meta.title, n, given.a.sum().item(), given.n];
    });
    expect(outcome).toEqual([
      [
        [1.5, 10, 20],
        [3, 30, 40],
      ],
      'float64',
      'Stock',
      7,
      15,
      4,
    ]);
    expect(await page.getByRole('dialog').count()).toBe(0);
  });

  test('a comparison highlights differences, and follows the tolerance and the filter', async () => {
    const page = await open();
    await page.evaluate(() => {
      const x = o.ndtest([3, 2]).astype('float32').set('a0', 'b0', Number.NaN);
      const y = x.set('a1', 'b1', 3.25).set('a2', 'b1', 9);
      const [first, second] = [
        o.session({ same: x, x, few: x.sel('a0,a1') }),
        o.session({ same: x, x: y, few: x, n: 1 }),
      ];
      globalThis.el = ui.compare(first, second, { names: ['old', 'new'] });
    });
    const marked = () => page.locator('.differs').allTextContents();
    const items = () => page.getByRole('listbox').getByRole('option').allTextContents();
    await eventually(marked).toEqual(['3.00', '3.25', '5.00', '9.00']);
    expect(await items()).toEqual(['samesame', 'x2 differences', 'few2 differences', 'nonly in new']);
    await page.getByLabel('Tolerance').fill('0.5');
    await page.getByLabel('Only differences').check();
    expect(await rowsOf(page)).toEqual(['b|b1|b1', 'a \\ array|old|new', 'a2|5.00|9.00']);
    expect(await items()).toHaveLength(3);
    expect(await page.locator('.verdict').textContent()).toBe('1 of 6 values differs. The largest difference is 4.');
  });
});

describe('the viewer', () => {
  const open = usePages({ webgpu: false });

  test.each([
    ['held in the page', 'i=0..9999999', 'j=0..0', '9,999,999'],
    ['computed as they come in sight', 'i=0..9999999', 'j=0..99', '10,000,098'],
  ])('scrolls to the last of ten million rows, %s', async (_, rows, columns, last) => {
    const page = await open();
    await page.evaluate(
      ([rows, columns]) => {
        globalThis.el = ui.view(o.sequence(rows).add(o.sequence(columns)));
      },
      [rows, columns],
    );
    await cell(page, '0').click();
    await press(page, 'Control+End');
    await cell(page, last).waitFor();
    const firstRow = async () => Number((await rowsOf(page))[1].split('|')[0]);
    await page.getByRole('grid').evaluate((grid) => grid.scrollTo({ top: grid.scrollHeight / 2 }));
    await eventually(firstRow).toBeCloseTo(5e6, -4);
    const before = await firstRow();
    await page.mouse.wheel(0, 280);
    await eventually(firstRow).toBe(before + 10);
    expect(await page.getByRole('gridcell').count()).toBeLessThan(400);
  });

  test('opens files, and keeps its data when one is unreadable', async () => {
    const page = await open({ files: { '/fish.csv': 'lake\\year,2020,2021\nnorth,3,4\n' } });
    await page.evaluate(() => {
      document.body.innerHTML = '<ordinate-viewer id="el" src="fish.csv"></ordinate-viewer>';
    });
    const rows = ['lake \\ year|2020|2021', 'north|3|4'];
    expect(await rowsOf(page)).toEqual(rows);
    expect(await page.evaluate(() => el.open(new File(['a\\b,b0\na0,1,2,3\n'], 'broken.csv')))).toBe(false);
    expect(await page.getByRole('alert').textContent()).toContain('broken.csv');
    expect(await rowsOf(page)).toEqual(rows);
  });

  test('refuses an edit that a checked session would not hold, and gives the original on Cancel', async () => {
    const page = await open();
    await page.evaluate(() => {
      const Kind = o.checkedSession({ a: o.checkedArray([o.axis('a=a0,a1')], { dtype: 'int64' }) });
      globalThis.given = Kind({ a: o.ndtest(2) });
      globalThis.edited = ui.edit(given);
    });
    await cell(page, '0').click();
    await page.keyboard.type('5\n0.5\n');
    expect(await page.getByRole('alert').textContent()).toContain('int64');
    await button(page, 'Cancel').click();
    expect(await page.evaluate(async () => (await edited) === given)).toBe(true);
  });

  test('names a bad option or argument at once', async () => {
    const page = await open();
    await expect(page.evaluate(() => ui.view(o.ndtest(2), { color: true }))).rejects.toThrow("Did you mean 'colour'?");
    await expect(page.evaluate(() => ui.view([1, 2]))).rejects.toThrow('takes a labelled array');
    await expect(page.evaluate(() => ui.plot(o.ndtest(2), { kind: 'pie' }))).rejects.toThrow(
      'line, bar, area, heatmap',
    );
  });

  test('shows markup as text, and is accessible on a phone in light and dark', async () => {
    const page = await open();
    await page.evaluate(async (text) => {
      const axes = [o.axis(text, [text, '__proto__']), 'n=0..2', 'k=k0,k1'];
      const a = o
        .ndtest(axes)
        .sub(4)
        .withMeta({ title: text, [text]: text });
      const s = o.session({ [text]: a, words: o.array([text]), none: o.zeros([o.axis(0)]), axis: axes[0] });
      globalThis.el = Object.assign(ui.view(s, { colour: true }), { editable: true });
      await Promise.all([el.ready, ui.compare(a, a.abs(), { names: [text, text] }).ready]);
    }, MARKUP);
    expect((await rowsOf(page))[1]).toBe(`${MARKUP}|0|-4|-3`);
    for (const name of [/^words/, /^none/, /^axis/, /^<img/]) await page.getByRole('option', { name }).click();
    await button(page, 'Plot the selection').first().click();
    await page.getByRole('img').waitFor();
    await button(page, MARKUP).first().click();
    expect(await page.getByRole('alert').count()).toBe(0);
    await expectFinished(page);
  });
});
