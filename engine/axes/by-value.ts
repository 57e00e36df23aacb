// Labels as values that have an order and a distance, and the keys that select by those.

import { ArgumentError, describeValue } from '../errors/index.ts';
import type { Axis } from './axis.ts';
import { DAY, dateOf, periodOf } from './dates.ts';
import { isLabel, type Label, labelCode } from './label.ts';
import { asRun } from './positions.ts';
import { Printable } from './printable.ts';
import { type Slice, sliceOf } from './slice.ts';

type Value = number | Date | string;

/** A number as it is, and a date in days. */
export const coordinateOf = (label: Label): number =>
  label instanceof Date ? label.getTime() / DAY : (label as number);

/** The coordinate of each label, if they are all numbers or all dates. */
export function coordinatesOf(axis: Axis): Float64Array | undefined {
  const coordinates = new Float64Array(axis.length);
  const kind = axis.length > 0 ? typeof axis.labelAt(0) : 'number';
  for (let position = 0; position < axis.length; position++) {
    const label = axis.shownAt(position);
    if (typeof label !== kind || (kind !== 'number' && kind !== 'object')) return undefined;
    coordinates[position] = coordinateOf(label);
  }
  return coordinates;
}

export const hasDates = (axis: Axis): boolean => axis.length > 0 && axis.labelAt(0) instanceof Date;

/** A key that selects by comparing labels with values, which need not be labels. Made by `between` and `nearest`. */
export abstract class ValueKey extends Printable {
  /** @internal The positions that it selects, or nothing if the labels are of another kind. */
  abstract positionsOn(axis: Axis): number | number[] | Slice<number> | undefined;
  /** @internal Whether it lies among the labels, which tells its axis where it fits several. */
  abstract reaches(axis: Axis): boolean;
}

/** A value in the terms of an axis' labels, if it can be compared with them. Text stands for the start or the end of a period. */
function comparable(value: Value, axis: Axis, end: 0 | 1): number | string | undefined {
  if (hasDates(axis)) return value instanceof Date ? value.getTime() : periodOf(value)?.[end];
  return axis.length === 0 || typeof value === typeof axis.labelAt(0) ? (value as number | string) : undefined;
}

class Between extends ValueKey {
  readonly #ends: (Value | null)[];

  constructor(low: Value | null, high: Value | null) {
    super();
    const [first, second] = [low, high].map((end) => (dateOf(end) ?? end)?.valueOf());
    // '2020-03-15' to '2020-03' is in order, since the month ends later than it starts.
    const isReversed = low !== null && high !== null && (first as number) > (periodOf(high)?.[1] ?? (second as number));
    this.#ends = isReversed ? [high, low] : [low, high];
  }

  /** Every position between the ends, or nothing if the labels are of another kind. */
  listOn(axis: Axis): number[] | undefined {
    const [low, high] = this.#ends.map((end, i) => (end === null ? null : comparable(end, axis, i as 0 | 1)));
    if (low === undefined || high === undefined) return undefined;
    const positions: number[] = [];
    for (let position = 0; position < axis.length; position++) {
      const value = axis.shownAt(position).valueOf();
      if ((low === null || value >= low) && (high === null || value <= high)) positions.push(position);
    }
    return positions;
  }

  positionsOn(axis: Axis): number[] | Slice<number> | undefined {
    const positions = this.listOn(axis);
    const run = positions?.length ? asRun(positions) : undefined;
    return run?.step === 1 ? sliceOf(run) : positions;
  }

  reaches(axis: Axis): boolean {
    return !!this.listOn(axis)?.length && (hasDates(axis) || !this.#ends.some(periodOf));
  }

  toString(): string {
    return `between(${this.#ends.map(labelCode).join(', ')})`;
  }
}

class Nearest extends ValueKey {
  readonly #value: Value;

  constructor(value: Value) {
    super();
    this.#value = value;
  }

  /** How far each label lies above the value. */
  #offsets(axis: Axis): Float64Array | undefined {
    const value = comparable(this.#value, axis, 0);
    if (typeof value !== 'number') return undefined;
    const origin = hasDates(axis) ? value / DAY : value;
    return coordinatesOf(axis)?.map((coordinate) => coordinate - origin);
  }

  positionsOn(axis: Axis): number | undefined {
    let [best, least]: [number | undefined, number] = [undefined, Infinity];
    this.#offsets(axis)?.forEach((offset, position) => {
      if (Math.abs(offset) < Math.abs(least) || offset === Math.abs(least)) [best, least] = [position, offset];
    });
    return best;
  }

  reaches(axis: Axis): boolean {
    const offsets = this.#offsets(axis) ?? [];
    return offsets.some((offset) => offset <= 0) && offsets.some((offset) => offset >= 0);
  }

  toString(): string {
    return `nearest(${labelCode(this.#value)})`;
  }
}

function checkValue(name: string, value: unknown): Value {
  if (isLabel(value) && typeof value !== 'boolean' && !Number.isNaN(value.valueOf())) return value;
  throw new ArgumentError(`${name} takes numbers, dates or text, not ${describeValue(value)}.`);
}

/**
 * A key for the labels from `low` to `high`, ends included, in whatever order the axis has them. The ends need not be
 * labels, and `null` leaves one open. On an axis of dates they may be text, and `'2020-03'` takes in the whole month.
 */
export function between(low: Value | null, high: Value | null): ValueKey {
  const [from, to] = [low, high].map((end) => (end === null ? null : checkValue('between', end)));
  return new Between(from, to);
}

/** A key for the one label that is nearest to a number or a date. Of two that are as near, it is the greater. */
export function nearest(value: Value): ValueKey {
  return new Nearest(checkValue('nearest', value));
}

/** The positions of the dates within the year, month or day that a text names. */
export function datesWithin(axis: Axis, text: unknown): number[] | undefined {
  return hasDates(axis) && periodOf(text) ? new Between(text as string, text as string).listOn(axis) : undefined;
}
