import { afterEach, expect, test, vi } from 'vitest';
import { relativeError } from '../../demo/benchmark/check.ts';
import { CONTESTANTS } from '../../demo/benchmark/contestants.ts';
import { affordableSteps, measure } from '../../demo/benchmark/timing.ts';
import { winnerOf } from '../../demo/benchmark/verdict.ts';

const floats = (...values: number[]) => Float32Array.of(...values);

/** A library whose preparing and running move a pretended clock. */
function pretend({ compiling = 0, overhead = 0, pace = 0 }) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  return (steps: number) => {
    now += compiling;
    return () => {
      now += overhead + steps * pace;
      return floats(steps);
    };
  };
}
afterEach(() => vi.restoreAllMocks());

test('a result is compared in whatever pieces it comes', () => {
  expect(relativeError([floats(1), () => [floats(2, 5)]], floats(1, 2, 4))).toBe(0.25);
});

test('a NaN or a missing value is never right', () => {
  expect(relativeError(floats(Number.NaN, 2), floats(1, 2))).toBe(Infinity);
  expect(relativeError(floats(1), floats(1, 2))).toBe(Infinity);
});

test('a slow contestant takes fewer steps, in whole strides', async () => {
  expect(await affordableSteps(pretend({ pace: 0.3 }), 100_000, 100)).toBe(700);
  expect(await affordableSteps(pretend({ pace: 50 }), 100_000, 100)).toBe(100);
});

test('neither compiling nor the overhead of a call is taken for a slow pace', async () => {
  const prepare = pretend({ compiling: 900, overhead: 20, pace: 0.001 });
  expect(await affordableSteps(prepare, 100_000, 100)).toBe(100_000);
});

test('preparing counts towards the first run alone', async () => {
  const prepare = pretend({ compiling: 500, pace: 3 });
  const [timing] = await measure(() => prepare(100), vi.fn());
  expect(timing).toEqual({ first: 800, warm: [300, 300, 300] });
});

test('runs that are briefer than a tick of the clock are timed in batches', async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => Math.floor(now));
  const run = () => {
    now += 0.002;
    return floats(1);
  };
  const [{ first, warm }] = await measure(() => run, vi.fn());
  for (const time of [first, ...warm]) expect(time).toBeCloseTo(0.002, 3);
});

test.each([
  [[10, 2, 30], 'Ordinate wasm is fastest, 5 times faster than the plain loop.'],
  [[10, 2, 2.5], 'Ordinate wasm and Ordinate js tie as fastest, 5 times faster than the plain loop.'],
  [[1, 2, 30], 'Plain JS loop is fastest, 2 times faster than Ordinate wasm.'],
  [[10, 9], 'Ordinate wasm and Plain JS loop tie as fastest so far.'],
])('the winner of %j is named', (times, words) => {
  const contestants = CONTESTANTS.slice(0, 3);
  const results = times.map((warm, i) => ({ workload: 'W1', contestant: contestants[i].id, best: { warm } }));
  expect(winnerOf({ contestants, results }, 'W1', 'warm')).toBe(words);
});
