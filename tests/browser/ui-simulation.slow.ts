import { describe, expect, test } from 'vitest';
import { button, expectFinished, MARKUP, usePages } from '../ui/support.ts';
import { eventually } from './pages.ts';

const indexOf = (page) => page.evaluate(() => el.simulation?.curIndex);

/** The colour in the middle of some cells of a heatmap, by their positions in its array. */
function coloursAt(page, cells: number[][]) {
  return page.locator('canvas.field').evaluate((field, cells) => {
    const context = new OffscreenCanvas(field.width, field.height).getContext('2d');
    context.drawImage(field, 0, 0);
    return cells.map(([y, x]) => [...context.getImageData(x, y, 1, 1).data]);
  }, cells);
}

describe.each([
  { backend: 'webgpu', webgpu: true, asHardware: true },
  { backend: 'webgpu', webgpu: true, asHardware: false },
  { backend: 'wasm', webgpu: false, asHardware: false },
])('on $backend, passing for hardware: $asHardware', ({ backend, webgpu, asHardware }) => {
  const open = usePages({ webgpu, asHardware });

  test('a user steps, plays, pauses, moves a slider and resets', async () => {
    const page = await open();
    await page.evaluate((backend) => {
      const histories = { x: { init: 0, update: 'x[k-1] + speed' }, y: { past: 0, update: 'x[k-lag]' } };
      const walk = o.model({ time: o.timeAxis({ stop: 9999, step: 1 }), params: { speed: 2, lag: 3 }, histories });
      globalThis.el = ui.simulate(JSON.stringify(walk), {
        options: { backend, dtype: 'float32' },
        stepsPerFrame: 2,
        backends: true,
      });
    }, backend);
    const x = () => page.evaluate(() => el.ready.then(() => el.simulation.current('x').item()));
    await button(page, 'Step').click();
    expect(await x()).toBe(2);
    await button(page, 'Play').click();
    await eventually(() => indexOf(page)).toBeGreaterThan(10);
    await button(page, 'Pause').click();
    const reached = await x();
    expect(await page.locator('.speed').textContent()).toMatch(new RegExp(`steps/s on ${backend}`, 'i'));

    const compiles = () => page.evaluate(async () => (await o.stats()).compiles);
    const picture = () => page.locator('.chart canvas').evaluate((canvas) => canvas.toDataURL());
    await page.getByRole('slider', { name: 'speed' }).fill('1');
    expect(await x()).toBe(reached / 2);
    const before = [await compiles(), await picture()];
    await page.getByRole('slider', { name: 'speed' }).press('Home');
    expect([await x(), await compiles()]).toEqual([0, before[0]]);
    expect(await picture()).not.toBe(before[1]);
    await page.getByRole('slider', { name: 'lag' }).press('ArrowRight');
    await button(page, 'Reset').click();
    await x();
    expect(await page.evaluate(() => [el.simulation.curIndex, el.params])).toEqual([0, { speed: 0, lag: 4 }]);

    await eventually(() => page.locator('option[value=webgpu]').evaluate(({ disabled }) => disabled)).toBe(!webgpu);
    if (webgpu) await page.getByLabel('Backend').selectOption('js');
    else await page.evaluate(() => Object.assign(el, { backend: 'webgpu' }).ready);
    if (webgpu) await eventually(() => page.locator('.speed').textContent()).toBe('JavaScript');
    else expect(await page.getByRole('alert').textContent()).toContain("The webgpu backend can't run this");
  });

  test('toImage colours values, clamps them, and leaves NaN clear', async () => {
    const page = await open();
    const drawn = await page.evaluate(async (backend) => {
      const values = o.array(
        [
          [0, 5, 10],
          [-Infinity, Number.NaN, Infinity],
        ],
        { dtype: 'float32' },
      );
      const { image, min, max } = await values.toImage({ palette: ['#ff0000', '#0000ff'], backend });
      const context = new OffscreenCanvas(3, 2).getContext('2d');
      context.drawImage(image, 0, 0);
      return [min, max, ...context.getImageData(0, 0, 3, 2).data];
    }, backend);
    const [red, blue] = [
      [255, 0, 0, 255],
      [0, 0, 255, 255],
    ];
    expect(drawn).toEqual([0, 10, red, [127, 0, 128, 255], blue, red, [0, 0, 0, 0], blue].flat());
  });

  test('a field is drawn on, and on hardware its frames read nothing back', async () => {
    const page = await open();
    await page.evaluate(async (backend) => {
      const histories = { u: { init: o.zeros(['y=0..127', 'x=0..127']), update: "roll(u[k-1], 'x')" } };
      const plots = [{ histories: ['u'], min: 0, max: 1, palette: 'greys', drawable: true }];
      const drift = o.model({ time: o.timeAxis({ stop: 1e6, step: 1 }), histories });
      globalThis.el = ui.simulate(drift, { plots, options: { backend, dtype: 'float32' } });
      el.addEventListener('ordinate-draw', ({ detail }) => {
        globalThis.drawn = detail;
        el.apply((sim) => sim.assign('u', (u) => u.iset(detail, 1)));
      });
      await el.ready;
    }, backend);
    await page.locator('.u-over').click({ position: { x: 20, y: 20 } });
    const { x, y } = await page.evaluate(() => el.ready.then(() => drawn));
    expect([x < 10, y > 118]).toEqual([true, true]);

    const downloaded = await page.evaluate(async () => {
      // With the clock held, no checkpoint falls due however slow the machine is.
      const now = Date.now();
      Date.now = () => now;
      await el.step();
      const before = (await o.stats()).downloadedBytes;
      for (let frame = 0; frame < 9; frame++) await el.step();
      return (await o.stats()).downloadedBytes - before;
    });
    if (asHardware) expect(downloaded).toBe(0);
    expect(
      await coloursAt(page, [
        [y, x],
        [y, x + 10],
      ]),
    ).toEqual([
      [255, 255, 255, 255],
      [0, 0, 0, 255],
    ]);
  });

  test('plots take titles, units and legends from the array, and follow new data', async () => {
    const page = await open();
    expect(await page.evaluate(() => !!customElements.get('ordinate-plot'))).toBe(true);
    const loaded = page.site.requests.length;
    await page.evaluate((backend) => {
      const axes = [o.timeAxis({ stop: 4, step: 1, unit: 'day' }), 'ward=north,south'];
      globalThis.a = o.ndtest(axes).astype('float32').withMeta({ title: 'Beds', unit: 'beds' });
      globalThis.el = ui.plot(a, { backend });
    }, backend);
    const readout = () => eventually(() => page.locator('.readout').textContent());
    const chart = page.getByRole('img', { name: 'Beds. Line plot of north, south by time (day)' });
    await chart.press('ArrowRight');
    await readout().toBe('time (day)2north4south5');
    expect(page.site.requests.length).toBeGreaterThan(loaded);
    await page.evaluate(() => {
      for (const factor of [2, 3, 10]) el.data = a.mul(factor);
    });
    await readout().toBe('time (day)2north40south50');

    const pictures = new Set();
    const note = async () =>
      pictures.add(await page.locator('.u-wrap > canvas').evaluate((canvas) => canvas.toDataURL()));
    await note();
    await button(page, 'south').click();
    await note();
    for (const kind of ['bar', 'area', 'heatmap']) {
      await page.evaluate(
        async ([kind, backend]) => {
          el.options = { kind, backend };
          await el.ready;
        },
        [kind, backend],
      );
      await note();
    }
    expect(pictures.size).toBe(5);
    await page.locator('.u-over').hover({ position: { x: 5, y: 200 } });
    await readout().toBe('time (day)0wardsouthvalue10');
  });
});

