import { invariant } from './check.ts';
import { checkSize, iota } from './leaves.ts';
import type { AxisMap, Node, ScatterNode } from './node.ts';
import { range, type Shape, sameShape, sizeOf } from './shape.ts';
import { checkSizeUnlessSparse } from './sparsity.ts';

const along = (axis: number): AxisMap => ({ axis, start: 0, step: 1, wraps: false });
const fixed = (start: number): AxisMap => ({ axis: -1, start, step: 0, wraps: false });
const alongAllBut = (x: Node, map: AxisMap): AxisMap[] => x.shape.map((_, i) => (i === map.axis ? map : along(i)));
const isPlain = (map: AxisMap): boolean => map.start === 0 && map.step === 1 && !map.wraps;
const isUnmoved = (map: AxisMap, axis: number): boolean => map.axis === axis && isPlain(map);

/** The general view, of which the functions below are cases. Views of views collapse into one where they can. */
export function view(x: Node, shape: Shape, maps: readonly AxisMap[]): Node {
  invariant(maps.length === x.shape.length, 'a view maps every axis of its input');
  if (sameShape(shape, x.shape) && maps.every(isUnmoved)) return x;
  if (x.kind === 'view') {
    const composed = x.maps.map((inner) => (inner.axis < 0 ? inner : compose(inner, maps[inner.axis])));
    if (composed.every((map) => map !== undefined)) return view(x.inputs[0], shape, composed);
  }
  return checkSizeUnlessSparse({ kind: 'view', dtype: x.dtype, shape, inputs: [x], maps });
}

function compose(inner: AxisMap, outer: AxisMap): AxisMap | undefined {
  if (isPlain(outer)) return { axis: outer.axis, start: inner.start, step: inner.step, wraps: inner.wraps };
  if (inner.wraps || outer.wraps) return undefined;
  return {
    axis: outer.axis,
    start: inner.start + inner.step * outer.start,
    step: inner.step * outer.step,
    wraps: false,
  };
}

/** Axis `i` of the result is axis `order[i]` of `x`. */
export function transpose(x: Node, order: readonly number[]): Node {
  const shape = order.map((axis) => x.shape[axis]);
  return view(
    x,
    shape,
    range(order.length).map((axis) => along(order.indexOf(axis))),
  );
}

/** Sends axis `i` of `x` to axis `targets[i]` of `shape`, repeating it along the others and along its axes of length 1. */
export function broadcast(x: Node, shape: Shape, targets: readonly number[] = range(x.shape.length)): Node {
  const maps = targets.map((target, axis) => {
    if (x.shape[axis] === shape[target]) return along(target);
    invariant(x.shape[axis] === 1, 'only an axis of length 1 broadcasts');
    return fixed(0);
  });
  return view(x, shape, maps);
}

/** Sends axis `i` of `x` to axis `targets[i]` of a node of rank `rank`, whose other axes have length 1. */
export function arrange(x: Node, rank: number, targets: readonly number[]): Node {
  const shape: number[] = [];
  for (let axis = 0; axis < rank; axis++) shape.push(targets.includes(axis) ? x.shape[targets.indexOf(axis)] : 1);
  return broadcast(x, shape, targets);
}

/** `length` positions of one axis, from `start` by `step`. */
export function slice(x: Node, axis: number, start: number, length: number, step = 1): Node {
  const inside = (position: number): boolean => position >= 0 && position < x.shape[axis];
  invariant(length === 0 || (inside(start) && inside(start + step * (length - 1))), 'a slice stays inside its axis');
  return view(x, x.shape.with(axis, length), alongAllBut(x, { axis, start, step, wraps: false }));
}

export const reverse = (x: Node, axis: number): Node => slice(x, axis, x.shape[axis] - 1, x.shape[axis], -1);

/** One position of an axis, which is dropped. */
export function pick(x: Node, axis: number, position: number): Node {
  invariant(position >= 0 && position < x.shape[axis], 'a position lies inside its axis');
  const maps = x.shape.map((_, i) => (i === axis ? fixed(position) : along(i < axis ? i : i - 1)));
  return view(x, x.shape.toSpliced(axis, 1), maps);
}

/** Moves values `shift` places towards the end of an axis; those that leave come back at its start. */
export function roll(x: Node, axis: number, shift: number): Node {
  const length = x.shape[axis];
  const start = length === 0 ? 0 : (length - (shift % length)) % length;
  return view(x, x.shape, alongAllBut(x, { axis, start, step: 1, wraps: start !== 0 }));
}

