import {
  checkChoice,
  checkInteger,
  describeValue,
  type LabelledArray,
  logDensityOf,
  nodeOf,
  valuesNow,
  wrap,
} from '../array/index.ts';
import { ArgumentError, AxisError, isPlainObject, ModelError, quote, warn } from '../errors/index.ts';
import { map, type Node, range, reduce } from '../graph/index.ts';
import { solve } from '../runtime/index.ts';
import { session } from '../session/index.ts';
import type { Chain, Posterior as Chains, SampleSettings } from '../solvers/index.ts';
import { checkPositive, scalarResult } from './checks.ts';
import {
  checkAxesOf,
  checkTotal,
  countingAxis,
  countOf,
  placeOf,
  type Range,
  spacesOf,
  tabulate,
  unpack,
} from './layout.ts';
import { problemOf, refuseStart } from './objective.ts';
import { openCall, type Source } from './options.ts';
import { FILTER_KEYS } from './particles/likelihood.ts';
import { byParticles } from './particles/pmmh.ts';
import { densityOf, Prior } from './priors.ts';
import type { Subject } from './subject.ts';
import { spreadOver, targetOf, trace, type Unknown, type Unknowns, unknownsOf } from './target.ts';
import type { Diagnostics, FilterOptions, NutsOptions, Posterior, SampleOptions } from './types.ts';

type Options = SampleOptions<string> & Partial<Omit<NutsOptions, 'method'> & FilterOptions>;

const KEYS = ['method', 'priors', 'chains', 'draws', 'warmup'];
const METHODS = {
  nuts: { sampler: 'nuts', keys: ['logLikelihood', 'targetAcceptance', 'maxDepth', 'adaptation'] },
  pmmh: { sampler: 'metropolis', keys: FILTER_KEYS },
} as const;
const WORST_R_HAT = 1.01;
const LEAST_ESS_PER_CHAIN = 100;
const MOST_CHAINS = 4096;

export async function sample<Name extends string>(
  source: Source | undefined,
  given: unknown,
): Promise<Posterior<Name>> {
  const { nuts, pmmh } = METHODS;
  const { options, subject } = openCall<Options>('sample', source, given, [...KEYS, ...nuts.keys, ...pmmh.keys]);
  const method = methodOf(options, source);
  const priors = checkPriors(options.priors);
  const target = unknownsOf(subject, 'priors', Object.keys(priors));
  const settings = { ...settingsOf(target, options), sampler: METHODS[method].sampler, seed: subject.seed };
  const logPriors = target.unknowns.map((unknown) => logPriorOf(unknown, priors[unknown.name]));
  const costOf = (logLikelihood: Node): Node =>
    map(
      'neg',
      logPriors.reduce((sum, each) => map('add', sum, each), logLikelihood),
    );
  const found =
    source && method === 'pmmh'
      ? await byParticles(source, subject, target, costOf, settings, options as FilterOptions)
      : await byGradients(subject, target, costOf, settings, options);

  const diagnostics = diagnosticsOf(target, found, settings);
  for (const warning of diagnostics.warnings) warn(warning, ModelError);
  const [{ draws }, size] = [settings, countOf(target)];
  const axes = [countingAxis('chain', found.chains.length), countingAxis('draw', draws)];
  const arrays = unpack(
    target,
    axes,
    (row, i) => found.chains[Math.floor(row / draws)].draws[(row % draws) * size + i],
  );
  return Object.defineProperty(session(arrays), 'diagnostics', { value: diagnostics }) as Posterior<Name>;
}

function methodOf(options: Options, source: Source | undefined): keyof typeof METHODS {
  const method = checkChoice('method', options.method ?? 'nuts', ['nuts', 'pmmh'] as const);
  if (method === 'pmmh' && !source)
    throw new ArgumentError("method: 'pmmh' filters a model's states. Call model.sample.");
  const other = method === 'nuts' ? 'pmmh' : 'nuts';
  const stray = METHODS[other].keys.find((key) => options[key as keyof Options] !== undefined);
  if (stray) throw new ArgumentError(`${stray} is an option of method: '${other}', but the method is '${method}'.`);
  return method;
}

async function byGradients(
  subject: Subject,
  unknowns: Unknowns,
  costOf: (logLikelihood: Node) => Node,
  settings: SampleSettings,
  options: Options,
): Promise<Chains> {
  const target = targetOf(subject, unknowns);
  const logLikelihood = scalarResult(
    'The logLikelihood',
    trace(subject, 'logLikelihood', options.logLikelihood, target.scope),
  );
  const value = costOf(spreadOver(logLikelihood, target.members, target.dtype));
  const found = await solve('sample', problemOf(target, { value }, settings.spaces.length), settings, options);
  return found ?? refuseStart(target, value, 'logLikelihood', options);
}

