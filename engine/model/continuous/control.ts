/** Judges a step by its error, and proposes the length of the next. */
import { literal, map, mapIn, type Node, type RealDType, sizeOf } from '../../graph/index.ts';
import { and, firstIn, frozen, int, largest, not, truth, whole } from './arithmetic.ts';
import type { Vector } from './vectors.ts';

/** Steps aim a little below the tolerance, since a rejected one is wasted. */
const SAFETY = 0.9;
const LEAST_FACTOR = 0.1;
/** A smaller error than this says nothing more of how long a step could be. */
const LEAST_RATIO = 1e-8;

export interface Controller {
  /** The length to try next. It is 0 before the first step. */
  readonly h: Node;
  /** The error of the last accepted step, over its tolerance. */
  readonly lastRatio: Node;
  readonly wasRejected: Node;
}

export const newController = (dtype: RealDType): Controller => ({
  h: literal(0, dtype),
  lastRatio: literal(1, dtype),
  wasRejected: truth(false),
});

/** Each error over its tolerance. In a gradient, the errors of the tangents count too. */
export function ratiosOf(error: Vector, before: Vector, after: Vector, atol: Vector, rtol: Node): Vector {
  return error.map((block, i) => {
    const size = map('maximum', map('absolute', before[i]), map('absolute', after[i]));
    return map('errorRatio', block, map('withSlope', size, after[i]), atol[i], rtol);
  });
}

/** The largest of the ratios, or NaN if any is. */
export const worstOf = (ratios: Vector, dtype: RealDType): Node =>
  ratios.map(largest).reduce((a, b) => map('maximum', a, b), literal(0, dtype));

/** The position in the vector to blame for a step: where the slope is not finite, or else where the error is worst. */
export function blame(slope: Vector, ratios: Vector, worst: Node): Node {
  const isBroken = slope.map((block) => not(map('isfinite', block)));
  const isWorst = ratios.map((block) => map('or', map('isnan', block), map('ge', block, worst)));
  return firstOr(isBroken, firstOr(isWorst, whole(0)));
}

function firstOr(masks: Vector, otherwise: Node): Node {
  let offset = masks.reduce((size, { shape }) => size + sizeOf(shape), 0);
  return masks.reduceRight((later, mask) => {
    offset -= sizeOf(mask.shape);
    return int('where', largest(mask), mask.shape.length > 0 ? int('add', firstIn(mask), offset) : offset, later);
  }, otherwise);
}

/**
 * The controller after a step of length `taken`. It is proportional and integral (Gustafsson 1991), which keeps an
 * explicit method from swinging about its limit of stability. The powers, -3/16 and 1/32, are those nearest to the usual
 * ones for order 5 that square roots give: these are quick, and alike on every backend.
 */
export function adapt(controller: Controller, taken: Node, ratio: Node, mostGrowth: number): Controller {
  const { h, lastRatio, wasRejected } = controller;
  const f = mapIn(h.dtype);
  const root = (x: Node, times: number): Node => (times === 0 ? x : root(f('sqrt', x), times - 1));
  const isAccepted = f('le', ratio, 1);
  const fourth = root(f('maximum', ratio, LEAST_RATIO), 2);
  const wanted = f('div', f('mul', f('mul', root(lastRatio, 5), SAFETY), root(fourth, 2)), fourth);
  // A second rejection shows that the error doesn't fall as the order says.
  const most = f('where', wasRejected, f('where', isAccepted, 1, 0.5), mostGrowth);
  const factor = f('where', f('gt', wanted, LEAST_FACTOR), f('minimum', wanted, most), LEAST_FACTOR);
  const next = f('mul', f('minimum', frozen(taken), h), factor);
  return {
    // A step that was shortened to land on a time is no reason to shorten the next.
    h: f('where', and(isAccepted, f('ge', factor, 1)), f('maximum', next, h), next),
    lastRatio: f('where', isAccepted, f('maximum', ratio, 1e-4), lastRatio),
    wasRejected: not(isAccepted),
  };
}
