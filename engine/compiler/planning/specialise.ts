// Rewrites that keep a graph's meaning and suit it to a device. They come last, so no other pass meets what they make.

import {
  afterPass,
  argsort,
  broadcast,
  concat,
  type GatherNode,
  gather,
  inOrder,
  literal,
  map,
  type Node,
  positionsAlong,
  rewrite,
  type ScatterNode,
  scatter,
  slice,
} from '../../graph/index.ts';
import { chunkLengthOf } from '../kernels/scatter.ts';
import type { Target } from '../target.ts';
import { flattenJoins, sliceParts } from './joins.ts';
import { withSlicedAxesFirst } from './layout.ts';
import { readersIn } from './region.ts';
import { markUpdates } from './updates.ts';

/** For more ranks than this, a whole radix sort is as quick. */
const MOST_SELECTED = 24;
/** One GPU thread adds this many values in about the time that sorting them takes. */
const LONGEST_SERIAL_SCATTER = 2048;

export function specialise(roots: readonly Node[], target: Target): readonly Node[] {
  const passes = {
    sliceParts,
    flattenJoins,
    ...(target.device === 'cpu' ? { selectRanks } : { sortScatters }),
    markUpdates,
    withSlicedAxesFirst,
  };
  let graph = roots;
  for (const [name, pass] of Object.entries(passes)) graph = afterPass(name, pass(graph, target));
  return graph;
}

/** Where only a few ranks of a sort are read, as for a median, finds just those. */
function selectRanks(roots: readonly Node[]): readonly Node[] {
  const order = inOrder(roots);
  if (!order.some(({ kind }) => kind === 'argsort')) return roots;
  const readers = readersIn(order, roots);
  const varying = new Set<Node>();
  /** For each node, the place in `order` of the last sort that it depends on. */
  const lastSorts = new Map<Node, number>();
  const lastSortOf = (node: Node): number => lastSorts.get(node) as number;
  for (const [place, node] of order.entries()) {
    if (node.kind === 'variable' || node.inputs.some((x) => varying.has(x))) varying.add(node);
    lastSorts.set(
      node,
      node.kind === 'argsort' ? place : node.inputs.reduce((last, x) => Math.max(last, lastSortOf(x)), -1),
    );
  }

  const ranksOf = new Map<Node, Node>();
  const startOf = new Map<Node, number>();
  for (const sort of order) {
    if (sort.kind !== 'argsort') continue;
    const { axis, shape } = sort;
    // The ranks must be known before the sort, and a sort outside a loop must stay outside.
    const readsRanks = (x: Node): boolean =>
      x.kind === 'gather' &&
      x.axis === axis &&
      lastSortOf(x.inputs[1]) < lastSortOf(sort) &&
      (varying.has(sort) || !varying.has(x)) &&
      x.shape.every((length, i) => (i === axis ? length > 0 : length === shape[i]));
    const reads = readers.get(sort) as Node[];
    const count = reads.reduce((total, read) => total + read.shape[axis], 0);
    if (!reads.every(readsRanks) || count > Math.min(MOST_SELECTED, shape[axis] / 2)) continue;
    ranksOf.set(
      sort,
      concat(
        reads.map((read) => broadcast(read.inputs[1], read.shape)),
        axis,
      ),
    );
    let start = 0;
    for (const read of reads) {
      startOf.set(read, start);
      start += read.shape[axis];
    }
  }

  // The ranks lead the roots, so that they are rebuilt before their sorts.
  const rebuilt = new Map<Node, Node>();
  const selected = (node: Node, original: Node): Node => {
    const [ranks, start] = [rebuilt.get(ranksOf.get(original) as Node), startOf.get(original)];
    if (ranks) return { ...node, shape: ranks.shape, inputs: [node.inputs[0], ranks] };
    if (start === undefined) return node;
    const { axis, shape, inputs } = node as GatherNode;
    return slice(inputs[0], axis, start, shape[axis]);
  };
  return rewrite([...ranksOf.values(), ...roots], (node, original) => {
    rebuilt.set(original, selected(node, original));
    return rebuilt.get(original) as Node;
  }).slice(ranksOf.size);
}

/** A GPU adds many values into many places by sorting them first. Positions that a loop doesn't change are sorted once. */
function sortScatters(roots: readonly Node[], target: Target): Node[] {
  return rewrite(roots, (node) => {
    if (node.kind !== 'scatter' || node.inputs[2] || node.isMax) return node;
    const isSerial = chunkLengthOf(node, target) > LONGEST_SERIAL_SCATTER;
    return isSerial && node.shape[node.axis] > LONGEST_SERIAL_SCATTER ? sortedScatter(node) : node;
  });
}

/** The same sums with the positions ascending, so that each place reads its own values and nothing is written at random. */
export function sortedScatter({ inputs: [values, repeated], axis, shape }: ScatterNode): Node {
  const positions = withoutRepeats(repeated, axis);
  const order = argsort(positions, axis);
  const ascending = gather(positions, axis, order);
  const starts = countBelow(ascending, axis, positionsAlong(shape[axis] + 1, axis, shape.length));
  return scatter(gather(values, axis, order), axis, ascending, shape[axis], starts);
}

/** Cuts each axis but one to length 1, if a broadcast made it. */
function withoutRepeats(x: Node, kept: number): Node {
  if (x.kind !== 'view') return x;
  const isRepeat = (axis: number): boolean => axis !== kept && !x.maps.some((each) => each.axis === axis);
  return x.shape.reduce<Node>((cut, length, axis) => (length > 1 && isRepeat(axis) ? slice(cut, axis, 0, 1) : cut), x);
}

/** How many of the ascending values lie below each bound, by a binary search that is unrolled. */
function countBelow(ascending: Node, axis: number, bounds: Node): Node {
  const length = ascending.shape[axis];
  const int = (value: number): Node => literal(value, 'int32');
  let count = broadcast(int(0), bounds.shape);
  for (let step = 2 ** (31 - Math.clz32(length)); step >= 1; step /= 2) {
    const tried = map('minimum', map('add', count, int(step)), int(length));
    count = map('where', map('lt', gather(ascending, axis, map('sub', tried, int(1))), bounds), tried, count);
  }
  return count;
}
