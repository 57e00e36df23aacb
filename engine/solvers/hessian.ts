/** Products with the Hessian, by central differences of the gradient where the objective does not give it. */
import type { Descent } from './descent.ts';
import type { Evaluation, Search } from './search.ts';
import { applied, largest, plus, type Vector, zeros } from './vectors.ts';

const MOST_TRIES = 12;
/** Two curvatures that differ by more than this share tell nothing, as at a kink. */
const WORST_GAP = 0.05;
/** A shorter step than this many roundings of a coordinate is mostly rounding. */
const LEAST_ROUNDINGS = 100;

/** H times a direction. No coordinate moves by more than its reach. */
export function* hessianTimes(direction: Vector, { point, curvature }: Evaluation, reaches: Vector): Search<Vector> {
  if (curvature.length > 0) return applied(curvature, direction);
  const step = 1 / largest(direction.map((d, i) => d / reaches[i]));
  const above = yield plus(point, direction, step);
  const below = yield plus(point, direction, -step);
  const width = above.value + below.value < Infinity ? 2 * step : NaN;
  return above.gradient.map((slope, i) => (slope - below.gradient[i]) / width);
}

/**
 * Column `i` of H, and the reach that it was measured with. A coordinate's size says little of the distance over which
 * the cost bends: think of a probability near 1. So where the first reach is out of scale with the standard error that
 * it gives, it changes tenfold until two in a row agree.
 */
export function* hessianColumn(
  i: number,
  at: Evaluation,
  reaches: Vector,
  { lower, upper, epsilon }: Descent,
): Search<{ column: Vector; reach: number }> {
  const { point, value, observations } = at;
  const unit = zeros(point.length).with(i, 1);
  const first = { column: yield* hessianTimes(unit, at, reaches), reach: reaches[i] };
  const variance = observations > 0 ? (2 * value) / observations : 1;
  const inErrors = first.reach * Math.sqrt(Math.abs(first.column[i]) / variance);
  const isShort = inErrors < Math.sqrt(epsilon);
  if (at.curvature.length > 0 || (!isShort && inErrors < epsilon ** (1 / 6))) return first;

  const [least, most] = [
    LEAST_ROUNDINGS * epsilon * Math.abs(point[i]),
    Math.min(point[i] - lower[i], upper[i] - point[i]),
  ];
  let [last, best, bestGap] = [first, isShort ? first : { ...first, column: point.map(() => NaN) }, WORST_GAP];
  for (let tries = 0; tries < MOST_TRIES && bestGap > Math.cbrt(epsilon); tries++) {
    const reach = last.reach * (isShort ? 10 : 0.1);
    if (reach < least || reach > most) break;
    const next = { column: yield* hessianTimes(unit, at, reaches.with(i, reach)), reach };
    const gap = Math.abs(next.column[i] / last.column[i] - 1);
    if (gap < bestGap) [best, bestGap] = [last, gap];
    last = next;
  }
  return best;
}
