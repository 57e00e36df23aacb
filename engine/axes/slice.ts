import { ArgumentError, quote } from '../errors/index.ts';
import type { Point } from './key.ts';
import { labelCode } from './label.ts';
import type { Run } from './positions.ts';
import { Printable } from './printable.ts';

/** A stretch of an axis, made by `slice`. */
export class Slice<Bound = Point> extends Printable {
  readonly start: Bound | null;
  readonly stop: Bound | null;
  readonly step: number | null;

  constructor(start: Bound | null, stop: Bound | null, step: number | null) {
    super();
    if (step !== null && (!Number.isSafeInteger(step) || step === 0)) {
      throw new ArgumentError(
        `The step of a slice counts positions: it is an integer other than 0, not ${quote(step)}.`,
      );
    }
    this.start = start;
    this.stop = stop;
    this.step = step;
  }

  toString(): string {
    const parts = this.step === null ? [this.start, this.stop] : [this.start, this.stop, this.step];
    return `slice(${parts.map(labelCode).join(', ')})`;
  }
}

/**
 * The labels or positions from `start` to `stop`, taking every `step`th; `null` leaves an end open.
 * The stop is included for labels (`sel`) and excluded for positions (`isel`).
 */
export function slice(start?: number | null, stop?: number | null, step?: number | null): Slice<number>;
export function slice(start?: Point | null, stop?: Point | null, step?: number | null): Slice;
export function slice(start: Point | null = null, stop: Point | null = null, step: number | null = null): Slice {
  return new Slice(start, stop, step);
}

/** The slice of positions that a run covers. */
export function sliceOf({ start, step, length }: Run): Slice<number> {
  const stop = start + (length - 1) * step + Math.sign(step);
  return new Slice(start, stop < 0 ? null : stop, step === 1 ? null : step);
}
