import { ArgumentError, AxisError, LabelError, quote } from '../../errors/index.ts';
import type { Axis } from '../axis.ts';
import { Pointer } from '../key.ts';
import { DiscreteAxis } from './discrete-axis.ts';
import { snap } from './stops.ts';

/** `Whole` for an integer literal, `Other` for any other literal, and either for a number known only at run time. */
type IfInteger<N extends number, Whole, Other> = number extends N
  ? Whole | Other
  : `${N}` extends `${bigint}`
    ? Whole
    : Other;

/** What indices and deltas share: an axis, an integer, and comparison with their own kind or with an integer. */
abstract class Steps<Name extends string, Kind> extends Pointer {
  readonly axis: DiscreteAxis<Name>;
  /** The plain integer. */
  readonly plain: number;

  constructor(axis: DiscreteAxis<Name>, plain: number) {
    super();
    this.axis = axis;
    this.plain = plain + 0;
  }

  /** The integer that another of this kind, or a number, is compared as. */
  protected abstract comparable(other: unknown, operation: string): number;

  eq(other: Kind | number): boolean {
    return this.plain === this.comparable(other, 'eq');
  }

  ne(other: Kind | number): boolean {
    return !this.eq(other);
  }

  lt(other: Kind | number): boolean {
    return this.plain < this.comparable(other, 'lt');
  }

  le(other: Kind | number): boolean {
    return this.plain <= this.comparable(other, 'le');
  }

  gt(other: Kind | number): boolean {
    return this.plain > this.comparable(other, 'gt');
  }

  ge(other: Kind | number): boolean {
    return this.plain >= this.comparable(other, 'ge');
  }

  protected refuse(operation: string, other: unknown): never {
    throw new ArgumentError(`${this}.${operation}(${quote(other)}) has no meaning. Use .plain for plain arithmetic.`);
  }

  /** A delta or an integer, as a number of steps of this axis. */
  protected stepsIn(other: unknown, operation: string): number {
    if (other instanceof AxisIndexDelta) return other.stepsOn(this.axis);
    return Number.isSafeInteger(other) ? (other as number) : this.refuse(operation, other);
  }

  protected fraction(other: unknown, operation: string): number {
    return Number.isFinite(other) && !Number.isInteger(other) ? (other as number) : this.refuse(operation, other);
  }

  /** JavaScript's own operators would compare and join the text of indices. */
  override valueOf(): never {
    throw new ArgumentError(`${this} is not a plain number. Use its methods, such as add and lt, or .plain.`);
  }
}

/** A stop of a discretised axis, counted from `x0` whatever the padding. Made by `axis.Index` and `axis.indexAt`. */
export class AxisIndex<Name extends string = string> extends Steps<Name, AxisIndex> {
  /** The position in storage. */
  get dataIndex(): number {
    return this.plain + this.axis.padLeft;
  }

  /** Whether the axis has this stop, in its padding or not. */
  get inBounds(): boolean {
    return this.dataIndex >= 0 && this.dataIndex < this.axis.length;
  }

  /** The index some steps to the right. */
  add(delta: AxisIndexDelta | number): AxisIndex<Name> {
    return this.axis.Index(this.plain + this.stepsIn(delta, 'add'));
  }

  /** The delta from another index, or the index some steps to the left. */
  sub(other: AxisIndex): AxisIndexDelta<Name>;
  sub(delta: AxisIndexDelta | number): AxisIndex<Name>;
  sub(other: unknown): AxisIndex<Name> | AxisIndexDelta<Name> {
    if (other instanceof AxisIndex) return this.axis.Delta(this.plain - this.comparable(other, 'sub'));
    return this.axis.Index(this.plain - this.stepsIn(other, 'sub'));
  }

  /** The plain number times a factor, which must not be an integer: a multiple of an index is no index. */
  mul<N extends number>(factor: N & IfInteger<N, never, N>): number {
    return this.plain * this.fraction(factor, 'mul');
  }

  /** The plain number over a divisor, which must not be an integer. */
  div<N extends number>(divisor: N & IfInteger<N, never, N>): number {
    return this.plain / this.fraction(divisor, 'div');
  }

  /** Indices of different axes are never equal. */
  override eq(other: AxisIndex | number): boolean {
    return !(other instanceof AxisIndex && !other.axis.isSameAs(this.axis)) && super.eq(other);
  }

