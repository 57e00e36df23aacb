import { type AxisCollection, asRun, Deferred, matchAxes, type Positions, positionAt } from '../../axes/index.ts';
import { AxisError } from '../../errors/index.ts';
import {
  arrange,
  broadcast,
  data,
  gather,
  literal,
  map,
  type Node,
  positionsAlong,
  range,
  reduce,
  reshape,
  sameShape,
  sizeOf,
  transpose,
} from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import {
  alignTo,
  type Content,
  combine,
  contentOf,
  isList,
  isscalar,
  type LabelledArray,
  moveContent,
  toArray,
  wrap,
} from '../core.ts';
import { isKnown } from './array-keys.ts';
import type { ArrayPick, FixedPick, MaskPick, Pick } from './picks.ts';
import { areFixed, axesOfBlock, isWithin, lastFirst, layOut, notNegative, selectBlock, sortPicks } from './select.ts';

/** A new array with `value` at the picked places. Where a place is picked twice, the later value stays. */
export function assign(array: LabelledArray, picks: readonly Pick[], value: unknown): LabelledArray {
  if (areFixed(picks)) {
    const fixed = lastFirst(picks);
    return assignBlock(array, fixed, alignValue(value, axesOfBlock(array.axes, fixed)));
  }
  const masks = picks.filter((pick): pick is MaskPick => 'mask' in pick && canStayLazy(array.axes, pick, picks, value));
  const [fixed, indexed] = sortPicks(
    array.axes,
    picks.filter((pick) => !masks.includes(pick as MaskPick)),
  );
  const block = selectBlock(array, fixed);
  let filled = indexed.length > 0 ? assignPoints(block, indexed, value) : value;
  for (const { mask } of masks)
    filled = choose(block, alignTo(mask, block.axes).nodes[0], alignValue(filled, block.axes));
  return assignBlock(array, fixed, alignValue(filled, block.axes));
}

/** A mask needs no evaluating unless the value was cut to fit it. */
function canStayLazy(axes: AxisCollection, { dims }: MaskPick, picks: readonly Pick[], value: unknown): boolean {
  if (isscalar(value) || value instanceof Deferred) return true;
  if (isList(value)) return false;
  const { list } = toArray(value).axes;
  const hasArrayKeys = picks.some((pick) => 'index' in pick);
  return matchAxes(axes.list, list).every((dim, i) => {
    if (dim < 0) return hasArrayKeys || dims.length === 0;
    return !dims.includes(dim) || axes.list[dim].iscompatible(list[i]);
  });
}

/** Plain lists have no axis names to go by, so they fill the last axes. */
function alignValue(value: unknown, axes: AxisCollection): Content {
  if (!isList(value)) return alignTo(value, axes);
  const lists = toArray(value);
  const last = axes.list.slice(Math.max(0, axes.length - lists.ndim));
  if (
    sameShape(
      lists.shape,
      last.map((axis) => axis.length),
    )
  )
    return alignTo(wrap(contentOf(lists), last), axes);
  throw new AxisError(`Lists of shape [${lists.shape}] don't fit the last of the selected axes: ${axes.info}`);
}

function choose(array: LabelledArray, condition: Node, value: Content): LabelledArray {
  const { axes } = array;
  return combine([value, contentOf(array)], axes, (nodes) => map('where', condition, nodes[0], nodes[1]));
}

function assignBlock(array: LabelledArray, picks: readonly FixedPick[], value: Content): LabelledArray {
  const { axes } = array;
  const kept = range(axes.length);
  const writes: Write[] = [];
  let condition: Node | undefined;
  for (let i = 0; i < picks.length; i++) {
    const { dim, positions, form } = picks[i];
    if (positions.length === 0) return combine([contentOf(array), value], axes, ([old]) => old);
    if (form === 'scalar') kept.splice(dim, 1);
    writes.push(writeOf(positions, counterOf(axes, dim), dim));
    condition = writes[i].tests.reduce<Node | undefined>(both, condition);
  }
  const spread = (node: Node): Node =>
    picks.reduce(
      (moved, { dim }, i) => (moved.shape[dim] > 1 ? gather(moved, dim, writes[i].writers()) : moved),
      node.shape.length === 0 ? node : arrange(node, axes.length, kept),
    );
  return choose(array, condition ?? literal(1, 'bool'), value.weak === undefined ? moveContent(value, spread) : value);
}

