import { type Amount, type Axis, AxisIndex, type DiscreteAxis, type Run, runBetween, Slice } from '../../axes/index.ts';
import { ArgumentError, checkOptions, describeValue, isPlainObject } from '../../errors/index.ts';

/**
 * One stop of a history, or a slice of them. A slice of times includes its stop; one of indices doesn't. Negative
 * indices lie in the padding, and an open start is the origin.
 */
export type TimeKey =
  { time: Amount | AxisIndex | Slice; index?: undefined } | { index: number | AxisIndex | Slice; time?: undefined };

/** Indices, which may be negative. */
export interface Stops extends Run {
  readonly isScalar: boolean;
}

/** The indices that a key means on a padded axis. A slice with no stop ends at `last`. */
export function stopsOf(key: TimeKey, axis: DiscreteAxis, last: number): Stops {
  const { time, index } = isPlainObject(key) ? checkOptions('A key', key, ['time', 'index']) : ({} as TimeKey);
  if ((time === undefined) === (index === undefined)) {
    throw new ArgumentError(`A history's key is either { time } or { index }, not ${describeValue(key)}.`);
  }
  const value = time ?? index;
  const indexOf = (at: unknown): number =>
    (at instanceof AxisIndex ? at.convert(axis) : axis.Index(at as number)).plain;
  const within = (at: number): number => axis.Index(at).positionOn(axis) - axis.padLeft;
  if (!(value instanceof Slice)) {
    const isIndex = time === undefined || value instanceof AxisIndex;
    return {
      start: isIndex ? within(indexOf(value)) : axis.indexAt(value as Amount).plain,
      step: 1,
      length: 1,
      isScalar: true,
    };
  }
  const { start, stop, step } = value;
  if ((step ?? 1) < 0) throw new ArgumentError("A slice of a history runs forwards: its step can't be negative.");
  const bound = (at: unknown, inward: number): number =>
    at instanceof AxisIndex ? indexOf(at) : positionOfBound(axis, at, inward) - axis.padLeft;
  const first = start === null ? 0 : time === undefined ? within(indexOf(start)) : bound(start, 1);
  const end = stop === null ? last + 1 : time === undefined ? indexOf(stop) : bound(stop, -1) + 1;
  return { ...runBetween(first, Math.min(end, axis.unpaddedLength), step ?? 1), isScalar: false };
}

function positionOfBound(axis: Axis, bound: unknown, inward: number): number {
  const position = axis.positionOfBound(bound, inward);
  if (position === undefined) throw axis.missing(bound);
  return position;
}

export const lastOf = ({ start, step, length }: Run): number => (length === 0 ? -1 : start + step * (length - 1));
