/** Costs that are sums of squares: how many they add up, and the Gauss-Newton form of their derivatives. */
import { describeValue, LabelledArray, nodeOf, wrap } from '../array/index.ts';
import { AxisCollection } from '../axes/index.ts';
import { ArgumentError } from '../errors/index.ts';

import {
  arrange,
  batch,
  between,
  cast,
  concat,
  isDifferentiable,
  map,
  mapIn,
  type Node,
  pick,
  positionsAlong,
  pushForward,
  range,
  reduce,
  reshape,
  sizeOf,
  slice,
  transpose,
  variable,
} from '../graph/index.ts';
import { spreadOver, type Unknowns } from './target.ts';

/** What the option `residuals` gave, as a list. */
export function checkResiduals(result: unknown): LabelledArray[] {
  const list: unknown[] = Array.isArray(result) ? result : [result];
  if (list.length > 0 && list.every((each) => each instanceof LabelledArray)) return list;
  const culprit =
    list.length > 0 ? describeValue(list.find((each) => !(each instanceof LabelledArray))) : 'an empty list';
  throw new ArgumentError(`residuals must give an array or a list of arrays, not ${culprit}.`);
}

/** A residual's node, with the members' axes last. */
export function byMember(residual: LabelledArray, { members, dtype }: Unknowns): Node {
  const own = residual.axes.list.filter(({ name }) => !members.names.includes(name));
  // Numbered names keep anonymous axes from being matched with the members' by position.
  const named = residual.axes.list.map((axis, i) => (own.includes(axis) ? axis.rename(`{${i}}`) : axis));
  const axes = new AxisCollection([...named.filter((axis) => !members.names.includes(axis.name)), ...members]);
  return spreadOver(wrap(cast(nodeOf(residual, 'A residual'), dtype), named), axes, dtype);
}

const sumToRank = (x: Node, rank: number, skipNaN = false): Node =>
  reduce('sum', x, range(x.shape.length - rank), { skipNaN });

const total = (terms: readonly Node[]): Node => terms.reduce((sum, term) => map('add', sum, term));

const presenceOf = (x: Node): Node => cast(map('not', map('isnan', x)), x.dtype);

/** For residuals whose last `rank` axes are the members': the sum of their squares, and how many aren't missing. */
export function sumOfSquares(residuals: readonly Node[], rank: number): { value: Node; observations: Node } {
  return {
    value: total(residuals.map((x) => sumToRank(map('mul', x, x), rank, true))),
    observations: total(residuals.map((x) => sumToRank(presenceOf(x), rank))),
  };
}

/** If a cost is a plain sum or mean of squares, how many of them are not missing. */
export function countPlainSquares(node: Node): Node | undefined {
  const [first, second] = node.inputs;
  if (node.kind === 'map' && node.op === 'div' && second.kind === 'reduce') return countPlainSquares(first);
  if (node.kind !== 'reduce' || node.op !== 'sum') return undefined;
  const counted = isSquare(first) ? presenceOf(first) : countPlainSquares(first);
  return counted && reduce('sum', counted, node.axes);
}

const isSquare = (x: Node): boolean => x.kind === 'map' && x.op === 'mul' && x.inputs[0] === x.inputs[1];

/** The same for any sum of squares with weights that the `sources` don't affect, however it is bracketed. */
export function countWeightedSquares(cost: Node, sources: readonly Node[]): Node | undefined {
  const affected = between(sources, [cost], isDifferentiable);
  const count = (node: Node): Node | undefined => {
    if (isSquare(node)) return presenceOf(node);
    if (node.kind === 'map') {
      const [a, b] = node.inputs;
      const weighted = (node.op === 'mul' ? [a, b] : node.op === 'div' ? [a] : []).filter((x) => affected.has(x));
      const isScaled = affected.has(a) !== affected.has(b);
      const terms = node.op === 'add' ? [a, b] : isScaled ? weighted : [];
      const counts = terms.map(count);
      if (counts.length === 0 || !counts.every((each) => each !== undefined)) return undefined;
      return map('mul', presenceOf(node), total(counts));
    }
    const isLinear = node.kind === 'reduce' ? node.op === 'sum' : ['view', 'reshape', 'gather'].includes(node.kind);
    const counted = isLinear ? count(node.inputs[0]) : undefined;
    return counted && { ...node, inputs: node.inputs.with(0, counted) };
  };
  return count(cost);
}

/**
 * The gradient 2 Jᵀr of a sum of squares, and its curvature 2 JᵀJ row after row, each with a column for each member.
 * The Jacobian J comes from one run that carries a tangent for each unknown. `outputs` come along, in the same run.
 */
export function gaussNewton(
  residuals: readonly Node[],
  outputs: readonly Node[],
  sources: readonly Node[],
  members: number,
): { outputs: Node[]; gradients: Node[]; curvature: Node } {
  const { dtype } = sources[0];
  const f = mapIn(dtype);
  const sizes = sources.map(({ shape }) => sizeOf(shape) / members);
  const size = sizes.reduce((sum, each) => sum + each);
  const direction = variable([size], dtype);
  // An adaptive solver holds tangents to its tolerance, which means most where each direction is of its unknown's size.
  const scales = sources.map((source, i) =>
    reshape(f('where', f('eq', source, 0), 1, f('absolute', source)), [sizes[i], members]),
  );
  let end = 0;
  const seeds = sources.map((source, i): [Node, Node] => {
    end += sizes[i];
    const part = slice(direction, 0, end - sizes[i], sizes[i]);
    return [source, reshape(f('mul', arrange(part, 2, [0]), scales[i]), source.shape)];
  });
  const { values, tangents } = pushForward([...residuals, ...outputs], new Map(seeds));
  const identity = cast(map('eq', positionsAlong(size, 0, 2), positionsAlong(size, 1, 2)), dtype);
  const batched = batch([...values, ...tangents.slice(0, residuals.length)], direction, identity);
  // Every direction has the same values.
  const primal = batched.slice(0, values.length).map((x) => pick(x, x.shape.length - 1, 0));

  const parts = residuals.map(({ shape }, i) => {
    const count = sizeOf(shape) / members;
    const r = reshape(primal[i], [count, members, 1]);
    const isMissing = map('isnan', r);
    const moves = reshape(batched[values.length + i], [count, members, size]);
    const J = f('where', isMissing, 0, f('div', moves, arrange(concat(scales, 0), 3, [2, 1])));
    const products = map('mul', arrange(J, 4, [0, 1, 2]), arrange(J, 4, [0, 1, 3]));
    return [reduce('sum', map('mul', f('where', isMissing, 0, r), J), [0]), reduce('sum', products, [0])];
  });
  const [gradient, curvature] = [0, 1].map((i) => f('mul', total(parts.map((part) => part[i])), 2));
  return {
    outputs: primal.slice(residuals.length),
    gradients: [transpose(gradient, [1, 0])],
    curvature: reshape(transpose(curvature, [1, 2, 0]), [size * size, members]),
  };
}
