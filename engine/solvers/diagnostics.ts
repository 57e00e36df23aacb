import { dot, mean, type Vector } from './vectors.ts';

/** A chain that is still correlated this far apart has failed in any case. */
const LONGEST_LAG = 1000;

interface Mixing {
  readonly rHat: number;
  readonly ess: number;
}

/**
 * R-hat and the bulk effective sample size of one unknown, given its draws in each chain, as Vehtari et al. (2021)
 * define them. They are worked out on ranks, so they hold for heavy tails. R-hat is the worse of that for the draws
 * and that for their distances from the median, which sees chains that differ in spread.
 */
export function diagnose(chains: readonly Vector[]): Mixing {
  const length = Math.floor(chains[0].length / 2);
  const halves = chains.flatMap((chain) => [chain.slice(0, length), chain.slice(chain.length - length)]);
  const sorted = sortedValues(halves);
  const median = (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
  const bulk = mixingOf(normalScores(halves), LONGEST_LAG);
  const tails = mixingOf(normalScores(halves.map((half) => half.map((x) => Math.abs(x - median)))), 0);
  return { rHat: Math.max(bulk.rHat, tails.rHat), ess: bulk.ess };
}

const sortedValues = (chains: readonly Vector[]): Float64Array =>
  Float64Array.from(chains.flatMap((chain) => [...chain])).sort();

/** Each draw replaced by the normal quantile of its rank among all of them. Ties share their mean rank. */
function normalScores(chains: readonly Vector[]): Vector[] {
  const sorted = sortedValues(chains);
  const scores = new Map<number, number>();
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (sorted[end] === sorted[first]) end++;
    scores.set(sorted[first], normalQuantile(((first + 1 + end) / 2 - 3 / 8) / (sorted.length + 1 / 4)));
  }
  return chains.map((chain) => chain.map((x) => scores.get(x) as number));
}

/** Abramowitz and Stegun, 26.2.23. Its error of under 0.0005 is far below that of the diagnostics themselves. */
function normalQuantile(p: number): number {
  const t = Math.sqrt(-2 * Math.log(Math.min(p, 1 - p)));
  const size = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  return Math.sign(p - 0.5) * size;
}

/** Gelman et al., Bayesian Data Analysis (3rd edition), 11.4 and 11.5, cut off by Geyer's monotone sequence. */
function mixingOf(halves: readonly Vector[], longestLag: number): Mixing {
  const { length } = halves[0];
  const means = halves.map(mean);
  const centred = halves.map((half, i) => half.map((x) => x - means[i]));
  const autocovariance = (lag: number): number =>
    mean(means.map((_, i) => dot(centred[i].slice(lag), centred[i]))) / length;
  const centre = mean(means);
  const between = means.reduce((sum, x) => sum + (x - centre) ** 2, 0) / (halves.length - 1);
  const within = (autocovariance(0) * length) / (length - 1);
  const variance = autocovariance(0) + between;
  const correlation = (lag: number): number => (lag === 0 ? 1 : 1 - (within - autocovariance(lag)) / variance);

  let time = -1;
  for (let lag = 0, pair = Infinity; lag + 1 < Math.min(length, longestLag); lag += 2) {
    pair = Math.min(pair, correlation(lag) + correlation(lag + 1));
    if (pair <= 0) break;
    time += 2 * pair;
  }
  const total = halves.length * length;
  return { rHat: Math.sqrt(variance / within), ess: length < 2 ? NaN : total / Math.max(time, 1 / Math.log10(total)) };
}