describe('a simulation', () => {
  const open = usePages({ webgpu: false });

  test('shows markup as text, runs without Wasm, and is accessible on a phone in light and dark', async () => {
    const page = await open({ csp: "default-src 'self'" });
    await page.evaluate(async (text) => {
      const histories = { x: { init: o.ndtest([o.axis(text, [text, 'b'])]), update: 'x[k-1] + (on ? rate : 0)' } };
      const params = { rate: 0.5, on: true };
      const toy = o.model({ time: o.timeAxis({ stop: 20, step: 1 }), params, histories });
      const sliders = { rate: { label: text, unit: text, log: true }, on: {} };
      globalThis.el = ui.simulate(toy, { sliders, backends: true, autoplay: true, stepsPerFrame: 8 });
      await ui.plot(o.ndtest([3, 3]), { kind: 'heatmap', title: text }).ready;
    }, MARKUP);
    await eventually(() => indexOf(page)).toBe(20);
    await button(page, 'Play').waitFor();
    await page.getByRole('button').and(page.getByTitle(MARKUP)).waitFor();
    await expectFinished(page);
  });

  test.each([
    ['wasm', {}],
    ['js', { csp: "default-src 'self'" }],
  ])('of many histories settles on %s, as a whole run of it would', async (backend, policy) => {
    const page = await open(policy);
    const outcome = await page.evaluate(async () => {
      const chain = Array.from({ length: 40 }, (_, i) => [`x${i}`, { init: i, update: `x${(i + 1) % 40}[k-1]` }]);
      const ring = o.model({ time: o.timeAxis({ stop: 1000, step: 1 }), histories: Object.fromEntries(chain) });
      const [el, backends] = [ui.simulate(ring), new Set([(await ring.explain()).backend])];
      el.addEventListener('ordinate-frame', ({ detail }) => backends.add(detail.backend));
      await el.step();
      return [...backends, el.simulation.current('x3').item()];
    });
    expect(outcome).toEqual([backend, 4]);
  });

  test("a heatmap's ticks follow its labels when its size stays the same", async () => {
    const page = await open();
    const pictureFrom = async (first) => {
      await page.evaluate(async (first) => {
        const data = o.zeros(['y=0..3', `time=${first}..${first + 49}`]);
        globalThis.el ??= ui.plot(data, { kind: 'heatmap' });
        await Object.assign(el, { data }).ready;
      }, first);
      return page.locator('.u-wrap > canvas').evaluate((canvas) => canvas.toDataURL());
    };
    expect(await pictureFrom(0)).not.toBe(await pictureFrom(20));
  });

  test('takes properties set before it was defined, inline JSON, and says what is wrong with a bad model', async () => {
    const page = await open({ globals: { o: '/ordinate/index.js' } });
    await page.evaluate(async () => {
      const toy = o.model({ time: 'time=2000..2010', histories: { x: { init: 1, update: '2 * x[k-1]' } } });
      const inline = (id, json) =>
        `<ordinate-simulation id="${id}"><script type="application/json">${json}</script></ordinate-simulation>`;
      document.body.innerHTML = `<ordinate-simulation id="el"></ordinate-simulation>${inline('good', JSON.stringify(toy))}${inline('bad', '{}')}`;
      el.model = toy;
      await load('/ordinate/ui.js');
      await Promise.all([el.ready, good.ready, bad.ready]);
    });
    expect(await page.locator('.time').allTextContents()).toEqual(['time 2000', 'time 2000', '']);
    expect(await page.getByRole('alert').textContent()).toContain('ordinate-model');
  });
});
