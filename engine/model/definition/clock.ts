import { LabelledArray, move } from '../../array/index.ts';
import { Axis, arrayAxis, asRun, DiscreteAxis, RangeAxis, rangeAxis, snap, toAxis } from '../../axes/index.ts';
import { ArgumentError, AxisError, describeValue, LimitError } from '../../errors/index.ts';
import {
  arrange,
  cast,
  data,
  literal,
  map,
  type Node,
  range,
  scalar,
  slice,
  take,
  transpose,
} from '../../graph/index.ts';
import type { Precision } from './precision.ts';

/** The loop counts in int32. */
const MOST_STOPS = 2 ** 31 - 2;

/** A model's time: increasing stops, numbered from 0. */
export class Clock {
  /** The axis that the model was given. */
  readonly given: Axis;
  /** The axis that results carry. */
  readonly axis: Axis;
  /** The same stops with the padding that they were given: a range axis, if they are evenly spaced. */
  readonly stops: DiscreteAxis;
  readonly name: string;
  /** The index of the last stop. */
  readonly last: number;
  /** The labels, where they are listed and a first label and a step would not give them to the last bit. */
  readonly #listed: Readonly<Record<Precision, Node>> | undefined;

  constructor(time: unknown) {
    const given = typeof time === 'string' ? toAxis(time) : time;
    if (!(given instanceof Axis) || given.name === null || given.length === 0) {
      throw new ArgumentError(
        `time is a named axis such as timeAxis({ stop: 10, step: 0.1 }), not ${describeValue(time)}.`,
      );
    }
    if (given.length > MOST_STOPS) throw new LimitError(`time has ${given.length} stops; the limit is ${MOST_STOPS}.`);
    this.given = given;
    this.axis = given instanceof DiscreteAxis ? given.unpadded : given;
    this.stops = given instanceof RangeAxis ? given : discretised(this.axis);
    this.name = given.name;
    this.last = this.axis.length - 1;
    const labels = this.axis.source.isEven ? [] : (this.axis.labels as number[]);
    if (labels.every((label, i) => label === this.stops.x0 + i * this.#firstStep)) return;
    this.#listed = {
      float64: data(Float64Array.from(labels), [labels.length], 'float64'),
      float32: data(Float32Array.from(labels), [labels.length], 'float32'),
    };
  }

  get isEven(): boolean {
    return this.stops instanceof RangeAxis;
  }

  get #firstStep(): number {
    const { stops } = this;
    return stops instanceof RangeAxis ? stops.step : stops.valueAt(1) - stops.x0;
  }

  /** The distance between stops. It throws, saying who `needs` it, if they are uneven. */
  stepFor(needs: string): number {
    if (this.isEven) return this.#firstStep;
    throw new AxisError(`${needs} needs evenly spaced stops, but ${this.axis.title} has ${this.axis.labelsSummary}.`);
  }

  get stepText(): string {
    return this.isEven ? `${this.#firstStep} ${this.stops.unit ?? ''}`.trim() : `of ${this.axis.labelsSummary}`;
  }

  hasStepsOf(other: Clock): boolean {
    if (!this.isEven || !other.isEven) return this.axis.iscompatible(other.axis);
    return this.stops.hasStepOf(other.stops) && this.stops.valueFrom(other.stops, 1) === 1;
  }

  /** The stops with `count` more on the left. Uneven stops have none. */
  padded(count: number): DiscreteAxis {
    return this.isEven ? this.stops.unpadded.pad(count) : this.stops;
  }

  /** Whether a value is an array with this time axis. */
  isIn(value: unknown): value is LabelledArray {
    return value instanceof LabelledArray && value.axes.has(this.name);
  }

  isPadded(array: LabelledArray): boolean {
    return this.isIn(array) && ((array.axis(this.name) as DiscreteAxis).padLeft ?? 0) > 0;
  }

  /** Gives back the value of one stop, which can't have the time axis. */
  refuseIn(array: LabelledArray): LabelledArray {
    if (!array.axes.has(this.name)) return array;
    throw new AxisError(`One stop can't have the ${this.axis.title}. Give values in time as a param or as data.`);
  }

