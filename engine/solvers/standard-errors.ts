import { type Descent, sizeOf } from './descent.ts';
import { hessianColumn, hessianTimes } from './hessian.ts';
import type { Evaluation, Search } from './search.ts';
import { dot, plus, type Vector, zeros } from './vectors.ts';

/** A direction that keeps less than this share of its curvature is measured again, as its errors have not shrunk. */
const TRUSTED_SHARE = 0.01;
/** The rounding errors that JᵀJ may hold, with room for three digits of an answer. */
const ROUNDINGS = 1000;

export interface StandardErrors {
  /** NaN at a bound, and where undetermined. */
  readonly errors: Vector;
  /** The first coordinate that the data leave undetermined. */
  readonly undetermined?: number;
}

/** A direction d, and dᵀHd for the Hessian H. */
interface Bend {
  readonly direction: Vector;
  readonly curvature: number;
}

/**
 * From the curvature at a minimum. A sum of squares is scaled by its residual variance; any other value is read as a
 * negative log-likelihood. The inverse of the Hessian is the sum of d dᵀ / dᵀHd over conjugate directions d. Measuring
 * along those stays accurate where params are nearly collinear, as an intercept and a slope by calendar year are.
 */
export function* standardErrors(at: Evaluation, descent: Descent): Search<StandardErrors> {
  const { point, value, observations } = at;
  const { lower, upper, epsilon } = descent;
  const reaches = point.map((x) => Math.cbrt(epsilon) * sizeOf(x));
  const free = [...point.keys()].filter((i) => point[i] - reaches[i] >= lower[i] && point[i] + reaches[i] <= upper[i]);
  const margin = at.curvature.length > 0 ? ROUNDINGS * epsilon : Math.sqrt(epsilon);
  const errors = point.map(() => NaN);
  const diagonal = zeros(point.length);
  const curved: Bend[] = [];
  const flat = new Map<number, Vector>();
  for (const i of free) {
    const { column, reach } = yield* hessianColumn(i, at, reaches, descent);
    reaches[i] = reach;
    diagonal[i] = Math.abs(column[i]);
    let bend = conjugated(zeros(point.length).with(i, 1), column, curved);
    if (bend.curvature < TRUSTED_SHARE * diagonal[i]) {
      bend = conjugated(bend.direction, yield* hessianTimes(bend.direction, at, reaches), curved);
    }
    if (Number.isNaN(bend.curvature)) return { errors, undetermined: i };
    if (bend.curvature > margin * diagonal[i]) curved.push(bend);
    else flat.set(i, bend.direction);
  }

  const loose = new Set<number>();
  for (const [i, first] of flat) {
    const { direction, curvature } = conjugated(first, yield* hessianTimes(first, at, reaches), curved);
    // At a saddle no error means anything.
    if (!(curvature >= -margin * diagonal[i])) return { errors, undetermined: i };
    for (const j of free) if (j === i || direction[j] ** 2 * diagonal[j] > epsilon * diagonal[i]) loose.add(j);
  }
  if (observations > 0 && observations <= curved.length) return { errors, undetermined: free[0] };
  const scale = observations > 0 ? (2 * value) / (observations - curved.length) : 1;
  for (const i of free.filter((each) => !loose.has(each))) {
    errors[i] = Math.sqrt(scale * curved.reduce((sum, bend) => sum + bend.direction[i] ** 2 / bend.curvature, 0));
  }
  return { errors, undetermined: free.find((i) => loose.has(i)) };
}

/** Gram-Schmidt: what is left of a direction once it is conjugate to the `others`. `product` is H times it. */
function conjugated(start: Vector, product: Vector, others: readonly Bend[]): Bend {
  let [direction, curvature] = [start, dot(start, product)];
  for (const other of others) {
    const share = dot(other.direction, product) / other.curvature;
    direction = plus(direction, other.direction, -share);
    curvature -= share * share * other.curvature;
  }
  return { direction, curvature };
}
