import { AxisError, checkInteger, checkOptions, LabelError } from '../../errors/index.ts';
import { Axis } from '../axis.ts';
import { type AxisJSON, axisToJSON } from '../json.ts';
import { abridge, labelCode, objectCode } from '../label.ts';
import { Labels } from '../labels.ts';
import { asRun, listPositions, type Positions } from '../positions.ts';
import { AxisIndex, AxisIndexDelta } from './indices.ts';
import { mappingOf, type Transform } from './scale.ts';
import { defaultsOf, type RangeSpec, rangeLength, type Spec, stopsOf } from './spec.ts';
import { edgesAround, midpoints, nearestStep, Stops, snap } from './stops.ts';
import { type Amount, convertUnit, magnitude, Quantity } from './units.ts';

/** How far to pad: a count of stops, a delta, or on a range axis a quantity. */
export type Padding = number | AxisIndexDelta | Quantity;

/** An axis whose labels are increasing numbers, its stops. Made by `rangeAxis`, `timeAxis`, `mapAxis` and `arrayAxis`. */
export class DiscreteAxis<Name extends string = string> extends Axis<Name> {
  /** @internal */
  declare readonly source: Stops;
  /** @internal */
  readonly spec: Spec;
  #transformed?: DiscreteAxis;
  #unpadded?: DiscreteAxis<Name>;

  /** @internal */
  constructor(name: Name | null, spec: Spec) {
    super(name, stopsOf(name, spec));
    this.spec = spec;
  }

  /** What bare numbers are measured in. */
  get unit(): string | null {
    return this.spec.unit;
  }

  get transform(): Transform | null {
    return this.spec.transform;
  }

  /** The number of stops before `x0`. */
  get padLeft(): number {
    return this.spec.padLeft;
  }

  /** The number of stops after `xn`. */
  get padRight(): number {
    return this.spec.padRight;
  }

  get unpaddedLength(): number {
    return this.length - this.padLeft - this.padRight;
  }

  /** The same axis with no padding. */
  get unpadded(): this {
    this.#unpadded ??= this.length === this.unpaddedLength ? this : this.with({ padLeft: 0, padRight: 0 });
    return this.#unpadded as this;
  }

  /** The stops from `x0` to `xn`. `labels` has those of the padding too. */
  get stops(): readonly number[] {
    return this.unpadded.labels as readonly number[];
  }

  /** The first stop, padding aside. */
  get x0(): number {
    return this.source.at(this.padLeft);
  }

  /** The last stop, padding aside. */
  get xn(): number {
    return this.source.at(this.padLeft + this.xnIndex);
  }

  /** `x0`, as a time axis calls it. */
  get t0(): number {
    return this.x0;
  }

  /** `xn`, as a time axis calls it. */
  get tn(): number {
    return this.xn;
  }

  /** The axis index of `x0`, which is 0 whatever the padding. */
  get x0Index(): number {
    return 0;
  }

  /** The axis index of `xn`. */
  get xnIndex(): number {
    return this.unpaddedLength - 1;
  }

  /** The index this many stops from `x0`. Its bounds are checked when it is used. */
  Index(plain: number): AxisIndex<Name> {
    return new AxisIndex(this, checkInteger('An index', plain));
  }

  /** A distance of this many stops. */
  Delta(plain: number): AxisIndexDelta<Name> {
    return new AxisIndexDelta(this, checkInteger('A delta', plain));
  }

  /** The index of a stop. A value between stops is an error, unless `round` takes the nearest; ties go right. */
  indexAt(value: Amount, options?: { round?: boolean }): AxisIndex<Name> {
    const { round } = checkOptions('indexAt', options, ['round']);
    const place = this.#place(value);
    if (!this.reaches(value) || !(round || Number.isInteger(place))) throw this.missing(value);
    return this.Index(nearestStep(place) - this.padLeft);
  }

  /** The stop at an index. An integer counts from `x0`. */
  valueAt(index: AxisIndex | number): number {
    return this.source.at((index instanceof AxisIndex ? index : this.Index(index)).positionOn(this));
  }

  /** The delta that spans a duration, on a range axis. It must be whole steps, unless `round` takes the nearest. */
  interval(duration: Amount, options?: { round?: boolean }): AxisIndexDelta<Name> {
    const { round } = checkOptions('interval', options, ['round']);
    const steps = this.#stepsIn(duration);
    if (round || Number.isInteger(steps)) return this.Delta(nearestStep(steps));
    throw new LabelError(
      `${duration} is not a whole number of the steps (${this.source.step}) of ${this.title}. Pass { round: true } for the nearest.`,
    );
  }

