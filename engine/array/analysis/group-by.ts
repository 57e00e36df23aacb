import {
  Axis,
  type AxisRef,
  checkLabel,
  checkListable,
  DAY,
  type Label,
  Labels,
  labelKey,
  labelText,
} from '../../axes/index.ts';
import { ArgumentError, AxisError, LabelError, listOf, quote } from '../../errors/index.ts';
import type { HostArray } from '../../graph/index.ts';
import {
  checkChoice,
  checkOptions,
  contentOf,
  describeValue,
  expectArray,
  isPlainObject,
  LabelledArray,
  operation,
  valuesNow,
  type Without,
} from '../core.ts';
import { type Grouped, grouped, type Statistic, type StatisticOptions } from './grouped.ts';
import { aggregatePartition, Grouping, type Partition } from './partition.ts';

/** Gives each label its group: an object, a `Map`, a function, or an array of labels along the axis. */
export type GroupMapping =
  | Readonly<Record<string, Label>>
  | ReadonlyMap<Label, Label>
  | ((label: never) => Label)
  | LabelledArray
  | readonly Label[];

export type Period = keyof typeof PERIODS;

export interface GroupingMethods<Names extends string> {
  /**
   * Sorts the labels of an axis into groups, which come in order of first appearance. A label that the mapping lacks is
   * an error. The axis keeps its name, unless `name` gives another.
   *
   *     population.groupBy('country', { BE: 'Europe', FR: 'Europe', JP: 'Asia' }, { name: 'region' }).sum()
   */
  groupBy<const Old extends Names, const New extends string>(
    axis: Old,
    mapping: GroupMapping,
    options: { name: New },
  ): Grouped<Without<Names, Old> | New>;
  groupBy(axis: AxisRef<Names>, mapping: GroupMapping): Grouped<Names>;
  groupBy(axis: AxisRef<Names>, mapping: GroupMapping, options?: { name?: string }): Grouped;
  /**
   * Sorts an axis of dates into periods, each labelled by its first day. Weeks start on Monday, and days at midnight UTC.
   * A period with no dates is kept, and is empty.
   */
  resample(axis: AxisRef<Names>, period: Period): Grouped<Names>;
}

/** Numbers the periods in order, and finds where a numbered one starts. */
interface Calendar {
  numberOf(date: Date): number;
  startOf(period: number): Date;
}

const ofDays = (length: number, firstDay: number): Calendar => ({
  numberOf: (date) => Math.floor((date.getTime() / DAY - firstDay) / length),
  startOf: (period) => new Date((period * length + firstDay) * DAY),
});

