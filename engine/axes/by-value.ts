// Labels as values that have an order and a distance, and the keys that select by those.

import { ArgumentError, describeValue } from '../errors/index.ts';
import type { Axis } from './axis.ts';
import { DAY, periodOf, periodStarts } from './dates.ts';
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

/** The start of each period, if the labels of an axis are dates as text, as a file read without `parseDates` has them. */
export const textDatesOf = (axis: Axis): number[] | undefined =>
  axis.length > 0 && periodOf(axis.labelAt(0)) ? periodStarts(axis.labels) : undefined;

/** The terms in which labels and values are compared. */
interface Scale {
  readonly isTime?: boolean;
  at(position: number): number | string;
  /** Text may stand for a period, which has two ends. */
  of(value: Value, end: 0 | 1): number | string;
}

const leadingNumber = (label: Label): number => Number(/^-?\d+(?:\.\d+)?/.exec(String(label))?.[0]);
const isNumeral = (value: Value): boolean => !(value instanceof Date) && Number.isFinite(Number(String(value) || NaN));
/** So that `'Y5'` comes before `'Y10'`. */
const withPaddedNumbers = (label: Label): string => String(label).replace(/\d+/g, (digits) => digits.padStart(20, '0'));

/** How the labels of an axis compare with some values, if they can. */
function scaleOf(axis: Axis, values: readonly Value[]): Scale | undefined {
  const own = (position: number): number => axis.shownAt(position).valueOf() as number;
  const areDates = values.every((value) => value instanceof Date || periodOf(value));
  const starts = areDates ? textDatesOf(axis) : undefined;
  if (starts || hasDates(axis)) {
    const of: Scale['of'] = (value, end) => periodOf(value)?.[end] ?? value.valueOf();
    return areDates ? { isTime: true, at: starts ? (position) => starts[position] : own, of } : undefined;
  }
  const kind = axis.length > 0 ? typeof axis.labelAt(0) : undefined;
  const areOfKind = values.every((value) => typeof value === (kind ?? typeof value));
  if (kind !== 'string') return areOfKind ? { at: own, of: (value) => value.valueOf() } : undefined;
  // One label such as '110+' makes text of all the ages.
  const numbers = values.every(isNumeral) ? axis.labels.map(leadingNumber) : undefined;
  if (numbers && !numbers.includes(NaN)) return { at: (position) => numbers[position], of: (value) => Number(value) };
  return areOfKind ? { at: (position) => withPaddedNumbers(axis.labelAt(position)), of: withPaddedNumbers } : undefined;
}

class Between extends ValueKey {
  readonly #ends: (Value | null)[];
  readonly #values: Value[];

  constructor(low: Value | null, high: Value | null) {
    super();
    this.#ends = [low, high];
    this.#values = this.#ends.filter((end) => end !== null);
  }

  /** Every position between the ends, or nothing if the labels are of another kind. */
  listOn(axis: Axis): number[] | undefined {
    const scale = scaleOf(axis, this.#values);
    if (!scale) return undefined;
    const bounds = (ends: (Value | null)[]) => ends.map((end, i) => (end === null ? null : scale.of(end, i as 0 | 1)));
    let [low, high] = bounds(this.#ends);
    if (low !== null && high !== null && low > high) [low, high] = bounds(this.#ends.toReversed());
    const positions: number[] = [];
    for (let position = 0; position < axis.length; position++) {
      const value = scale.at(position);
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
    return !!this.listOn(axis)?.length && (!!scaleOf(axis, this.#values)?.isTime || !this.#ends.some(periodOf));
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
    const scale = scaleOf(axis, [this.#value]);
    const origin = scale?.of(this.#value, 0);
    if (!scale || typeof origin !== 'number') return undefined;
    return Float64Array.from({ length: axis.length }, (_, position) => Number(scale.at(position)) - origin);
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

/** Text such as `'3/4/20'` has no order until it is known which part is the day. */
const LOCAL_DATE = /^\d\d?\/\d\d?\/\d{2,4}$|^\d\d?[-.]\d\d?[-.]\d{4}$/;

function checkValue(name: string, value: unknown): Value {
  if (typeof value === 'string' && LOCAL_DATE.test(value)) {
    throw new ArgumentError(
      `${name} takes a date as in '2020-03-31', not '${value}'. If the labels are spelt so, read them with parseDates.`,
    );
  }
  if (isLabel(value) && typeof value !== 'boolean' && !Number.isNaN(value.valueOf())) return value;
  throw new ArgumentError(`${name} takes numbers, dates or text, not ${describeValue(value)}.`);
}

/**
 * A key for the labels from `low` to `high`, ends included, in whatever order the axis has them. The ends need not be
 * labels, and `null` leaves one open. On an axis of dates they may be text, and `'2020-03'` takes in the whole month.
 * Labels that are text go by the date or the number that they spell, so `'9'` comes before `'110+'`.
 */
export function between(low: Value | null, high: Value | null): ValueKey {
  const [from, to] = [low, high].map((end) => (end === null ? null : checkValue('between', end)));
  return new Between(from, to);
}

/** A key for the one label that is nearest to a number or a date. Of two that are as near, it is the greater. */
export function nearest(value: Value): ValueKey {
  return new Nearest(checkValue('nearest', value));
}

/** The positions of the dates within the period that a text names. */
export function datesWithin(axis: Axis, text: unknown): number[] | undefined {
  return hasDates(axis) && periodOf(text) ? new Between(text as string, text as string).listOn(axis) : undefined;
}

/** What to add to the error for a date that none of `axes` has. */
export function dateHint(axes: readonly Axis[], label: unknown): string {
  if (!(label instanceof Date || periodOf(label))) return '';
  if (axes.some(hasDates)) return ' For dates that need not be labels, use between or nearest.';
  const spelt = axes.find(textDatesOf);
  return spelt ? ` The dates of ${spelt.title} are text: use between, or read the file with parseDates.` : '';
}
