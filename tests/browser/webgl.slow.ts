import { beforeAll, describe, expect, test } from 'vitest';
import { GRAPHS } from '../compiler/graphs.ts';
import { testFloatOps, testIntegerOps } from '../graph/ops-suite.ts';
import { useBrowser } from '../support/browser.ts';

const open = useBrowser();
let page: Awaited<ReturnType<typeof open>>;
beforeAll(async () => {
  page = await open({ globals: { kit: '/source/tests/compiler/webgl-page.ts' } });
});

const start = (settings?) =>
  page.evaluate((settings) => {
    globalThis.backend?.close();
    Object.assign(globalThis, kit.open(settings));
  }, settings);

describe('webgl agrees with js', () => {
  beforeAll(() => start());

  test.each(Object.keys(GRAPHS))('%s', async (name) => {
    expect(await page.evaluate((name) => kit.differences(backend, kit.GRAPHS[name]('float32')), name)).toEqual([]);
    expect(await page.evaluate(() => counters.deviceBytes)).toBe(0);
  });

  test('on the raw bits of noise', async () => {
    const differences = await page.evaluate(() => {
      const { elementNumbers, randomBits, randomKey } = kit.graph;
      return kit.differences(backend, randomBits(randomKey(2 ** 40 + 5, -3), elementNumbers([1001])));
    });
    expect(differences).toEqual([]);
  });

  test('on work too large for one draw', async () => {
    const [differences, draws] = await page.evaluate(async () => {
      const before = counters.dispatches;
      const root = kit.graph.map('exp', kit.graph.map('sin', kit.sample([1_200_001], 'float32')));
      return [await kit.differences(backend, [root]), counters.dispatches - before];
    });
    expect(differences).toEqual([]);
    expect(draws).toBeGreaterThan(1);
  });

  test('on a sweep, whose steps stay inside its shader', async () => {
    const [differences, draws] = await page.evaluate(async () => {
      const before = counters.dispatches;
      const halve = (_, [x]) => ({ next: [kit.graph.map('sqrt', kit.graph.map('add', x, x))] });
      const roots = kit.steps(5000, [kit.sample([50], 'float32')], [], halve);
      return [await kit.differences(backend, roots), counters.dispatches - before];
    });
    expect(differences).toEqual([]);
    expect(draws).toBeLessThan(20);
  });

  test('on a join of many like parts, which share one shader', async () => {
    const [differences, compiles] = await page.evaluate(async () => {
      const before = counters.compiles;
      const parts = kit.graph.range(30).map((i) => kit.sample([7, 3], 'float32', i));
      return [await kit.differences(backend, [kit.graph.concat(parts, 1)]), counters.compiles - before];
    });
    expect([differences, compiles]).toEqual([[], 1]);
  });

  const webgl = (op, dtype, columns) => page.evaluate((args) => kit.mapColumns(backend, ...args), [op, dtype, columns]);
  testFloatOps(webgl, 'float32', { onGpu: true });
  testIntegerOps(webgl, 'int32');
});

test('a run that is stopped frees its textures', async () => {
  await start();
  const outcome = await page.evaluate(() => {
    const roots = kit.network('float32', 70, 1, 5000);
    return kit.runOn(backend, roots, () => Promise.reject('stopped')).catch((reason) => [reason, counters.deviceBytes]);
  });
  expect(outcome).toEqual(['stopped', 0]);
});

describe('webgl refuses', () => {
  const refusal = (name, dtype = 'float32') =>
    page.evaluate(([name, dtype]) => kit.refusalOf(backend, kit.GRAPHS[name](dtype)), [name, dtype]);

  test('long scans of many lines, and large scatters', async () => {
    await start();
    const refusals = await page.evaluate(() => {
      const { filled, scan, scatter } = kit.graph;
      const scanned = (length) => scan('sum', filled([32_768, length], 1, 'float32'), 1);
      const scattered = (length) => scatter(filled([8192], 1, 'float32'), 0, filled([8192], 0, 'int32'), length);
      return [scanned(512), scanned(513), scattered(8192), scattered(8193)].map((x) => kit.refusalOf(backend, [x]));
    });
    expect(refusals).toEqual([
      undefined,
      expect.stringMatching(/513 values.*512/),
      undefined,
      expect.stringMatching(/8192 values into 8193 places/),
    ]);
  });

  test('a loop that its data end', async () => {
    await start();
    const refusal = await page.evaluate(() =>
      kit.refusalOf(backend, kit.WHILE_GRAPHS['a while loop for each member']()),
    );
    expect(refusal).toMatch(/adaptive steps/);
  });

  test('64-bit work, and work past the limits of the GPU', async () => {
    await start({ limits: { values: 4096, scalars: 0 } });
    expect(await refusal('views', 'float64')).toMatch(/float64/);
    expect(await refusal('scans')).toMatch(/5003 values.*4096/);
    expect(await refusal('a delay')).toMatch(/numbers, and this GPU's limit is 0/);
    await start({ limits: { textures: 1 } });
    expect(await refusal('matrix products')).toMatch(/2 arrays, and this GPU's limit is 1/);
  });

  test('work that tests for NaN, on a device that fails the probe', async () => {
    await start();
    expect(await page.evaluate(() => kit.honoursNaN(backend))).toBe(true);
    await start({ trustsNaN: false });
    expect(await refusal('reductions of everything')).toMatch(/NaN/);
    expect(await refusal('a field')).toBeUndefined();
  });
});

test('webgl agrees with js on random expressions', async () => {
  const page = await open({
    globals: { ordinate: '/ordinate/index.js', property: '/source/tests/property/expressions.ts' },
  });
  const dispatches = await page.evaluate(async () => {
    await property.holdToReference(ordinate, { backend: 'webgl', runs: 60 });
    return (await ordinate.stats()).dispatches;
  });
  expect(dispatches).toBeGreaterThan(15);
});