export function reshape(x: Node, shape: Shape): Node {
  invariant(sizeOf(shape) === sizeOf(x.shape), 'a reshape keeps the size');
  if (x.kind === 'reshape') return reshape(x.inputs[0], shape);
  const longAxes = (lengths: Shape): number[] => range(lengths.length).filter((axis) => lengths[axis] !== 1);
  const [from, to] = [longAxes(x.shape), longAxes(shape)];
  if (from.length === to.length && from.every((axis, i) => x.shape[axis] === shape[to[i]])) {
    // Only axes of length 1 come or go. As a view, that hides nothing from the compiler.
    return view(
      x,
      shape,
      x.shape.map((_, axis) => (from.includes(axis) ? along(to[from.indexOf(axis)]) : fixed(0))),
    );
  }
  return { kind: 'reshape', dtype: x.dtype, shape, inputs: [x] };
}

/** Each element's position along `axis`, in a node of rank `rank` whose other axes have length 1. */
export function positionsAlong(length: number, axis: number, rank: number): Node {
  return arrange(iota(length), rank, [axis]);
}

/** Joins nodes of one dtype, whose shapes differ only along `axis`. */
export function concat(parts: readonly Node[], axis: number): Node {
  const [{ dtype, shape }] = parts;
  const fits = (part: Node): boolean => part.dtype === dtype && sameShape(part.shape.with(axis, shape[axis]), shape);
  invariant(parts.every(fits), 'joined parts agree in dtype and shape');
  const inputs = parts.filter((part) => part.shape[axis] > 0);
  if (inputs.length <= 1) return inputs[0] ?? parts[0];
  const length = inputs.reduce((total, part) => total + part.shape[axis], 0);
  return { kind: 'concat', dtype, shape: checkSize(shape.with(axis, length)), inputs, axis };
}

/** The shape that nodes of one rank, and 0-d ones, broadcast to. */
export const commonShape = (shapes: readonly Shape[]): Shape => checkSize(shapes.reduce(joinTwoShapes, []));

/** As `commonShape`, whatever its size. */
export function joinTwoShapes(a: Shape, b: Shape): Shape {
  if (a.length === 0) return b;
  if (b.length === 0 || sameShape(a, b)) return a;
  invariant(a.length === b.length, 'operands broadcast');
  return a.map((length, axis) => {
    invariant(length === 1 || b[axis] === 1 || length === b[axis], 'operands broadcast');
    return length === 1 ? b[axis] : length;
  });
}

/** Reads `source` at `positions` along `axis`. The caller keeps the positions in range: kernels don't check them. */
export function gather(source: Node, axis: number, positions: Node, starts?: Node): Node {
  invariant(positions.dtype === 'int32' && positions.shape.length === source.shape.length, 'positions fit the source');
  const shape = commonShape([source.shape.with(axis, 1), positions.shape]);
  return {
    kind: 'gather',
    dtype: source.dtype,
    shape,
    inputs: starts ? [source, positions, starts] : [source, positions],
    axis,
  };
}

/** `gather` with the same positions everywhere: `axis` is replaced by the axes of `positions`, or dropped if it is 0-d. */
export function take(source: Node, axis: number, positions: Node): Node {
  const row = arrange(reshape(positions, [sizeOf(positions.shape)]), source.shape.length, [axis]);
  return reshape(gather(source, axis, row), source.shape.toSpliced(axis, 1, ...positions.shape));
}

/** Adds `values` into `length` zeros along `axis`, at in-range `positions`, which broadcast to the values. */
export function scatter(values: Node, axis: number, positions: Node, length: number, starts?: Node): Node {
  invariant(positions.dtype === 'int32' && values.dtype !== 'bool', 'a scatter adds numbers at int32 positions');
  const inputs = [values, broadcast(positions, values.shape), ...(starts ? [starts] : [])];
  return { kind: 'scatter', dtype: values.dtype, shape: checkSize(values.shape.with(axis, length)), inputs, axis };
}

/** As `scatter`, but each place gets the greatest of its values, passing over NaN. */
export function scatterMax(values: Node, axis: number, positions: Node, length: number): Node {
  return { ...(scatter(values, axis, positions, length) as ScatterNode), isMax: true };
}
