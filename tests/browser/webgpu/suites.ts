/** What every implementation of WebGPU is held to. Each suite opens its page with the `open` of a browser. */

import { beforeAll, describe, expect, test } from 'vitest';
import { GRAPHS } from '../../compiler/graphs.ts';
import { testDivision } from '../../compiler/webgpu-division.ts';
import { WORKGROUP_GRAPHS } from '../../compiler/webgpu-graphs.ts';
import { suites, testFor, titleOf } from '../../conformance/suites.ts';
import { testFloatOps, testIntegerOps } from '../../graph/ops-suite.ts';

export const HARDWARE = { isSoftware: false };

/** A page whose `backend` has the given tuning and limits. */
export function useBackend(open, settings = {}) {
  let page: { evaluate(work, argument?): Promise<unknown> };
  beforeAll(async () => {
    page = await open({ globals: { kit: '/source/tests/compiler/webgpu-page.ts' } });
    await page.evaluate(async (settings) => void Object.assign(globalThis, await kit.open(settings)), settings);
  });
  return { evaluate: (work, argument?) => page.evaluate(work, argument) };
}

export const ALL_GRAPHS = Object.keys({ ...GRAPHS, ...WORKGROUP_GRAPHS });

export function testGraphs(page, names = ALL_GRAPHS) {
  test.each(names)('%s', async (name) => {
    const compare = (name) => kit.differences(backend, (kit.GRAPHS[name] ?? kit.WORKGROUP_GRAPHS[name])('float32'));
    expect(await page.evaluate(compare, name)).toEqual([]);
    expect(await page.evaluate(() => counters.deviceBytes)).toBe(0);
  });
}

export function testLongLoops(page) {
  test('a while loop that would not end is stopped between dispatches, and frees its buffers', async () => {
    const outcome = await page.evaluate(() => {
      let pauses = 0;
      const pause = async () => void (++pauses === 3 && (await Promise.reject('stopped')));
      return kit.runOn(backend, kit.endless(), pause).catch((reason) => [reason, counters.deviceBytes]);
    });
    expect(outcome).toEqual(['stopped', 0]);
  });

  test('loops of more rounds than Mesa allows a thread are finished', async () => {
    const differences = await page.evaluate(() => {
      const { literal, map, whileLoop } = kit.graph;
      const [zero, one, many] = [0, 1, 150_000].map((value) => literal(value, 'int32'));
      const counted = kit.steps(150_000, [zero], [], (k, [n]) => ({ next: [map('xor', map('add', n, n), k)] }));
      const step = ([n]) => ({ carries: [map('add', n, one)], again: map('lt', n, many) });
      const open = whileLoop({ steps: 1e9, enters: literal(1, 'bool'), carries: [zero], step }).carries;
      return kit.differences(backend, [...counted, ...open]);
    });
    expect(differences).toEqual([]);
  });
}

export function testRandomLoops(page, count: number) {
  test.each(Array.from({ length: count }, (_, i) => i + 1))('random loop %i', async (seed) => {
    expect(await page.evaluate((seed) => kit.differences(backend, kit.randomLoop(seed, 'float32')), seed)).toEqual([]);
  });
}

export function testOperations(page) {
  const webgpu = (op, dtype, columns) =>
    page.evaluate((args) => kit.applyOn(backend, ...args), [op, dtype, columns.map((column) => [...column])]);
  testFloatOps(webgpu, 'float32', { onGpu: true });
  testIntegerOps(webgpu, 'int32');
  testDivision(webgpu);

  test('the raw bits of noise, and uniform and normal draws, are those of js', async () => {
    expect(await page.evaluate(() => kit.differences(backend, kit.noise()))).toEqual([]);
  });
}

/** Runs in a page that has `ordinate`. */
function passForHardware() {
  Object.defineProperty(GPUAdapter.prototype, 'info', { get: () => ({ vendor: 'rigged' }) });
  ordinate.configure({ worker: false });
}

/** Models whose steps the data decide, against wasm. */
export function testSolvers(open, names: string[], { asHardware = false } = {}) {
  let page: { evaluate(work, argument?): Promise<unknown> };
  beforeAll(async () => {
    page = await open({ globals: { ordinate: '/ordinate/index.js', models: '/source/tests/gpu/models.js' } });
    if (asHardware) await page.evaluate(passForHardware);
  });

  test.each(names)('%s', async (name) => {
    expect(await page.evaluate((name) => models.gapFromWasm(ordinate, name), name)).toBeLessThan(5e-4);
  });
}

/** The conformance cases that are marked for GPUs, through the built package. */
export function testCases(open, backend: string, { topics = /./, asHardware = false } = {}) {
  let page: { evaluate(work, argument?): Promise<unknown> };
  beforeAll(async () => {
    page = await open({ globals: { ordinate: '/ordinate/index.js', runner: '/source/tests/conformance/runner.ts' } });
    if (asHardware) await page.evaluate(passForHardware);
  });

  for (const { cases, ...suite } of suites) {
    if (!topics.test(suite.topic) || !cases.some((each) => each.gpu)) continue;
    describe(suite.topic, () => {
      beforeAll(() =>
        page.evaluate(
          async ([suite, backend]) => {
            globalThis.check = await runner.prepareSuite(suite, ordinate, backend);
          },
          [suite, backend],
        ),
      );
      for (const each of cases.filter((c) => c.gpu)) {
        testFor(each)(titleOf(each), () => page.evaluate((json) => check(JSON.parse(json)), JSON.stringify(each)));
      }
    });
  }
}

/** The topics of the conformance cases that run models. */
export const MODEL_TOPICS = /stepping|stochastic|pitfalls|sweep|continuous/;
