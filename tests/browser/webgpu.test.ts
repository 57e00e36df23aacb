import { beforeAll, describe, expect, test } from 'vitest';
import { GRAPHS } from '../compiler/graphs.ts';
import { useBrowser } from '../support/browser.ts';

const SETTINGS = {
  'tuned for software': {},
  'tuned for hardware, with few bindings and workgroups': {
    isSoftware: false,
    limits: { maxStorageBuffersPerShaderStage: 3, maxComputeWorkgroupsPerDimension: 4 },
  },
};

const open = useBrowser();
let page: Awaited<ReturnType<typeof open>>;
beforeAll(async () => {
  page = await open({ globals: { kit: '/source/tests/compiler/webgpu-page.ts' } });
});

const start = (settings) =>
  page.evaluate(async (settings) => void Object.assign(globalThis, await kit.open(settings)), settings);

describe.each(Object.keys(SETTINGS))('webgpu agrees with js, %s', (settings) => {
  beforeAll(() => start(SETTINGS[settings]));

  test.each(Object.keys(GRAPHS))('%s', async (name) => {
    expect(await page.evaluate((name) => kit.differences(backend, kit.GRAPHS[name]('float32')), name)).toEqual([]);
    expect(await page.evaluate(() => counters.deviceBytes)).toBe(0);
  });

  test.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])('random loop %i', async (seed) => {
    expect(await page.evaluate((seed) => kit.differences(backend, kit.randomLoop(seed, 'float32')), seed)).toEqual([]);
  });
});

describe('webgpu refuses', () => {
  const refusal = (name, dtype) =>
    page.evaluate(
      ([name, dtype]) => backend.refusal(kit.graph.parseProgram(kit.graph.toCall(kit.GRAPHS[name](dtype)).text)),
      [name, dtype],
    );

  test('64-bit work, and buffers past its limit', async () => {
    await start({ limits: { maxStorageBufferBindingSize: 4096 } });
    expect(await refusal('views', 'float64')).toMatch(/float64/);
    expect(await refusal('views', 'float32')).toBeUndefined();
    expect(await refusal('scans', 'float32')).toMatch(/20012 bytes.*4096/);
  });

  test('work that tests for NaN, on a device that fails the probe', async () => {
    await start({ trustsNaN: false });
    expect(await refusal('reductions of everything', 'float32')).toMatch(/NaN/);
    expect(await refusal('a field', 'float32')).toBeUndefined();
  });
});
