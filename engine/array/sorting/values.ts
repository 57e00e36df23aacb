import { Axis, type AxisRef, IntegerRange, type Key, Labels } from '../../axes/index.ts';
import { ArgumentError, AxisError, listOf } from '../../errors/index.ts';
import { cast, data, gather, type Node, range, reverse, take } from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import {
  type Content,
  contentOf,
  contentOfNode,
  expectArray,
  type Implementation,
  type LabelledArray,
  move,
  moveContent,
  operation,
  readValues,
  wrap,
} from '../core.ts';
import { namedArguments } from '../reshape/arguments.ts';
import { merged } from '../reshape/combine.ts';
import { selectAlong } from '../reshape/movements.ts';
import { sortKeysOf } from './keys.ts';
import type { SortOptions } from './labels.ts';
import { lookUp, sortingOrder } from './order.ts';

export interface SortValuesOptions<Names extends string = string> extends SortOptions {
  /** Selects the 1-d part whose order the whole array takes: a label, or one for each of several axes. */
  key?: Key;
  /** Sorts each row along this axis by itself, which leaves a wildcard axis. This form is lazy. */
  axis?: AxisRef<Names>;
}

export interface ValueSortingMethods<Names extends string> {
  /** Sorts the values, NaN last, and the labels with them. With neither `key` nor `axis`, the axes are combined first. */
  sortValues(options: SortValuesOptions<Names> & ({ key: unknown } | { axis: unknown })): LabelledArray<Names>;
  sortValues(options?: SortOptions): LabelledArray;
  /** The positions that would sort each row along an axis, which a 1-d array may leave out. */
  indicesofsorted(axis?: AxisRef<Names>, options?: SortOptions): LabelledArray<Names>;
  indicesofsorted(options: SortOptions): LabelledArray<Names>;
  /** The labels in the order that would sort each row along an axis, which a 1-d array may leave out. */
  labelsofsorted(axis?: AxisRef<Names>, options?: SortOptions): LabelledArray<Names>;
  labelsofsorted(options: SortOptions): LabelledArray<Names>;
}

const LONGEST_LISTED = 1024;

function orderAlong(array: LabelledArray, at: number, ascending: unknown): Node {
  const order = sortingOrder(sortKeysOf(contentOf(array)), at);
  return checkFlag('ascending', ascending, true) ? order : reverse(order, at);
}

const sortValues = operation('sortValues', (array: LabelledArray, ...args: unknown[]) => {
  const { key, axis, ascending } = namedArguments<SortValuesOptions>(
    'sortValues',
    args,
    ['key'],
    ['axis', 'ascending'],
  );
  const { axes } = expectArray(array, 'sortValues');
  if (axis !== undefined) {
    if (key !== undefined) throw new ArgumentError('sortValues takes either { key } or { axis }, not both.');
    const at = axes.index(axis);
    const order = orderAlong(array, at, ascending);
    return move(array, axes.list.with(at, axes.list[at].ignoreLabels()), (node) => gather(node, at, order));
  }
  const whole = key === undefined && array.ndim > 1 ? merged(array, range(array.ndim)) : array;
  const row: LabelledArray = key === undefined ? whole : Reflect.apply(array.sel, array, [key].flat());
  if (row.ndim !== 1) {
    throw new AxisError(`sortValues needs one axis to sort, but is left with ${listOf(row.axes.displayNames)}.`);
  }
  const [order] = evaluateSync([orderAlong(row, 0, ascending)]);
  return permuted(whole, whole.axes.index(row.axes.list[0]), order as Int32Array);
});

/** The labels are looked up as they are asked for, since listing them would take longer than the sort. */
function permuted(array: LabelledArray, at: number, order: Int32Array): LabelledArray {
  const axis = array.axes.list[at];
  // An axis of another class, such as a time axis, makes its own parts.
  if (order.length <= LONGEST_LISTED || axis.constructor !== Axis) return selectAlong(array, at, Array.from(order));
  const sorted = axis.iswildcard ? axis : new Axis(axis.name, new Labels(order.length, (i) => axis.labelAt(order[i])));
  const positions = data(order, [order.length], 'int32');
  return move(array, array.axes.list.with(at, sorted), (node) => {
    const taken = take(node, at, positions);
    // Values at hand that were all just read as keys are gathered here, sooner than the worker could be sent them.
    const source = node.kind === 'reshape' ? node.inputs[0] : node;
    const isAtHand = array.ndim === 1 && source.kind === 'data' && source.source.values !== undefined;
    return isAtHand ? data(evaluateSync([taken])[0], taken.shape, taken.dtype) : taken;
  });
}

/** Turns positions along an axis into what an operation gives. */
type Report = (positions: Node, axis: Axis) => Content;

const asIndices: Report = (positions) => contentOfNode(cast(positions, 'int64'));

const asLabels: Report = (positions, axis) =>
  moveContent(readValues(axis.labels, [axis.length], 'label'), (codes) => lookUp(codes, positions));

function ofSorted(name: string, report: Report): Implementation {
  return operation(name, (array: LabelledArray, ...args: unknown[]) => {
    const { axis, ascending } = namedArguments<SortValuesOptions>(name, args, ['axis'], ['ascending']);
    const { axes } = expectArray(array, name);
    if (axis === undefined && axes.length !== 1)
      throw new AxisError(`${name} needs one of the axes ${listOf(axes.ids)}.`);
    const at = axes.index(axis ?? 0);
    const ranks = new Axis(axes.list[at].name, new IntegerRange(axes.shape[at]));
    return wrap(report(orderAlong(array, at, ascending), axes.list[at]), axes.list.with(at, ranks));
  });
}

export const valueSortingMethods = {
  sortValues,
  indicesofsorted: ofSorted('indicesofsorted', asIndices),
  labelsofsorted: ofSorted('labelsofsorted', asLabels),
};
