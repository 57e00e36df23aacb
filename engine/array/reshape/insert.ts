import {
  Axis,
  type AxisRef,
  checkLabel,
  joinGroups,
  type Key,
  type Label,
  Labels,
  listPositions,
  resolveKey,
  runBetween,
} from '../../axes/index.ts';
import { ArgumentError, AxisError } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import {
  checkOptions,
  expectArray,
  type Implementation,
  isscalar,
  type LabelledArray,
  type NamesOf,
  type Operand,
  operation,
  toArray,
} from '../core.ts';
import { joined, type Piece } from './join.ts';
import { selectAlong } from './movements.ts';

export interface InsertOptions {
  /** The label before which the value goes, or a list of them. Give either this or `after`. */
  before?: Key;
  after?: Key;
  /** The new label, or a list of them. A value that has the axis brings its own. */
  label?: Label | readonly Label[];
}

export interface InsertMethods<Names extends string> {
  /** Adds a value at the end of an axis, under `label`; a value that has the axis brings its own labels. */
  append<Value extends Operand>(
    axis: AxisRef<Names>,
    value: Value,
    options?: { label?: Label },
  ): LabelledArray<Names | NamesOf<Value>>;
  /** As `append`, at the start of the axis. As in LArray, `label` here replaces the value's own. */
  prepend<Value extends Operand>(
    axis: AxisRef<Names>,
    value: Value,
    options?: { label?: Label },
  ): LabelledArray<Names | NamesOf<Value>>;
  /** LArray's former name for `append`. */
  extend<Value extends Operand>(axis: AxisRef<Names>, value: Value): LabelledArray<Names | NamesOf<Value>>;
  /** Adds a value before or after a label. Lists of values, of places and of labels pair up. */
  insert<Value extends Operand>(
    value: Value | readonly Value[],
    options: InsertOptions,
  ): LabelledArray<Names | NamesOf<Value>>;
}

interface Insertion {
  /** The position before which it goes. */
  readonly place: number;
  readonly value: unknown;
  /** Replaces the labels that the value has on the axis, if any. */
  readonly labels?: readonly unknown[];
}

/** The position of the value's own axis that stands for axis `at` of the array, if it has one. */
function counterpart(array: LabelledArray, at: number, value: unknown): number | undefined {
  if (isscalar(value)) return undefined;
  const { axes } = toArray(value);
  const axis = array.axes.list[at];
  if (axis.name !== null) return axes.has(axis) ? axes.index(axis) : undefined;
  return axes.length === array.ndim && axes.list[at].name === null ? at : undefined;
}

/** The array with values put into its axis `at`. */
export function inserted(array: LabelledArray, at: number, insertions: readonly Insertion[]): LabelledArray {
  const axis = array.axes.list[at];
  const pieces: Piece[] = [];
  const labels: (() => readonly Label[])[] = [];
  let isWildcard = axis.iswildcard;
  let done = 0;
  const copyUpTo = (place: number, start = done): void => {
    pieces.push({ value: selectAlong(array, at, runBetween(start, place)), at, length: place - start });
    labels.push(() => axis.labels.slice(start, place));
    done = place;
  };
  for (const insertion of insertions.toSorted((a, b) => a.place - b.place)) {
    copyUpTo(insertion.place);
    const value = isscalar(insertion.value) ? insertion.value : toArray(insertion.value);
    const own = counterpart(array, at, value);
    const stretch = stretchOf(
      axis,
      own === undefined ? own : (value as LabelledArray).axes.list[own],
      insertion.labels,
    );
    pieces.push({ value, at: own, length: stretch.length });
    labels.push(() => stretch.labels);
    isWildcard &&= stretch.iswildcard;
  }
  copyUpTo(axis.length);
  const length = pieces.reduce((total, piece) => total + piece.length, 0);
  return joined(pieces, new Axis(axis.name, isWildcard ? length : Labels.of(labels.flatMap((list) => list()))), at);
}

/** The labels that a value gets on `axis`. */
function stretchOf(axis: Axis, own: Axis | undefined, labels: readonly unknown[] | undefined): Axis {
  if (!labels) {
    if (own || axis.iswildcard) return own ?? new Axis(axis.name, 1);
    throw new ArgumentError(`The value has no ${axis.title}, so it needs a label there. Give { label }.`);
  }
  if (own && own.length !== labels.length) {
    throw new AxisError(`There are ${labels.length} new labels for a value that has ${own.length} on ${axis.title}.`);
  }
  return new Axis(axis.name, Labels.of(labels.map(checkLabel)));
}

function atEnd(name: string, end: 0 | 1): Implementation {
  return operation(name, (array: LabelledArray, ref: AxisRef, value: unknown, options?: { label?: Label }) => {
    const { label } = checkOptions(name, options, ['label']);
    const at = expectArray(array, name).axes.index(ref);
    const keepsOwn = end === 1 && counterpart(array, at, value) !== undefined;
    const labels = label === undefined || keepsOwn ? undefined : [label];
    return inserted(array, at, [{ place: end * array.shape[at], value, labels }]);
  });
}

const insert = operation('insert', (array: LabelledArray, value: unknown, options?: InsertOptions) => {
  const { before, after, label } = checkOptions('insert', options, ['before', 'after', 'label']);
  if ((before === undefined) === (after === undefined))
    throw new ArgumentError('insert takes either { before } or { after }.');
  const group = joinGroups(resolveKey(expectArray(array, 'insert').axes, before ?? after));
  const at = array.axes.index(group.axis);
  const places = listPositions(group.positions).map((position) => position + Number(before === undefined));
  const labels = label === undefined ? undefined : [label].flat();
  const own = Array.isArray(value) ? undefined : counterpart(array, at, value);
  const pairsUp = own !== undefined && toArray(value).shape[own] === places.length;
  const values: readonly unknown[] = pairsUp
    ? places.map((_, i) => selectAlong(toArray(value), own, [i]))
    : [value].flat();
  if (own !== undefined && !pairsUp) {
    return inserted(
      array,
      at,
      places.map((place) => ({ place, value, labels })),
    );
  }
  const lengths = [values, places, labels ?? [undefined]].map(({ length }) => length);
  const count = lengths.find((length) => length !== 1) ?? 1;
  if (lengths.some((length) => length !== 1 && length !== count)) {
    throw new ArgumentError(
      `insert can't pair up ${lengths[0]} values, ${lengths[1]} places and ${lengths[2]} labels.`,
    );
  }
  const item = <T>(list: readonly T[], i: number): T => list[i % list.length];
  return inserted(
    array,
    at,
    range(count).map((i) => ({ place: item(places, i), value: item(values, i), labels: labels && [item(labels, i)] })),
  );
});

export const insertMethods = {
  append: atEnd('append', 1),
  prepend: atEnd('prepend', 0),
  extend: atEnd('extend', 1),
  insert,
};
