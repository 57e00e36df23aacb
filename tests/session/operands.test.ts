import { expect, test } from 'vitest';
import { array, axis, calc, ndtest, session, slice, stack, sub, zeros } from '../../engine/index.ts';

const flat = (a) => [...a.dataSync()];
const s = session({ low: ndtest(2), high: ndtest(2).add(10) });

test('a session is selected by a mask', () => {
  expect(s.sel(s.elementEquals({ low: ndtest(2), other: 1 }).not()).keys()).toEqual(['high']);
  expect(() => s.sel(ndtest(2))).toThrow('mask');
  expect(() => s.sel('low')).toThrow('use get');
});

test('a session may be either operand', () => {
  expect(flat(sub(2, s).high)).toEqual([-8, -9]);
  expect(flat(sub(s, 2).high)).toEqual([8, 9]);
  expect(flat(ndtest(2).div(s).high)).toEqual([0, 1 / 11]);
  expect(flat(calc`1 - ${s}`.low)).toEqual([1, 0]);
});

test("stack joins a session's items", () => {
  expect(stack(s).axis('array').labels).toEqual(['low', 'high']);
  expect(stack(s, 'variant').axes.names).toEqual(['a', 'variant']);
  expect(flat(stack(s, { axes: axis('variant=high,low') }))).toEqual([10, 0, 11, 1]);
});

test("'...' stands for the other axes", () => {
  expect(flat(ndtest([2, 2]).sel('...', 'b1'))).toEqual([1, 3]);
  expect(flat(ndtest(2).set('...', 5))).toEqual([5, 5]);
  expect(
    array([1, 2], [axis('code', ['...', 'x'])])
      .sel('...')
      .item(),
  ).toBe(1);
});

test('a name and its labels make an axis', () => {
  const { axes } = zeros([
    ['age', [0, 1, 2]],
    ['sex', 'F,M'],
    ['draw', 4],
    ['left', 'right'],
  ]);
  expect([axes.names, axes.shape]).toEqual([
    ['age', 'sex', 'draw', null],
    [3, 2, 4, 2],
  ]);
});

test('a group is worth its labels, in arithmetic and in text', () => {
  const year = axis('year=2020..2022');
  expect(flat(year.sel(slice(2021, null)).sub(2000))).toEqual([21, 22]);
  expect([...year].map((label) => `${label}.csv ${label + 1}`)[0]).toBe('2020.csv 2021');
  expect([...axis('date', [new Date('2020-03-01')])].map(String)).toEqual(['2020-03-01']);
});
