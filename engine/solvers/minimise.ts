import type { Pause } from '../backends/backend.ts';
import { adam } from './adam.ts';
import type { Descent, Optimiser, StopReason } from './descent.ts';
import { lbfgs } from './lbfgs.ts';
import { levenbergMarquardt } from './levenberg-marquardt.ts';
import { coordinateOnPlateau } from './plateaus.ts';
import { inCoordinates, type Objective, type Problem, type Search, type Space, together } from './search.ts';
import { type StandardErrors, standardErrors } from './standard-errors.ts';
import { times, type Vector } from './vectors.ts';

const METHODS = {
  lbfgs: { optimise: lbfgs, maxIterations: 1000, tolerance: { float64: 1e-9, float32: 1e-5 } },
  lm: { optimise: levenbergMarquardt, maxIterations: 1000, tolerance: { float64: 1e-9, float32: 1e-5 } },
  adam: { optimise: adam, maxIterations: 5000, tolerance: { float64: 1e-4, float32: 1e-4 } },
} satisfies Record<string, { optimise: Optimiser; [setting: string]: unknown }>;

const EPSILON = { float64: 2 ** -52, float32: 2 ** -23 };
/** The rounding errors that a value gathers. */
const NOISE = 16;
const CONVERGED: readonly StopReason[] = ['gradient', 'step', 'precision'];
/** As a fraction of each unknown's typical size. */
const DEFAULT_RATE = 0.05;

export interface MinimiseSettings extends Problem {
  readonly method: keyof typeof METHODS;
  readonly maxIterations?: number;
  readonly tolerance?: number;
  readonly learningRate?: number;
  /** A coordinate that the value depends on, but by which it has no derivative anywhere. */
  readonly flat?: number;
  readonly wantsErrors: boolean;
  /** Whether to keep every iteration's point, or only the last. */
  readonly wantsPath: boolean;
}

export interface Minimum extends StandardErrors {
  /** At the start, and after each iteration. */
  readonly values: readonly number[];
  readonly points: readonly Vector[];
  readonly reason: StopReason;
  readonly converged: boolean;
  readonly isLeastSquares: boolean;
  /** Where the reason is `flat`, the coordinate that it is about. */
  readonly flat?: number;
}

/** Finds a minimum for each member. */
export function minimise(objective: Objective, settings: MinimiseSettings, pause: Pause): Promise<Minimum[]> {
  return together(objective, settings, pause, (space, report) => {
    // Scaling by powers of two is exact, so that a point on a bound stays on it.
    const scales = space.scales.map((scale) => 2 ** Math.round(Math.log2(scale)));
    return inCoordinates(descend({ ...space, scales }, settings, report), function* (point) {
      const evaluation = yield times(point, scales);
      const curvature = evaluation.curvature.map((row, i) => row.map((entry, j) => entry * scales[i] * scales[j]));
      return { ...evaluation, point, gradient: times(evaluation.gradient, scales), curvature };
    });
  });
}

function* descend(space: Space, settings: MinimiseSettings, report: (fraction: number) => void): Search<Minimum> {
  const { scales } = space;
  const method = METHODS[settings.method];
  const { dtype, learningRate, maxIterations = method.maxIterations, tolerance = method.tolerance[dtype] } = settings;
  const scaled = (vector: Vector): Vector => vector.map((x, i) => x / scales[i]);
  let last = yield scaled(space.start);
  const [values, points] = [[last.value], [space.start]];
  const descent: Descent = {
    lower: scaled(space.lower),
    upper: scaled(space.upper),
    tolerance,
    epsilon: EPSILON[dtype],
    noise: NOISE * EPSILON[dtype],
    rates: scales.map((scale) => (learningRate ? learningRate / scale : DEFAULT_RATE)),
    accept(evaluation) {
      last = evaluation;
      points[settings.wantsPath ? values.length : 0] = times(last.point, scales);
      report(values.length / maxIterations);
      return values.push(last.value) <= maxIterations;
    },
  };
  const stopped = last.value < Infinity ? yield* method.optimise(last, descent) : 'start';
  const flat = CONVERGED.includes(stopped) ? (settings.flat ?? (yield* coordinateOnPlateau(last, descent))) : undefined;
  const reason = flat === undefined ? stopped : 'flat';
  const converged = CONVERGED.includes(reason);
  const { errors, undetermined }: StandardErrors =
    converged && settings.wantsErrors ? yield* standardErrors(last, descent) : { errors: scales.map(() => NaN) };
  const isLeastSquares = last.observations > 0;
  return { values, points, reason, converged, errors: times(errors, scales), undetermined, isLeastSquares, flat };
}
