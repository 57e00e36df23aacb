import { checkInteger, describeValue, type LabelledArray, nodeOf, valuesNow, wrap } from '../array/index.ts';
import { ArgumentError, AxisError, checkOptions, isPlainObject, quote } from '../errors/index.ts';
import { map, type Node, range, reduce } from '../graph/index.ts';
import type { Model } from '../model/index.ts';
import { solve } from '../runtime/index.ts';
import { session } from '../session/index.ts';
import type { Posterior as Chains, SampleSettings } from '../solvers/index.ts';
import { checkPositive } from './checks.ts';
import { LAWS, type Law, logDensityOf } from './laws.ts';
import { checkTotal, countingAxis, countOf, placeOf, type Range, spacesOf, tabulate, unpack } from './layout.ts';
import { problemOf, refuseStart } from './objective.ts';
import { Prior } from './priors.ts';
import { INFERENCE_KEYS, spreadOver, type Target, targetOf, type Unknown } from './target.ts';
import type { Diagnostics, Posterior, SampleOptions } from './types.ts';

const KEYS = ['logLikelihood', 'priors', 'chains', 'draws', 'warmup', 'targetAcceptance', 'maxDepth'];
const WORST_R_HAT = 1.01;
const LEAST_ESS_PER_CHAIN = 100;
const MOST_CHAINS = 4096;

export async function sample<Name extends string>(model: Model, given: SampleOptions<Name>): Promise<Posterior<Name>> {
  const options = checkOptions('sample', given, [...KEYS, ...INFERENCE_KEYS]) as SampleOptions<string>;
  const priors = checkPriors(options.priors);
  const names = Object.keys(priors);
  const target = targetOf(model, options, { keys: ['logLikelihood', 'priors'], cost: options.logLikelihood, names });
  const settings = settingsOf(target, options);
  const logPosterior = target.unknowns.reduce(
    (sum, unknown) => map('add', sum, logPriorOf(unknown, priors[unknown.name])),
    spreadOver(target.cost, target.members, target.dtype),
  );
  const value = map('neg', logPosterior);
  const found =
    (await solve('sample', problemOf(target, { value }, settings.spaces.length), settings, options)) ??
    (await refuseStart(target, value, 'logLikelihood', options));

  const diagnostics = diagnosticsOf(target, found, settings);
  for (const warning of diagnostics.warnings) console.warn(warning);
  const [{ draws }, size] = [settings, countOf(target)];
  const axes = [countingAxis('chain', found.chains.length), countingAxis('draw', draws)];
  const arrays = unpack(
    target,
    axes,
    (row, i) => found.chains[Math.floor(row / draws)].draws[(row % draws) * size + i],
  );
  return Object.defineProperty(session(arrays), 'diagnostics', { value: diagnostics }) as Posterior<Name>;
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

function settingsOf(target: Target, options: SampleOptions<string>): SampleSettings {
  const chains = checkInteger('chains', options.chains ?? 4, 1);
  const draws = checkInteger('draws', options.draws ?? 1000, 1);
  const warmup = checkInteger('warmup', options.warmup ?? 1000, 0);
  checkTotal('The chains', chains, MOST_CHAINS);
  checkTotal('The draws of all chains and unknowns', chains * (warmup + draws) * countOf(target));
  for (const { name, own } of target.unknowns) {
    const taken = own.names.find((axisName) => axisName === 'chain' || axisName === 'draw');
    if (taken) throw new AxisError(`${quote(name)} has an axis ${quote(taken)}, which the posterior needs. Rename it.`);
  }
  const [space] = spacesOf(target, (unknown) => supportOf(unknown, options.priors[unknown.name]));
  return {
    dtype: target.dtype,
    spaces: new Array(chains).fill(space),
    seed: target.seed,
    draws,
    warmup,
    targetAcceptance: checkPositive('targetAcceptance', options.targetAcceptance, 1) ?? 0.8,
    maxDepth: checkInteger('maxDepth', options.maxDepth ?? 10, 1),
  };
}

function supportOf({ own }: Unknown, prior: Prior): Range {
  const law: Law = LAWS[prior.law];
  const [lower, upper] = law
    .support(...prior.parameters.map((x) => spreadOver(x, own, 'float64')))
    .map((end) => (typeof end === 'number' ? end : wrap(end, own)));
  return { ends: [lower, upper], words: `its prior ${prior}`, isOpen: true };
}

function logPriorOf({ own, free }: Unknown, { law, parameters }: Prior): Node {
  const x = nodeOf(free);
  const densities = logDensityOf(
    LAWS[law],
    x,
    parameters.map((parameter) => spreadOver(parameter, own, x.dtype)),
  );
  return reduce('sum', densities, range(own.length));
}

function diagnosticsOf(target: Target, found: Chains, settings: SampleSettings): Diagnostics<string> {
  const { chains } = found;
  const [rHat, ess] = [found.rHat, found.ess].map((values) => unpack(target, [], (_, i) => values[i]));
  const total = (key: 'divergences' | 'saturations'): number => chains.reduce((sum, chain) => sum + chain[key], 0);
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
  return { rHat, ess, divergences, stepSize: stepSize as LabelledArray<'chain'>, warnings, seed: target.seed };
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
