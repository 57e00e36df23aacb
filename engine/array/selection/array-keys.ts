import { type Axis, type AxisCollection, checkPosition, joinGroups, type Label, resolveKey } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import {
  arrange,
  cast,
  data,
  inOrder,
  literal,
  map,
  type Node,
  outerInputsOf,
  positionsAlong,
  range,
  reduce,
} from '../../graph/index.ts';
import {
  contentOf,
  contentOfLabels,
  type LabelledArray,
  lookUp,
  nodeOf,
  nodesOf,
  realNodeOf,
  valuesNow,
  wrap,
} from '../core.ts';
import type { ArrayPick } from './picks.ts';

const reaches = (array: LabelledArray, test: (node: Node) => boolean): boolean =>
  inOrder(nodesOf(array), outerInputsOf).some(test);

/** Whether an array stands for values that a model's loop will supply. */
export const isTraced = (array: LabelledArray): boolean => reaches(array, (node) => node.kind === 'variable');

/** Whether an array's values can be had now, on this thread. */
export const isKnown = (array: LabelledArray): boolean =>
  !reaches(array, (node) => node.kind === 'variable' || (node.kind === 'data' && !node.source.values));

/** What an array of labels or positions picks. Wherever its values can be had, they are checked at once. */
export function arrayPick(
  axes: AxisCollection,
  key: LabelledArray,
  dim: number | undefined,
  positional: boolean,
): ArrayPick {
  const { table, nodes } = contentOf(key);
  const candidates = dim === undefined ? axes.list : [axes.list[dim]];
  if (table && !positional) {
    // The table lists every label that the values can be, so there is no need to compute them.
    const fitting = candidates.filter((axis) => table.every((label) => axis.has(label)));
    if (fitting.length === 1) {
      const positions = table.map((label) => fitting[0].positionOf(label));
      return { dim: axes.list.indexOf(fitting[0]), index: wrap(lookUp(positions, 'int32', nodes[0]), key.axes) };
    }
  }
  const node = table ? nodes[0] : nodeOf(key, 'Selecting by an array');
  if (isKnown(key)) return rememberedPick(axes, key, dim, positional);
  if (candidates.length !== 1) {
    throw new ArgumentError("The key's values are not known yet, so they can't tell its axis. Write { name: key }.");
  }
  const [axis] = candidates;
  const found =
    table && !positional
      ? lookUp(
          table.map((label) => axis.positionOf(label)),
          'int32',
          node,
        )
      : undefined;
  const index = found ?? (positional ? fromEnd(nodeOf(key), axis.length) : positionsOfNumbers(node, axis));
  return { dim: axes.list.indexOf(axis), index: wrap(index, key.axes), unchecked: true };
}

/** What each key last picked. A loop that looks up with one key checks it once, and sends it to the device once. */
const lastPicks = new WeakMap<LabelledArray, { asked: unknown[]; pick: ArrayPick }>();

function rememberedPick(
  axes: AxisCollection,
  key: LabelledArray,
  dim: number | undefined,
  positional: boolean,
): ArrayPick {
  const asked = [positional, dim, ...(dim === undefined ? axes.list : [axes.list[dim]])];
  const last = lastPicks.get(key);
  if (last?.asked.length === asked.length && last.asked.every((item, i) => item === asked[i])) return last.pick;
  const pick = checkedPick(axes, key, dim, positional);
  lastPicks.set(key, { asked, pick });
  return pick;
}

function checkedPick(
  axes: AxisCollection,
  key: LabelledArray,
  dim: number | undefined,
  positional: boolean,
): ArrayPick {
  const { table } = contentOf(key);
  const [values] = valuesNow(key);
  const labelOf = (value: number): Label => (table ? table[value] : value);
  const axis =
    dim === undefined ? joinGroups(resolveKey(axes, [...new Set(values)].map(labelOf))).axis : axes.list[dim];
  const positions = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const label = labelOf(values[i]);
    positions[i] = positional ? checkPosition(axis, label) : axis.positionOf(label);
    if (positions[i] < 0) throw axis.missing(label);
  }
  return { dim: axes.list.indexOf(axis), index: wrap(data(positions, key.shape, 'int32'), key.axes) };
}

function fromEnd(key: Node, length: number): Node {
  const positions = cast(key, 'int32');
  return map('where', map('lt', positions, 0), map('add', positions, length), positions);
}

/** The position of each number on an axis of numbers; out of range where it is not a label. */
function positionsOfNumbers(key: Node, axis: Axis): Node {
  const none = literal(-1, 'int32');
  if (axis.source.isEven && axis.length > 1) {
    const [first, second] = [axis.labelAt(0), axis.labelAt(1)] as number[];
    const steps = map('div', map('sub', key.dtype === 'int32' ? cast(key, 'float32') : key, first), second - first);
    const nearest = map('rint', steps);
    // Loose enough for the rounding of a float32 time.
    return map('where', map('lt', map('absolute', map('sub', steps, nearest)), 0.05), cast(nearest, 'int32'), none);
  }
  const rank = key.shape.length;
  const labels = cast(realNodeOf(contentOfLabels(axis), `Selecting on ${axis.title} by numbers`), key.dtype);
  const matches = map('eq', arrange(key, rank + 1, range(rank)), arrange(labels, rank + 1, [rank]));
  return reduce('max', map('where', matches, positionsAlong(axis.length, rank, rank + 1), none), [rank]);
}