const both = (a: Node | undefined, b: Node): Node => (a ? map('and', a, b) : b);

const counters = new WeakMap<AxisCollection, Node[]>();

/** The positions along one axis. All the assignments of a loop share them, which keeps its graph short. */
function counterOf(axes: AxisCollection, dim: number): Node {
  const made = counters.get(axes) ?? [];
  made[dim] ??= positionsAlong(axes.shape[dim], dim, axes.length);
  counters.set(axes, made);
  return made[dim];
}

/** How some positions of an axis are written. */
interface Write {
  /** All true where a position is written. The compiler reads the bounds off them, to write in place. */
  readonly tests: readonly Node[];
  /** For each position, which of the values goes there; any of them, where none does. */
  writers(): Node;
}

/** `along` counts the positions of the axis at `dim`. */
function writeOf(positions: Positions, along: Node, dim: number): Write {
  const int = (value: number): Node => literal(value, 'int32');
  const run = asRun(positions);
  // One position is a run-time number, so a loop compiles once. Literal bounds keep the reads of a slice contiguous.
  if (run?.length === 1) return { tests: [map('eq', along, run.start)], writers: () => along };
  const ends = run ? [run.start, run.start + run.step * (run.length - 1)] : [];
  const bounds = run ? [map('ge', along, int(Math.min(...ends))), map('lt', along, int(Math.max(...ends) + 1))] : [];
  if (run?.step === 1) {
    const writers = (): Node => map('minimum', notNegative(map('sub', along, int(run.start))), int(run.length - 1));
    return { tests: bounds, writers };
  }
  const listed = new Int32Array(along.shape[dim]).fill(-1);
  for (let i = 0; i < positions.length; i++) listed[positionAt(positions, i)] = i;
  const writers = arrange(data(listed, [listed.length], 'int32'), along.shape.length, [dim]);
  return { tests: [...bounds, map('ge', writers, int(0))], writers: () => notNegative(writers) };
}

function assignPoints(array: LabelledArray, picks: readonly ArrayPick[], value: unknown): LabelledArray {
  const { axes, kept, places, order, length, index } = layOut(array.axes, picks);
  const content = alignValue(value, axes);
  const added = range(axes.length).filter((dim) => !places.includes(dim));
  const count = sizeOf(added.map((dim) => axes.shape[dim]));
  if (count === 0) return array;
  // The kept axes, then every point along one last axis.
  const byPoint = (node: Node): Node => {
    const lengths = axes.shape.map((full, dim) => (added.includes(dim) ? full : (node.shape[dim] ?? 1)));
    return reshape(transpose(broadcast(node, lengths), [...places, ...added]), [
      ...places.map((dim) => lengths[dim]),
      count,
    ]);
  };
  const findWriters = picks.every((pick) => isKnown(pick.index)) ? listWriters : searchWriters;
  const writers = findWriters(byPoint(index), length);
  const restore = (node: Node): Node => {
    const split = reshape(
      node,
      order.map((dim, i) => (i < kept.length ? node.shape[i] : array.shape[dim])),
    );
    return transpose(
      split,
      range(order.length).map((dim) => order.indexOf(dim)),
    );
  };
  const spread = (node: Node): Node => restore(gather(byPoint(node), kept.length, notNegative(writers)));
  const isUniform = content.nodes[0].shape.length === 0;
  return choose(array, isWithin(restore(writers), count), isUniform ? content : moveContent(content, spread));
}

/** For each of `length` positions along the last axis, the last point of `index` that names it, or -1. */
function listWriters(index: Node, length: number): Node {
  const [positions] = evaluateSync([index]);
  const count = index.shape.at(-1) as number;
  const shape = index.shape.with(-1, length);
  const writers = new Int32Array(sizeOf(shape)).fill(-1);
  for (let i = 0; i < positions.length; i++) writers[Math.floor(i / count) * length + positions[i]] = i % count;
  return data(writers, shape, 'int32');
}

/** The same as a graph, which compares every position with every point. */
function searchWriters(index: Node, length: number): Node {
  const last = index.shape.length - 1;
  const hits = map('eq', reshape(index, [...index.shape, 1]), positionsAlong(length, last + 1, last + 2));
  return reduce('max', map('where', hits, positionsAlong(index.shape[last], last, last + 2), literal(-1, 'int32')), [
    last,
  ]);
}
