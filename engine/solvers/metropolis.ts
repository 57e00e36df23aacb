import { covarianceOf } from './adaptation.ts';
import type { Random } from './random.ts';
import type { Sampler, Transition } from './sampler.ts';
import type { Evaluation, Search } from './search.ts';
import { cholesky, dot, plus, type Vector } from './vectors.ts';

/** The best step of a random walk is this many standard deviations, over the root of the dimension. */
const BEST_STEP = 2.38;
const FIRST_DEVIATION = 0.1;
const ITERATIONS_BETWEEN_ESTIMATES = 50;
const ITERATIONS_BETWEEN_REFRESHES = 10;
/** The share of a perfectly still proposal's acceptance that is aimed at. Noise lowers both alike. */
const TARGET = 0.35;

/**
 * Random-walk Metropolis on a density that is only estimated, without bias: the pseudo-marginal method of Andrieu and
 * Roberts (2009). Each point keeps the estimate with which it was accepted, which makes the draws exact.
 */
export const metropolis: Sampler = function* (start, { warmup }, random, report) {
  const size = start.point.length;
  let covariance = start.point.map((_, i) => start.point.map((_, j) => (i === j ? FIRST_DEVIATION ** 2 : 0)));
  let factor = cholesky(covariance) as Vector[];
  let [current, logStretch, stillAcceptance] = [start, 0, 1];
  const stepSize = (): number => (Math.exp(logStretch) * BEST_STEP) / Math.sqrt(size);
  const visited: Vector[] = [];

  for (let iteration = 0; iteration < warmup; iteration++) {
    if (iteration % ITERATIONS_BETWEEN_REFRESHES === 0) {
      // A lucky estimate would hold the chain still, and teach it to take ever shorter steps.
      const again = yield current.point;
      stillAcceptance += 0.1 * (chanceOf(current, again) - stillAcceptance);
      if (again.value < Infinity) current = again;
    }
    const { next, acceptance } = yield* propose(current, factor, stepSize(), random);
    current = next;
    visited.push(current.point);
    logStretch += (acceptance - TARGET * stillAcceptance) / (1 + iteration / 10) ** 0.75;
    if (visited.length % ITERATIONS_BETWEEN_ESTIMATES === 0) {
      covariance = blended(covariance, Math.exp(2 * logStretch), visited.slice(visited.length >> 1));
      factor = cholesky(covariance) ?? factor;
      logStretch = 0;
    }
    report(iteration);
  }
  return { start: current, stepSize: stepSize(), advance: (from) => propose(from, factor, stepSize(), random) };
};

const chanceOf = (from: Evaluation, to: Evaluation): number => Math.min(1, Math.exp(from.value - to.value));

function* propose(from: Evaluation, factor: readonly Vector[], stepSize: number, random: Random): Search<Transition> {
  const normals = from.point.map(random.normal);
  const step = factor.map((row) => dot(row, normals));
  const proposed = yield plus(from.point, step, stepSize);
  const acceptance = chanceOf(from, proposed);
  return { next: random.uniform() < acceptance ? proposed : from, acceptance, diverged: false, depth: 0, gradients: 0 };
}

/** The covariance of the points, drawn towards the stretched one before by as much as there are few distinct points. */
function blended(before: readonly Vector[], stretch: number, points: readonly Vector[]): Vector[] {
  const moves = points.filter((point, i) => i > 0 && point !== points[i - 1]).length;
  const trust = moves / (moves + 5 * before.length + 5);
  const found = covarianceOf(points);
  return before.map((row, i) => row.map((entry, j) => trust * found(i, j) + (1 - trust) * stretch * entry));
}
