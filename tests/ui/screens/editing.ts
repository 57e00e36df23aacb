import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readNetcdf } from '../../../engine/io/index.ts';
import { eventually } from '../../browser/pages.ts';
import { button, cell, expectFinished, MARKUP, type Open, paste, press, rowsOf } from '../support.ts';

const PHONE = { width: 360, height: 800 };

/** An editable viewer `el` of a session, and `pick(name, content)`, which imports a file as a user's choice. */
async function openEditor(open: Open, device = {}) {
  const page = await open({ device: { permissions: ['clipboard-read', 'clipboard-write'], ...device } });
  await page.evaluate(() => {
    globalThis.el = ui.view(o.session({ stock: o.ndtest([2, 2]).add(1.125), rate: 0.25 }));
    Object.assign(el, { editable: true, warnOnLeave: true });
    globalThis.pick = (name, content, options) => {
      globalThis.outcome = el.import([new File([content], name)], options);
    };
    return el.ready;
  });
  return page;
}

const stockOf = (page) => page.evaluate(() => el.value.stock.toNested().flat());
const pick = (page, ...given) => page.evaluate((given) => pick(...given), given);
const preview = (page) => eventually(() => page.getByRole('dialog').getByRole('gridcell').allTextContents());

export function testColumns(open: Open) {
  test('on a phone every value is whole, one that is typed too', async () => {
    const page = await openEditor(open, { viewport: PHONE });
    await page.evaluate(() => {
      const lands = o.axis('land', ['United Kingdom of Great Britain and Northern Ireland', 'Chad']);
      el.data = o.array(
        [[373457.23], [-1234567890.5]],
        [lands, o.axis('measure', ['Gross domestic product at market prices'])],
      );
    });
    const isWhole = (text: string) =>
      cell(page, text).evaluate(
        (own) => own.scrollWidth <= own.clientWidth && own.getBoundingClientRect().right <= innerWidth,
      );
    expect(await isWhole('-1,234,567,890.50')).toBe(true);
    await cell(page, '373,457.23').click();
    await page.keyboard.type('987654321987.25\n');
    await eventually(() => isWhole('987,654,321,987.25')).toBe(true);
  });
}

export function testEditing(open: Open) {
  test('a German reader pastes into an open cell, commits with arrows, and loses no digit', async () => {
    const page = await openEditor(open, { locale: 'de-DE' });
    await cell(page, '1,125').dblclick();
    await press(page, 'Enter');
    expect(await page.evaluate(() => el.modified)).toBe(false);
    await cell(page, '1,125').dblclick();
    await paste(page, '10\t20\r\n30\t12.500\r\n');
    expect(await stockOf(page)).toEqual([10, 20, 30, 12500]);
    await press(page, '7', 'ArrowRight', '8', 'ArrowLeft', 'F2', 'Home', 'ArrowRight', '1', 'ArrowRight');
    expect(await stockOf(page)).toEqual([71, 8, 30, 12500]);
    await paste(page, '373.000,1\n457,13');
    await eventually(() => page.locator('.totals').textContent()).toContain('Sum 373.457,23');
  });

  test('items are added, renamed and removed with one undo, and changes are not dropped unasked', async () => {
    const page = await openEditor(open);
    const names = () => page.evaluate(() => el.value.keys());
    const wouldWarn = () => page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));
    await cell(page, '1.125').click();
    expect(await wouldWarn()).toBe(false);
    await press(page, '9');
    expect(await wouldWarn()).toBe(true);
    await press(page, 'Enter');
    await page.evaluate(() => el.addItem('total', el.array.sum()));
    await button(page, 'Rename this item').click();
    await page.keyboard.type('rate');
    expect(await page.getByRole('dialog').getByRole('alert').textContent()).toBe('Another item has this name.');
    await page.keyboard.type('s\n');
    await page.getByRole('option', { name: 'rate 0.25' }).click();
    await button(page, 'Remove this item').click();
    expect(await names()).toEqual(['stock', 'rates']);

    await pick(page, 'new.csv', 'a\\b,b0\na0,1\n');
    await button(page, 'Keep my changes').click();
    expect(await page.evaluate(() => outcome)).toBe(false);
    for (let i = 0; i < 4; i++) await button(page, 'Undo').click();
    expect([await names(), (await stockOf(page))[0], await wouldWarn()]).toEqual([['stock', 'rate'], 1.125, false]);

    await button(page, 'Redo').click();
    await page.evaluate(() => el.download('csv'));
    expect([await page.locator('.notice').textContent(), await wouldWarn()]).toEqual([
      expect.stringContaining("only 'stock'"),
      true,
    ]);
    await page.evaluate(() => el.download('xlsx'));
    expect(await wouldWarn()).toBe(false);
  });

  test('a click on another item both commits an open cell and shows that item', async () => {
    const page = await openEditor(open);
    await cell(page, '1.125').click();
    await press(page, '9');
    await page.getByRole('option', { name: 'rate 0.25' }).click();
    expect([await rowsOf(page), (await stockOf(page))[0]]).toEqual([['|value', '|0.25'], 9]);
  });

  test('a slow file neither replaces a later one nor reports its faults', async () => {
    const page = await openEditor(open);
    const outcomes = await page.evaluate(async () => {
      const releases = [];
      const slow = ['a\\b,b0\na0,1\n', 'a\\b,b0\na0,1,2\n'].map((text) => {
        const start = (stream) => releases.push(() => [stream.enqueue(new TextEncoder().encode(text)), stream.close()]);
        const response = new Response(new ReadableStream({ start }));
        return el.open(Object.defineProperty(response, 'url', { value: `${location.origin}/slow.csv` }));
      });
      const quick = await el.import([new File(['a\\b,b0\na0,2\n'], 'quick.csv')]);
      for (const release of releases) release();
      return [...(await Promise.all(slow)), quick, el.value.keys(), el.ariaBusy];
    });
    expect(outcomes).toEqual([false, false, true, ['quick'], null]);
    expect(await page.getByRole('alert').count()).toBe(0);
  });
}

