import { LabelledArray, move } from '../../array/index.ts';
import { Axis, asRun, DiscreteAxis, RangeAxis, rangeAxis, snap, toAxis } from '../../axes/index.ts';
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

/** A model's time: evenly spaced stops, numbered from 0. */
export class Clock {
  /** The axis that the model was given. */
  readonly given: Axis;
  /** The axis that results carry. */
  readonly axis: Axis;
  /** The same stops as a range axis, with the padding that they were given. */
  readonly range: RangeAxis;
  readonly name: string;
  readonly step: number;
  /** The index of the last stop. */
  readonly last: number;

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
    this.range = given instanceof RangeAxis ? given : asRange(this.axis);
    this.name = given.name;
    this.step = this.range.step;
    this.last = this.axis.length - 1;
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

  /** The time `back` steps before an index. */
  timeAt(index: Node, back: number, dtype: Precision): Node {
    const start = this.range.x0 - back * this.step;
    if (dtype === 'float64') return map('add', map('mul', cast(index, dtype), this.step), start);
    // Halves of 12 bits multiply exactly, so the time is that of float64, rounded, and `t >= 20` turns at the same step.
    const [step, origin] = [leadingBits(this.step), Math.fround(start)];
    const [high, low] = [-(2 ** 12), 2 ** 12 - 1].map((mask) => cast(map('and', index, literal(mask, 'int32')), dtype));
    const rest = map('add', map('mul', cast(index, dtype), this.step - step), start - origin);
    return map('add', map('add', map('mul', high, step), origin), map('add', map('mul', low, step), rest));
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

  /** The index on this clock of each label of an axis: a fraction where it lies between stops. */
  #indicesOf(axis: Axis): number[] {
    const scale = axis instanceof DiscreteAxis ? this.range.valueFrom(axis, 1) : 1;
    if (Number.isNaN(scale)) {
      throw new AxisError(
        `The unit '${(axis as DiscreteAxis).unit}' of ${axis.title} doesn't convert to '${this.range.unit}'.`,
      );
    }
    return axis.labels.map((label) => snap((Number(label) * scale - this.range.x0) / this.step));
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

function asRange(axis: Axis): RangeAxis {
  const [start, stop] = [axis.labelAt(0), axis.labelAt(axis.length - 1)] as number[];
  const step = axis.length > 1 ? (stop - start) / (axis.length - 1) : 1;
  const isEven = (): boolean =>
    axis.source.isEven || axis.labels.every((label, i) => snap((Number(label) - start) / step) === i);
  if (typeof start !== 'number' || !(step > 0) || !isEven()) {
    throw new AxisError(
      `A model's time is evenly spaced, increasing numbers, but ${axis.title} has ${axis.labelsSummary}.`,
    );
  }
  const unit = axis instanceof DiscreteAxis ? (axis.unit ?? undefined) : undefined;
  return rangeAxis(axis.name, { start, stop, step, unit });
}
