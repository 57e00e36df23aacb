import { describe, expect, test } from 'vitest';
import { nodesOf, wrap } from '../../engine/array/index.ts';
import { inOrder, isWide, sizeOf, variable } from '../../engine/graph/index.ts';
import * as ordinate from '../../engine/index.ts';

const { ArgumentError, AxisError, array, axis, calc, full, max, ndtest, slice, stack } = ordinate;

const graphOf = (result) => inOrder(nodesOf(result));
const reducesIn = (result) => graphOf(result).filter((node) => node.kind === 'reduce');

describe('the graph of an aggregate', () => {
  const age = axis('age=0..99');
  const people = array(
    new Float32Array(600).map((_, i) => i % 7),
    [age, 'time=0..5'],
  );

  test('a plain sum is one node', () => {
    expect(graphOf(people.sum('age')).map((node) => node.kind)).toEqual(['data', 'reduce']);
    expect(reducesIn(people.sum('age'))[0].skipNaN).toBe(true);
  });

  test('equal neighbouring groups need no gather', () => {
    expect(graphOf(people.sum(age.by(5))).map((node) => node.kind)).toEqual(['data', 'reshape', 'reduce']);
  });

  test.each(['sum', 'mean', 'max'])('the %s of many uneven groups is one kernel', async (name) => {
    const groups = Array.from({ length: 60 }, (_, i) => age.sel(slice(i, Math.min(99, 2 * i))));
    expect((await people[name](groups).explain({ backend: 'wasm' })).kernels).toHaveLength(1);
  });

  test('one huge group among many small ones is not padded out', () => {
    const id = axis('id=0..99999');
    const groups = [id.sel(7), id.sel(slice(null, null)), ...id.sel(slice(0, 3999)).by(2)];
    const sums = ndtest(id).sum(groups);
    expect(Math.max(...graphOf(sums).map((node) => sizeOf(node.shape)))).toBe(id.length);
    expect(sums.toNested().slice(0, 4)).toEqual([7, 4999950000, 1, 5]);
  });

  const LAZY = {
    mean: (x) => x.mean(age.by(7)),
    std: (x) => x.std('age'),
    median: (x) => x.median(age.by(7)),
    percentile: (x) => x.percentile([10, 90], 'time'),
    min: (x) => x.minBy('time'),
    any: (x) => x.gt(3).any(age.by(7)),
    percent: (x) => x.percent('age').withTotal().growthRate('time'),
    cumsum: (x) => x.cumsum('age').diff({ n: 2 }).roll({ n: 3 }),
    reindex: (x) => x.reindex('time', [5, 9, 0]).append('time', 0.5, { label: 10 }),
    stack: (x) => stack({ x, one: 1 }, { axes: 'which' }).combineAxes().reverse(),
    sort: (x) => x.sortValues({ axis: 'age' }).sortLabels('time'),
    labelofmax: (x) => x.labelofmax('age'),
    isin: (x) => x.isin([1, 2.5]),
    applyMap: (x) => x.applyMap({ 1: 0.5 }),
    interp: (x) => x.interp([0, 2, 9], [1, 0.5, 4]).unwrap(),
    inverse: (x) => x.T.matmul(x).inverse(),
    convolve: (x) => x.sum('time').convolve(x.sum('age')),
  };

  test.each(Object.entries(LAZY))('%s reads no value, and keeps float32 work narrow', (_, build) => {
    const unknown = wrap(variable([100, 6], 'float32'), people.axes);
    expect(graphOf(build(unknown)).filter((node) => isWide(node.dtype))).toEqual([]);
  });
});

describe('values', () => {
  test('variance keeps its digits far from zero', () => {
    const far = array([1, 2, 3, 4], 'a=0..3', { dtype: 'float32' }).add(1e6);
    expect(far.var().item()).toBeCloseTo(5 / 3, 6);
  });

  test('a percentile that picks a value picks the same one in float32', () => {
    for (const method of ['lower', 'higher', 'nearest', 'inverted_cdf'] as const) {
      const [narrow, wide] = (['float32', 'float64'] as const).map((dtype) =>
        ndtest(11, { dtype }).percentile([10, 30, 60, 70], { method }).toNested(),
      );
      expect(narrow).toEqual(wide);
    }
  });

  test('closest_observation takes the even one of two, as NumPy 2 does', () => {
    expect(
      array([1, 2, 3, 4], 'a=0..3').percentile([37.5, 62.5], { method: 'closest_observation' }).toNested(),
    ).toEqual([2, 2]);
  });

  test('a percentile between a number and infinity is infinite', () => {
    expect(array([1, 2, Infinity], 'a=0..2').percentile([50, 75]).toNested()).toEqual([2, Infinity]);
  });

  test('groups give the dtype that whole axes give', () => {
    const counts = array([2 ** 30, 2 ** 30, 0], 'a=x,y,z', { dtype: 'int32' });
    expect(counts.sum('x,y').item()).toBe(2 ** 31);
    expect(counts.all('x,y; y,z').toNested()).toEqual([true, false]);
  });

  test('a number is a label if an axis has it, and otherwise the position of an axis', () => {
    expect(ndtest('a=1,2;b=x,y').sum(1).toNested()).toEqual([0, 1]);
    expect(ndtest([2, 2]).sum(-1).toNested()).toEqual([1, 5]);
  });

  test('formulas call aggregates as functions', () => {
    const a = ndtest([2, 3]);
    expect(calc`sumBy(${a}, 'a') / var(${a}, { ddof: 0 }) * var(${a}, { ddof: 0 })`.toNested()).toEqual([3, 12]);
  });
});

test.each([
  [(a) => a.sum('a', 'a'), ArgumentError, /'a' more than once/],
  [(a) => a.sum({ skipNa: false }), ArgumentError, /Did you mean 'skipna'/],
  [(a) => a.sum({ skipna: 'no' }), ArgumentError, /skipna/],
  [(a) => a.var({ ddof: '1' }), ArgumentError, /ddof/],
  [(a) => a.percentile(101), ArgumentError, /from 0 to 100/],
  [(a) => a.percentile(50, { method: 'lowr' }), ArgumentError, /Did you mean 'lower'/],
  [(a) => max(a, 0), ArgumentError, /maximum/],
  [(a) => a.min(a), ArgumentError, /minimum/],
  [(a) => a.isel(slice(0, 0)).max('a'), ArgumentError, /axis 'a' is empty/],
  [(a) => a.labelofmax('a').sum(), ArgumentError, /needs numbers/],
  [(a) => a.diff('b', { d: 0 }), ArgumentError, /d must be/],
  [(a) => a.sum().cumsum(), AxisError, /has none/],
  [(a) => a.withTotal({ op: 'mean' }), ArgumentError, /function/],
])('%s is refused', (call, kind, message) => {
  expect(() => call(ndtest([2, 3]))).toThrow(kind);
  expect(() => call(ndtest([2, 3]))).toThrow(message);
});

test('aggregating a huge lazy array allocates nothing', () => {
  const huge = full('a=0..1999999999', 1.5);
  expect([huge.mean(), huge.median(), huge.sum(huge.axis('a').by(1e8))].map((result) => result.size)).toEqual([
    1, 1, 20,
  ]);
});