export function testImporting(open: Open) {
  test('tidy files from R and pandas open with no question, and one that is no table is explained', async () => {
    const page = await openEditor(open);
    const fromR = '"","land","year","n"\n"1","A",2020,1\n"2","A",2021,2\n"3","B",2020,3\n"4","B",2021,NA\n';
    for (const text of [fromR, ',land,year,n\n0,A,2020,1\n1,A,2021,2\n2,B,2020,3\n3,B,2021,\n']) {
      await pick(page, 'tidy.csv', text);
      expect(await rowsOf(page)).toEqual(['land \\ year|2020|2021', 'A|1|2', 'B|3|NaN']);
    }
    await pick(page, 'report.pdf', '%PDF-1.4');
    await eventually(() => page.getByRole('alert').textContent()).toBe(
      "'report.pdf' cannot be opened: it is a PDF document.",
    );
  });

  test.each(['classic.nc', 'netcdf4.nc'])('the NetCDF file %s opens, and is saved as HDF5', async (name) => {
    const bytes = readFileSync(new URL(`../../io/samples/gridded/${name}`, import.meta.url));
    const page = await openEditor(open);
    await page.evaluate(([name, bytes]) => pick(name, Uint8Array.from(bytes)), [name, [...bytes]]);
    const expected = await readNetcdf(bytes);
    const shown = await page.evaluate(() => el.ready.then(() => [el.value.keys(), el.item, [...el.array.dataSync()]]));
    expect(shown).toEqual([expected.keys(), shown[1], [...expected.get(shown[1]).dataSync()]]);
    expect(await page.evaluate(() => el.download('h5'))).toBe(true);
  });

  test('the dialog takes an encoding, a decimal mark, roles and a rule for repeated rows', async () => {
    const page = await openEditor(open);
    const problem = () => eventually(() => page.getByRole('dialog').getByRole('alert').first().textContent());
    await page.evaluate(
      (name) => {
        const moscow = new Uint8Array([0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0]);
        pick(
          'towns.csv',
          new Blob([`town;${name};n\n`, moscow, ';a;1.250\n', moscow, ';b;2.500\nOmsk;a;3.000\nOmsk;b;4.000\n']),
        );
      },
      MARKUP.replaceAll('"', ''),
    );
    await problem().toContain('Choose its encoding');
    expect(await button(page, 'Open').isDisabled()).toBe(true);
    await page.getByLabel('Encoding').selectOption('Cyrillic');
    await problem().toContain('Choose the decimal mark');
    await page.getByLabel('Decimal mark').selectOption(',');
    await preview(page).toEqual(['1250', '2500', '3000', '4000']);
    await page.getByLabel('Use <img').selectOption('Leave out');
    await problem().toContain('repeated rows');
    await page.getByLabel('Repeated rows').selectOption('Add them up');
    await preview(page).toEqual(['3750', '7000']);
    await expectFinished(page);
    await button(page, 'Open').click();
    expect(await rowsOf(page)).toEqual(['town|value', 'Москва|3750', 'Omsk|7000']);
  });

  test('the dialog takes a sheet and a separator, and a later file closes it', async () => {
    const page = await openEditor(open);
    await page.evaluate(async () => {
      const io = await load('/ordinate/io.js');
      const book = await io.saveSession(o.session({ low: o.ndtest([1, 2]), high: o.ndtest([1, 2]).add(5) }), {
        format: 'xlsx',
      });
      pick('book.xlsx', book, { review: true });
    });
    await preview(page).toEqual(['0', '1']);
    await page.getByLabel('Sheet').selectOption('high');
    await preview(page).toEqual(['5', '6']);
    await pick(page, 'bars.dat', 'name|n\na,b|1\nc,d|2\n');
    await page.getByLabel('Separator').selectOption('Vertical bar');
    expect(await page.getByRole('dialog').count()).toBe(1);
    await button(page, 'Open').click();
    expect(await rowsOf(page)).toEqual([expect.stringContaining('name'), 'a,b|1', 'c,d|2']);
  });
}
