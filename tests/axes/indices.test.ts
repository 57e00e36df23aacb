import { expect, test } from 'vitest';
import {
  ArgumentError,
  AxisError,
  AxisIndex,
  AxisIndexDelta,
  arrayAxis,
  LabelError,
  ndtest,
  rangeAxis,
  timeAxis,
} from '../../engine/index.ts';

const a = timeAxis({ stop: 1, step: 0.1, unit: 's' });
const shifted = rangeAxis('shifted', { start: 200, stop: 900, step: 100, unit: 'ms' }).pad(1);
const coarse = rangeAxis('coarse', { stop: 1, step: 0.2, unit: 's' });
const listed = arrayAxis('listed', [0, 0.1, 0.2]);
const [i, j, d, e] = [a.Index(5), a.Index(2), a.Delta(6), a.Delta(2)];

test.each([
  [() => i.add(d), AxisIndex, 11],
  [() => i.add(1), AxisIndex, 6],
  [() => d.add(i), AxisIndex, 11],
  [() => i.sub(d), AxisIndex, -1],
  [() => i.sub(1), AxisIndex, 4],
  [() => i.sub(j), AxisIndexDelta, 3],
  [() => d.add(e), AxisIndexDelta, 8],
  [() => d.sub(e), AxisIndexDelta, 4],
  [() => d.add(1), AxisIndexDelta, 7],
  [() => d.sub(1), AxisIndexDelta, 5],
  [() => d.mul(2), AxisIndexDelta, 12],
  [() => d.neg(), AxisIndexDelta, -6],
  [() => a.Delta(0).neg(), AxisIndexDelta, 0],
  [() => shifted.Delta(1).add(i), AxisIndex, 6],
  [() => d.add(shifted.Delta(1)), AxisIndexDelta, 7],
])('%s', (operate, kind, plain) => {
  const result = operate();
  expect([result.constructor, result.plain, result.axis]).toEqual([kind, plain, a]);
});

test('division and fractions give plain numbers', () => {
  expect([d.div(2), d.div(e), d.mul(0.5), d.div(1.5), i.mul(0.5), i.div(2.5)]).toEqual([3, 3, 3, 4, 2.5, 2]);
});

test.each([
  [i, 'add', j],
  [i, 'mul', 2],
  [i, 'mul', d],
  [i, 'div', 5],
  [i, 'add', 0.5],
  [i, 'lt', d],
  [d, 'sub', i],
  [d, 'mul', e],
  [d, 'eq', i],
  [d, 'div', 4],
  [d, 'div', 0],
  [e, 'div', d],
])('%s.%s(%s) is an error', (left, operation, right) => expect(() => left[operation](right)).toThrow(ArgumentError));

test('a delta is no key, and an index is no JavaScript number', () => {
  expect(() => ndtest(a).sel(d)).toThrow("can't be a key");
  expect(() => i < j).toThrow('.plain');
});

test('comparisons take their own kind or an integer', () => {
  const all = (left, right) => ['eq', 'ne', 'lt', 'le', 'gt', 'ge'].filter((name) => left[name](right)).join();
  expect([all(i, j), all(i, 5), all(e, d), all(d, 6)]).toEqual(['ne,gt,ge', 'eq,le,ge', 'ne,lt,le', 'eq,le,ge']);
});

test('bounds are checked on use', () => {
  expect([i.add(5).inBounds, i.add(6).inBounds, a.Index(-1).inBounds, a.pad(1).Index(-1).inBounds]).toEqual([
    true,
    false,
    false,
    true,
  ]);
  expect(() => ndtest(a).sel(i.add(6))).toThrow(LabelError);
});

test('a padded copy is the same axis, and no other is', () => {
  expect(i.eq(a.pad(3).Index(5))).toBe(true);
  expect(i.sub(a.pad(3).Index(1)).plain).toBe(4);
  expect([i.eq(shifted.Index(5)), i.ne(shifted.Index(5))]).toEqual([false, true]);
  expect(() => i.sub(shifted.Index(1))).toThrow(/time.*shifted/);
  expect(() => i.lt(shifted.Index(1))).toThrow(/time.*shifted/);
});

test('a delta crosses only between range axes of one step', () => {
  expect(d.eq(shifted.Delta(6))).toBe(true);
  expect(listed.Index(0).add(listed.Delta(1)).plain).toBe(1);
  for (const other of [coarse, listed]) {
    expect(() => i.add(other.Delta(1))).toThrow(AxisError);
    expect(() => d.eq(other.Delta(1))).toThrow(AxisError);
  }
});

test('convert keeps the value, as does using an index as a key on another axis', () => {
  expect(i.convert(shifted)).toMatchObject({ plain: 3, dataIndex: 4, axis: shifted });
  expect(ndtest(['x=0..9', shifted]).sel(i).isel(0).item()).toBe(4);
  const offset = rangeAxis('offset', { start: 0.05, stop: 1, step: 0.1 });
  for (const other of [coarse, listed, offset]) {
    expect(() => j.convert(other)).toThrow('indexAt');
    expect(() => ndtest(other).sel(j)).toThrow('indexAt');
  }
});
