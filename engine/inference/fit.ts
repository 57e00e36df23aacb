import { array, checkChoice, checkInteger, type LabelledArray } from '../array/index.ts';
import { type Axis, AxisCollection } from '../axes/index.ts';
import { ArgumentError, checkOptions, quote } from '../errors/index.ts';
import { type Model, unroll } from '../model/index.ts';
import { solve } from '../runtime/index.ts';
import type { MinimiseSettings, Minimum, StopReason } from '../solvers/index.ts';
import { checkPositive } from './checks.ts';
import { checkTotal, countingAxis, countOf, placeOf, type Range, spacesOf, tabulate, unpack } from './layout.ts';
import { CALLS, observationsOf, problemOf, refuseStart } from './objective.ts';
import { INFERENCE_KEYS, spreadOver, type Target, targetOf } from './target.ts';
import type { Fit, FitOptions } from './types.ts';

const KEYS = ['cost', 'wrt', 'method', 'bounds', 'maxIterations', 'tolerance', 'learningRate', 'standardErrors'];
const MOST_WITH_ERRORS = 50;
const MOST_WITH_PATH = 1000;
const MOST_MEMBERS = 100_000;

const REASONS: Record<StopReason, string> = {
  gradient: 'the gradient vanished',
  step: 'the params stopped changing',
  precision: 'rounding hides any further decrease',
  iterations: 'it ran out of iterations. Raise maxIterations, or start nearer',
  stalled: 'the cost jumps or stops being finite just downhill. Set bounds, or start elsewhere',
  start: 'the cost is not finite at the start',
};

export async function fit<Name extends string>(model: Model, given: FitOptions<Name>): Promise<Fit<Name>> {
  const options = checkOptions('fit', given, [...KEYS, ...INFERENCE_KEYS]) as FitOptions<string>;
  const method = checkChoice('method', options.method ?? 'lbfgs', ['lbfgs', 'adam'] as const);
  const { params, init } = options;
  const target = separateFits(model, options, params || init ? unroll(model, { params, init }).added : []);
  const settings = settingsOf(target, { ...options, method });
  const value = spreadOver(target.cost, target.members, target.dtype);
  const problem = problemOf(target, { value, observations: observationsOf(target) });
  const minima = await solve('minimise', problem, settings, options);
  if (minima.every(({ reason }) => reason === 'start')) await refuseStart(target, value, 'cost', options);
  const result = report(target, minima, settings);
  if (!result.converged) console.warn(result.message);
  return result;
}

/** Each added axis makes separate fits, unless the cost does away with it by name: then its labels share one. */
function separateFits(model: Model, options: FitOptions<string>, spared: readonly Axis[], apart = spared): Target {
  const members = new AxisCollection(apart);
  const seedOffset = options.method === 'adam' ? CALLS : undefined;
  const target = targetOf(model, options, {
    keys: ['cost', 'wrt'],
    cost: options.cost,
    names: options.wrt,
    members,
    spared,
    seedOffset,
  });
  const kept = apart.filter(({ name }) => target.cost.axes.names.includes(name as string));
  return kept.length === apart.length ? target : separateFits(model, options, spared, kept);
}

function settingsOf(target: Target, options: FitOptions<string> & Pick<MinimiseSettings, 'method'>): MinimiseSettings {
  const { method, maxIterations } = options;
  const [size, members] = [countOf(target), target.members.size];
  if (size * members === 0) throw new ArgumentError('There is nothing to fit: an axis of the params is empty.');
  checkTotal('The separate fits', members, MOST_MEMBERS);
  checkTotal('The unknowns', size * members, 2 ** 22);
  if (options.learningRate !== undefined && method !== 'adam') {
    throw new ArgumentError("learningRate is for method: 'adam'. L-BFGS finds its own steps.");
  }
  const bounds = checkOptions('bounds', options.bounds, options.wrt);
  const wantsErrors = options.standardErrors ?? (method === 'lbfgs' && size <= MOST_WITH_ERRORS);
  if (checkChoice('standardErrors', wantsErrors, [true, false])) {
    if (method === 'adam') throw new ArgumentError("Standard errors need a cost without noise: use method: 'lbfgs'.");
    checkTotal('The unknowns with standard errors', size, 2000);
  }
  return {
    method,
    dtype: target.dtype,
    spaces: spacesOf(target, ({ name }) => rangeOf(name, Object.hasOwn(bounds, name) ? bounds[name] : undefined)),
    maxIterations: maxIterations === undefined ? undefined : checkInteger('maxIterations', maxIterations, 1),
    tolerance: checkPositive('tolerance', options.tolerance, 1),
    learningRate: checkPositive('learningRate', options.learningRate),
    wantsErrors,
    wantsPath: size * members <= MOST_WITH_PATH,
  };
}

function rangeOf(name: string, ends: unknown = [null, null]): Range {
  if (!Array.isArray(ends) || ends.length !== 2) {
    throw new ArgumentError(`The bounds of ${quote(name)} must be [lower, upper], with null for an open end.`);
  }
  return { ends: [ends[0] ?? -Infinity, ends[1] ?? Infinity], words: 'its bounds' };
}

function report(target: Target, minima: readonly Minimum[], settings: MinimiseSettings): Fit<string> {
  const { members, dtype, seed } = target;
  const upTo = <T>(list: readonly T[], row: number): T => list[Math.min(row, list.length - 1)];
  const iterations = minima.reduce((most, { values }) => Math.max(most, values.length - 1), 0);
  const iteration = countingAxis('iteration', iterations + 1);
  const pointAt = (row: number, i: number, m: number): number => upTo(minima[m].points, row)[i];
  const each = (type: 'bool' | 'int64' | typeof dtype, read: (minimum: Minimum) => number): LabelledArray =>
    tabulate(members.list, type, (m) => read(minima[m]));
  const failures = minima.filter(({ converged }) => !converged);
  const [told = minima[0]] = failures;
  const share =
    minima.length > 1
      ? ` for ${failures.length} of ${minima.length}, first${placeOf(members, minima.indexOf(told))}`
      : '';
  return {
    params: unpack(target, [], (_, i, m) => pointAt(Infinity, i, m)),
    value: each(dtype, ({ values }) => upTo(values, Infinity)),
    converged: told.converged,
    reason: told.reason,
    message: `The fit ${told.converged ? 'converged' : `did not converge${share}`}: ${REASONS[told.reason]}.`,
    iterations,
    members: {
      converged: each('bool', ({ converged }) => +converged),
      reason: array(minima.map(({ reason }) => reason)).reshape(members),
      iterations: each('int64', ({ values }) => values.length - 1),
    },
    path: {
      value: tabulate([iteration, ...members], dtype, (at) =>
        upTo(minima[at % minima.length].values, Math.floor(at / minima.length)),
      ),
      params: settings.wantsPath ? unpack(target, [iteration], pointAt) : undefined,
    },
    ...(settings.wantsErrors && {
      standardErrors: unpack(target, [], (_, i, m) => minima[m].errors[i]),
      errorModel: minima.some(({ isLeastSquares }) => isLeastSquares) ? 'leastSquares' : 'likelihood',
    }),
    seed,
  };
}
