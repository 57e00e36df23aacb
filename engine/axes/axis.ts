import {
  ArgumentError,
  checkChoice,
  checkOptions,
  didYouMean,
  isPlainObject,
  LabelError,
  quote,
} from '../errors/index.ts';
import { mismatch } from './broadcast.ts';
import { dateHint, datesWithin, hasDates, type ValueKey } from './by-value.ts';
import { dateOf, periodOf } from './dates.ts';
import { Group } from './group.ts';
import { type AxisJSON, axisToJSON } from './json.ts';
import {
  type ArrayKey,
  findPoint,
  isArrayKey,
  isList,
  type Key,
  type NumberList,
  type Point,
  type PositionKey,
} from './key.ts';
import {
  abridge,
  checkLabel,
  compareLabels,
  LABEL_SETS,
  type Label,
  labelCode,
  labelText,
  ofOneKind,
} from './label.ts';
import { LabelSet } from './label-set.ts';
import { IntegerRange, Labels } from './labels.ts';
import { hasKeySyntax } from './parse-key.ts';
import { parseLabels } from './parse-labels.ts';
import { isRun, listPositions, type Positions } from './positions.ts';
import type { Deferred } from './reference.ts';
import { groupOn, joinGroups, resolveKeyOn } from './resolve.ts';
import { type Slice, sliceOf } from './slice.ts';
import { type SplitOptions, splitAxis } from './split.ts';

/** Labels in any form: a list, a string such as `'a,b'` or `'0..9'`, a group, an axis, or one label. */
export type LabelsLike = Label | readonly Label[] | NumberList | LabelSet<string>;

/** Which labels `align` keeps: those of either axis, of both, of the first or of the second. `'exact'` wants no difference. */
export type Join = 'outer' | 'inner' | 'left' | 'right' | 'exact';

/** How labels are replaced: by a function, or by pairs of old and new. */
export type Replacements = ((label: never) => Label) | Readonly<Record<string, Label>> | ReadonlyMap<Label, Label>;

const CONVERTERS: Record<string, (label: Label) => Label> = {
  string: labelText,
  float64: (label) => (label === '' ? NaN : Number(label)),
  int64: (label) => (label === '' ? NaN : Math.trunc(Number(label))),
  bool: Boolean,
};

/** A named dimension and its labels. Axes never change: every method gives a new one. Made by `axis`. */
export class Axis<Name extends string = string> extends LabelSet<Name> {
  /** `null` for an anonymous axis. */
  readonly name: Name | null;
  /** Whether the axis has only a length. Its labels are then its positions, and it matches any axis as long. */
  readonly iswildcard: boolean;
  /** @internal */
  readonly source: Labels;

  /** @internal */
  constructor(name: Name | null, labels: Labels | number) {
    super();
    if (name !== null && typeof name !== 'string') {
      throw new ArgumentError(`The name of an axis is a string or null, not ${quote(name)}.`);
    }
    if (typeof labels === 'number' && !(Number.isSafeInteger(labels) && labels >= 0)) {
      throw new ArgumentError(`The length of an axis is a whole number, not ${labels}.`);
    }
    this.name = name;
    this.iswildcard = typeof labels === 'number';
    this.source = typeof labels === 'number' ? new IntegerRange(labels) : labels;
  }

  /** The number of labels. */
  get length(): number {
    return this.source.length;
  }

  /** All the labels, in order. */
  get labels(): readonly Label[] {
    return this.source.list;
  }

  /** The dtype of the labels as an array's values: `'label'` for text, dates and mixed kinds. */
  get dtype(): 'int64' | 'float64' | 'bool' | 'label' {
    const labels = this.source.isEven ? this.firstLabels : this.labels;
    if (labels.every(Number.isSafeInteger)) return 'int64';
    if (labels.every((label) => typeof label === 'number')) return 'float64';
    return labels.every((label) => typeof label === 'boolean') ? 'bool' : 'label';
  }

  /** The label at a position from 0, without listing the others. */
  labelAt(position: number): Label {
    return this.source.at(position);
  }

  /** @internal */
  shownAt(position: number): Label {
    return this.labelAt(position);
  }

  /** @internal The position of a label, or -1. On an axis of dates, text stands for a date. */
  positionOf(label: unknown): number {
    const position = this.source.find(label);
    return position < 0 && typeof label === 'string' && hasDates(this) ? this.source.find(dateOf(label)) : position;
  }

