import { array, checkChoice, checkInteger, type LabelledArray, nodeOf, wrap } from '../array/index.ts';
import { AxisCollection } from '../axes/index.ts';
import { ArgumentError, checkOptions, ModelError, quote, warn } from '../errors/index.ts';

import { between, isDifferentiable } from '../graph/index.ts';
import { solve } from '../runtime/index.ts';
import type { MinimiseSettings, Minimum, StopReason } from '../solvers/index.ts';
import { checkPositive, floatNodeOf, scalarResult } from './checks.ts';
import { doubtOfLikelihood, doubtOfRank, withDoubts } from './doubts.ts';
import {
  checkTotal,
  countingAxis,
  countOf,
  nameAt,
  placeOf,
  type Range,
  spacesOf,
  tabulate,
  unpack,
} from './layout.ts';
import { type Aim, CALLS, problemOf, refuseStart } from './objective.ts';
import { openCall, type Source } from './options.ts';
import { byMember, checkResiduals, countPlainSquares, countWeightedSquares, sumOfSquares } from './squares.ts';
import type { Subject } from './subject.ts';
import { sourcesOf, spreadOver, type Target, targetOf, trace, unknownsOf } from './target.ts';
import type { Fit, FitOptions } from './types.ts';

type Options = FitOptions<string>;

const KEYS = [
  ...['cost', 'residuals', 'wrt', 'method', 'bounds', 'maxIterations', 'tolerance', 'learningRate'],
  ...['standardErrors', 'errorModel'],
];
/** Beyond this many unknowns, a Jacobian costs more than the iterations that it saves. */
const MOST_WITH_JACOBIAN = 100;
const MOST_WITH_ERRORS = 50;
const MOST_WITH_CURVATURE = 2000;
const MOST_WITH_PATH = 1000;
const MOST_MEMBERS = 100_000;

const REASONS: Record<StopReason, string> = {
  gradient: 'the gradient vanished',
  step: 'the params stopped changing',
  precision: 'rounding hides any further decrease',
  iterations: 'it ran out of iterations. Raise maxIterations, or start nearer',
  stalled: 'the cost jumps or stops being finite just downhill. Set bounds, or start elsewhere',
  start: 'the cost is not finite at the start',
  flat: 'changes the cost, but has no slope to follow. Smooth any comparison or rounding that it acts through, or start elsewhere',
};

export async function fit<Name extends string>(source: Source | undefined, given: unknown): Promise<Fit<Name>> {
  const { options, subject } = openCall<Options>('fit', source, given, KEYS);
  if (options.cost !== undefined && options.residuals !== undefined) {
    throw new ArgumentError('fit takes a cost or residuals, not both.');
  }
  const { target, aim } = separateFits(subject, options, new AxisCollection(subject.addedAxes()));
  const settings = { ...settingsOf(target, options), flat: firstWithoutDerivative(target, aim) };
  const problem = problemOf(target, settings.method === 'lm' ? aim : { ...aim, residuals: undefined });
  const minima = await solve('minimise', problem, settings, options);
  if (minima.every(({ reason }) => reason === 'start')) {
    await refuseStart(target, aim.value, options.residuals ? 'sum of squared residuals' : 'cost', options);
  }
  const empty = options.residuals ? minima.findIndex((each) => each.converged && !each.isLeastSquares) : -1;
  if (empty >= 0)
    warn(`Every residual is missing${placeOf(target.members, empty)}, so nothing was fitted.`, ModelError);
  const result = { ...report(target, minima, settings), seed: subject.seed };
  if (!result.converged) warn(result.message, ModelError);
  const isGuessed = result.errorModel === 'likelihood' && !options.errorModel && !aim.observations;
  return withDoubts(result, [isGuessed ? doubtOfLikelihood(aim.value) : undefined, doubtOfRank(target, minima)]);
}

/** Each added axis makes separate fits, unless the cost does away with it by name: then its labels share one. */
function separateFits(
  subject: Subject,
  options: Options,
  added: AxisCollection,
  members = added,
): { target: Target; aim: Aim } {
  const unknowns = unknownsOf(subject, 'wrt', options.wrt ?? Object.keys(subject.params), members);
  const target = targetOf(subject, unknowns, options.method === 'adam' ? CALLS : undefined);
  const { scope } = target;
  const results = options.residuals
    ? checkResiduals(trace(subject, 'residuals', options.residuals, scope, added))
    : [scalarResult('The cost', trace(subject, 'cost', options.cost, scope, added), members.names as string[])];
  const kept = members.list.filter(({ name }) => results.some(({ axes }) => axes.names.includes(name)));
  if (kept.length < members.length) return separateFits(subject, options, added, new AxisCollection(kept));
  return {
    target,
    aim: options.residuals ? aimAtResiduals(target, results, options) : aimAtCost(target, results[0], options),
  };
}

