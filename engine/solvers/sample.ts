import type { Pause } from '../backends/backend.ts';
import { diagnose } from './diagnostics.ts';
import { metropolis } from './metropolis.ts';
import { nuts } from './nuts.ts';
import { type Random, randomStream } from './random.ts';
import type { Tuning } from './sampler.ts';
import { type Evaluation, inCoordinates, type Objective, type Problem, type Search, together } from './search.ts';
import { type Unbounded, unbounded } from './unbounded.ts';
import { type Vector, zeros } from './vectors.ts';

/** Chains start up to this far from the given point, in unbounded coordinates, so that R-hat can tell them apart. */
const SCATTER = 0.5;

/** An estimated density can be 0 by bad luck, so it gets more than one try at the start. */
const SAMPLERS = {
  nuts: { warmUp: nuts, tries: 1 },
  metropolis: { warmUp: metropolis, tries: 30 },
};

export interface SampleSettings extends Problem, Tuning {
  readonly sampler: keyof typeof SAMPLERS;
  readonly seed: number;
  readonly draws: number;
}

export interface Chain {
  /** One draw after another. */
  readonly draws: Float64Array;
  readonly stepSize: number;
  readonly divergences: number;
  /** The draws that were cut short at `maxDepth`. */
  readonly saturations: number;
  /** Those of the warm-up too. */
  readonly gradients: number;
  /** Means over the draws. */
  readonly depth: number;
  readonly acceptance: number;
}

export interface Posterior {
  readonly chains: readonly Chain[];
  readonly rHat: Vector;
  readonly ess: Vector;
}

/** Runs a chain in each space, on the negative log density. Gives nothing if that isn't finite at the start. */
export async function sample(
  objective: Objective,
  settings: SampleSettings,
  pause: Pause,
): Promise<Posterior | undefined> {
  const chains = await together(objective, settings, pause, (space, report, member) => {
    const coordinates = unbounded(space);
    const chain = runChain(coordinates, settings, randomStream(settings.seed, member), report);
    return inCoordinates(chain, coordinates.evaluate);
  });
  if (!chains.every((chain) => chain !== undefined)) return undefined;
  const { start } = settings.spaces[0];
  const drawsOf = (i: number): Vector[] =>
    chains.map(({ draws }) => zeros(settings.draws).map((_, draw) => draws[draw * start.length + i]));
  const found = start.map((_, i) => diagnose(drawsOf(i)));
  return { chains, rHat: start.map((_, i) => found[i].rHat), ess: start.map((_, i) => found[i].ess) };
}

function* runChain(
  { start, valuesAt }: Unbounded,
  settings: SampleSettings,
  random: Random,
  report: (fraction: number) => void,
): Search<Chain | undefined> {
  const { warmup, draws: count } = settings;
  const reportAt = (iteration: number): void => report(iteration / (warmup + count));
  const { warmUp, tries } = SAMPLERS[settings.sampler];
  let given = yield start;
  for (let tried = 1; tried < tries && given.value === Infinity; tried++) given = yield start;
  if (given.value === Infinity) return undefined;
  const tuned = yield* warmUp(yield* scatter(given, random), settings, random, reportAt);
  const draws = new Float64Array(count * start.length);
  const totals = { divergences: 0, saturations: 0, gradients: tuned.gradients ?? 0, depth: 0, acceptance: 0 };
  for (let draw = 0, current = tuned.start; draw < count; draw++) {
    const { next, diverged, depth, gradients, acceptance } = yield* tuned.advance(current);
    current = next;
    totals.divergences += +diverged;
    totals.saturations += +(depth === settings.maxDepth);
    totals.gradients += gradients;
    totals.depth += depth / count;
    totals.acceptance += acceptance / count;
    draws.set(valuesAt(current.point), draw * start.length);
    reportAt(warmup + draw);
  }
  return { draws, stepSize: tuned.stepSize, ...totals };
}

function* scatter(given: Evaluation, { uniform }: Random): Search<Evaluation> {
  for (let reach = SCATTER; reach > 1e-3; reach /= 2) {
    const near = yield given.point.map((z) => z + reach * (2 * uniform() - 1));
    if (near.value < Infinity) return near;
  }
  return given;
}
