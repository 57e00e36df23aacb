import { describe, expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { get, i32, set } from '../../engine/backends/wasm/codegen/frame.ts';
import { sharingLocals } from '../../engine/backends/wasm/codegen/locals.ts';
import { encodeModule, instruction } from '../../engine/backends/wasm/codegen/module.ts';
import { Heap } from '../../engine/backends/wasm/heap.ts';
import { createWasmBackend } from '../../engine/backends/wasm/index.ts';
import { LimitError } from '../../engine/errors/index.ts';
import * as g from '../../engine/graph/index.ts';
import { differences, newCounters, runOn } from './compare.ts';
import { GRAPHS, sample, steps } from './graphs.ts';
import { randomLoop } from './random-loops.ts';

const counters = newCounters();
const backend = createWasmBackend({ counters, threads: 1, spawnThread: () => Promise.reject() });

describe.each(['float32', 'float64'])('wasm agrees with js in %s', (dtype) => {
  test.each(Object.keys(GRAPHS))('%s', async (name) => {
    expect(await differences(backend, GRAPHS[name](dtype))).toEqual([]);
    expect(counters.deviceBytes).toBe(0);
  });

  test('arrays past the caches, which are tiled and streamed', async () => {
    const x = sample([709, 811], dtype);
    const roots = [g.map('add', g.transpose(x, [1, 0]), 1), g.reduce('sum', x, [0])];
    expect(await differences(backend, roots)).toEqual([]);
  });

  test('random loops', async () => {
    for (let seed = 1; seed <= 24; seed++) {
      expect(await differences(backend, randomLoop(seed, dtype, seed % 2 === 0)), `seed ${seed}`).toEqual([]);
    }
  });
});

test('a float32 sum is accurate along every axis', async () => {
  const tenths = (shape) => g.data(new Float32Array(g.sizeOf(shape)).fill(0.1), shape, 'float32');
  const sums = [g.reduce('sum', tenths([2 ** 20, 5]), [0]), g.reduce('sum', tenths([5, 2 ** 20]), [1])];
  for (const values of await runOn(backend, sums)) expect(values[4] / 2 ** 20).toBeCloseTo(0.1, 6);
});

test.each(['float32', 'float64'])(
  'a %s sum skips NaN, and gives the same bits before and after it met one',
  async (dtype) => {
    const clean = sample([37, 1031], dtype);
    const withLast = (...last) => {
      const values = clean.source.values.slice();
      values.set(last, values.length - 500);
      return g.data(values, clean.shape, dtype);
    };
    for (const axes of [[0], [1], [0, 1]]) {
      const sumOf = (x) => runOn(backend, [g.reduce('sum', x, axes, { skipNaN: true })]);
      const [before, zeroed] = [await sumOf(clean), await sumOf(withLast(0))];
      expect(await sumOf(withLast(Number.NaN))).toEqual(zeroed);
      expect(await sumOf(clean)).toEqual(before);
      expect((await sumOf(withLast(Infinity, -Infinity)))[0].some(Number.isNaN)).toBe(axes.includes(1));
    }
  },
);

test.each([[1], [7], [64]])('an int64 that passes 2^53 on the way is an error, among %i values', async (length) => {
  const values = new Float64Array(length).fill(3).with(length - 1, 2 ** 52);
  const shrunk = g.map('floorDiv', g.map('mul', g.data(values, [length], 'int64'), 1024), 2048);
  await expect(runOn(backend, [shrunk])).rejects.toThrow(LimitError);
  expect(counters.deviceBytes).toBe(0);
});

describe('a decay', () => {
  const decay = (from, count, start = 0) =>
    steps(count, [from], [], (_, [x]) => ({ next: [g.map('mul', g.roll(x, 1, 1), 0.9)] }), g.scalar(start, 'int32'))[0];
  const flushing = createWasmBackend({
    counters,
    threads: 1,
    spawnThread: () => Promise.reject(),
    flushSubnormals: true,
  });

  test.each([[1], [50]])('of %i values a member ends among the subnormals, as on js', async (size) => {
    const ended = decay(g.filled([5, size], 1, 'float32'), 1024);
    const [values] = await runOn(backend, [ended]);
    expect(values[0]).toBeGreaterThan(0);
    expect(values).toEqual(evaluateNow([ended])[0]);
  });

  test.each([[1], [50]])('of %i values a member ends at zero on request, wherever the run is cut', async (size) => {
    const one = g.filled([5, size], 1, 'float32');
    const [whole, cut, ended] = await runOn(flushing, [
      decay(one, 900),
      decay(decay(one, 850), 50, 850),
      decay(one, 1024),
    ]);
    expect(cut).toEqual(whole);
    expect(ended.every((value) => value === 0)).toBe(true);
  });
});

test('a run that is stopped frees its memory', async () => {
  const endless = steps(2 ** 30, [sample([100], 'float32')], [], (_, [x]) => ({ next: [g.roll(x, 0, 1)] }));
  await expect(runOn(backend, endless, () => Promise.reject(new Error('stopped')))).rejects.toThrow('stopped');
  expect(counters.deviceBytes).toBe(0);
});

test('a sum over many short axes is a small kernel', async () => {
  const x = sample(new Array(18).fill(2), 'float64');
  const order = g.range(18).reverse();
  expect(await differences(backend, [g.reduce('sum', g.map('mul', x, g.transpose(x, order)), g.range(18))])).toEqual(
    [],
  );
});

test('a function of 60,000 locals is made to share them, across loops too', async () => {
  const [total, counter, before] = [1, 2, 3];
  const terms = g.range(60_000).map((i) => [get(before), set(4 + i), get(total), get(4 + i), 'i32.add', set(total)]);
  const again = [get(counter), i32(1), 'i32.add', instruction('local.tee', counter), i32(3), 'i32.lt_s'];
  const body = [get(0), set(before), 'loop', terms, again, instruction('br_if', 0), 'end', get(total)];
  const locals = new Array(60_003).fill('i32');
  const shared = sharingLocals({ name: 'sum', isExported: true, parameters: ['i32'], results: ['i32'], locals, body });
  const memory = new WebAssembly.Memory({ initial: 1 });
  const { instance } = await WebAssembly.instantiate(encodeModule([shared], false), { engine: { memory } });
  expect(shared.locals).toHaveLength(4);
  expect(instance.exports.sum(7)).toBe(3 * 60_000 * 7);
});

test('the heap never overlaps blocks, and joins freed ones', () => {
  const heap = new Heap();
  const blocks = g.range(200).map((i) => ({ bytes: 1 + ((i * 7919) % 9000), address: 0 }));
  for (const block of blocks) block.address = heap.allocate(block.bytes);
  const first = blocks[0].address;
  const thirds = blocks.filter((_, i) => i % 3 !== 0);
  for (const { address, bytes } of thirds) heap.free(address, bytes);
  for (const block of thirds.reverse()) block.address = heap.allocate(block.bytes);

  const inOrder = blocks.toSorted((a, b) => a.address - b.address);
  expect(inOrder.slice(1).every((block, i) => block.address >= inOrder[i].address + inOrder[i].bytes)).toBe(true);
  for (const { address, bytes } of blocks) heap.free(address, bytes);
  expect(heap.allocate(2 ** 20)).toBe(first);
});
