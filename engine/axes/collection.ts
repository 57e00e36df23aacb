import { ArgumentError, AxisError, checkOptions, didYouMean, isPlainObject, listOf, quote } from '../errors/index.ts';
import { Axis, type Join, type LabelsLike, type Replacements } from './axis.ts';
import { broadcastAxes, matchAxes, mismatch } from './broadcast.ts';
import { axis as makeAxis, toAxes, toAxis } from './create.ts';
import type { Group } from './group.ts';
import type { Label } from './label.ts';
import { unravel } from './labels.ts';
import type { AxesLike, AxisLike, AxisNames, AxisRef } from './names.ts';
import { splitList } from './parse-labels.ts';
import { Printable } from './printable.ts';
import { AxisReference } from './reference.ts';
import { joinGroups, resolveKey } from './resolve.ts';
import { combineAxes, combinedName, type SplitOptions } from './split.ts';

/** Any number of axes of a collection: one, a list, another collection, or names with commas between them. */
export type AxisRefs<Names extends string = string> = AxisRef<Names> | Iterable<AxisRef<Names>>;

/** New labels for a whole axis, or replacements for some. */
export type NewLabels = LabelsLike | Replacements;

type ByAxis<Names extends string, Value> = { readonly [Name in Names]?: Value } | ReadonlyMap<AxisRef, Value>;

/** The axes of an array, in order. It never changes: methods such as `append` give a new collection. */
export class AxisCollection<out Names extends string = string> extends Printable {
  /** The axes as a plain list. */
  readonly list: readonly Axis<Names>[];
  /** The length of each axis. */
  readonly shape: readonly number[];
  #withoutOne?: AxisCollection<Names>[];

  /** @internal Takes ownership of the list. */
  constructor(list: readonly Axis<Names>[]) {
    super();
    const repeated = list.find((axis, i) => list.indexOf(axis) < i);
    if (repeated && repeated.name !== null)
      throw new AxisError(`An array can't have ${repeated.title} twice. Rename one.`);
    this.list = repeated ? list.map((axis, i) => (list.indexOf(axis) < i ? axis.copy() : axis)) : list;
    this.shape = list.map((axis) => axis.length);
  }

  /** The number of axes. */
  get length(): number {
    return this.list.length;
  }

  /** The number of axes. */
  get ndim(): number {
    return this.length;
  }

  /** The number of values in an array with these axes. */
  get size(): number {
    return this.shape.reduce((size, length) => size * length, 1);
  }

  /** The name of each axis; `null` for an anonymous one. */
  get names(): (Names | null)[] {
    return this.list.map((axis) => axis.name);
  }

  /** The name of each axis; the position for an anonymous one. */
  get ids(): (Names | number)[] {
    return this.list.map((axis, position) => axis.name ?? position);
  }

  /** The names as tables show them: `{0}` for an anonymous axis, and a star after a wildcard. */
  get displayNames(): string[] {
    return this.list.map((axis, position) => (axis.name ?? `{${position}}`) + (axis.iswildcard ? '*' : ''));
  }

  /** The labels of each axis. */
  get labels(): (readonly Label[])[] {
    return this.list.map((axis) => axis.labels);
  }

  /** The shape, then a line for each axis. */
  get info(): string {
    const lines = this.displayNames.map((name, i) => ` ${name} [${this.shape[i]}]: ${this.list[i].labelsSummary}`);
    return `${this.shape.join(' x ')}\n${lines.join('\n')}`;
  }

  [Symbol.iterator](): IterableIterator<Axis<Names>> {
    return this.list[Symbol.iterator]();
  }

  /** The same as `names`. */
  keys(): (Names | null)[] {
    return this.names;
  }

  /** @internal The position of an axis, or -1. An anonymous axis object finds itself, or else the one like it. */
  find(ref: unknown): number {
    const { list } = this;
    if (typeof ref === 'string') return this.#named(ref);
    if (typeof ref === 'number') return Number.isInteger(ref) && list.at(ref) ? ref + (ref < 0 ? list.length : 0) : -1;
    if (list.includes(ref as Axis<Names>)) return list.indexOf(ref as Axis<Names>);
    const name = ref instanceof Axis || ref instanceof AxisReference ? ref.name : ref;
    const position = this.#named(name, ref);
    return position < 0 && ref instanceof AxisReference && /^-?\d+$/.test(ref.name) ? this.find(+ref.name) : position;
  }

