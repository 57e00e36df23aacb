import { ArgumentError, LabelError, quote } from '../errors/index.ts';
import type { Axis } from './axis.ts';
import type { ValueKey } from './by-value.ts';
import { AxisCollection } from './collection.ts';
import type { AxisIndex } from './discrete/indices.ts';
import { type AnyGroup, Group } from './group.ts';
import type { Label } from './label.ts';
import { type Positions, type Run, runBetween } from './positions.ts';
import { Printable } from './printable.ts';
import type { Deferred } from './reference.ts';
import { Slice } from './slice.ts';

/** A place on an axis that is not a label, such as an `AxisIndex`. */
export abstract class Pointer extends Printable {
  abstract readonly axis: Axis;
  /** @internal The position in storage that this stands for on `axis`. Throws if there is none. */
  abstract positionOn(axis: Axis): number;
  /** @internal Whether this can stand for a place on `axis`, whatever its name. */
  abstract fits(axis: Axis): boolean;
}

/** A number with a unit, as `quantity` makes it. */
export interface Measure {
  readonly value: number;
  readonly unit: string;
}

/** What names one position of an axis. */
export type Point = Label | AxisIndex | Measure | AnyGroup;

/** One label, a list of them, or a slice. */
export type SimpleKey = Point | readonly Point[] | Slice;

/** What selects labels along one axis: also a string such as `'a0:a2'`, a group, or a list of groups. */
export type Key = SimpleKey | ValueKey | Axis | NumberList | ArrayKey | Deferred | readonly Key[];

/** A labelled array, as far as an axis needs to know one: a mask, or labels or positions to select. */
export interface ArrayKey {
  readonly axes: AxisCollection;
  readonly dtype: string;
  dataSync(): ArrayLike<unknown>;
}

export const isArrayKey = (key: unknown): key is ArrayKey => (key as ArrayKey | null)?.axes instanceof AxisCollection;

/** What selects positions along one axis. Negative ones count from the end. */
export type PositionKey = number | readonly number[] | NumberList | Slice<number>;

export type NumberList = ArrayLike<number> & ArrayBufferView;

/** The part of a key that an axis lacks. Guessing a key's axis meets many of these, so they are not thrown. */
export class Missing {
  readonly label: unknown;

  constructor(label: unknown) {
    this.label = label;
  }
}

export function isList(value: unknown): value is readonly unknown[] | NumberList {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** The position of a point, or -1. */
export function findPoint(axis: Axis, point: unknown): number {
  if (point instanceof Pointer) return point.positionOn(axis);
  return axis.positionOf(point instanceof Group && point.isScalar ? point.labels[0] : point);
}

export function locateLabels(axis: Axis, key: unknown): Positions | Missing {
  if (key instanceof Slice) return locateSlice(axis, key);
  const points = Array.isArray(key) ? key : [key];
  const positions = points.map((point) => findPoint(axis, point));
  const missing = positions.indexOf(-1);
  return missing < 0 ? positions : new Missing(points[missing]);
}

function locateSlice(axis: Axis, { start, stop, step }: Slice<unknown>): Run | Missing {
  const direction = Math.sign(step ?? 1);
  const [first, last] = [start, stop].map((bound, end) => {
    const inward = end === 0 ? direction : -direction;
    if (bound === null) return inward > 0 ? 0 : axis.length - 1;
    return axis.positionOfBound(bound, inward) ?? new Missing(bound);
  });
  if (first instanceof Missing) return first;
  return last instanceof Missing ? last : runBetween(first, last + direction, step ?? 1);
}

export function locatePositions(axis: Axis, key: unknown): Positions {
  if (key instanceof Slice) return slicePositions(axis, key);
  return (Array.isArray(key) ? key : [key]).map((position) => checkPosition(axis, position));
}

/** A position within the axis; a negative one counts from the end. */
export function checkPosition(axis: Axis, position: unknown): number {
  if (position instanceof Pointer) return position.positionOn(axis);
  const { length } = axis;
  const counted = fromEnd(axis, position);
  if (counted >= 0 && counted < length) return counted;
  throw new LabelError(`Position ${position} is outside ${axis.title}, which has ${length} labels.`);
}

function fromEnd(axis: Axis, position: unknown): number {
  if (typeof position === 'number' && Number.isInteger(position)) return position + (position < 0 ? axis.length : 0);
  throw new ArgumentError(`A position on ${axis.title} is an integer, not ${quote(position)}. Use sel for labels.`);
}

function slicePositions(axis: Axis, { start, stop, step }: Slice<unknown>): Run {
  const forward = (step ?? 1) > 0;
  const [low, high] = forward ? [0, axis.length] : [-1, axis.length - 1];
  const clamp = (bound: unknown, open: number): number =>
    bound === null ? open : Math.max(low, Math.min(high, fromEnd(axis, bound)));
  return runBetween(clamp(start, forward ? low : high), clamp(stop, forward ? high : low), step ?? 1);
}
