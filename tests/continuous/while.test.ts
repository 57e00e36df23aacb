import { describe, expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import * as g from '../../engine/graph/index.ts';
import { expectGradients, leaf } from '../graph/finite-differences.ts';

const int = g.mapIn('int32');

const collatz = (from, steps) =>
  g.whileLoop({
    steps,
    enters: int('gt', from, 1),
    carries: [from, g.literal(0, 'int32')],
    step([n, count]) {
      const next = int('where', int('eq', int('mod', n, 2), 0), int('floorDiv', n, 2), int('add', int('mul', n, 3), 1));
      return { carries: [next, int('add', count, 1)], again: int('gt', next, 1) };
    },
  });

test('a loop stops when its flag does, however large its bound', () => {
  for (const [from, count] of [
    [27, 111],
    [1, 0],
  ]) {
    const { carries, isCutShort } = collatz(g.scalar(from, 'int32'), 2 ** 31 - 1);
    expect(evaluateNow([carries[1], isCutShort]).map(([x]) => x)).toEqual([count, 0]);
  }
});

test('the bound ends a loop that would go on', () => {
  const { carries, isCutShort } = collatz(g.scalar(27, 'int32'), 10);
  expect(evaluateNow([carries[1], isCutShort]).map(([x]) => x)).toEqual([10, 1]);
});

test('each member of a batch takes its own number of steps', () => {
  const from = g.variable([], 'int32');
  const counts = g.batch([collatz(from, 1e9).carries[1]], from, g.data(Int32Array.of(27, 1, 6), [3], 'int32'));
  expect([...evaluateNow(counts)[0]]).toEqual([111, 0, 8]);
});

test('each element of a tape can go to a row of its own', () => {
  const index = g.variable([], 'int32');
  const row = int('add', index, g.iota(2));
  const tape = { variable: g.variable([3, 2], 'int32'), initial: g.filled([3, 2], -1, 'int32'), row };
  const tapes = [{ ...tape, value: int('mul', row, 10), when: int('ne', row, 0) }];
  const filled = g.loop({ index, start: g.literal(0, 'int32'), steps: 2, carries: [], tapes }).tapes;
  expect([...evaluateNow(filled)[0]]).toEqual([-1, -1, 10, 10, -1, 20]);
});

describe('gradients across a loop of unknown length', () => {
  const f = g.mapIn('float64');
  /** Multiplies by `rate` until the value passes 10. */
  const grown = (from, rate) =>
    g.whileLoop({
      steps: 1e9,
      enters: g.literal(1, 'bool'),
      carries: [from],
      step: ([x]) => ({ carries: [f('mul', x, rate)], again: f('lt', f('mul', x, rate), 10) }),
    }).carries[0];
  const ofMembers = (starts, rate) => {
    const from = g.variable([], 'float64');
    return g.batch([grown(from, rate)], from, starts)[0];
  };

  test('add what passes through the loop to what goes round it', () => {
    const build = (from, rate) => f('mul', f('sin', grown(f('exp', from), rate)), rate);
    expectGradients(build, [leaf([0.1], []), leaf([1.3], [])]);
  });

  test('follow members that stay apart, and members that mix', () => {
    const leaves = [leaf([1, 2.5, 0.4]), leaf([1.3], [])];
    expectGradients(ofMembers, leaves);
    expectGradients((starts, rate) => ofMembers(f('add', starts, g.roll(starts, 0, 1)), rate), leaves);
    expectGradients(
      (starts, rate) => ofMembers(g.reduce('sum', starts, [0]), rate),
      [leaf([1, 2, 0.3, 1, 0.5, 0], [2, 3]), leaves[1]],
    );
  });

  test('start from what the loop reads, where that is less than the sources', () => {
    const build = (weights, rate) => grown(g.reduce('sum', f('sin', weights), [0]), f('mul', rate, rate));
    const leaves = [leaf(g.range(40).map((i) => 0.01 + i / 1000)), leaf([1.2], [])];
    expectGradients(build, leaves);
    const { gradients } = g.differentiate([build(...leaves)], leaves);
    const carried = g.inOrder(gradients).filter(({ kind }) => kind === 'variable');
    expect(Math.max(...carried.map(({ shape }) => g.sizeOf(shape)))).toBe(2);
  });

  test('take one direction for all the members of a source', () => {
    const starts = leaf(g.range(50).map((i) => 1 + i / 10));
    const { gradients } = g.differentiate([ofMembers(starts, g.scalar(1.3, 'float64'))], [starts]);
    expect(Math.max(...g.inOrder(gradients).map(({ shape }) => g.sizeOf(shape)))).toBe(50);
  });
});
