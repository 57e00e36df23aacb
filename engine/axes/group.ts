import { ArgumentError, AxisError, quote } from '../errors/index.ts';
import { Axis, type LabelsLike, toLabels } from './axis.ts';
import { type GroupJSON, groupToJSON } from './json.ts';
import { abridge, LABEL_SETS, type Label, labelCode, labelText, sameLabel } from './label.ts';
import { LabelSet } from './label-set.ts';
import { isRun, listPositions, type Positions, positionAt, positionsWithin } from './positions.ts';
import { AxisReference } from './reference.ts';
import { groupOn } from './resolve.ts';
import { Slice, sliceOf } from './slice.ts';

/** A group of an axis or of an `X` reference. */
export type AnyGroup<Name extends string = string> = Group<Name, Axis<Name> | AxisReference<Name>>;

interface GroupFields {
  name?: string | null;
  positional?: boolean;
  /** Absent where they must wait: for a group of a reference, and for one whose key is an array. */
  positions?: Positions;
}

/** Some labels of one axis, perhaps with a name. Made by `axis.sel`, `axis.isel` and `X.name.sel`. */
export class Group<
  Name extends string = string,
  Owner extends Axis<Name> | AxisReference<Name> = Axis<Name>,
> extends LabelSet<Name> {
  readonly axis: Owner;
  readonly name: string | null;
  /** What the group was made from: a label or position, a list of them, or a slice. */
  readonly key: unknown;
  /** Whether `key` holds positions rather than labels. */
  readonly positional: boolean;
  readonly #positions?: Positions;

  /** @internal */
  constructor(axis: Owner, key: unknown, { name = null, positional = false, positions }: GroupFields) {
    super();
    this.axis = axis;
    this.key = key;
    this.name = name;
    this.positional = positional;
    this.#positions = positions;
  }

  /** @internal Where the labels lie on the axis. */
  get positions(): Positions {
    if (this.#positions) return this.#positions;
    throw new AxisError(`${this} has no labels until it is used on an array. Give it an axis with withAxis.`);
  }

  /** Whether the group is one label, not a list: selecting it drops the axis. */
  get isScalar(): boolean {
    return !Array.isArray(this.key) && !(this.key instanceof Slice);
  }

  /** The labels, in the group's order. */
  get labels(): readonly Label[] {
    const { axis, key } = this;
    if (axis instanceof Axis || this.positional || key instanceof Slice) {
      return listPositions(this.positions).map((position) => (axis as Axis).labelAt(position));
    }
    return [key].flat() as Label[];
  }

  /** The number of labels. */
  get length(): number {
    return (this.#positions ?? this.labels).length;
  }

  /** @internal The label of this group in the result of an aggregate: its name, or else its key as text. */
  get tick(): Label {
    if (this.name !== null) return this.name;
    if (this.isScalar) return this.shownAt(0);
    const text = (i: number): string => labelText(this.shownAt(i));
    if (!(this.key instanceof Slice)) return `${this.labels.map((_, i) => text(i))}${this.length === 1 ? ',' : ''}`;
    const { start, stop, step } = this.key;
    const end = (bound: unknown, i: number): string => {
      if (bound === null) return '';
      return this.positional && this.length > 0 ? text(i) : labelText(bound as Label);
    };
    return `${end(start, 0)}:${end(stop, this.length - 1)}${step === null ? '' : `:${step}`}`;
  }

  /** @internal */
  shownAt(position: number): Label {
    const at = positionAt(this.positions, position);
    return (this.axis as Axis).shownAt(at);
  }

  /** @internal */
  groupAt(positions: Positions): Group<Name> {
    const within = positionsWithin(this.positions, positions);
    return (this.axis as Axis<Name>).groupAt(within);
  }

  /** The same group under a name, which labels it in the result of an aggregate. */
  named(name: string): Group<Name, Owner> {
    if (typeof name !== 'string') throw new ArgumentError(`The name of a group is a string, not ${quote(name)}.`);
    return new Group<Name, Owner>(this.axis, this.key, { ...this, name, positions: this.#positions });
  }

  /** The same key on another axis. */
  withAxis<Other extends string>(axis: Axis<Other>): Group<Other>;
  withAxis<Other extends string>(axis: Other | AxisReference<Other>): Group<Other, AxisReference<Other>>;
  withAxis(axis: string | Axis | AxisReference): AnyGroup {
    const owner = typeof axis === 'string' ? new AxisReference(axis) : axis;
    if (owner instanceof Axis) return groupOn(owner, this.key, this);
    return new Group<string, AxisReference>(owner, this.key, { name: this.name, positional: this.positional });
  }

  /** An axis with the group's labels, under the name of the group's axis. */
  toAxis(): Axis<Name> {
    const { axis } = this;
    return axis instanceof Axis ? axis.subaxis(this.positions) : new Axis(axis.name, toLabels(this));
  }

  /** The position of the label, the positions of a list, or the slice of positions. */
  translate(): number | number[] | Slice<number> {
    const { positions } = this;
    if (this.isScalar) return positionAt(positions, 0);
    return isRun(positions) ? sliceOf(positions) : [...positions];
  }

  /** Whether both have the same name and the same labels in the same order, on axes of one name. */
  equals(other: unknown): boolean {
    if (!(other instanceof Group) || other.name !== this.name || other.axis.name !== this.axis.name) return false;
    if (!this.#positions || !other.#positions) {
      return this.positional === other.positional && keyCode(this.key, Infinity) === keyCode(other.key, Infinity);
    }
    if (this.isScalar !== other.isScalar) return false;
    const theirs = other.labels;
    return this.length === theirs.length && this.labels.every((label, i) => sameLabel(label, theirs[i]));
  }

  /** The labels of this group, then those that only the other has. */
  union(other: LabelsLike): Group<Name, Owner> {
    return this.#combine('union', '|', other);
  }

  /** The labels of this group that the other has too. */
  intersection(other: LabelsLike): Group<Name, Owner> {
    return this.#combine('intersection', '&', other);
  }

  /** The labels of this group that the other lacks. */
  difference(other: LabelsLike): Group<Name, Owner> {
    return this.#combine('difference', '-', other);
  }

  #combine(operation: keyof typeof LABEL_SETS, symbol: string, other: LabelsLike): Group<Name, Owner> {
    const { axis } = this;
    const labels = LABEL_SETS[operation](this.labels, toLabels(other, axis instanceof Axis ? axis : undefined).list);
    const name = other instanceof Group && this.name && other.name ? `${this.name} ${symbol} ${other.name}` : null;
    const group =
      axis instanceof Axis ? groupOn(axis, labels, { name }) : new Group<Name, Owner>(axis, labels, { name });
    return group as Group<Name, Owner>;
  }

  /** Each label as a group of its own. */
  *[Symbol.iterator](): IterableIterator<Group<Name>> {
    // Yielding itself lets a deep comparison see the cycle, where fresh groups would lead it on for ever.
    if (this.isScalar) yield this as Group<Name, Axis<Name> | AxisReference<Name>> as Group<Name>;
    else for (const position of listPositions(this.positions)) yield (this.axis as Axis<Name>).isel(position);
  }

  /** A group of one label is worth that label, so `year + 1` works while iterating over an axis. */
  override valueOf(): Label | this {
    return this.isScalar ? this.labels[0] : this;
  }

  /** In a template string too, as in `${year}.csv`. `toString()` gives it as code. */
  [Symbol.toPrimitive](hint: string): string | number | boolean {
    if (!this.isScalar || !this.#positions) return this.toString();
    const [label] = this.labels;
    if (hint === 'string' || (hint === 'default' && label instanceof Date)) return labelText(this.shownAt(0));
    return label.valueOf();
  }

  toJSON(): GroupJSON {
    return groupToJSON(this);
  }

  /** The group as code, its axis standing as a variable: `age.sel(slice(0, 9)).named('kids')`. */
  toString(): string {
    const owner = this.axis instanceof Axis ? (this.axis.name ?? this.axis) : this.axis;
    const named = this.name === null ? '' : `.named(${labelCode(this.name)})`;
    return `${owner}.${this.positional ? 'isel' : 'sel'}(${keyCode(this.key, 10)})${named}`;
  }
}

function keyCode(key: unknown, ends: number): string {
  return Array.isArray(key) ? `[${abridge(key, ends, labelCode).join(', ')}]` : labelCode(key);
}
