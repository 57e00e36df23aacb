import { describe, expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { CPU_TARGET, createWasmBackend } from '../../engine/backends/wasm/index.ts';
import { kernelsOf, planProgram } from '../../engine/compiler/index.ts';
import * as g from '../../engine/graph/index.ts';
import { array, median } from '../../engine/index.ts';
import { newCounters, runOn } from '../compiler/compare.ts';

const backend = createWasmBackend({ counters: newCounters(), threads: 1, spawnThread: () => Promise.reject() });

let seed = 1;
const random = () => {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
};
const SPECIAL = [NaN, -0, 0, Infinity, -Infinity, 5e-324, -5e-324, -1, 1, -NaN];
const KEYS = {
  spread: () => (random() - 0.5) * 10 ** (40 * random() - 20),
  'few distinct': () => Math.floor(4 * random()) - 2,
  special: () => SPECIAL[Math.floor(SPECIAL.length * random())],
  'alike in their high words': () => (random() < 0.5 ? -1 : 1) * (1.7e9 + random() * 100),
  'spread over every exponent': () => (random() - 0.5) * 10 ** (616 * random() - 308),
  'with outliers': (i) => (i % 97 === 0 ? 1e9 * i : 1 + random() * 1e-12),
  'all NaN but a few zeros': (i) => (i % 7 === 3 ? 0 : NaN),
  descending: (i) => -i,
};

const keysOf = (make, shape, dtype) =>
  g.data(
    g.allocate(dtype, g.sizeOf(shape)).map((_, i) => g.convert(make(i), dtype)),
    shape,
    dtype,
  );

/** Both backends sort with one routine, so the judge is the language's own stable sort. */
function orderOf({ source: { values }, shape }) {
  const [outer, length, inner] = shape;
  const order = new Int32Array(values.length);
  for (const line of g.range(outer * inner)) {
    const placeOf = (i) => (Math.floor(line / inner) * length + i) * inner + (line % inner);
    const compare = (a, b) => (a < b ? -1 : a > b ? 1 : +Number.isNaN(a) - +Number.isNaN(b));
    const sorted = g.range(length).sort((i, j) => compare(values[placeOf(i)], values[placeOf(j)]));
    for (const [i, position] of sorted.entries()) order[placeOf(i)] = position;
  }
  return order;
}

const SHAPES = [
  [3, 1, 2],
  [4, 9, 1],
  [5, 17, 1],
  [2, 300, 3],
  [1, 5000, 1],
];
const firstDifference = (a, b) => (a.length === b.length ? a.findIndex((x, i) => x !== b[i]) : 'lengths');

describe.each(g.REAL_DTYPES)('%s keys', (dtype) => {
  test.each(Object.keys(KEYS))('%s: sorted stably, and selected as a sort would', async (name) => {
    for (const shape of SHAPES) {
      const keys = keysOf(dtype === 'int64' ? (i) => KEYS[name](i) % 2 ** 52 : KEYS[name], shape, dtype);
      const order = g.argsort(keys, 1);
      const wanted = orderOf(keys);
      expect(firstDifference(evaluateNow([order])[0], wanted)).toBe(-1);
      expect(firstDifference((await runOn(backend, [order]))[0], wanted)).toBe(-1);

      const ranks = [1, 5].map((count) => keysOf(() => shape[1] * random(), shape.with(1, count), 'int32'));
      const picked = (from) => ranks.map((each) => g.gather(from, 1, each));
      expect(await runOn(backend, picked(order))).toEqual(evaluateNow(picked(g.data(wanted, shape, 'int32'))));
    }
  });
});

test('a few ranks are selected, and all of them sorted', () => {
  const routinesOf = (roots) => {
    const { schedule } = planProgram(g.parseProgram(g.toCall(roots).text), CPU_TARGET);
    return kernelsOf(schedule.map(({ step }) => step)).flatMap((kernel) => kernel.library?.routine ?? []);
  };
  const order = g.argsort(keysOf(random, [4, 100], 'float64'), 1);
  const middle = g.gather(order, 1, g.arrange(g.scalar(50, 'int32'), 2, []));
  expect(routinesOf([middle])).toEqual(['select']);
  expect(routinesOf([middle, order])).toEqual(['argsort']);
});

test('a median of deviations from a median selects twice', async () => {
  const a = array(g.range(2002).map(KEYS.spread), ['row=0..1', 'run=0..1000']);
  const spread = () => median(a.sub(a.median('run')).absolute(), 'run');
  expect(await spread().data({ backend: 'wasm' })).toEqual(spread().dataSync());
});

test('a long sort takes its labels along', () => {
  const values = g.range(3000).map((i) => (i * 7) % 3000);
  const sorted = array(values, ['id=1000..3999']).sortValues();
  expect(Array.from(sorted.dataSync())).toEqual(g.range(3000));
  expect(sorted.axis('id').labels.map((id) => values[Number(id) - 1000])).toEqual(g.range(3000));
  expect(sorted.sel({ id: 1001 }).item()).toBe(7);
});
