import type { Pause } from '../backends/backend.ts';
import { diagonalMetric, metricOf, stepSizeTuner, windowEdges } from './adaptation.ts';
import { diagnose } from './diagnostics.ts';
import { type Dynamics, findStepSize, transition } from './nuts.ts';
import { type Random, randomStream } from './random.ts';
import { type Evaluation, inCoordinates, type Objective, type Problem, type Search, together } from './search.ts';
import { type Unbounded, unbounded } from './unbounded.ts';
import { type Vector, zeros } from './vectors.ts';

/** Chains start up to this far from the given point, in unbounded coordinates, so that R-hat can tell them apart. */
const SCATTER = 0.5;

export interface SampleSettings extends Problem {
  readonly seed: number;
  readonly draws: number;
  readonly warmup: number;
  readonly targetAcceptance: number;
  readonly maxDepth: number;
}

export interface Chain {
  /** One draw after another. */
  readonly draws: Float64Array;
  readonly stepSize: number;
  readonly divergences: number;
  readonly saturations: number;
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
  const given = yield start;
  if (given.value === Infinity) return undefined;
  let [current, dynamics] = yield* warmUp(yield* scatter(given, random), settings, random, reportAt);
  const draws = new Float64Array(count * start.length);
  let [divergences, saturations] = [0, 0];
  for (let draw = 0; draw < count; draw++) {
    const { next, diverged, saturated } = yield* transition(current, dynamics);
    current = next;
    divergences += +diverged;
    saturations += +saturated;
    draws.set(valuesAt(current.point), draw * start.length);
    reportAt(warmup + draw);
  }
  return { draws, stepSize: dynamics.stepSize, divergences, saturations };
}

function* scatter(given: Evaluation, { uniform }: Random): Search<Evaluation> {
  for (let reach = SCATTER; reach > 1e-3; reach /= 2) {
    const near = yield given.point.map((z) => z + reach * (2 * uniform() - 1));
    if (near.value < Infinity) return near;
  }
  return given;
}

/** Learns the step size throughout, and the metric anew from each window of draws. */
function* warmUp(
  start: Evaluation,
  { warmup, maxDepth, targetAcceptance }: SampleSettings,
  random: Random,
  report: (iteration: number) => void,
): Search<[Evaluation, Dynamics]> {
  const edges = windowEdges(warmup);
  const dynamics = { metric: diagonalMetric(start.point.map(() => 1)), stepSize: 1, maxDepth, random };
  let [current, iteration] = [start, 0];
  for (const end of [...edges.slice(1), warmup]) {
    let settled = yield* findStepSize(current, dynamics);
    dynamics.stepSize = settled;
    const tune = stepSizeTuner(settled, targetAcceptance);
    const window: Vector[] = [];
    for (; iteration < end; iteration++) {
      const { next, acceptance } = yield* transition(current, dynamics);
      current = next;
      [dynamics.stepSize, settled] = tune(acceptance);
      if (iteration >= edges[0]) window.push(current.point);
      report(iteration);
    }
    dynamics.stepSize = settled;
    if (end < warmup) dynamics.metric = metricOf(window) ?? dynamics.metric;
  }
  return [current, dynamics];
}
