import { type Axis, AxisCollection, asRun, broadcastAxes, listPositions, positionAt } from '../../axes/index.ts';
import {
  arrange,
  broadcast,
  data,
  gather,
  isFloat,
  literal,
  map,
  type Node,
  pick,
  reshape,
  sizeOf,
  slice,
  take,
  transpose,
} from '../../graph/index.ts';
import { type LabelledArray, move, nodeOf } from '../core.ts';
import { unmask } from './masks.ts';
import type { ArrayPick, FixedPick, Pick } from './picks.ts';

/** The part of an array that the picks name. */
export function select(array: LabelledArray, picks: readonly Pick[]): LabelledArray {
  if (areFixed(picks)) return selectBlock(array, lastFirst(picks));
  const [fixed, indexed] = sortPicks(array.axes, picks);
  const block = selectBlock(array, fixed);
  return indexed.length === 0 ? block : selectPoints(block, indexed);
}

const isFixed = (pick: Pick): pick is FixedPick => 'positions' in pick;

export const areFixed = (picks: readonly Pick[]): picks is readonly FixedPick[] => picks.every(isFixed);

export const lastFirst = (picks: readonly FixedPick[]): readonly FixedPick[] =>
  picks.length < 2 ? picks : picks.toSorted((a, b) => b.dim - a.dim);

/** The fixed picks, last axis first; and the others, renumbered for the block that the fixed ones leave. */
export function sortPicks(axes: AxisCollection, picks: readonly Pick[]): [readonly FixedPick[], ArrayPick[]] {
  const plain = picks.flatMap((pick) => ('mask' in pick ? unmask(axes, pick) : pick));
  const fixed = lastFirst(plain.filter(isFixed));
  const dropped = (dim: number): number => fixed.filter((pick) => pick.form === 'scalar' && pick.dim < dim).length;
  const indexed = plain
    .filter((pick) => 'index' in pick)
    .map((pick) => ({ ...pick, dim: pick.dim - dropped(pick.dim) }));
  return [fixed, indexed.sort((a, b) => a.dim - b.dim)];
}

/** The axes that are left by some picks, which come last axis first. */
export const axesOfBlock = (axes: AxisCollection, picks: readonly FixedPick[]): AxisCollection =>
  picks.reduce(axesAfter, axes);

function axesAfter(axes: AxisCollection, { dim, positions, form }: FixedPick): AxisCollection {
  if (form === 'scalar') return axes.withoutAt(dim);
  return new AxisCollection(axes.list.with(dim, axes.list[dim].subaxis(asRun(positions) ?? positions)));
}

export function selectBlock(array: LabelledArray, picks: readonly FixedPick[]): LabelledArray {
  return move(array, axesOfBlock(array.axes, picks), (node) => picks.reduce(nodeAfter, node));
}

function nodeAfter(node: Node, { dim, positions, form }: FixedPick): Node {
  if (form === 'scalar') return pick(node, dim, positionAt(positions, 0));
  const run = asRun(positions);
  if (run) return slice(node, dim, run.start, run.length, run.step);
  return take(node, dim, data(new Int32Array(listPositions(positions)), [positions.length], 'int32'));
}

/** How array picks read an array, once its picked axes are moved last and merged into one. */
export interface PointLayout {
  /** The axes of the selection. */
  readonly axes: AxisCollection;
  /** The array's axes that are not picked, and their places among `axes`. */
  readonly kept: readonly number[];
  readonly places: readonly number[];
  /** The order that puts the picked axes last. */
  readonly order: readonly number[];
  /** The length of the merged axis. */
  readonly length: number;
  /** Positions along the merged axis, or -1 where an unchecked pick is out of range. Its rank is that of `axes`. */
  readonly index: Node;
}

export function layOut({ list, shape }: AxisCollection, picks: readonly ArrayPick[]): PointLayout {
  const dims = picks.map(({ dim }) => dim);
  const kept = list.flatMap((_, dim) => (dims.includes(dim) ? [] : dim));
  const keys = broadcastAxes(picks.map(({ index }) => index.axes));
  const joined: Axis[] = [];
  // An axis that a key shares with the rest of the array, or with another key, appears once.
  const place = (axis: Axis): number => {
    const at = joined.findIndex((other) => other === axis || (axis.name !== null && other.name === axis.name));
    if (at < 0) return joined.push(axis) - 1;
    joined[at] = new AxisCollection([joined[at]]).extend(axis).list[0];
    return at;
  };
  const placed = list.map((axis, dim) =>
    (keys.targets[dims.indexOf(dim)]?.map((i) => keys.axes.list[i]) ?? [axis]).map(place),
  );
  const positions = picks.map(({ dim, index }) => arrange(nodeOf(index), joined.length, placed[dim]));
  let index = positions.reduce((flat, position, i) => map('add', map('mul', flat, shape[dims[i]]), position));
  for (const [i, { dim, unchecked }] of picks.entries()) {
    if (unchecked) index = map('where', isWithin(positions[i], shape[dim]), index, literal(-1, 'int32'));
  }
  const length = sizeOf(dims.map((dim) => shape[dim]));
  const places = kept.map((dim) => placed[dim][0]);
  return { axes: new AxisCollection(joined), kept, places, order: [...kept, ...dims], length, index };
}

export const isWithin = (position: Node, length: number): Node =>
  map('and', map('ge', position, literal(0, 'int32')), map('lt', position, length));

export const notNegative = (position: Node): Node => map('maximum', position, literal(0, 'int32'));

/** `source`, which has one more axis than `index`, read along that last axis. */
function gatherLast(source: Node, index: Node): Node {
  const last = index.shape.length;
  return pick(gather(source, last, reshape(index, [...index.shape, 1])), last, 0);
}

function selectPoints(array: LabelledArray, picks: readonly ArrayPick[]): LabelledArray {
  const { axes, kept, places, order, length, index } = layOut(array.axes, picks);
  const unchecked = picks.some((pick) => pick.unchecked);
  return move(array, axes, (node) => {
    const merged = reshape(transpose(node, order), [...kept.map((dim) => node.shape[dim]), length]);
    const source = arrange(merged, axes.length + 1, [...places, axes.length]);
    const values = broadcast(gatherLast(source, unchecked ? notNegative(index) : index), axes.shape);
    if (!unchecked) return values;
    return map('where', isWithin(index, length), values, literal(isFloat(node.dtype) ? NaN : 0, node.dtype));
  });
}
