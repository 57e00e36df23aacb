import { describe, expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { createWasmBackend } from '../../engine/backends/wasm/index.ts';
import { sweepOf } from '../../engine/compiler/index.ts';
import * as g from '../../engine/graph/index.ts';
import { differences, newCounters, runOn } from './compare.ts';
import { network, sample, steps } from './graphs.ts';
import { randomLoop } from './random-loops.ts';

const { map } = g;
const int = g.mapIn('int32');
const counters = newCounters();
const backend = createWasmBackend({ counters, threads: 1, spawnThread: () => Promise.reject() });

async function dispatchesFor(roots) {
  const before = counters.dispatches;
  expect(await differences(backend, roots)).toEqual([]);
  return counters.dispatches - before;
}

const iterating = (shape, step) => steps(200, [sample(shape, 'float64')], [], (_, [x]) => ({ next: [step(x)] }));
const damped = (x) => map('mul', x, 0.4);

describe('a time loop stays in one kernel', () => {
  test.each([32, 33, 250])('with %i coupled states', async (units) => {
    expect(await dispatchesFor(network('float64', units, units > 100 ? 1 : 6, 30))).toBeLessThan(6);
  });

  test.each([
    ['a scan', (x) => map('cos', g.scan('sum', damped(x), 0))],
    ['a sort', (x) => map('cos', g.gather(x, 0, g.argsort(x, 0)))],
    ['a median', (x) => map('cos', map('mul', x, g.gather(x, 0, g.slice(g.argsort(x, 0), 0, 2, 1))))],
    ['a scatter', (x) => map('cos', g.scatter(damped(x), 0, int('mod', sample(x.shape, 'int32'), 5), 5))],
    ['a loop', (x) => steps(3, [x], [], (_, [y]) => ({ next: [map('cos', g.roll(y, 0, 1))] }))[0]],
  ])('with %s in its step', async (_, step) => {
    for (const members of [1, 7]) expect(await dispatchesFor(iterating([5, members], step))).toBeLessThan(6);
  });

  test('and so does its gradient', async () => {
    const rates = sample([40], 'float64');
    const [end] = iterating([40], (x) => map('cos', map('mul', g.roll(x, 0, 1), damped(rates))));
    expect(await dispatchesFor(g.differentiate([g.reduce('sum', end, [0])], [rates]).gradients)).toBeLessThan(25);
  });
});

test('a step of thousands of operations in a chain is cut into kernels', async () => {
  const chain = (x) => g.range(4000).reduce((y, i) => (i % 2 ? map('neg', y) : map('absolute', y)), x);
  expect(await dispatchesFor(steps(3, [sample([5], 'float64')], [], (_, [x]) => ({ next: [chain(x)] })))).toBe(2);
});

describe('a while loop', () => {
  const collatz = (from, bound = 2 ** 31 - 1) =>
    g.whileLoop({
      steps: bound,
      enters: int('gt', from, 1),
      carries: [from, g.literal(0, 'int32')],
      tapes: [g.filled([4], 0, 'int32')],
      step([n, count]) {
        const isEven = int('eq', int('mod', n, 2), 0);
        const next = int('where', isEven, int('floorDiv', n, 2), int('add', int('mul', n, 3), 1));
        const writes = [{ row: int('mod', n, 4), value: count, when: int('gt', n, 5) }];
        return { carries: [next, int('add', count, 1)], writes, again: int('gt', next, 1) };
      },
    });
  const swept = (resultsOf, members) => {
    const from = g.variable([], 'int32');
    const values = Int32Array.from({ length: members }, (_, i) => 1 + ((i * 13) % 50));
    return g.batch(resultsOf(from), from, g.data(values, [members], 'int32'));
  };

  test.each([1, 2, 3, 4, 9, 70])('gives each of %i members its own steps, up to the bound', async (members) => {
    const resultsOf = (from) => {
      const { carries, tapes, isCutShort } = collatz(from, 25);
      return [...carries, ...tapes, isCutShort];
    };
    expect(await dispatchesFor(swept(resultsOf, members))).toBeLessThan(8);
  });

  test('is nested in the kernel of a time loop', async () => {
    const lengths = (from) => {
      const body = (k, [total]) => ({ next: [int('add', total, collatz(int('add', from, k)).carries[1])] });
      return steps(50, [g.literal(0, 'int32')], [], body);
    };
    expect(await dispatchesFor(swept(lengths, 11))).toBeLessThan(4);
  });

  test('pauses in the middle of one long run, and frees its memory when stopped there', async () => {
    const endless = (x) =>
      g.whileLoop({
        steps: 2 ** 31 - 1,
        enters: g.literal(1, 'bool'),
        carries: [x],
        step: ([y]) => ({ carries: [map('cos', y)], again: map('lt', y, 9) }),
      }).carries;
    const roots = steps(2, [g.scalar(1, 'float64')], [], (_, [x]) => ({ next: endless(x) }));
    let pauses = 0;
    const pause = () => (++pauses < 3 ? Promise.resolve() : Promise.reject(new Error('stopped')));
    await expect(runOn(backend, roots, pause)).rejects.toThrow('stopped');
    expect(counters.deviceBytes).toBe(0);
  });
});

test("a part of a random loop's sweep gives that part of the whole", () => {
  let swept = 0;
  for (let seed = 1; seed <= 40; seed++) {
    const results = randomLoop(seed, 'float64', true);
    const sweep = sweepOf(results[0].inputs[0]);
    if (!sweep || sweep.length < 3) continue;
    const { carries, tapes } = sweep.part(1, sweep.length - 2);
    const parts = [...carries, ...tapes];
    const cut = (whole, i) =>
      parts[i].shape.reduce((x, length, axis) => (length < x.shape[axis] ? g.slice(x, axis, 1, length) : x), whole);
    expect(evaluateNow(parts), `seed ${seed}`).toEqual(evaluateNow(results.map(cut)));
    swept++;
  }
  expect(swept).toBeGreaterThan(10);
});