const ofMonths = (length: number): Calendar => ({
  numberOf: (date) => Math.floor(((date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth()) / length),
  startOf: (period) => new Date(Date.UTC(1970, period * length)),
});

/** 5 January 1970 was a Monday. */
const PERIODS = { day: ofDays(1, 0), week: ofDays(7, 4), month: ofMonths(1), quarter: ofMonths(3), year: ofMonths(12) };

function periodsOf(array: LabelledArray, ref: AxisRef, period: Period): Partition {
  const at = expectArray(array, 'resample').axes.index(ref);
  const axis = array.axes.list[at];
  const { numberOf, startOf } = PERIODS[checkChoice('The period', period, Object.keys(PERIODS) as Period[])];
  const numbers = axis.labels.map((label) => {
    if (label instanceof Date) return numberOf(label);
    throw new AxisError(
      `resample needs dates, but ${axis.title} has ${quote(label)}. Read the file with parseDates or dateFormat, or use groupBy.`,
    );
  });
  const first = numbers.reduce((a, b) => Math.min(a, b), Infinity);
  const length = checkListable(numbers.reduce((most, number) => Math.max(most, number - first + 1), 0));
  const groups = new Axis(axis.name, Labels.of(Array.from({ length }, (_, i) => startOf(first + i))));
  return { at, groups, grouping: new Grouping(new Int32Array(numbers.map((number) => number - first)), length) };
}

function groupsOf(array: LabelledArray, ref: AxisRef, mapping: GroupMapping, options?: { name?: string }): Partition {
  const at = expectArray(array, 'groupBy').axes.index(ref);
  const axis = array.axes.list[at];
  const { name = axis.name } = checkOptions('groupBy', options, ['name']);
  const isArray = mapping instanceof LabelledArray;
  const last = isArray ? lastGroups.get(mapping) : undefined;
  const found = last?.axis.equals(axis) ? last : { axis, ...numbered(readerOf(mapping, axis), axis) };
  if (isArray) lastGroups.set(mapping, found);
  return { at, groups: new Axis(name, found.labels), grouping: found.grouping };
}

/** An array never changes, so one that groups several others, or one of them several times, is read once. */
const lastGroups = new WeakMap<LabelledArray, { axis: Axis; labels: Labels; grouping: Grouping }>();

/** Gives the group at each position of the axis, or nothing. Positions with equal `keys` are in one group. */
type Reader = ((position: number) => unknown) & { readonly keys?: HostArray };

/** Numbers the groups in order of first appearance. */
function numbered(groupAt: Reader, axis: Axis): { labels: Labels; grouping: Grouping } {
  const labels: Label[] = [];
  const known = new Map<unknown, number>();
  const codeAt = (position: number): number => {
    const group = groupAt(position);
    const code = known.get(labelKey(group));
    if (code !== undefined) return code;
    if (group === undefined || group === null || Number.isNaN(group)) {
      throw new LabelError(`groupBy has no group for ${quote(axis.labelAt(position))} of ${axis.title}.`);
    }
    known.set(labelKey(group), labels.length);
    return labels.push(checkLabel(group)) - 1;
  };
  const codes = new Int32Array(axis.length);
  if (groupAt.keys) fillByKeys(codes, groupAt.keys, codeAt);
  else for (let position = 0; position < codes.length; position++) codes[position] = codeAt(position);
  return { labels: Labels.of(labels), grouping: new Grouping(codes, labels.length) };
}

/** Remembers the code of the last key with each set of low bits, which for whole numbers is far quicker than a `Map`. */
function fillByKeys(codes: Int32Array, keys: HostArray, codeAt: (position: number) => number): void {
  const mask = 2 ** Math.min(20, 32 - Math.clz32(keys.length)) - 1;
  const [lastKeys, lastCodes] = [new Float64Array(mask + 1).fill(NaN), new Int32Array(mask + 1)];
  for (let position = 0; position < codes.length; position++) {
    const key = keys[position];
    const slot = key & mask;
    if (lastKeys[slot] !== key) {
      lastKeys[slot] = key;
      lastCodes[slot] = codeAt(position);
    }
    codes[position] = lastCodes[slot];
  }
}

function readerOf(mapping: unknown, axis: Axis): Reader {
  if (typeof mapping === 'function') return (position) => mapping(axis.labelAt(position));
  if (mapping instanceof Map) {
    const byKey = new Map([...mapping].map(([label, group]) => [labelKey(label), group]));
    return (position) => byKey.get(labelKey(axis.labelAt(position)));
  }
  if (isPlainObject(mapping)) {
    const byText = new Map(Object.entries(mapping));
    return (position) => byText.get(labelText(axis.shownAt(position)));
  }
  if (mapping instanceof LabelledArray) return readerOfArray(mapping, axis);
  if (Array.isArray(mapping) && mapping.length === axis.length) return (position) => mapping[position];
  throw new ArgumentError(
    `groupBy takes an object, a Map, a function, or an array with a group for each of the ${axis.length} labels of ` +
      `${axis.title}, not ${describeValue(mapping)}.`,
  );
}

/** A table of groups is often longer than the data, and in another order, so it is matched by label. */
function readerOfArray(mapping: LabelledArray, axis: Axis): Reader {
  const [own] = mapping.axes.list;
  if (mapping.ndim !== 1 || (own.name !== null && own.name !== axis.name)) {
    throw new AxisError(`The groups must lie along ${axis.title} alone, not along ${listOf(mapping.axes.ids)}.`);
  }
  const { table, nodes } = contentOf(mapping);
  if (nodes.length > 1) throw new ArgumentError('The groups of groupBy are labels, not complex numbers.');
  const [keys] = valuesNow(mapping);
  const read = (position: number): unknown => {
    if (position < 0) return undefined;
    return table ? table[keys[position]] : mapping.dtype === 'bool' ? keys[position] !== 0 : keys[position];
  };
  return own.iscompatible(axis) && own.length === axis.length
    ? Object.assign(read, { keys })
    : (position) => read(own.positionOf(axis.labelAt(position)));
}

/** A model traces whole operations from arrays to arrays, so the grouping and its statistic make one. */
function declare<Args extends unknown[]>(
  name: string,
  partitionOf: (array: LabelledArray, ...args: Args) => Partition,
) {
  const partitions = new WeakMap<Args, Partition>();
  const aggregate = operation(
    name,
    (array: LabelledArray, args: Args, statistic: Statistic, options?: StatisticOptions) =>
      aggregatePartition(array, partitions.get(args) ?? partitionOf(array, ...args), statistic, options),
  );
  const method = (array: LabelledArray, ...args: Args): Grouped => {
    partitions.set(args, partitionOf(array, ...args));
    return grouped((statistic, options) => aggregate(array, args, statistic, options ?? {}));
  };
  return { aggregate, method };
}

const [groups, periods] = [declare('aggregateGroups', groupsOf), declare('aggregatePeriods', periodsOf)];

export const groupingMethods = { groupBy: groups.method, resample: periods.method };