  protected comparable(other: unknown, operation: string): number {
    if (!(other instanceof AxisIndex))
      return Number.isSafeInteger(other) ? (other as number) : this.refuse(operation, other);
    if (other.axis.isSameAs(this.axis)) return other.plain;
    throw new AxisError(`${operation} can't mix indices of ${this.axis} and ${other.axis}. Use convert first.`);
  }

  /** The index of the same value on another axis. Both must be range axes of one step, with origins whole steps apart. */
  convert<Other extends string>(axis: DiscreteAxis<Other>): AxisIndex<Other> {
    const offset = this.offsetOn(axis);
    if (Number.isInteger(offset)) return axis.Index(this.plain + offset);
    throw new AxisError(
      `An index of ${this.axis} can't be converted to ${axis}: that needs range axes of equal step, with origins ` +
        'whole steps apart. Use b.indexAt(a.valueAt(i)).',
    );
  }

  private offsetOn(axis: Axis): number {
    if (!(axis instanceof DiscreteAxis)) return NaN;
    if (axis.isSameAs(this.axis)) return 0;
    if (!axis.hasStepOf(this.axis)) return NaN;
    return snap((axis.valueFrom(this.axis, this.axis.x0) - axis.x0) / (axis.source.step as number));
  }

  /** @internal */
  fits(axis: Axis): boolean {
    return Number.isInteger(this.offsetOn(axis));
  }

  /** @internal */
  positionOn(axis: Axis): number {
    const index = this.convert(axis as DiscreteAxis);
    if (index.inBounds) return index.dataIndex;
    const { title, padLeft, padRight, xnIndex } = index.axis;
    throw new LabelError(
      `Index ${index.plain} is outside ${title}, whose indices run from ${0 - padLeft} to ${xnIndex + padRight}.`,
    );
  }

  toString(): string {
    return `${this.axis.name ?? 'axis'}.Index(${this.plain})`;
  }
}

/** A number of steps along a discretised axis. Made by `axis.Delta` and `axis.interval`. */
export class AxisIndexDelta<Name extends string = string> extends Steps<Name, AxisIndexDelta> {
  /** The sum of two deltas, or an index moved by this one. */
  add<Other extends string>(index: AxisIndex<Other>): AxisIndex<Other>;
  add(delta: AxisIndexDelta | number): AxisIndexDelta<Name>;
  add(other: unknown): AxisIndex | AxisIndexDelta<Name> {
    return other instanceof AxisIndex ? other.add(this) : this.axis.Delta(this.plain + this.stepsIn(other, 'add'));
  }

  sub(delta: AxisIndexDelta | number): AxisIndexDelta<Name> {
    return this.axis.Delta(this.plain - this.stepsIn(delta, 'sub'));
  }

  neg(): AxisIndexDelta<Name> {
    return this.axis.Delta(-this.plain);
  }

  /** A delta if the factor is an integer, else a plain number. */
  mul<N extends number>(factor: N): IfInteger<N, AxisIndexDelta<Name>, number>;
  mul(factor: number): AxisIndexDelta<Name> | number {
    return Number.isInteger(factor) ? this.axis.Delta(this.plain * factor) : this.plain * this.fraction(factor, 'mul');
  }

  /** A plain number. Dividing by a delta or an integer must leave no remainder. */
  div(divisor: AxisIndexDelta | number): number {
    if (typeof divisor === 'number' && !Number.isInteger(divisor)) return this.plain / this.fraction(divisor, 'div');
    const quotient = this.plain / this.stepsIn(divisor, 'div');
    if (Number.isInteger(quotient)) return quotient + 0;
    throw new ArgumentError(`${this}.div(${divisor}) is not a whole number.`);
  }

  protected comparable(other: unknown, operation: string): number {
    return this.stepsIn(other, operation);
  }

  /** @internal The plain integer, if the steps of `axis` are those of this delta's own. */
  stepsOn(axis: DiscreteAxis): number {
    if (axis.isSameAs(this.axis) || axis.hasStepOf(this.axis)) return this.plain;
    throw new AxisError(`A delta of ${this.axis} can't be used on ${axis}: that needs range axes of equal step.`);
  }

  /** @internal */
  fits(): boolean {
    return false;
  }

  /** @internal */
  positionOn(): never {
    throw new ArgumentError(`${this} is a distance, not a place, so it can't be a key. Add it to an index.`);
  }

  toString(): string {
    return `${this.axis.name ?? 'axis'}.Delta(${this.plain})`;
  }
}
