import { expect, test } from 'vitest';
import { model, timeAxis } from '../../../engine/index.ts';
import { eventually, settle } from '../../browser/pages.ts';
import { button, type Open } from '../support.ts';

const DECAY = JSON.stringify(
  model({
    time: timeAxis({ stop: 10, step: 0.1 }),
    params: { rate: 1 / 3 },
    histories: { x: { init: 1, derivative: '-rate * x' } },
  }),
);

const SBML = `<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
  <listOfCompartments><compartment id="cell" size="1" constant="true"/></listOfCompartments>
  <listOfSpecies>
    <species id="A" compartment="cell" initialAmount="10" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
  </listOfSpecies>
  <listOfReactions><reaction id="decay" reversible="false">
    <listOfReactants><speciesReference species="A" stoichiometry="1" constant="true"/></listOfReactants>
    <kineticLaw>
      <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>rate</ci><ci>A</ci></apply></math>
      <listOfLocalParameters><localParameter id="rate" value="0.5"/></listOfLocalParameters>
    </kineticLaw>
  </reaction></listOfReactions>
</model></sbml>`;

const LAYOUTS = {
  flex: '<div data-style="display: flex">%</div>',
  'centred flex column': '<div data-style="display: flex; flex-direction: column; align-items: center">%</div>',
  'centred grid': '<div data-style="display: grid; place-items: center">%</div>',
  'wrapped in a grid': '<div data-style="display: grid; grid-template-columns: 1fr"><div>%</div></div>',
  float: '<div data-style="float: right">%</div>',
  table: '<table><tr><td>%</td></tr></table>',
};

/** Puts markup in the page. A strict policy allows styles only through the DOM. */
const write = (page, html: string) =>
  page.evaluate((html) => {
    document.body.innerHTML = html;
    for (const each of document.querySelectorAll('[data-style]')) each.style.cssText = each.dataset.style;
  }, html);

const problem = (page) => page.getByRole('alert').allTextContents();

