import { type Descent, sizeOf } from './descent.ts';
import type { Evaluation, Search } from './search.ts';
import { cholesky, dot, type Vector, zeros } from './vectors.ts';

/**
 * From the curvature at a minimum, which central differences of the gradient give unless the objective does. A sum of squares is scaled by its
 * residual variance; any other value is read as a negative log-likelihood. NaN at a bound, and everywhere if the
 * curvature leaves some direction undetermined.
 */
export function* standardErrors(at: Evaluation, descent: Descent): Search<Vector> {
  const { point, value, observations } = at;
  const { lower, upper, epsilon } = descent;
  const reaches = point.map((x) => Math.cbrt(epsilon) * sizeOf(x));
  const free = [...point.keys()].filter((i) => point[i] - reaches[i] >= lower[i] && point[i] + reaches[i] <= upper[i]);
  const curvature: Vector[] = [];
  for (const i of free) {
    if (at.curvature.length > 0) {
      curvature.push(free.map((j) => at.curvature[i][j]));
      continue;
    }
    const above = yield point.with(i, point[i] + reaches[i]);
    const below = yield point.with(i, point[i] - reaches[i]);
    const width = above.value + below.value < Infinity ? 2 * reaches[i] : NaN;
    curvature.push(free.map((j) => (above.gradient[j] - below.gradient[j]) / width));
  }
  const errors = point.map(() => NaN);
  const factor = cholesky(curvature, Math.sqrt(epsilon));
  if (!factor || (observations > 0 && observations <= free.length)) return errors;
  const scale = observations > 0 ? (2 * value) / (observations - free.length) : 1;
  free.forEach((coordinate, i) => {
    // A diagonal entry of the inverse is the squared length of a column of the factor's inverse.
    const column = zeros(free.length);
    for (let j = i; j < free.length; j++) column[j] = (+(i === j) - dot(factor[j], column)) / factor[j][j];
    errors[coordinate] = Math.sqrt(scale * dot(column, column));
  });
  return errors;
}