  /** @internal Where a slice ends, if it can end at `bound`. It lies to the right of the bound if `inward` is positive. */
  positionOfBound(bound: unknown, inward: number): number | undefined {
    const dates = datesWithin(this, bound);
    if (dates) return dates.at(inward > 0 ? 0 : -1);
    const position = findPoint(this, bound);
    return position < 0 ? undefined : position;
  }

  /** @internal False for a bound that the axis accepts although it lies beyond its ends, or only reads as a date. */
  reaches(bound: unknown): boolean {
    return !(hasDates(this) && periodOf(bound));
  }

  /** Whether the axis has this label. */
  has(label: Label): boolean {
    return this.positionOf(label) >= 0;
  }

  /** The position of a label, or the positions of any other key. */
  index(key: Point): number;
  index(key: Key): number[];
  index(key: Key): number | number[] {
    const group = joinGroups(resolveKeyOn(this, key));
    const positions = listPositions(group.positions);
    return group.isScalar ? positions[0] : [...positions];
  }

  /** A group of labels. Several labels make one group; several keys among which is a slice or a list make one each. */
  sel(key: `${string};${string}`): Group<Name>[];
  sel(key: Point | Slice | ValueKey | readonly Label[] | NumberList | Axis | ArrayKey | Deferred): Group<Name>;
  sel(...labels: Label[]): Group<Name>;
  sel(...keys: Key[]): Group<Name>[];
  sel(...keys: Key[]): Group<Name> | Group<Name>[] {
    const key = keys.length === 1 ? keys[0] : keys;
    return isArrayKey(key) && key.dtype !== 'bool' ? new Group<Name>(this, key, {}) : resolveKeyOn(this, key);
  }

  /** A group of positions. Negative ones count from the end, and a slice leaves out its stop. */
  isel(key: PositionKey | ArrayKey): Group<Name>;
  isel(...positions: number[]): Group<Name>;
  isel(...keys: (PositionKey | ArrayKey)[]): Group<Name> {
    const key = keys.length === 1 ? keys[0] : keys;
    if (isArrayKey(key)) return new Group<Name>(this, key, { positional: true });
    return groupOn(this, isList(key) ? Array.from(key) : key, { positional: true });
  }

  /** @internal */
  groupAt(positions: Positions): Group<Name> {
    if (isRun(positions)) return new Group<Name>(this, sliceOf(positions), { positional: true, positions });
    const labels = positions.map((position) => this.labelAt(position));
    return new Group<Name>(this, labels, { positions });
  }

  /** @internal The axis that is left when these positions are selected. */
  subaxis(positions: Positions): Axis<Name> {
    if (isRun(positions) && positions.length === this.length && positions.step === 1) return this;
    return new Axis(this.name, this.iswildcard ? positions.length : this.source.take(positions));
  }

  /** The same labels under another name. */
  rename<New extends string>(name: New | null | { name: New | null }): Axis<New> {
    const text = typeof name === 'object' && name !== null ? name.name : name;
    return new Axis(text, this.iswildcard ? this.length : this.source);
  }

  /** An equal axis that is another object, so that both can stand in one array. */
  copy(): Axis<Name> {
    return this.rename(this.name);
  }

  /** A wildcard axis of the same name and length. */
  ignoreLabels(): Axis<Name> {
    return new Axis(this.name, this.length);
  }

  /** The least label. */
  min(): Label {
    return this.#extreme(-1);
  }

  /** The greatest label. */
  max(): Label {
    return this.#extreme(1);
  }

