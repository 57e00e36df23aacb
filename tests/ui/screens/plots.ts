import { expect, test } from 'vitest';
import { eventually } from '../../browser/pages.ts';
import { button, expectFinished, type Open } from '../support.ts';

/** Gives a page `draw(data, options)`, which plots in `el` and resolves to the texts that were last put on its canvas. */
async function openPlotter(open: Open, width = 360) {
  const page = await open({ device: { viewport: { width, height: 800 } } });
  await page.evaluate(() => {
    const context = CanvasRenderingContext2D.prototype;
    const { fillText, clearRect } = context;
    context.clearRect = function (...box) {
      globalThis.texts = [];
      clearRect.apply(this, box);
    };
    context.fillText = function (text, x, y) {
      texts.push({ text, x, size: Number(/([\d.]+)px/.exec(this.font)[1]) / devicePixelRatio });
      fillText.call(this, text, x, y);
    };
    globalThis.draw = async (data, options) => {
      globalThis.el?.remove();
      globalThis.el = ui.plot(data, options);
      await el.ready;
      return texts.map(({ text }) => text);
    };
  });
  return page;
}

/** The opacity of the canvas at shares of the way across and up the plot. */
const inkAt = (page, across: number, up: number) =>
  page.locator('.u-over').evaluate(
    (over, [across, up]) => {
      const [x, y] = [over.offsetLeft + across * over.offsetWidth, over.offsetTop + (1 - up) * over.offsetHeight];
      const context = over.parentElement.querySelector(':scope > canvas').getContext('2d');
      return context.getImageData(x * devicePixelRatio, y * devicePixelRatio, 1, 1).data[3];
    },
    [across, up],
  );

export function testPlots(open: Open, ratio: number) {
  test('ticks are legible, whole for years, true to the gaps of dates, and tell long labels apart', async () => {
    const page = await openPlotter(open);
    const years = await page.evaluate(() => draw(o.array([1, 3, 2], ['year=2013..2015'])));
    expect(years.filter((text) => text.startsWith('201'))).toEqual(['2013', '2014', '2015']);
    expect(await page.evaluate(() => [devicePixelRatio, ...new Set(texts.map(({ size }) => size))])).toEqual([
      ratio,
      12,
    ]);

    const days = ['2020-01-01', '2020-01-11', '2020-04-10'];
    await page.evaluate((days) => draw(o.array([0, 1, 1], [o.axis('day', days)]), { min: 0, max: 2 }), days);
    expect([await inkAt(page, 0.06, 0.3), await inkAt(page, 0.3, 0.3)]).toEqual([255, 0]);

    const wards = await page.evaluate(() => {
      const labels = ['north', 'south', 'east'].map((ward) => `Hospital admissions of adults in the ${ward}`);
      return draw(o.array([1, 2, 3], [o.axis('ward', labels)]));
    });
    expect(wards.filter((text) => text.includes('…')).map((text) => text.split('…')[1])).toEqual([
      'north',
      'south',
      'east',
    ]);

    await page.evaluate(() => draw(o.ndtest([2, 2]).add(1011), { kind: 'heatmap' }));
    expect(await page.locator('.scale span').allTextContents()).toEqual(['1011', '1014']);
  });

  test('a hidden series leaves no gap in a stack, and a value that is cut or infinite is pointed out', async () => {
    const page = await openPlotter(open);
    await page.evaluate(() => draw(o.ones(['part=low,high', 'k=only,']), { x: 'k', kind: 'bar', stack: true, max: 2 }));
    expect([await inkAt(page, 0.5, 0.3), await inkAt(page, 0.5, 0.8)]).toEqual([255, 255]);
    await button(page, 'low').click();
    expect([await inkAt(page, 0.5, 0.3), await inkAt(page, 0.5, 0.8)]).toEqual([255, 0]);

    await page.evaluate(() => draw(o.array([1, 25, 2, Infinity, Number.NaN], ['time=0..4']), { max: 10 }));
    expect(await page.locator('.note').textContent()).toBe(
      '1 value is infinite, at time 3. 1 value is missing (NaN), at time 4. 1 value is above 10 and cut off, reaching 25.',
    );
    expect(await inkAt(page, 0.25, 1.005)).toBeGreaterThan(200);
    await page.evaluate(() => draw(o.ndtest([2, 2]).div(0), { kind: 'heatmap' }));
    expect(await page.locator('.note').textContent()).toBe('4 values are missing or infinite.');
  });

  test('twenty named series each get a key and a reading, on a dark page too', async () => {
    const page = await openPlotter(open, 900);
    await page.evaluate(() => draw(o.ndtest(['land=L10..L29', 'year=2000..2004']), { title: 'Harvest' }));
    expect(await page.locator('.keys button').count()).toBe(20);
    await page.locator('.u-over').hover();
    await eventually(() => page.locator('.readout span').allTextContents()).toHaveLength(21);

    const titleColour = () => page.getByText('Harvest').evaluate((title) => getComputedStyle(title).color);
    expect(await titleColour()).toBe('rgb(26, 31, 41)');
    await page.evaluate(() => Object.assign(document.body.style, { background: '#111', color: '#eee' }));
    await eventually(titleColour).toBe('rgb(231, 234, 240)');
    await page.evaluate(() => Object.assign(document.body.style, { background: '', color: '' }));
    await eventually(titleColour).toBe('rgb(26, 31, 41)');
    if (ratio === 2) await expectFinished(page);
  });

  test('a sweep is drawn as a fan or as bands, and steps hold their value', async () => {
    const page = await openPlotter(open);
    const sweep = (options) =>
      page.evaluate(
        (options) => draw(o.sequence('k=0..10').mul(o.ones(['time=0..3'])), { min: 0, max: 10, ...options }),
        options,
      );
    await sweep({ fan: 'k' });
    expect([await inkAt(page, 0.4, 0.7), await inkAt(page, 0.4, 0.75)].map(Boolean)).toEqual([true, false]);
    await sweep({ quantiles: 'k' });
    const [inner, outer, beyond] = await Promise.all([0.65, 0.85, 0.975].map((up) => inkAt(page, 0.4, up)));
    expect([inner > outer, outer > 0, beyond]).toEqual([true, true, 0]);
    await page.evaluate(() => draw(o.array([1, 3], ['time=0..1']), { step: true, kind: 'area', min: 0, max: 4 }));
    expect([await inkAt(page, 0.9, 0.2), await inkAt(page, 0.9, 0.45)].map(Boolean)).toEqual([true, false]);
  });
}
