import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { useBrowser } from '../../support/browser.ts';
import { WEBGPU_CANVAS_ARGS } from '../../support/chromium.js';

const open = useBrowser({ args: WEBGPU_CANVAS_ARGS });

/** A page whose engine runs in the rigged worker. Its `heavy(n)` is work that `auto` gives to the GPU; it sums to 2e7 n. */
async function riggedPage(faults = {}) {
  const page = await open({
    globals: { ordinate: '/ordinate/index.js', sir: '/source/tests/support/sir.js' },
    files: { '/rigged.js': readFileSync(path.join(import.meta.dirname, 'rigged-worker.js')) },
  });
  await page.evaluate(async () => {
    ordinate.configure({ worker: () => new Worker('/rigged.js', { type: 'module' }), threads: 1 });
    const ones = (name, length) => ordinate.array(new Float32Array(length).fill(1), [`${name}=1..${length}`]);
    const [rows, columns] = [ones('row', 4000), ones('column', 5000)];
    globalThis.heavy = (n) => rows.mul(n).mul(columns).absolute().sum('column');
    globalThis.totalOf = async (array, options) => (await array.data(options)).reduce((sum, x) => sum + x, 0);
    await heavy(1).explain({ backend: 'js' });
  });
  const [worker] = page.workers();
  const setFaults = (changes) => worker.evaluate((changes) => void Object.assign(globalThis.faults, changes), changes);
  await setFaults(faults);
  return { page, worker, setFaults, devices: () => worker.evaluate(() => seen.devices.length) };
}

const SWEEP = { members: 16_384, steps: 800 };

test('auto gives large float32 work to a hardware adapter, and other work to wasm', async () => {
  const { page } = await riggedPage();
  const explanations = await page.evaluate(() =>
    Promise.all(
      [heavy(1), heavy(1).astype('float64'), ordinate.ones(1e5, { dtype: 'float32' }).neg()].map((a) => a.explain()),
    ),
  );
  expect(explanations).toMatchObject([
    { backend: 'webgpu' },
    { backend: 'wasm', reason: expect.stringContaining('64-bit') },
    { backend: 'wasm', reason: expect.stringContaining('too small') },
  ]);
});

describe('when the device is lost', () => {
  test('a computation carries on, on a new device', async () => {
    const { page, setFaults, devices } = await riggedPage();
    expect(await page.evaluate(() => totalOf(heavy(1)))).toBe(2e7);
    await setFaults({ loseAtSubmit: 1 });
    expect(await page.evaluate(() => totalOf(heavy(2)))).toBe(4e7);
    expect(await devices()).toBe(2);
  });

  test('by drawing, images are coloured without a canvas', async () => {
    const { page, devices } = await riggedPage({ losesOnCanvas: true });
    const draw = () =>
      page.evaluate(async () => {
        const field = ordinate.ones([2, 3], { dtype: 'float32' });
        return (await field.toImage({ min: 0, max: 1, backend: 'webgpu' })).image.width;
      });
    expect([await draw(), await draw(), await draw(), await devices()]).toEqual([3, 3, 3, 2]);
  });

  test('over and over, auto carries on with wasm and says so', async () => {
    const { page, setFaults } = await riggedPage();
    await page.evaluate(() => totalOf(heavy(1)));
    await setFaults({ loseAtSubmit: 1, moreLosses: 100 });
    expect(await page.evaluate(() => totalOf(heavy(2)))).toBe(4e7);
    expect(await page.evaluate(() => heavy(2).explain())).toMatchObject({
      backend: 'wasm',
      reason: expect.stringContaining('lost'),
    });
  });

  test.each([false, true])(
    'a simulation carries on from where its last advance ended (resident: %s)',
    async (resident) => {
      const { page, setFaults, devices } = await riggedPage();
      await page.evaluate(
        async ({ members, steps, resident }) => {
          const params = { beta: sir.betas(ordinate, members) };
          globalThis.sim = await sir
            .sirModel(ordinate, steps)
            .start({ params, resident, backend: 'webgpu', dtype: 'float32', record: { S: 'last' } });
          await sim.advance({ steps: steps / 2 });
        },
        { ...SWEEP, resident },
      );
      await setFaults({ loseAtSubmit: 1 });
      const error = await page.evaluate(async ({ steps }) => {
        await sim.advance({ steps: steps / 2 });
        return sir.errorOf(await (await sim.read('S')).data(), steps);
      }, SWEEP);
      expect(error).toBeLessThan(1e-3);
      expect(await devices()).toBe(2);
    },
  );

  test('only persisted values are reported lost', async () => {
    const { page, worker } = await riggedPage();
    await page.evaluate(async () => {
      globalThis.computed = await heavy(1).compute();
      globalThis.persisted = await heavy(1).persist();
    });
    await worker.evaluate(() => seen.devices[0].destroy());
    expect(await page.evaluate(() => totalOf(computed.mul(2), { backend: 'webgpu' }))).toBe(4e7);
    const loss = await page.evaluate(() =>
      totalOf(persisted).catch((error) => error instanceof ordinate.DeviceLostError && error.message),
    );
    expect(loss).toMatch(/persist/);
  });
});

test.each(['invalid', 'outOfMemory'])('work that is %s never comes back as zeros', async (fault) => {
  const { page, setFaults } = await riggedPage();
  await page.evaluate(() => totalOf(heavy(1)));
  await setFaults({ [fault]: true });
  const byName = await page.evaluate(() =>
    totalOf(heavy(2), { backend: 'webgpu' }).catch((error) => error instanceof ordinate.BackendError),
  );
  expect(byName).toBe(true);
  expect(await page.evaluate(() => totalOf(heavy(3)))).toBe(6e7);
  expect(await page.evaluate(() => heavy(3).explain())).toMatchObject({
    backend: 'wasm',
    reason: expect.stringContaining('failed'),
  });

  await setFaults({ [fault]: false });
  expect(await page.evaluate(() => totalOf(heavy(4), { backend: 'webgpu' }))).toBe(8e7);
});

test.each([
  ['maxStorageBufferBindingSize', 2 ** 14, 'bindingSize'],
  ['maxStorageBuffersPerShaderStage', 4, 'storageBuffers'],
  ['maxComputeWorkgroupsPerDimension', 16, 'workgroups'],
])('with %s at %i, the results are the same', async (limit, value, measure) => {
  const { page, worker } = await riggedPage({ limits: { [limit]: value } });
  const [total, error] = await page.evaluate(async (sweep) => {
    const terms = Array.from({ length: 9 }, () => ordinate.array(new Float32Array(4000).fill(1), ['row=1..4000']));
    return [await totalOf(terms.reduce((sum, term) => sum.add(term), heavy(1))), await sir.sweepError(ordinate, sweep)];
  }, SWEEP);
  expect(total).toBe(2e7 + 9 * 4000);
  expect(error).toBeLessThan(1e-3);
  expect(await worker.evaluate((measure) => seen[measure], measure)).toBeLessThanOrEqual(value);
});

test('40 million values work on the default limits', async () => {
  const { page } = await riggedPage({ limits: { maxStorageBufferBindingSize: 2 ** 27, maxBufferSize: 2 ** 28 } });
  const ends = await page.evaluate(async () => {
    const values = new Float32Array(4e7).fill(2).fill(3, -1);
    const result = await ordinate.array(values, [4e7]).pow(3).add(1).data();
    return [result.length, result[0], result.at(-2), result.at(-1)];
  });
  expect(ends).toEqual([4e7, 9, 9, 28]);
});
