// What `auto` chooses beside a hardware adapter, and what 64-bit work leaves on it.
import { describe, expect, test } from 'vitest';
import { fromSource, map, parseProgram, toCall } from '../../engine/graph/index.ts';
import * as o from '../../engine/index.ts';
import { priceOf } from '../../engine/runtime/server/offload/index.ts';
import { wholeOf } from '../../engine/runtime/server/subprograms.ts';
import { installMockAdapter } from './mock-adapter.ts';

const dispatches = installMockAdapter();
o.configure({ worker: false });

const values = (length, Type = Float32Array) => o.array(new Type(length), [length]);
const costly = (x) => o.log2(x).add(o.exp(x));

/** Whether a sweep of so many members and steps went to the GPU. */
async function sweepsOnGpu(members, steps) {
  dispatches.length = 0;
  const histories = { x: { init: 0.5, update: 'r * x[k-1] * (1 - x[k-1])' } };
  const params = { r: o.array(new Float32Array(members), `run=1..${members}`) };
  await o
    .model({ time: o.timeAxis({ stop: steps, step: 1 }), params: { r: 1 }, histories })
    .run({ dtype: 'float32', params, record: { x: 'last' } });
  return dispatches.length > 0;
}

test('costly operations repay the move, and cheap ones on as many values do not', async () => {
  const x = values(2 ** 24);
  expect(await costly(x).explain()).toMatchObject({ backend: 'webgpu', reason: expect.stringMatching(/about \d+ ms/) });
  expect(await x.add(1).explain()).toMatchObject({ backend: 'wasm', reason: expect.stringMatching(/too small/) });
});

test('a sweep goes to the GPU only if it is long and has members enough to fill it', async () => {
  expect(await sweepsOnGpu(4000, 2000)).toBe(false);
  expect(await sweepsOnGpu(8, 3e6)).toBe(false);
  expect(await sweepsOnGpu(100_000, 2000)).toBe(true);
});

test("the CPU's threads count, as far as there is work for them", () => {
  const speedUpOn = (length) => {
    const program = parseProgram(toCall([map('tanh', fromSource({}, [length], 'float32'))]).text);
    const [one, eight] = [1, 8].map((threads) =>
      priceOf(program, { main: wholeOf(program) }, { threads, isOnGpu: [] }),
    );
    return one.onCpu / eight.onCpu;
  };
  expect(speedUpOn(2 ** 24)).toBeGreaterThan(2);
  expect(speedUpOn(1000)).toBe(1);
});

test('explain says whether float32 would reach the GPU', async () => {
  const reasonFor = async (length) => (await costly(values(length, Float64Array)).explain()).reason;
  expect(await reasonFor(2 ** 24)).toMatch(/In float32 it would run on webgpu/);
  expect(await reasonFor(2 ** 16)).toMatch(/In float32 it would stay on the CPU too: the work is too small/);
});

describe('float32 work stays on the GPU beside', () => {
  const x = costly(values(2 ** 24));
  test.each<[string, o.LabelledArray, string]>([
    ['a count', x.gt(0).sum(), 'int64'],
    ['a quotient by a count', x.sum().div(x.gt(0).sum()), 'float64'],
    ['a choice of whole numbers', o.where(x.gt(0), 1, 2).astype('float32').mul(x), 'float32'],
    ['sort indices', x.indicesofsorted(), 'int64'],
  ])('%s', async (_, work, dtype) => {
    expect([work.dtype, (await work.explain()).backend]).toEqual([dtype, 'webgpu']);
  });
});

test('the counts of groups run on the GPU when it is named', async () => {
  const counts = o
    .array(Float32Array.of(1, NaN, 3, 4, 5), 'a=0..4')
    .groupBy('a', (label) => Number(label) % 2)
    .count();
  expect((await counts.explain({ backend: 'webgpu' })).backend).toBe('webgpu');
  expect([counts.dtype, ...counts.dataSync()]).toEqual(['int64', 3, 1]);
});

test('a sum of int32 is refused in words that name it, and runs once it is told to stay int32', async () => {
  const whole = o.array(Int32Array.of(1, 2, 3));
  await expect(whole.sum().explain({ backend: 'webgpu' })).rejects.toThrow(/sum of int32.*astype/);
  expect((await whole.sum({ dtype: 'int32' }).explain({ backend: 'webgpu' })).backend).toBe('webgpu');
});
