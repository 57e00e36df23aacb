import { expect, test } from 'vitest';
import { InvariantError } from '../../engine/errors/index.ts';
import * as g from '../../engine/graph/index.ts';

const x = g.filled([4, 3], 1, 'float64');
const positions = g.filled([5, 1], 0, 'int32');
const starts = g.filled([5, 1], 0, 'int32');
const [state, index] = [g.variable([4, 3], 'float64'), g.variable([], 'int32')];
const carries = [{ variable: state, initial: x, next: g.map('neg', state) }];
const [result] = g.loop({ index, start: g.literal(0, 'int32'), steps: 2, carries, tapes: [] }).carries;

/** A sound node of each kind that has a rule, and a change that a faulty pass might make to it. */
const FAULTS: Record<Exclude<g.Node['kind'], 'variable'>, [g.Node, object]> = {
  data: [g.data(new Float64Array(2), [2], 'float64'), { shape: [3] }],
  scalar: [g.scalar(1, 'float64'), { shape: [1] }],
  literal: [g.literal(1, 'float64'), { shape: [1] }],
  iota: [g.iota(3), { dtype: 'float64' }],
  map: [g.map('add', x, 1), { inputs: [x, g.cast(x, 'float32')] }],
  cast: [g.cast(g.iota(3), 'float64'), { shape: [4] }],
  view: [g.slice(g.iota(5), 0, 2, 3), { shape: [4] }],
  reshape: [g.reshape(x, [12]), { shape: [11] }],
  concat: [g.concat([x, x], 0), { axis: 1 }],
  gather: [g.gather(x, 0, positions, starts), { inputs: [x, positions, g.slice(starts, 0, 0, 4)] }],
  scatter: [g.scatter(g.gather(x, 0, positions), 0, positions, 4, starts), { shape: [5, 3] }],
  reduce: [g.reduce('sum', x, [0]), { axes: [1] }],
  scan: [g.scan('sum', x, 0), { axis: 2 }],
  argsort: [g.argsort(x, 0), { dtype: 'int64' }],
  loop: [result.inputs[0], { inputs: result.inputs[0].inputs.map((input) => (input === x ? positions : input)) }],
  result: [result, { position: 1 }],
};

test.each(Object.entries(FAULTS))('a faulty %s is blamed on its pass', (kind, [node, fault]) => {
  expect(node.kind).toBe(kind);
  expect(g.afterPass('a sound pass', [node])).toEqual([node]);
  const check = () => g.afterPass('a faulty pass', [{ ...node, ...fault } as g.Node]);
  expect(check).toThrow(InvariantError);
  expect(check).toThrow(`a faulty pass made a ${kind}`);
});
