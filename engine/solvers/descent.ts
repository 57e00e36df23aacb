import type { Evaluation, Search } from './search.ts';
import { largest, type Vector } from './vectors.ts';

/**
 * Why an optimiser stopped. It has converged if the `gradient` vanished, the `step` did, or the `precision` of the
 * numbers allows no better. It has not if it ran out of `iterations`, `stalled` on a slope, had a bad `start`, or
 * met a cost that is `flat` in a param for want of a derivative.
 */
export type StopReason = 'gradient' | 'step' | 'precision' | 'iterations' | 'stalled' | 'start' | 'flat';

/** What an optimiser is given. Its coordinates are scaled so that each is typically near 1. */
export interface Descent {
  readonly lower: Vector;
  readonly upper: Vector;
  readonly tolerance: number;
  /** The relative rounding error of the dtype. */
  readonly epsilon: number;
  /** Values within this share of each other can't be told apart. */
  readonly noise: number;
  /** The first step of Adam in each coordinate. */
  readonly rates: Vector;
  /** Records an iteration, and tells whether another is allowed. */
  accept(evaluation: Evaluation): boolean;
}

export type Optimiser = (start: Evaluation, descent: Descent) => Search<StopReason>;

/** A coordinate below this is taken to be this large, so that a minimum at zero can be reached. */
const SMALLEST_SIZE = 0.01;

export const sizeOf = (coordinate: number): number => Math.max(Math.abs(coordinate), SMALLEST_SIZE);

/** The largest relative change of a coordinate. */
export const distance = (from: Vector, to: Vector): number => largest(from.map((x, i) => (to[i] - x) / sizeOf(x)));

export const clamp = (point: Vector, { lower, upper }: Descent): Vector =>
  point.map((x, i) => Math.min(Math.max(x, lower[i]), upper[i]));

/** The direction, without the parts that lead straight out of bounds. */
export const inwards = (direction: Vector, point: Vector, { lower, upper }: Descent): Vector =>
  direction.map((d, i) => ((d < 0 ? point[i] > lower[i] : point[i] < upper[i]) ? d : 0));
