import type { Label } from '../label.ts';
import { Labels } from '../labels.ts';

/** A value matches a stop within this share of the spacing around it. */
const STOP_TOLERANCE = 1e-6;

/** Strictly increasing numbers, which are found by bisection and within a tolerance. */
export class Stops extends Labels {
  declare readonly at: (position: number) => number;
  /** The spacing, where it is even. */
  readonly step?: number;

  constructor(length: number, at: (position: number) => number, step?: number) {
    super(length, at);
    this.step = step;
  }

  /** Where a value lies, in positions: whole at a stop, a fraction between two, and beyond the ends outside them. */
  place(value: number): number {
    let [low, high] = [0, this.length - 1];
    while (high - low > 1) {
      const middle = low + Math.floor((high - low) / 2);
      if (this.at(middle) <= value) low = middle;
      else high = middle;
    }
    const stop = this.at(low);
    const spacing = high > low ? this.at(high) - stop : (this.step ?? (Math.abs(stop) || 1));
    return low + snap((value - stop) / spacing);
  }

  override find(label: unknown): number {
    const place = typeof label === 'number' ? this.place(label) : -1;
    return Number.isInteger(place) && place >= 0 && place < this.length ? place : -1;
  }

  override get isEven(): boolean {
    return this.step !== undefined;
  }

  protected override matches(position: number, label: Label): boolean {
    return this.at(position) === label || this.find(label) === position;
  }
}

/** A number of steps, made whole if it is within the tolerance of being so. */
export function snap(steps: number): number {
  const whole = Math.round(steps);
  return Math.abs(steps - whole) <= STOP_TOLERANCE ? whole + 0 : steps;
}

/** The nearest whole number of steps. A tie, within the tolerance, goes right. */
export const nearestStep = (steps: number): number => Math.floor(snap(steps + 0.5));

/** The edges of the bins around some centres. The two outer half bins mirror the inner ones. */
export function edgesAround(centers: readonly number[], width: number): number[] {
  const inner = midpoints(centers);
  const [first, last] = [centers[0], centers[centers.length - 1]];
  if (inner.length === 0) return [first - width / 2, last + width / 2];
  return [2 * first - inner[0], ...inner, 2 * last - inner[inner.length - 1]];
}

export const midpoints = (values: readonly number[]): number[] =>
  values.slice(1).map((value, i) => (values[i] + value) / 2);
