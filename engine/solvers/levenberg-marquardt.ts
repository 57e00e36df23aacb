import { clamp, type Descent, distance, type StopReason } from './descent.ts';
import { lbfgs } from './lbfgs.ts';
import type { Evaluation, Search } from './search.ts';
import { cholesky, dot, plus, solveFactored, type Vector, zeros } from './vectors.ts';

const FIRST_DAMPING = 1e-3;
const MOST_DAMPING = 1e12;
/** A step is taken if it gains this share of what the linearised residuals promise. */
const SUFFICIENT_GAIN = 1e-4;

/**
 * Levenberg-Marquardt on the curvature 2 JᵀJ, with Moré's (1978) scaling and Nielsen's (1999) rule for the damping.
 * Coordinates pressed against a bound sit out the iteration. Where the residuals stay large that curvature can be
 * far from the true one; when no step gains, L-BFGS takes over and judges the point by its slopes.
 */
export function* levenbergMarquardt(start: Evaluation, descent: Descent): Search<StopReason> {
  const { tolerance, epsilon, noise } = descent;
  let [current, damping, weights] = [start, FIRST_DAMPING, zeros(start.point.length)];
  for (let goesOn = true; ; ) {
    const { point, value, curvature } = current;
    weights = weights.map((weight, i) => Math.max(weight, curvature[i][i]));
    const stepFor = stepsFrom(current, descent);
    const undamped = stepFor(curvature.map((row, i) => 100 * epsilon * row[i]));
    if (undamped) {
      if (undamped.every((length) => length === 0)) return 'gradient';
      if (distance(point, plus(point, undamped)) <= tolerance) return 'step';
      if (promised(current, undamped) <= noise * value) return 'precision';
    }
    if (!goesOn) return 'iterations';
    for (let growth = 2; ; growth *= 2) {
      if (damping > MOST_DAMPING) return yield* lbfgs(current, descent);
      const step = stepFor(weights.map((weight) => damping * weight));
      const trial = step && (yield clamp(plus(point, step), descent));
      const gain =
        trial && trial.value < value ? (value - trial.value) / promised(current, plus(trial.point, point, -1)) : 0;
      if (trial && gain > SUFFICIENT_GAIN) {
        damping = Math.max(epsilon, damping * Math.max(0.1, 1 - (2 * gain - 1) ** 3));
        current = trial;
        break;
      }
      damping *= growth;
    }
    goesOn = descent.accept(current);
  }
}

/** The decrease that the linearised residuals give for a step. */
const promised = ({ gradient, curvature }: Evaluation, step: Vector): number =>
  -step.reduce((sum, length, i) => sum + length * (gradient[i] + dot(curvature[i], step) / 2), 0);

/** The step for any damping `added` to the curvature's diagonal, or nothing where rounding leaves the system singular. */
function stepsFrom(
  { point, gradient, curvature }: Evaluation,
  { lower, upper }: Descent,
): (added: Vector) => Vector | undefined {
  const isPressed = (i: number): boolean => (gradient[i] > 0 ? point[i] <= lower[i] : point[i] >= upper[i]);
  const free = [...point.keys()].filter((i) => curvature[i][i] > 0 && !isPressed(i));
  const downhill = free.map((i) => -gradient[i]);
  return (added) => {
    const factor = cholesky(free.map((i) => free.map((j) => curvature[i][j] + (i === j ? added[i] : 0))));
    if (!factor) return undefined;
    const step = zeros(point.length);
    for (const [at, length] of solveFactored(factor, downhill).entries()) step[free[at]] = length;
    return step;
  };
}