  #stepsIn(duration: Amount): number {
    const { step } = this.source;
    if (step === undefined)
      throw new AxisError(`Only a range axis has one step to measure ${duration} by, and ${this.title} is not one.`);
    return snap(magnitude(duration, this.unit, this.title) / step);
  }

  /** The axis with at least this many stops before `x0` and after `xn`. No index changes. */
  pad(left: Padding, right: Padding = 0): this {
    if (this.spec.kind === 'array')
      throw new AxisError(`The stops of ${this.title} are listed, so it can't be padded.`);
    const [before, after] = [left, right]
      .map((amount) => {
        if (amount instanceof Quantity) return Math.ceil(this.#stepsIn(amount));
        return amount instanceof AxisIndexDelta ? amount.stepsOn(this) : amount;
      })
      .map((count) => checkInteger(`The padding of ${this.title}`, count, 0));
    return this.with({ padLeft: Math.max(this.padLeft, before), padRight: Math.max(this.padRight, after) });
  }

  /** The axis of the transformed stops. Its own `transformed` is this axis. */
  get transformed(): DiscreteAxis {
    if (!this.#transformed) {
      const { name, scale, forward, inverse } = mappingOf(this.name, this.spec);
      const stops = this.stops.map(forward);
      const odd = stops.findIndex((stop, i) => this.unpadded.positionOf(inverse(stop)) !== i);
      if (odd >= 0)
        throw new AxisError(
          `The transform of ${this.title} and its inverse don't lead back to the stop ${this.stops[odd]}.`,
        );
      this.#transformed = new DiscreteAxis(name, {
        ...defaultsOf(scale),
        align: this.spec.align,
        kind: 'array',
        stops,
      });
      this.#transformed.#transformed = this;
    }
    return this.#transformed;
  }

  /** The centre of each bin. */
  get centers(): readonly number[] {
    return this.spec.align === 'centers' ? this.stops : this.#inBinSpace(midpoints);
  }

  /** The edges of the bins: one more than their number. */
  get edges(): readonly number[] {
    if (this.spec.align === 'edges') return this.stops;
    const width = this.spec.binRef === 'self' ? (this.source.step ?? 0) : 0;
    return this.#inBinSpace((centers) => edgesAround(centers, width));
  }

  #inBinSpace(work: (stops: readonly number[]) => number[]): number[] {
    if (this.spec.binRef === 'self') return work(this.stops);
    const { forward, inverse } = mappingOf(this.name, this.spec);
    return work(this.stops.map(forward)).map(inverse);
  }

  /** The width of each bin. */
  get widths(): number[] {
    const { edges } = this;
    return edges.slice(1).map((edge, i) => edge - edges[i]);
  }

  /** The number of bins. */
  get nbins(): number {
    return this.unpaddedLength - Number(this.spec.align === 'edges');
  }

  /** The `min` and `max` that the axis was given, or else its outer edges. */
  get limits(): [number, number] {
    const { min, max } = this.spec;
    const last = this.length - this.padRight - 1;
    const outer = (start: number): readonly number[] =>
      (this.subaxis({ start, step: 1, length: Math.min(2, this.unpaddedLength) }) as DiscreteAxis<Name>).edges;
    return [min ?? outer(this.padLeft)[0], max ?? (outer(Math.max(this.padLeft, last - 1)).at(-1) as number)];
  }

  #place(value: unknown): number {
    return this.source.place(magnitude(value, this.unit, this.title));
  }

  #understands(value: unknown): boolean {
    if (value instanceof Quantity) return convertUnit(value.value, value.unit, this.unit) !== undefined;
    return typeof value === 'number' && !Number.isNaN(value);
  }

  /** @internal */
  override positionOf(label: unknown): number {
    return this.#understands(label) ? this.source.find(magnitude(label, this.unit, this.title)) : -1;
  }

  /** @internal */
  override positionOfBound(bound: unknown, inward: number): number | undefined {
    if (!this.#understands(bound)) return super.positionOfBound(bound, inward);
    const place = this.#place(bound);
    return inward > 0
      ? Math.min(this.length, Math.max(0, Math.ceil(place)))
      : Math.max(-1, Math.min(this.length - 1, Math.floor(place)));
  }

  /** @internal */
  override reaches(value: unknown): boolean {
    if (!this.#understands(value)) return true;
    const place = this.#place(value);
    return place >= 0 && place <= this.length - 1;
  }

  /** @internal */
  override missing(label: unknown): LabelError {
    if (typeof label !== 'number' && !(label instanceof Quantity)) return super.missing(label);
    const before = Math.floor(this.#place(label));
    const [first, last] = (this.reaches(label) ? [before, before + 1] : [0, this.length - 1]).map((at) =>
      this.shownAt(at),
    );
    return new LabelError(
      this.reaches(label)
        ? `${label} lies between the stops ${first} and ${last} of ${this.title}. indexAt(value, { round: true }) gives the nearest.`
        : `${label} is outside ${this.title}, which runs from ${first} to ${last}.`,
    );
  }

  /** @internal Computed stops lose their rounding noise: 0.3, not 0.30000000000000004. */
  override shownAt(position: number): number {
    const stop = this.source.at(position);
    if (this.spec.kind === 'array' || Number.isInteger(stop)) return stop;
    const { step } = this.source;
    const decimals = step === undefined ? Infinity : Math.max(0, 10 - Math.floor(Math.log10(step)));
    return Number(Number(decimals <= 100 ? stop.toFixed(decimals) : stop).toPrecision(15)) + 0;
  }

  /** @internal Increasing stops stay a discretised axis, whose index 0 is the first of them. */
  override subaxis(positions: Positions): Axis<Name> {
    const run = asRun(positions);
    if (run?.step === 1 && run.length === this.length) return this;
    const { spec, source } = this;
    const unpadded = { padLeft: 0, padRight: 0 };
    if (spec.kind === 'range' && run && run.step > 0 && run.length > 0) {
      return this.with({ ...unpadded, start: source.at(run.start), step: spec.step * run.step, length: run.length });
    }
    const list = listPositions(positions);
    const stops = list.map((position) => this.shownAt(position));
    if (list.length === 0 || list.some((position, i) => position <= list[i - 1]))
      return new Axis(this.name, Labels.of(stops));
    return new DiscreteAxis(this.name, {
      ...defaultsOf(spec),
      align: spec.align,
      binRef: spec.binRef,
      kind: 'array',
      stops,
    });
  }

  override rename<New extends string>(name: New | null | { name: New | null }): DiscreteAxis<New> {
    return discreteAxis(super.rename(name).name, this.spec);
  }

  /** @internal */
  protected with(changes: Partial<Spec>): this {
    return discreteAxis(this.name, { ...this.spec, ...changes } as Spec) as this;
  }

  /** @internal A value of another axis in the unit of this one; NaN if their units measure different things. */
  valueFrom({ unit }: DiscreteAxis, value: number): number {
    return unit === null || this.unit === null ? value : (convertUnit(value, unit, this.unit) ?? NaN);
  }

  /** @internal */
  override hasLabelsOf(other: Axis): boolean {
    if (!(other instanceof DiscreteAxis) || this.valueFrom(other, 1) === 1) return super.hasLabelsOf(other);
    const scale = this.valueFrom(other, 1);
    const { length, at, step } = other.source;
    return this.source.equals(new Stops(length, (position) => at(position) * scale, step && step * scale));
  }

  /** @internal Whether indices of both mean the same: they differ in padding at most. */
  isSameAs(other: DiscreteAxis): boolean {
    return this === other || this.unpadded.equals(other.unpadded);
  }

  /** @internal Whether both are range axes with one step. */
  hasStepOf(other: DiscreteAxis): boolean {
    const ratio = this.valueFrom(other, other.source.step ?? NaN) / (this.source.step ?? NaN);
    return Math.abs(ratio - 1) < 1e-12;
  }

  override toJSON(): AxisJSON {
    return axisToJSON(this, this.spec);
  }

  override toString(): string {
    const { spec } = this;
    const defaults: Record<string, unknown> = { ...defaultsOf({ unit: null, min: null, max: null, transform: null }) };
    const given = ['unit', 'min', 'max', 'transform', 'align', 'binRef'].filter(
      (key) => spec[key as 'unit'] !== defaults[key],
    );
    const fields = {
      ...(spec.kind === 'range' && {
        start: spec.start,
        stop: this.shownAt(this.padLeft + this.xnIndex),
        step: spec.step,
      }),
      ...(spec.kind === 'map' && { map: spec.map, length: spec.length }),
      ...Object.fromEntries(given.map((key) => [key, spec[key as 'unit']])),
    };
    const args = [labelCode(this.name)];
    if (spec.kind === 'array') args.push(`[${abridge(this.source, 50, String).join(', ')}]`);
    if (Object.keys(fields).length > 0) args.push(objectCode(fields));
    return `${spec.kind}Axis(${args.join(', ')})${this.unpadded === this ? '' : `.pad(${this.padLeft}, ${this.padRight})`}`;
  }
}

/** A discretised axis with one step, which stores none of its stops. Made by `rangeAxis` and `timeAxis`. */
export class RangeAxis<Name extends string = string> extends DiscreteAxis<Name> {
  /** @internal */
  declare readonly spec: RangeSpec;

  /** The distance between stops. */
  get step(): number {
    return this.spec.step;
  }

  /** `step`, as a time axis calls it. */
  get dt(): number {
    return this.step;
  }

  /** The axis with the same step and padding between other ends. Index 0 is at the new start. */
  resize(ends: { start?: Amount; stop?: Amount }): this {
    const { start = this.x0, stop = this.xn } = checkOptions('resize', ends, ['start', 'stop']);
    const [first, last] = [start, stop].map((end) => magnitude(end, this.unit, this.title));
    return this.with({ start: first, length: rangeLength(this.title, first, last, this.step) });
  }
}

export function discreteAxis<Name extends string>(name: Name | null, spec: Spec): DiscreteAxis<Name> {
  return new (spec.kind === 'range' ? RangeAxis : DiscreteAxis)(name, spec);
}
