import { dot, mean, type Vector } from './vectors.ts';

/** A chain that is still correlated this far apart has failed in any case. */
const LONGEST_LAG = 1000;

/**
 * Split R-hat and the effective sample size of one unknown, given its draws in each chain: Gelman et al., Bayesian
 * Data Analysis (3rd edition), 11.4 and 11.5, with the autocorrelations cut off by Geyer's monotone sequence.
 */
export function diagnose(chains: readonly Vector[]): { rHat: number; ess: number } {
  const length = Math.floor(chains[0].length / 2);
  const halves = chains.flatMap((chain) => [chain.slice(0, length), chain.slice(chain.length - length)]);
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
  for (let lag = 0, pair = Infinity; lag + 1 < Math.min(length, LONGEST_LAG); lag += 2) {
    pair = Math.min(pair, correlation(lag) + correlation(lag + 1));
    if (pair <= 0) break;
    time += 2 * pair;
  }
  const total = halves.length * length;
  return { rHat: Math.sqrt(variance / within), ess: length < 2 ? NaN : total / Math.max(time, 1 / Math.log10(total)) };
}
