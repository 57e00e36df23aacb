import { map } from '../elementwise.ts';
import { broadcast, concat, positionsAlong, reshape, reverse, roll, scatter, slice, transpose } from '../movement.ts';
import type { AxisMap, Node, ViewNode } from '../node.ts';
import { reduce } from '../reductions.ts';
import { range, type Shape, sizeOf } from '../shape.ts';
import { only, sumTo, zeros, zerosLike } from './algebra.ts';

/** Sums over the view's broadcasts, then puts each value back where it was read. */
export function throughView({ inputs: [input], maps, shape }: ViewNode, cotangent: Node): Node {
  if (sizeOf(shape) === 0) return zerosLike(input);
  const runsAlong = maps.map(({ axis, step }) => (step === 0 ? -1 : axis));
  const kept = range(shape.length).filter((axis) => runsAlong.includes(axis));
  const summed = reduce(
    'sum',
    cotangent,
    range(shape.length).filter((axis) => !kept.includes(axis)),
  );
  const lengths = runsAlong.map((axis) => shape[axis] ?? 1);
  const targets = kept.map((axis) => runsAlong.indexOf(axis));
  let read = broadcast(summed, lengths, targets);
  runsAlong.forEach((axis, i) => {
    const first = runsAlong.indexOf(axis);
    if (axis < 0 || first === i) return;
    const [a, b] = [first, i].map((along) => positionsAlong(shape[axis], along, lengths.length));
    read = only(map('eq', a, b), read);
  });
  return maps.reduce((x, axisMap, axis) => place(x, axis, axisMap, input.shape[axis]), read);
}

/** Lays the values along one axis among zeros, at the positions that the map reads. */
function place(x: Node, axis: number, { start, step, wraps }: AxisMap, length: number): Node {
  const count = x.shape[axis];
  if (wraps) return roll(pad(x, axis, 0, length), axis, start);
  const ascending = step < 0 ? reverse(x, axis) : x;
  const spaced = count > 1 && Math.abs(step) > 1 ? space(ascending, axis, Math.abs(step)) : ascending;
  return pad(spaced, axis, Math.min(start, start + step * (count - 1)), length);
}

function pad(x: Node, axis: number, before: number, length: number): Node {
  const gap = (count: number): Node => zeros(x.shape.with(axis, count), x.dtype);
  return concat([gap(before), x, gap(length - before - x.shape[axis])], axis);
}

/** Puts `step` - 1 zeros between neighbours. */
function space(x: Node, axis: number, step: number): Node {
  const count = x.shape[axis];
  const rows = pad(reshape(x, x.shape.toSpliced(axis + 1, 0, 1)), axis + 1, 0, step);
  return slice(reshape(rows, x.shape.with(axis, count * step)), axis, 0, (count - 1) * step + 1);
}

/** Up to this length, comparing each position with every place is as quick as a scatter, and it fuses. */
const LONGEST_COMPARED = 4;
/** And so it is for any length, up to this many comparisons. */
const FEW_COMPARISONS = 256;

/** The cotangent of a source of this shape, from that of what was gathered from it. */
export function throughGather(shape: Shape, axis: number, positions: Node, cotangent: Node, starts?: Node): Node {
  const length = shape[axis];
  // A look-up spreads its positions along axes that the source lacks. They all add into the one table.
  const shared = range(shape.length).filter(
    (other) => other !== axis && shape[other] === 1 && positions.shape[other] > 1,
  );
  const reads = sizeOf([axis, ...shared].map((other) => positions.shape[other]));
  if (positions.shape[axis] === 1 && (reads === 1 || length <= LONGEST_COMPARED || reads * length <= FEW_COMPARISONS)) {
    return sumTo(only(map('eq', positionsAlong(length, axis, shape.length), positions), cotangent), shape);
  }
  if (shared.length === 0) return sumTo(scatter(cotangent, axis, positions, length, starts), shape);
  const order = range(shape.length).flatMap((other) =>
    other === axis ? [...shared, axis] : shared.includes(other) ? [] : other,
  );
  const alongAxis = (x: Node): Node =>
    reshape(
      transpose(x, order),
      x.shape.map((own, other) => (other === axis ? reads : shared.includes(other) ? 1 : own)),
    );
  return sumTo(scatter(alongAxis(cotangent), axis, alongAxis(positions), length), shape);
}
