import { cholesky, dot, mean, times, type Vector } from './vectors.ts';

/** Up to this many unknowns, a warm-up has enough draws to learn their correlations too. */
const MOST_CORRELATED = 16;

/** A mass matrix, as the factor L of its inverse L Lᵀ. */
export interface Metric {
  /** L times a momentum. */
  velocity(momentum: Vector): Vector;
  /** Lᵀ times a gradient. */
  force(gradient: Vector): Vector;
}

export function diagonalMetric(deviations: Vector): Metric {
  const scale = (vector: Vector): Vector => times(vector, deviations);
  return { velocity: scale, force: scale };
}

/** The covariance of any two coordinates of the draws. */
export function covarianceOf(draws: readonly Vector[]): (i: number, j: number) => number {
  const centred = draws[0].map((_, i) => {
    const column = draws.map((draw) => draw[i]);
    const centre = mean(column);
    return column.map((x) => x - centre);
  });
  return (i, j) => dot(centred[i], centred[j]) / draws.length;
}

/** The metric whose inverse is the covariance of the draws, unless they never moved. */
export function metricOf(draws: readonly Vector[]): Metric | undefined {
  const [first] = draws;
  if (draws.every((draw) => draw === first)) return undefined;
  const covariance = covarianceOf(draws);
  if (first.length > MOST_CORRELATED) return diagonalMetric(first.map((_, i) => Math.sqrt(covariance(i, i))));
  // Correlations are trusted less where there are few draws for each unknown.
  const trust = Math.max(0, 1 - (first.length / draws.length) ** 2);
  const rows = cholesky(first.map((_, i) => first.map((_, j) => covariance(i, j) * (i === j ? 1 : trust))));
  const columns = rows?.map((_, j) => rows.map((row) => row[j]));
  const product = (matrix: Vector[]) => (vector: Vector) => vector.map((_, i) => dot(matrix[i], vector));
  return rows && columns && { velocity: product(rows), force: product(columns) };
}

/**
 * The iterations that bound the windows from which the metric is learnt, each twice as long as the one before. The
 * chain first has time to arrive, and the step size has time to settle after the last.
 */
export function windowEdges(warmup: number): number[] {
  if (warmup < 20) return [];
  const end = warmup - Math.ceil(Math.min(100, 0.2 * warmup));
  const edges = [Math.ceil(Math.min(75, 0.15 * warmup))];
  for (let length = 25, edge = edges[0] + length; edge + 2 * length <= end; length *= 2, edge += length)
    edges.push(edge);
  return [...edges, end];
}

/** Dual averaging, with the constants of Hoffman and Gelman (2014): gives the next step size and the settled one. */
export function stepSizeTuner(first: number, target: number): (acceptance: number) => [next: number, settled: number] {
  let [count, shortfall, average] = [0, 0, 0];
  return (acceptance) => {
    count++;
    shortfall += (target - acceptance - shortfall) / (count + 10);
    const logStep = Math.log(10 * first) - (Math.sqrt(count) / 0.05) * shortfall;
    average += (logStep - average) * count ** -0.75;
    return [Math.exp(logStep), Math.exp(average)];
  };
}