  #extreme(sign: number): Label {
    if (this.length === 0) throw new LabelError(`There are no labels on ${this.title}.`);
    const labels = this.source.isEven ? [this.labelAt(0), this.labelAt(this.length - 1)] : this.labels;
    return labels.reduce((best, label) => (sign * compareLabels(label, best) > 0 ? label : best));
  }

  /** The axis with more labels at its end. Numbers beside text become text. Two wildcard axes give a longer one. */
  extend(labels: LabelsLike): Axis<Name> {
    if (this.iswildcard && labels instanceof Axis && labels.iswildcard) {
      return new Axis(this.name, this.length + labels.length);
    }
    return this.#with(ofOneKind([...this.labels, ...toLabels(labels).list]));
  }

  /** The axis with more labels, either `before` or `after` one of its own. */
  insert(labels: LabelsLike, options: { before?: Point; after?: Point }): Axis<Name> {
    const { before, after } = checkOptions('insert', options, ['before', 'after']);
    const place = (before === undefined) !== (after === undefined) && this.index(before ?? (after as Point));
    if (typeof place !== 'number') throw new ArgumentError('insert takes one label as either { before } or { after }.');
    const at = before === undefined ? place + 1 : place;
    return this.#with([...this.labels.slice(0, at), ...toLabels(labels).list, ...this.labels.slice(at)]);
  }

  /** The axis with some labels replaced: `replace('a', 'b')`, `replace(['a', 'b'], ['c', 'd'])` or `replace({ a: 'b' })`. */
  replace(replacements: Replacements): Axis<Name>;
  replace(old: Key, replacement: LabelsLike): Axis<Name>;
  replace(old: Replacements | Key, replacement?: LabelsLike): Axis<Name> {
    if (typeof old === 'function') return this.apply(old);
    const labels = [...this.labels];
    if (old instanceof Map || isPlainObject(old)) {
      for (const [from, to] of old instanceof Map ? old : Object.entries(old)) {
        labels[this.#positionOfText(from)] = checkLabel(to);
      }
      return this.#with(labels);
    }
    const found = this.index(old as Key);
    const [positions, news] = Array.isArray(found) ? [found, toLabels(replacement).list] : [[found], [replacement]];
    if (news.length !== positions.length) {
      throw new ArgumentError(`Can't replace ${positions.length} labels of ${this.title} by ${news.length}.`);
    }
    for (const [i, position] of positions.entries()) labels[position] = checkLabel(news[i]);
    return this.#with(labels);
  }

  /** The keys of an object are always text, so there '2020' stands for 2020 too. */
  #positionOfText(label: Label): number {
    const exact = this.positionOf(label);
    const position = exact >= 0 ? exact : this.labels.findIndex((_, i) => labelText(this.shownAt(i)) === label);
    if (position < 0) throw this.missing(label);
    return position;
  }

  /** The axis with each label passed through a function. */
  apply(change: (label: never) => Label): Axis<Name> {
    if (typeof change !== 'function') throw new ArgumentError(`apply takes a function, not ${quote(change)}.`);
    return this.#with(this.labels.map((label) => checkLabel(change(label as never))));
  }

  /** The axis with its labels converted. */
  astype(type: 'string' | 'float64' | 'int64' | 'bool'): Axis<Name> {
    checkChoice('astype', type, Object.keys(CONVERTERS));
    return this.apply((label) => {
      const converted = CONVERTERS[type](label);
      if (!Number.isNaN(converted) || Number.isNaN(label)) return converted;
      throw new LabelError(`The label ${quote(label)} of ${this.title} is not a number.`);
    });
  }

  /** The labels of this axis, then those that only the other has. */
  union(other: LabelsLike): Axis<Name> {
    return this.#with(LABEL_SETS.union(this.labels, toLabels(other, this).list));
  }

  /** The labels of this axis that the other has too. */
  intersection(other: LabelsLike): Axis<Name> {
    return this.#with(LABEL_SETS.intersection(this.labels, toLabels(other, this).list));
  }

  /** The labels of this axis that the other lacks. */
  difference(other: LabelsLike): Axis<Name> {
    return this.#with(LABEL_SETS.difference(this.labels, toLabels(other, this).list));
  }

  /** The axis that both would have once aligned. `join` is `'outer'` by default. */
  align(other: Axis, options?: { join?: Join }): Axis<Name> {
    const { join = 'outer' } = checkOptions('align', options, ['join']);
    checkChoice('join', join, ['outer', 'inner', 'left', 'right', 'exact']);
    if (join === 'left' || this.hasLabelsOf(other)) return this;
    if (join === 'exact') throw mismatch(this, other);
    if (join === 'right') return other as Axis<Name>;
    return join === 'outer' ? this.union(other) : this.intersection(other);
  }

  /** Splits combined labels such as `'a0_b1'` into one axis for each part. */
  split(options: SplitOptions & { returnLabels: true }): [Axis[], Group[]];
  split(options?: SplitOptions & { returnLabels?: false }): Axis[];
  split(options?: SplitOptions & { returnLabels?: boolean }): Axis[] | [Axis[], Group[]] {
    const { returnLabels, ...rest } = checkOptions('split', options, ['sep', 'names', 'regex', 'returnLabels']);
    const groups = splitAxis(this, rest);
    const axes = groups.map((group) => group.axis);
    return returnLabels ? [axes, groups] : axes;
  }

  #with(labels: Label[]): Axis<Name> {
    return new Axis(this.name, Labels.of(labels));
  }

  /** @internal Whether the labels are the same, whatever the names. */
  hasLabelsOf(other: Axis): boolean {
    return this.source.equals(other.source);
  }

  /** Whether the axes can stand for each other: names agree unless one has none, and labels unless one is a wildcard. */
  iscompatible(other: unknown): boolean {
    if (!(other instanceof Axis)) return false;
    if (this.name !== null && other.name !== null && this.name !== other.name) return false;
    if (!this.iswildcard && !other.iswildcard) return this.hasLabelsOf(other);
    return this.length === other.length || [this, other].some((axis) => axis.iswildcard && axis.length === 1);
  }

  /** Whether both have the same name and the same labels in the same order. */
  equals(other: unknown): boolean {
    if (!(other instanceof Axis)) return false;
    return this.name === other.name && this.iswildcard === other.iswildcard && this.hasLabelsOf(other);
  }

  /** Each label as a group of its own, which selects that label on this axis. */
  *[Symbol.iterator](): IterableIterator<Group<Name>> {
    for (let position = 0; position < this.length; position++) yield this.isel(position);
  }

  /** @internal The axis as a message calls it. */
  get title(): string {
    return this.name === null ? 'an anonymous axis' : `axis ${quote(this.name)}`;
  }

  /** The first and last labels, as `info` shows them. */
  get labelsSummary(): string {
    const hasFractions = this.firstLabels.some((label) => typeof label === 'number' && label % 1);
    const show = (label: Label): string => {
      if (label instanceof Date) return labelText(label);
      if (typeof label === 'boolean') return label ? 'True' : 'False';
      if (typeof label === 'string' && label.includes("'") && !label.includes('"'))
        return `"${quote(label).slice(1, -1)}"`;
      return hasFractions && Number.isSafeInteger(label) ? `${label}.0` : quote(label);
    };
    return abridge({ length: this.length, at: (i) => this.shownAt(i) }, 3, show).join(' ');
  }

  /** @internal Enough labels to suggest one. */
  get firstLabels(): Label[] {
    return Array.from({ length: Math.min(this.length, 1000) }, (_, position) => this.labelAt(position));
  }

  /** @internal The error for a label that the axis lacks. */
  missing(label: unknown): LabelError {
    const hint = dateHint([this], label) || didYouMean(label, this.firstLabels);
    return new LabelError(
      `${quote(label)} is not a label of ${this.title}, which has ${this.labelsSummary || 'none'}.${hint}`,
    );
  }

  toJSON(): AxisJSON {
    return axisToJSON(this);
  }

  /** The axis as code. The middle of a long list of labels is left out. */
  toString(): string {
    const { name, source, length } = this;
    const prefix = name === null ? '' : `${labelCode(name)}, `;
    if (this.iswildcard) return `axis(${prefix}${length})`;
    if (source instanceof IntegerRange && length > 1) {
      const step = Math.abs(source.step) === 1 ? '' : ` step ${Math.abs(source.step)}`;
      return `axis(${prefix}'${source.start}..${source.at(length - 1)}${step}')`;
    }
    return `axis(${prefix}[${abridge(source, 50, labelCode).join(', ')}])`;
  }
}

/** Reads labels in any form. A string that is a label of `context` is that label, whatever it looks like. */
export function toLabels(labels: unknown, context?: Axis): Labels {
  if (labels instanceof Axis) return labels.source;
  if (labels instanceof Group) return Labels.of([...labels.labels]);
  if (isList(labels))
    return Labels.of(Array.from(labels, (x) => checkLabel(x instanceof Group && x.isScalar ? x.labels[0] : x)));
  if (typeof labels === 'string' && hasKeySyntax(labels) && !context?.has(labels)) return parseLabels(labels);
  return Labels.of([checkLabel(labels)]);
}