  #named(name: unknown, anonymous?: unknown): number {
    const { list } = this;
    let position = -1;
    for (let i = 0; i < list.length; i++) {
      if (list[i].name !== name || (name === null && !list[i].equals(anonymous))) continue;
      if (position >= 0) {
        throw new AxisError(`Several axes are called ${quote(name)}. Point to one by its position, or rename them.`);
      }
      position = i;
    }
    return position;
  }

  /** The position of an axis. */
  index(ref: AxisRef<Names>): number {
    const position = this.find(ref);
    if (position >= 0) return position;
    const name = ref instanceof Axis || ref instanceof AxisReference ? (ref.name ?? ref) : ref;
    const asked = typeof name === 'number' ? `at position ${name}` : quote(name);
    throw new AxisError(`There is no axis ${asked}; the axes are ${listOf(this.ids)}.${didYouMean(name, this.names)}`);
  }

  /** @internal The positions of any number of axes. */
  indices(refs: AxisRefs<Names>): number[] {
    return this.#refs(refs).map((ref) => this.index(ref));
  }

  #refs(refs: unknown): AxisRef<Names>[] {
    if (typeof refs === 'string' && !this.has(refs)) return splitList(refs) as Names[];
    return Array.isArray(refs) || refs instanceof AxisCollection ? [...refs] : [refs as AxisRef<Names>];
  }

  /** One axis. Throws if there is none such. */
  axis<Name extends Names>(ref: Name): Axis<Name>;
  axis(ref: AxisRef<Names>): Axis<Names>;
  axis(ref: AxisRef<Names>): Axis<Names> {
    return this.list[this.index(ref)];
  }

  /** Whether there is such an axis. */
  has(ref: AxisRef): boolean {
    return this.find(ref) >= 0;
  }

  /** Whether a value of any kind points to one of the axes. A number does not: as a key it is a label. */
  isaxis(value: unknown): boolean {
    return typeof value !== 'number' && this.find(value) >= 0;
  }

  /** One axis, or else `default`. */
  get(ref: AxisRef, options?: { default?: Axis }): Axis | undefined {
    return this.list[this.find(ref)] ?? checkOptions('get', options, ['default']).default;
  }

  /** The axis that `axis` would meet in broadcasting if it stood at `position`. */
  getByPos(axis: AxisRef, position: number): Axis | undefined {
    if (!(axis instanceof Axis) || axis.name !== null || this.list.includes(axis as Axis<Names>)) return this.get(axis);
    const found = this.get(position);
    if (found && !found.iscompatible(axis)) throw mismatch(found, axis);
    return found;
  }

  /** These axes in the order of the given ones, with a wildcard of length 1 for each that is lacking. */
  getAll(axes: AxesLike): AxisCollection {
    return new AxisCollection(toAxes(axes).list.map((axis, i) => this.getByPos(axis, i) ?? new Axis(axis.name, 1)));
  }

  /** The name of an axis, or its position if it has none. */
  axisId(ref: AxisRef<Names>): Names | number {
    return this.ids[this.index(ref)];
  }

  /** Every combination of labels, each label as a group; of some `axes` only, or from last to first. */
  *iterLabels(options?: { axes?: AxisRefs<Names>; ascending?: boolean }): IterableIterator<Group<Names>[]> {
    const { axes, ascending = true } = checkOptions('iterLabels', options, ['axes', 'ascending']);
    const { list, size } = axes === undefined ? this : this.sel(axes);
    for (let i = 0; i < size; i++) yield unravel(ascending ? i : size - 1 - i, list).map((at, j) => list[j].isel(at));
  }

  /** Some of the axes, in the order given. */
  sel(refs: AxisRefs<Names>): AxisCollection<Names> {
    return new AxisCollection(this.indices(refs).map((position) => this.list[position]));
  }

  /** The other axes. One that is not there is ignored. */
  without(refs: AxisRefs): AxisCollection<Names> {
    const dropped = this.#refs(refs).map((ref) => this.find(ref));
    return new AxisCollection(this.list.filter((_, position) => !dropped.includes(position)));
  }

  /** @internal The same object each time, so that slices of one array meet without their labels being compared. */
  withoutAt(position: number): AxisCollection<Names> {
    this.#withoutOne ??= [];
    this.#withoutOne[position] ??= new AxisCollection(this.list.toSpliced(position, 1));
    return this.#withoutOne[position];
  }

  /** One axis, the last by default, and the collection of the others. */
  pop(ref: AxisRef<Names> = -1): [Axis<Names>, AxisCollection<Names>] {
    return [this.axis(ref), this.withoutAt(this.index(ref))];
  }

  /** An equal collection. */
  copy(): AxisCollection<Names> {
    return new AxisCollection(this.list);
  }

  /** The collection with one more axis at its end. */
  append<const New extends AxisLike>(axis: New): AxisCollection<Names | AxisNames<New>> {
    return this.insert(this.length, axis);
  }

  /** The collection with one more axis before `position`. */
  insert<const New extends AxisLike>(position: number, axis: New): AxisCollection<Names | AxisNames<New>> {
    return new AxisCollection((this.list as readonly Axis[]).toSpliced(position, 0, toAxis(axis))) as never;
  }

  /** The collection with those of `axes` that it lacks. The ones it has must match. */
  extend<const New extends AxesLike>(axes: New): AxisCollection<Names | AxisNames<New>> {
    return broadcastAxes([this, toAxes(axes)]).axes as never;
  }

  /** Throws unless each of `axes` matches the axis that it would meet here. */
  checkCompatible(axes: AxesLike): void {
    this.extend(axes);
  }

  /** Whether both have equal axes in the same order. */
  equals(other: unknown): boolean {
    const list = other instanceof AxisCollection ? other.list : other;
    return Array.isArray(list) && list.length === this.length && this.list.every((axis, i) => axis.equals(list[i]));
  }

  /** Renames axes: `rename('old', 'new')` or `rename({ old: 'new' })`. */
  rename(renames: ByAxis<Names, string | Axis>): AxisCollection;
  rename(ref: AxisRef<Names>, name: string | Axis | null): AxisCollection;
  rename(which: unknown, name?: unknown): AxisCollection {
    return this.#change(which, name, (axis, to) => axis.rename(to as string));
  }

  /** Replaces axes: `replace('old', axis)`, `replace({ old: axis })`, or all of them by a list. */
  replace(replacements: ByAxis<Names, AxisLike> | AxesLike): AxisCollection;
  replace(ref: AxisRef<Names>, axis: AxisLike): AxisCollection;
  replace(which: unknown, axis?: unknown): AxisCollection {
    if (axis !== undefined || pairsIn(which)) return this.#change(which, axis, (_, to) => toAxis(to));
    const axes = toAxes(which as AxesLike);
    if (axes.length === this.length) return axes;
    throw new AxisError(`Can't replace the ${this.length} axes ${listOf(this.ids)} by ${axes.length}.`);
  }

  /** Replaces labels: all those of an axis by a list or a string, or some by an object or a function. */
  setLabels(changes: ByAxis<Names, NewLabels> | ((label: never) => Label)): AxisCollection<Names>;
  setLabels(ref: AxisRef<Names>, labels: NewLabels): AxisCollection<Names>;
  setLabels(which: unknown, labels?: unknown): AxisCollection {
    if (typeof which === 'function') return new AxisCollection(this.list.map((axis) => axis.apply(which as never)));
    const pairs = labels === undefined ? pairsIn(which) : undefined;
    if (!pairs || pairs.every(([ref]) => this.find(ref) >= 0)) return this.#change(which, labels, relabel);
    // The keys are not axes but labels, each replaced on the one axis that has it.
    const owners = pairs.map(([label]) => this.#ownerOf(label));
    const changes = this.list.map((axis) => new Map(pairs.filter((_, i) => owners[i] === axis) as [Label, Label][]));
    return new AxisCollection(this.list.map((axis, i) => (changes[i].size > 0 ? axis.replace(changes[i]) : axis)));
  }

  #ownerOf(label: unknown): Axis {
    const numeric = !this.list.some((axis) => axis.has(label as Label)) && String(Number(label)) === label;
    return joinGroups(resolveKey(this, numeric ? Number(label) : label)).axis;
  }

  #change(which: unknown, value: unknown, change: (axis: Axis, value: unknown) => Axis): AxisCollection {
    const pairs = value === undefined ? pairsIn(which) : [[which, value]];
    if (!pairs) throw new ArgumentError(`Give an axis and its new value, or an object of them, not ${quote(which)}.`);
    const list: Axis[] = [...this.list];
    for (const [ref, to] of pairs) {
      const position = this.index(ref as AxisRef<Names>);
      list[position] = change(this.list[position], to);
    }
    return new AxisCollection(list);
  }

  /**
   * Merges axes (all by default) into one, which stands where the first of them did. A list of lists makes one axis
   * each; an object `{ name: axes }` names them too.
   */
  combineAxes(
    axes: AxisRefs<Names> | readonly AxisRefs<Names>[] | Readonly<Record<string, AxisRefs<Names>>> = this,
    options?: { sep?: string; wildcard?: boolean },
  ): AxisCollection {
    const { sep, wildcard } = checkOptions('combineAxes', options, ['sep', 'wildcard']);
    const lists = Array.isArray(axes) && axes.some(Array.isArray) ? axes : [axes];
    const merges = isPlainObject(axes) ? Object.entries(axes) : lists.map((refs) => [undefined, refs] as const);
    let result: AxisCollection = this;
    for (const [name, refs] of merges) {
      const { list } = this.sel(refs as AxisRefs<Names>);
      const merged = combineAxes(list, name ?? combinedName(list, sep), sep, wildcard);
      result = result.without(list).insert(Math.min(result.length, ...result.indices(list)), merged);
    }
    return result;
  }

  /** Splits axes with combined labels; by default those with `sep` in their name. */
  splitAxes(axes?: AxisRefs<Names>, options?: SplitOptions): AxisCollection {
    const { sep = '_' } = checkOptions('splitAxes', options, ['sep', 'names', 'regex']);
    const chosen = axes === undefined ? this.list.filter((axis) => axis.name?.includes(sep)) : this.sel(axes).list;
    return new AxisCollection(this.list.flatMap((axis) => (chosen.includes(axis) ? axis.split(options) : axis)));
  }

  /** Both collections, with the axes that they share (or only `axes`) aligned. */
  align(other: AxesLike, options?: { join?: Join; axes?: AxisRefs<Names> }): [AxisCollection<Names>, AxisCollection] {
    const { join, axes = this } = checkOptions('align', options, ['join', 'axes']);
    const chosen = this.indices(axes);
    const left = [...this.list];
    const theirs: readonly Axis[] = toAxes(other).list;
    const right = matchAxes(left, theirs).map((place, i) => {
      if (!chosen.includes(place)) return theirs[i];
      left[place] = left[place].align(theirs[i], { join });
      return left[place];
    });
    return [new AxisCollection(left), new AxisCollection(right)];
  }

  toJSON(): readonly Axis[] {
    return this.list;
  }

  /** The collection as code. */
  toString(): string {
    return `axisCollection([${this.list.join(', ')}])`;
  }
}

/** The entries of an object, a `Map`, or a list of pairs that start with an axis. */
function pairsIn(value: unknown): unknown[][] | undefined {
  if (isPlainObject(value)) return Object.entries(value);
  if (value instanceof Map) return [...value];
  const isPair = (item: unknown): boolean => Array.isArray(item) && item.length === 2 && typeof item[1] === 'object';
  return Array.isArray(value) && value.length > 0 && value.every(isPair) ? value : undefined;
}

function relabel(axis: Axis, labels: unknown): Axis {
  if (typeof labels === 'function' || labels instanceof Map || isPlainObject(labels)) {
    return axis.replace(labels as Replacements);
  }
  const changed = makeAxis(axis.name, labels as LabelsLike);
  if (changed.length === axis.length) return changed;
  throw new AxisError(`Can't give ${changed.length} labels to ${axis.title}, which has ${axis.length}.`);
}