  /** The time of a stop, which is its label exactly. Left of the origin the first step is repeated. */
  timeAt(index: Node, dtype: Precision): Node {
    const even = this.evenTimeAt(index, 0, dtype);
    if (!this.#listed) return even;
    const listed = take(this.#listed[dtype], 0, map('maximum', index, literal(0, 'int32')));
    return map('where', map('lt', index, literal(0, 'int32')), even, listed);
  }

  /** The time `back` steps before an index, among evenly spaced stops. */
  evenTimeAt(index: Node, back: number, dtype: Precision): Node {
    const whole = this.#firstStep;
    const start = this.stops.x0 - back * whole;
    if (dtype === 'float64') return map('add', map('mul', cast(index, dtype), whole), start);
    // Halves of 12 bits multiply exactly, so the time is that of float64, rounded, and `t >= 20` turns at the same step.
    const [step, origin] = [leadingBits(whole), Math.fround(start)];
    const [high, low] = [-(2 ** 12), 2 ** 12 - 1].map((mask) => cast(map('and', index, literal(mask, 'int32')), dtype));
    const rest = map('add', map('mul', cast(index, dtype), whole - step), start - origin);
    return map('add', map('add', map('mul', high, step), origin), map('add', map('mul', low, step), rest));
  }

  /** `dt`: the distance from the stop before. */
  stepAt(index: Node, dtype: Precision): Node {
    if (this.isEven) return scalar(this.#firstStep, dtype);
    return map('sub', this.timeAt(index, dtype), this.timeAt(map('sub', index, literal(1, 'int32')), dtype));
  }

  /** An array at each of the model's stops, with that axis first. */
  onStops(array: LabelledArray, what = 'It'): LabelledArray {
    const own = array.axis(this.name);
    if (own.iscompatible(this.axis) && own.length === this.axis.length)
      return this.#along(array, this.axis, (rows) => rows);
    const positions = this.#positionsOn(own, 0, Math.min(own.length, this.last) + 1);
    if (positions.includes(-1)) {
      const missing = this.axis.shownAt(positions.indexOf(-1));
      throw new AxisError(
        `${what} has no value at ${this.name} ${missing}; it needs one at each of the model's stops.`,
      );
    }
    return this.#along(array, this.axis, (rows) => rowsAt(rows, positions));
  }

  /** An array at the stops that end at index -1, with 0 at those that it lacks. */
  beforeOrigin(array: LabelledArray, stops: Axis): LabelledArray {
    const positions = this.#positionsOn(array.axis(this.name), -stops.length, stops.length);
    const isKnown = data(
      Uint8Array.from(positions, (position) => +(position >= 0)),
      [stops.length],
      'bool',
    );
    const nearest = positions.map((position) => Math.max(0, position));
    return this.#along(array, stops, (rows) =>
      map('where', arrange(isKnown, array.ndim, [0]), rowsAt(rows, nearest), scalar(0, rows.dtype)),
    );
  }

  /** How far left of the origin an array has stops: at all, and with none missing. */
  reachOf(array: LabelledArray): { farthest: number; unbroken: number } {
    const indices = new Set(this.#indicesOf(array.axis(this.name)).filter(Number.isInteger));
    let unbroken = 0;
    while (indices.has(-1 - unbroken)) unbroken++;
    return { farthest: [...indices].reduce((farthest, index) => Math.max(farthest, -index), 0), unbroken };
  }

  /** The labels of an axis, as times in this clock's unit. */
  timesOf(axis: Axis): number[] {
    const scale = axis instanceof DiscreteAxis ? this.stops.valueFrom(axis, 1) : 1;
    if (!Number.isNaN(scale)) return axis.labels.map((label) => Number(label) * scale);
    throw new AxisError(
      `The unit '${(axis as DiscreteAxis).unit}' of ${axis.title} doesn't convert to '${this.stops.unit}'.`,
    );
  }

  /** The index on this clock of each label of an axis: no whole number where it lies between stops. */
  #indicesOf(axis: Axis): number[] {
    const { stops } = this;
    return this.timesOf(axis).map((time) => {
      if (this.isEven || time < stops.x0) return snap((time - stops.x0) / this.#firstStep);
      return stops.positionOf(time) < 0 ? NaN : stops.positionOf(time);
    });
  }

  /** Where on an axis each of `count` indices lies, or -1. */
  #positionsOn(axis: Axis, first: number, count: number): number[] {
    const positions = new Array<number>(count).fill(-1);
    for (const [position, index] of this.#indicesOf(axis).entries()) {
      if (Number.isInteger(index) && index >= first && index < first + count) positions[index - first] = position;
    }
    return positions;
  }

  #along(array: LabelledArray, stops: Axis, choose: (rows: Node) => Node): LabelledArray {
    const at = array.axes.index(this.name);
    const order = [at, ...range(array.ndim).toSpliced(at, 1)];
    return move(array, [stops, ...array.axes.list.toSpliced(at, 1)], (node) => choose(transpose(node, order)));
  }
}

function rowsAt(rows: Node, positions: number[]): Node {
  const run = asRun(positions);
  if (run) return slice(rows, 0, run.start, run.length, run.step);
  return take(rows, 0, data(Int32Array.from(positions), [positions.length], 'int32'));
}

function leadingBits(value: number): number {
  const unit = 2 ** (Math.floor(Math.log2(value)) - 11);
  return Math.floor(value / unit) * unit;
}

function discretised(axis: Axis): DiscreteAxis {
  const [start, stop] = [axis.labelAt(0), axis.labelAt(axis.length - 1)] as number[];
  const step = axis.length > 1 ? (stop - start) / (axis.length - 1) : 1;
  const labels = axis.source.isEven ? [start] : axis.labels;
  const increases = labels.every((label, i) => Number.isFinite(label) && (i === 0 || label > labels[i - 1]));
  if (!increases || !(step > 0)) {
    throw new AxisError(
      `A model's time is increasing numbers, evenly spaced if its steps are fixed, but ${axis.title} has ${axis.labelsSummary}.`,
    );
  }
  const unit = axis instanceof DiscreteAxis ? (axis.unit ?? undefined) : undefined;
  const isEven = labels.every((label, i) => snap((Number(label) - start) / step) === i);
  return isEven
    ? rangeAxis(axis.name, { start, stop, step, unit })
    : arrayAxis(axis.name, labels as number[], { unit });
}
