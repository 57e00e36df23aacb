import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { useBrowser } from '../../support/browser.ts';

const open = useBrowser();

/** A page with WebGL hardware, no WebGPU and no `unsafe-eval`. `auto` gives `heavy(n)` to the GPU; it sums to 2e7 n. */
async function webglPage(faults = {}) {
  const page = await open({
    csp: "script-src 'self' 'wasm-unsafe-eval'",
    files: { '/rigged.js': readFileSync(path.join(import.meta.dirname, 'webgl-worker.js')) },
  });
  await page.evaluate(async () => {
    ordinate.configure({ worker: () => new Worker('/rigged.js', { type: 'module' }), threads: 1 });
    globalThis.ones = (name, length) => ordinate.array(new Float32Array(length).fill(1), [`${name}=1..${length}`]);
    globalThis.heavy = (n) => ones('row', 4000).mul(n).mul(ones('column', 5000)).absolute().sum('column');
    globalThis.outcomeOf = async (make, options) => {
      const total = (await make().data(options)).reduce((sum, x) => sum + x, 0);
      return { total, ...(await make().explain(options)) };
    };
    await heavy(1).explain({ backend: 'js' });
  });
  const [worker] = page.workers();
  const setFaults = (changes) => worker.evaluate((changes) => void Object.assign(faults, changes), changes);
  await setFaults(faults);
  return { page, worker, setFaults, runHeavy: (n) => page.evaluate((n) => outcomeOf(() => heavy(n)), n) };
}

describe('where there is a GPU and no WebGPU', () => {
  test('auto gives large float32 work to webgl, which is loaded only then', async () => {
    const { page, worker, runHeavy } = await webglPage();
    expect(await page.evaluate(() => outcomeOf(() => ones('x', 1e5).neg()))).toMatchObject({
      total: -1e5,
      backend: 'wasm',
    });
    expect(page.site.requests).not.toContain('/ordinate/webgl.js');

    const before = await page.evaluate(() => ordinate.stats());
    expect(await runHeavy(1)).toMatchObject({
      total: 2e7,
      backend: 'webgl',
      reason: expect.stringContaining('no WebGPU'),
      kernels: expect.arrayContaining([expect.objectContaining({ source: expect.stringContaining('texelFetch') })]),
    });
    const dispatches = (await page.evaluate(() => ordinate.stats())).dispatches - before.dispatches;
    expect(dispatches).toBeGreaterThan(0);
    expect(await worker.evaluate(() => seen.draws)).toBeGreaterThanOrEqual(dispatches);
    expect(page.site.requests).toContain('/ordinate/webgl.js');
    expect(page.errors).toEqual([]);
  });

  test('auto gives wasm what webgl refuses and says why, and webgl by name throws', async () => {
    const { page } = await webglPage();
    const [outcome, message] = await page.evaluate(async () => {
      const totals = () => ones('row', 32_768).mul(ones('column', 600)).cumsum('column').max('column');
      return [await outcomeOf(totals), await totals().data({ backend: 'webgl' }).catch(String)];
    });
    expect(outcome).toMatchObject({
      total: 32_768 * 600,
      backend: 'wasm',
      reason: expect.stringMatching(/Not webgl: .*600 values/),
    });
    expect(message).toMatch(/BackendError.*600 values/);
  });

  test('auto leaves a software renderer alone', async () => {
    const { runHeavy } = await webglPage({ renderer: 'llvmpipe' });
    expect(await runHeavy(1)).toMatchObject({ backend: 'wasm', reason: expect.stringContaining('software') });
  });
});

test('after a lost context work goes on in a new one, and on wasm if that is lost again and again', async () => {
  const { page, worker, setFaults, runHeavy } = await webglPage();
  await page.evaluate(async () => {
    globalThis.persisted = await heavy(1).persist();
  });
  await setFaults({ losses: 1 });
  expect(await runHeavy(2)).toMatchObject({ total: 4e7, backend: 'webgl' });
  expect(await worker.evaluate(() => seen.contexts.map((gl) => gl.isContextLost()))).toEqual([true, false]);
  expect(await page.evaluate(() => persisted.data().catch((x) => x instanceof ordinate.DeviceLostError))).toBe(true);

  await setFaults({ losses: 100 });
  expect(await runHeavy(3)).toMatchObject({ total: 6e7, backend: 'wasm', reason: expect.stringContaining('lost') });
});

test('a draw that fails never comes back as zeros', async () => {
  const { page, setFaults, runHeavy } = await webglPage();
  await runHeavy(1);
  await setFaults({ invalid: true });
  expect(await page.evaluate(() => heavy(2).data({ backend: 'webgl' }).catch(String))).toMatch(/WebGL failed/);
  expect(await runHeavy(3)).toMatchObject({ total: 6e7, backend: 'wasm', reason: expect.stringContaining('failed') });
  await setFaults({ invalid: false });
  expect(await page.evaluate(() => outcomeOf(() => heavy(4), { backend: 'webgl' }))).toMatchObject({ total: 8e7 });
});