function checkPriors(priors: unknown): Record<string, Prior> {
  const example = 'such as { beta: priors.logNormal(0, 1) }';
  if (!isPlainObject(priors))
    throw new ArgumentError(`priors must be an object ${example}, not ${describeValue(priors)}.`);
  for (const [name, prior] of Object.entries(priors)) {
    if (prior instanceof Prior) continue;
    throw new ArgumentError(`${quote(name)} needs a prior, ${example}, not ${describeValue(prior)}.`);
  }
  return priors as Record<string, Prior>;
}

function settingsOf(target: Unknowns, options: Options): Omit<SampleSettings, 'seed' | 'sampler'> {
  const chains = checkInteger('chains', options.chains ?? 4, 1);
  const draws = checkInteger('draws', options.draws ?? 1000, 1);
  const warmup = checkInteger('warmup', options.warmup ?? 1000, 0);
  checkTotal('The chains', chains, MOST_CHAINS);
  checkTotal('The draws of all chains and unknowns', chains * (warmup + draws) * countOf(target));
  for (const { name, own } of target.unknowns) {
    const { parameters, lower, upper } = options.priors[name];
    for (const part of [...parameters, lower, upper]) checkAxesOf('its prior', part, name, own);
    const taken = own.names.find((axisName) => axisName === 'chain' || axisName === 'draw');
    if (taken) throw new AxisError(`${quote(name)} has an axis ${quote(taken)}, which the posterior needs. Rename it.`);
  }
  const [space] = spacesOf(target, (unknown) => supportOf(unknown, options.priors[unknown.name]));
  return {
    dtype: target.dtype,
    spaces: new Array(chains).fill(space),
    draws,
    warmup,
    targetAcceptance: checkPositive('targetAcceptance', options.targetAcceptance, 1) ?? 0.8,
    adaptation: checkChoice('adaptation', options.adaptation ?? 'draws', ['draws', 'gradients'] as const),
    maxDepth: checkInteger('maxDepth', options.maxDepth ?? 10, 1),
  };
}

function supportOf({ own }: Unknown, prior: Prior): Range {
  const spread = (x: unknown): Node => spreadOver(x, own, 'float64');
  const [from, to] = densityOf(prior).support(...prior.parameters.map(spread));
  const ends = [map('maximum', spread(prior.lower), from), map('minimum', spread(prior.upper), to)];
  return { ends: [wrap(ends[0], own), wrap(ends[1], own)], words: `its prior ${prior}`, isOpen: true };
}

/** Truncation divides a prior by a constant, which no sampler needs. */
function logPriorOf({ own, free }: Unknown, prior: Prior): Node {
  const x = nodeOf(free);
  const parameters = prior.parameters.map((parameter) => spreadOver(parameter, own, x.dtype));
  return reduce('sum', logDensityOf(densityOf(prior), x, parameters), range(own.length));
}

function diagnosticsOf(target: Unknowns, found: Chains, settings: SampleSettings): Diagnostics<string> {
  const { chains } = found;
  const [rHat, ess] = [found.rHat, found.ess].map((values) => unpack(target, [], (_, i) => values[i]));
  const total = (key: Exclude<keyof Chain, 'draws'>): number => chains.reduce((sum, chain) => sum + chain[key], 0);
  const share = (count: number): string => `${count} of ${chains.length * settings.draws} draws`;
  const [divergences, saturations] = [total('divergences'), total('saturations')];
  const unmixed = firstFault(rHat, (x) => x < WORST_R_HAT);
  const scarce = firstFault(ess, (x) => x >= LEAST_ESS_PER_CHAIN * chains.length);
  const warnings = [
    divergences &&
      `${share(divergences)} diverged, so the posterior may be biased. Raise targetAcceptance, or narrow the priors.`,
    unmixed && `The chains disagree: R-hat ${unmixed}. Raise warmup and draws, and look for a second mode.`,
    scarce && `The effective sample size ${scarce}, too few to trust. Raise draws.`,
    saturations && `${share(saturations)} were cut short at maxDepth. Raise it, or make the params less correlated.`,
  ].filter((warning) => typeof warning === 'string');
  const stepSize = tabulate([countingAxis('chain', chains.length)], 'float64', (chain) => chains[chain].stepSize);
  return {
    rHat,
    ess,
    divergences,
    gradients: total('gradients'),
    meanTreeDepth: total('depth') / chains.length,
    acceptance: total('acceptance') / chains.length,
    stepSize: stepSize as LabelledArray<'chain'>,
    warnings,
    seed: settings.seed,
  };
}

/** "of 'beta' is 1.2" for the first value that isn't good. */
function firstFault(arrays: Record<string, LabelledArray>, isGood: (x: number) => boolean): string | undefined {
  for (const [name, array] of Object.entries(arrays)) {
    const [values] = valuesNow(array);
    const at = values.findIndex((x) => !isGood(x));
    if (at >= 0) return `of ${quote(name)}${placeOf(array.axes, at)} is ${+values[at].toPrecision(4)}`;
  }
  return undefined;
}