function aimAtResiduals(target: Target, arrays: readonly LabelledArray[], { errorModel }: Options): Aim {
  if (errorModel !== undefined && errorModel !== 'leastSquares') {
    throw new ArgumentError("The errorModel of residuals is 'leastSquares'. For a likelihood, give a cost.");
  }
  const residuals = arrays.map((residual) => byMember(residual, target));
  return { ...sumOfSquares(residuals, target.members.length), residuals };
}

function aimAtCost(target: Target, cost: LabelledArray, { errorModel }: Options): Aim {
  const { members, dtype } = target;
  const value = spreadOver(cost, members, dtype);
  if (
    errorModel !== undefined &&
    checkChoice('errorModel', errorModel, ['leastSquares', 'likelihood']) === 'likelihood'
  ) {
    return { value };
  }
  const node = floatNodeOf(cost);
  const counted = errorModel ? countWeightedSquares(node, sourcesOf(target)) : countPlainSquares(node);
  if (errorModel && !counted) {
    throw new ArgumentError(
      "errorModel: 'leastSquares' needs the number of squares in the cost, which is no sum of squares with fixed weights. " +
        'Give residuals in place of the cost.',
    );
  }
  return { value, observations: counted && spreadOver(wrap(counted, cost.axes), members, dtype) };
}

/** The first coordinate of a param that reaches the cost through comparisons and rounding alone. */
function firstWithoutDerivative(target: Target, { value }: Aim): number | undefined {
  const smooth = between(sourcesOf(target), [value], isDifferentiable);
  let offset = 0;
  for (const { own, free } of target.unknowns) {
    const source = nodeOf(free);
    if (own.size > 0 && !smooth.has(source) && between([source], [value]).size > 0) return offset;
    offset += own.size;
  }
  return undefined;
}

function settingsOf(target: Target, options: Options): MinimiseSettings {
  const { maxIterations, residuals } = options;
  const [size, members] = [countOf(target), target.members.size];
  const usual = residuals && size <= MOST_WITH_JACOBIAN ? 'lm' : 'lbfgs';
  const method = checkChoice('method', options.method ?? usual, ['lbfgs', 'adam', 'lm'] as const);
  if (size * members === 0) throw new ArgumentError('There is nothing to fit: an axis of the params is empty.');
  checkTotal('The separate fits', members, MOST_MEMBERS);
  checkTotal('The unknowns', size * members, 2 ** 22);
  if (method === 'lm') {
    if (!residuals) throw new ArgumentError("method: 'lm' needs residuals in place of a cost.");
    checkTotal("The unknowns of method: 'lm'", size, MOST_WITH_CURVATURE);
  }
  if (options.learningRate !== undefined && method !== 'adam') {
    throw new ArgumentError("learningRate is for method: 'adam'. The other methods find their own steps.");
  }
  const names = target.unknowns.map(({ name }) => name);
  const bounds = checkOptions('bounds', options.bounds, names);
  const wantsErrors = options.standardErrors ?? (method === 'lm' || (method === 'lbfgs' && size <= MOST_WITH_ERRORS));
  if (checkChoice('standardErrors', wantsErrors, [true, false])) {
    if (method === 'adam') throw new ArgumentError("Standard errors need a cost without noise: use method: 'lbfgs'.");
    checkTotal('The unknowns with standard errors', size, MOST_WITH_CURVATURE);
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

function report(target: Target, minima: readonly Minimum[], settings: MinimiseSettings): Omit<Fit<string>, 'seed'> {
  const { members, dtype } = target;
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
  const cause = (told.flat === undefined ? '' : `${nameAt(target, told.flat)} `) + REASONS[told.reason];
  return {
    params: unpack(target, [], (_, i, m) => pointAt(Infinity, i, m)),
    value: each(dtype, ({ values }) => upTo(values, Infinity)),
    converged: told.converged,
    reason: told.reason,
    message: `The fit ${told.converged ? 'converged' : `did not converge${share}`}: ${cause}.`,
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
  };
}