export function testLayouts(open: Open) {
  test('elements have a width in any layout, and fit a phone', async () => {
    const page = await open();
    const tags = ['simulation', 'plot', 'viewer'].map((name) => `<ordinate-${name}></ordinate-${name}>`);
    await write(
      page,
      Object.values(LAYOUTS)
        .flatMap((layout) => tags.map((tag) => layout.replace('%', tag)))
        .join(''),
    );
    await page.evaluate(() => {
      for (const plot of document.querySelectorAll('ordinate-plot')) plot.data = o.ndtest(3);
    });
    const widths = () => page.locator('.shell, .uplot').evaluateAll((all) => all.map((each) => each.offsetWidth));
    await eventually(async () => (await widths()).filter((width) => width > 600).length).toBe(24);
    await page.setViewportSize({ width: 360, height: 800 });
    await eventually(async () => (await widths()).filter((width) => width > 300 && width <= 344).length).toBe(24);
    await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test('in a given height the plot makes room for the sliders', async () => {
    const page = await open({ files: { '/decay.json': DECAY }, device: { viewport: { width: 600, height: 800 } } });
    await write(
      page,
      '<ordinate-simulation id="el" src="decay.json" data-style="height: 300px"></ordinate-simulation>',
    );
    await settle(page);
    const bottomOf = async (selector) => {
      const { y, height } = await page.locator(selector).boundingBox();
      return y + height;
    };
    await eventually(async () => (await bottomOf('.uplot')) <= (await page.locator('.sliders').boundingBox()).y).toBe(
      true,
    );
    expect(await bottomOf('.sliders')).toBeLessThanOrEqual(await bottomOf('#el'));
    await page.evaluate(() => Object.assign(el.style, { height: '700px' }));
    await eventually(() => bottomOf('.uplot')).toBeGreaterThan(600);
  });
}

export function testEmbedding(open: Open) {
  test('it shows that it loads, keeps early params, and reports each mistake until it is mended', async () => {
    const page = await open();
    let answer: () => void;
    const asked = new Promise<void>((resolve) => {
      answer = resolve;
    });
    await page.route('**/decay.json', (route) => asked.then(() => route.fulfill({ body: DECAY })));
    await write(
      page,
      `<ordinate-simulation id="el" src="decay.json" plots="[{]" sliders='{"rtae":{}}'></ordinate-simulation>`,
    );
    await page.getByText('Loading the model').waitFor();
    await page.evaluate(() => el.setParams({ rate: 0.5 }));
    answer();
    await settle(page);
    expect(await page.getByText('Loading the model').isVisible()).toBe(false);
    expect((await problem(page))[0]).toMatch(/attribute plots holds no JSON.*\n.*Did you mean 'rate'/);

    await page.evaluate(() => el.setAttribute('sliders', '{"rate":{}}'));
    await eventually(() => problem(page)).toEqual([expect.not.stringContaining('rtae')]);
    await page.evaluate(() => el.removeAttribute('plots'));
    await eventually(() => problem(page)).toEqual([]);
    expect(await page.getByRole('slider').inputValue()).toBe('0.5');
    await button(page, 'Step').click();
    expect(await page.evaluate(() => el.ready.then(() => el.simulation.current('x').item()))).toBeCloseTo(0.95, 2);

    const rate = () => page.evaluate(() => el.params.rate);
    await button(page, 'Back to 0.333333').click();
    expect(await rate()).toBe(1 / 3);
    await page.keyboard.press('ArrowRight');
    expect(await rate()).toBe(0.34);
    await page.keyboard.press('ArrowLeft');
    expect(await rate()).toBe(1 / 3);
  });

  test('params can be set, a refused one is taken back, and plots that are alike go on', async () => {
    const page = await open();
    const outcome = await page.evaluate(async (json) => {
      const [el, heard] = [ui.simulate(json, { plots: [{ histories: ['x'] }] }), []];
      el.addEventListener('ordinate-params', ({ detail }) => heard.push(detail.rate));
      await el.step();
      Object.assign(el, { params: { rate: 2 }, plots: [{ histories: ['x'] }] });
      await el.ready;
      await el.setParams({ rtae: 1 });
      return [el.params, el.simulation.curIndex, heard];
    }, DECAY);
    expect(outcome).toEqual([{ rate: 2 }, 1, []]);
    expect((await problem(page))[0]).toContain('rtae');
  });

  test('a listener reads a frame whole, although a reset is next in line', async () => {
    const page = await open();
    const lengths = await page.evaluate(async (json) => {
      const [el, reads] = [ui.simulate(json), []];
      await el.ready;
      el.addEventListener('ordinate-frame', ({ detail: { index } }) => {
        const read = () => el.simulation.history('x').get({ index: o.slice(0, index + 1) });
        reads.push(Promise.all([read(), read(), read()]));
      });
      await Promise.all([el.step(), el.step(), el.reset()]);
      return (await Promise.all(reads)).map((frame) => frame.map(({ size }) => size).join());
    }, DECAY);
    expect(lengths).toEqual(['2,2,2', '3,3,3', '1,1,1']);
  });

  test('SBML runs from src, over the time that an attribute gives, with a slider for a local parameter', async () => {
    const page = await open({ files: { '/decay.xml': SBML } });
    const sbml = JSON.stringify({ time: { stop: 4, step: 2 } });
    await write(page, `<ordinate-simulation id="el" src="decay.xml" sbml='${sbml}'></ordinate-simulation>`);
    const amount = () => page.evaluate(() => el.ready.then(() => el.simulation.current('A').item()));
    await page.evaluate(() => el.ready.then(() => el.step()));
    expect(await amount()).toBeCloseTo(10 * Math.exp(-1), 3);
    await page.getByRole('slider', { name: 'decay.rate' }).fill('1');
    expect(await amount()).toBeCloseTo(10 * Math.exp(-2), 3);
    expect(page.site.requests.filter((path) => path === '/decay.xml')).toHaveLength(1);
    await page.evaluate(() => el.setAttribute('sbml', '{ "tmie": {} }'));
    await eventually(() => problem(page)).toEqual([expect.stringContaining("Did you mean 'time'?")]);
  });

  test('among hundreds of params a search finds the slider', async () => {
    const page = await open();
    await page.evaluate(() => {
      const params = { ...Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`k${299 - i}`, 1])), lag: 2 };
      const histories = { x: { init: 1, update: 'k1 * x[k-lag]' } };
      globalThis.el = ui.simulate(o.model({ time: o.timeAxis({ stop: 10, step: 1 }), params, histories }));
      return el.ready;
    });
    expect(await page.getByRole('slider').count()).toBe(12);
    for (const name of ['k1', 'lag', 'k1']) {
      await page.getByLabel('Find a param').fill(name);
      await page.getByRole('slider', { name, exact: true }).press('ArrowRight');
    }
    expect(await page.evaluate(() => el.ready.then(() => [el.params.k1, el.params.lag]))).toEqual([1.02, 3]);
  });

  test('with reduced motion the whole run is shown, still', async () => {
    const page = await open({ files: { '/decay.json': DECAY }, device: { reducedMotion: 'reduce' } });
    // With the clock held, the wait for a still picture never runs out, however slow the machine is.
    await page.evaluate(() => void Object.assign(performance, { now: () => 0 }));
    await write(page, '<ordinate-simulation id="el" src="decay.json" autoplay></ordinate-simulation>');
    await settle(page);
    const points = await page.locator('ordinate-plot').evaluate((plot) => plot.data.size);
    expect([points, await page.evaluate(() => el.playing)]).toEqual([101, false]);
  });

  test('a script or a model that cannot be fetched is explained, and asked for once', async () => {
    const page = await open({ files: { '/app.json': '<!doctype html><title>App</title>' } });
    await page.evaluate((json) => Object.assign(globalThis, { el: ui.simulate(json, { plots: [] }) }).el.ready, DECAY);
    let requests = 0;
    await page.route('**/chunk-*.js', async (route) => {
      const response = await route.fetch();
      if (!(await response.text()).includes('u-cursor-x')) return route.fulfill({ response });
      requests++;
      page.failing.add(route.request().url());
      return route.abort();
    });
    const errors = await page.evaluate(async () => {
      let errors = 0;
      el.addEventListener('ordinate-error', () => errors++);
      el.plots = undefined;
      for (let frame = 0; frame < 5; frame++) await el.step();
      return errors;
    });
    expect([requests, errors, await problem(page)]).toEqual([1, 1, [expect.stringContaining('draws plots')]]);
    // A request that is still being looked into would fail when the page closes.
    await page.unrouteAll({ behavior: 'wait' });
    await write(page, '<ordinate-simulation id="el" src="app.json"></ordinate-simulation>');
    await eventually(() => problem(page)).toEqual(["'app.json' is a web page, not a model. Check the address."]);
  });
}
