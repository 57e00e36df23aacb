import { describe, expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import * as g from '../../engine/graph/index.ts';
import { planElimination } from '../../engine/model/continuous/linear/elimination.ts';
import { patternOf } from '../../engine/model/continuous/linear/pattern.ts';
import { factoriseSmall } from '../../engine/model/continuous/linear/small-lu.ts';
import { factoriseSparse } from '../../engine/model/continuous/linear/sparse-lu.ts';
import { randomStream } from '../../engine/solvers/random.ts';
import { leaf } from '../graph/finite-differences.ts';

const f = g.mapIn('float64');
const random = randomStream(1, 0);
const patternBy = (size, columnsOf) =>
  g.range(size).map((i) => [...new Set([i, ...columnsOf(i)])].filter((j) => j >= 0 && j < size).sort((a, b) => a - b));
const scattered = (size, count) => patternBy(size, () => g.range(count).map(() => Math.floor(random.uniform() * size)));
const line = (size) => patternBy(size, (i) => [i - 1, i + 1]);

/** A matrix with this pattern and a dominant diagonal, a solution, and their product. */
function systemOf(pattern) {
  const rows = pattern.map((columns, i) => columns.map((j) => random.uniform() - 0.5 + (i === j ? columns.length : 0)));
  const x = pattern.map(() => random.uniform());
  return { rows, x, right: rows.map((row, i) => row.reduce((sum, entry, k) => sum + entry * x[pattern[i][k]], 0)) };
}

const expectSolution = (found, x) =>
  expect(Math.max(...x.map((value, i) => Math.abs(value - found[i])))).toBeLessThan(1e-13);

test.each([1, 2, 5, 12])('a small matrix of size %d is solved', (size) => {
  const pattern = scattered(size, 3);
  const { rows, x, right } = systemOf(pattern);
  const number = (value) => g.scalar(value, 'float64');
  const solve = factoriseSmall(rows.map((row, i) => new Map(row.map((entry, k) => [pattern[i][k], number(entry)]))));
  expectSolution(
    evaluateNow(solve(right.map(number))).map(([value]) => value),
    x,
  );
});

describe('a sparse matrix', () => {
  test.each([
    ['one number', line(1)],
    ['a diagonal', patternBy(200, () => [])],
    ['a line', line(300)],
    ['a chain', patternBy(100, (i) => [i - 1])],
    ['a grid', patternBy(400, (i) => [i - 20, i - 1, i + 1, i + 20])],
    ['a star', patternBy(100, (i) => (i === 7 ? g.range(100) : [7]))],
    ['a network', scattered(150, 2)],
    ['no zeros', patternBy(30, () => g.range(30))],
  ])('is solved: %s', (_, pattern) => {
    const { rows, x, right } = systemOf(pattern);
    expectSolution(evaluateNow([factoriseSparse(pattern, leaf(rows.flat()))(leaf(right))])[0], x);
  });

  test('of a line takes work in proportion to its length, in few rounds', () => {
    const { rounds, core } = planElimination(line(4096));
    expect(rounds.length).toBeLessThan(12);
    expect(core.length).toBeLessThan(20);
    expect(rounds.reduce((sum, { products }) => sum + products.to.length, 0)).toBeLessThanOrEqual(4 * 4096);
  });
});

describe("a Jacobian's pattern", () => {
  const y = g.variable([4], 'float64');
  const positions = (...list) => g.data(Int32Array.from(list), [list.length], 'int32');
  const all = g.range(4);
  const weights = leaf([0, 0, 0, 2, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0], [4, 4]);

  test.each([
    [
      'a roll',
      f('mul', g.roll(y, 0, 1), y),
      [
        [0, 3],
        [0, 1],
        [1, 2],
        [2, 3],
      ],
    ],
    ['a comparison', f('where', f('gt', g.roll(y, 0, 1), 0), y, 0), [[0], [1], [2], [3]]],
    ['a gather', g.gather(y, 0, positions(2, 2, 0, 3)), [[0, 2], [1, 2], [0, 2], [3]]],
    ['a gather at unknown places', g.gather(y, 0, g.variable([4], 'int32')), [all, all, all, all]],
    ['a scatter', g.scatter(y, 0, positions(1, 0, 0, 3), 4), [[0, 1, 2], [0, 1], [2], [3]]],
    ['known weights', g.reduce('sum', f('mul', weights, g.arrange(y, 2, [1])), [1]), [[0, 3], [1], [0, 1, 2], [3]]],
    ['a total', g.concat([g.slice(y, 0, 0, 3), g.reshape(g.reduce('sum', y, [0]), [1])], 0), [[0], [1], [2], all]],
  ])('follows %s', (_, slope, pattern) => {
    expect(patternOf(slope, y)).toEqual(pattern);
  });

  test('that is too full to factorise is refused, with the way out', () => {
    const cells = g.variable([5000], 'float64');
    expect(() => patternOf(f('sub', cells, g.reduce('sum', cells, [0])), cells)).toThrow(/5000 values.*'adaptive'/);
  });
});
