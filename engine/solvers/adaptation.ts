import type { Evaluation } from './search.ts';
import {
  applied,
  cholesky,
  dot,
  eigenpairs,
  mean,
  solveTransposed,
  times,
  transposed,
  type Vector,
} from './vectors.ts';

/** A mass matrix, as the factor L of its inverse L Lᵀ. */
export interface Metric {
  /** L times a momentum. */
  velocity(momentum: Vector): Vector;
  /** Lᵀ times a gradient. */
  force(gradient: Vector): Vector;
}

/** How a warm-up learns the metric. */
export interface Adaptation {
  first(start: Evaluation): Metric;
  /** The iterations that bound the windows from which it is learnt. The step size has time to settle after the last. */
  edges(warmup: number): number[];
  /** Gives nothing if the window tells nothing. */
  learn(window: readonly Evaluation[]): Metric | undefined;
  /** The deepest tree before the last window, where draws serve only to learn from. */
  readonly earlyDepth: number;
}

/** Up to this many unknowns, the draws alone are enough to learn their correlations too. */
const MOST_CORRELATED = 16;
/** With the gradients fewer draws will do, but the work grows as the cube of the unknowns. */
const MOST_CORRELATED_WITH_GRADIENTS = 100;
const ENOUGH_FOR_WIDTHS = 300;

export const ADAPTATIONS = {
  /** Stan's way: the covariance of the draws, once the chain has had time to arrive. */
  draws: {
    first: ({ point }) => diagonalMetric(point.map(() => 1)),
    edges: (warmup) => windowEdges(warmup, Math.ceil(Math.min(75, 0.15 * warmup)), 25),
    learn: (window) => metricOfDraws(window.map(({ point }) => point)),
    earlyDepth: Infinity,
  },
  /** Nutpie's way. A gradient tells of the posterior's width at once, where draws must first cross it. */
  gradients: {
    first: ({ gradient }) => diagonalMetric(gradient.map((slope) => Math.max(1, Math.abs(slope)) ** -0.5)),
    edges: (warmup) => windowEdges(warmup, 0, 8),
    learn: metricOfGradients,
    earlyDepth: 6,
  },
} satisfies Record<string, Adaptation>;

function denseMetric(rows: readonly Vector[]): Metric {
  const columns = transposed(rows);
  return { velocity: (momentum) => applied(rows, momentum), force: (gradient) => applied(columns, gradient) };
}

function diagonalMetric(deviations: Vector): Metric {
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
function metricOfDraws(draws: readonly Vector[]): Metric | undefined {
  const [first] = draws;
  if (draws.every((draw) => draw === first)) return undefined;
  const covariance = covarianceOf(draws);
  if (first.length > MOST_CORRELATED) return diagonalMetric(first.map((_, i) => Math.sqrt(covariance(i, i))));
  // Correlations are trusted less where there are few draws for each unknown.
  const trust = Math.max(0, 1 - (first.length / draws.length) ** 2);
  const rows = cholesky(first.map((_, i) => first.map((_, j) => covariance(i, j) * (i === j ? 1 : trust))));
  return rows && denseMetric(rows);
}

/**
 * The metric under which both the draws and their gradients are most like a standard normal's: the geometric mean of
 * the draws' covariance and the inverse of the gradients'. For a normal posterior it is exact, however few the draws.
 */
function metricOfGradients(window: readonly Evaluation[]): Metric | undefined {
  const distinct = [...new Set(window)];
  if (distinct.length < 3) return undefined;
  const { point } = distinct[0];
  const ofDraws = covarianceOf(distinct.map((each) => each.point));
  const ofGradients = covarianceOf(distinct.map((each) => each.gradient));
  // A gradient that never changes, as under an exponential law, says nothing of the width.
  const deviations = point.map(
    (_, i) => (ofGradients(i, i) > 0 ? ofDraws(i, i) / ofGradients(i, i) : ofDraws(i, i) ** 2) ** 0.25,
  );
  if (!deviations.every((deviation) => deviation > 0 && deviation < Infinity)) return undefined;
  if (point.length > Math.min(MOST_CORRELATED_WITH_GRADIENTS, distinct.length / 2)) return diagonalMetric(deviations);

  // In units of those deviations, with G = L Lᵀ for the gradients and C for the draws, it is L⁻ᵀ (Lᵀ C L)^½ L⁻¹.
  const matrixOf = (entry: (i: number, j: number) => number): Vector[] =>
    point.map((_, i) => point.map((_, j) => entry(i, j)));
  const lower = cholesky(
    matrixOf((i, j) => ofGradients(i, j) * deviations[i] * deviations[j]),
    1e-9,
  );
  if (!lower) return diagonalMetric(deviations);
  const [spread, upper] = [matrixOf((i, j) => ofDraws(i, j) / deviations[i] / deviations[j]), transposed(lower)];
  const columns = eigenpairs(upper.map((column) => applied(upper, applied(spread, column)))).map(({ value, vector }) =>
    times(solveTransposed(lower, vector), deviations).map((x) => x * value ** 0.25),
  );
  // That makes a skewed unknown too narrow, as a scale near 0 is. Where there are draws enough, they give the widths.
  const rows = transposed(columns).map((row, i) => {
    const stretch = distinct.length >= ENOUGH_FOR_WIDTHS ? Math.sqrt(ofDraws(i, i) / dot(row, row)) : 1;
    return row.map((entry) => entry * stretch);
  });
  return rows.flat().every(Number.isFinite) ? denseMetric(rows) : diagonalMetric(deviations);
}

/** Each window is twice as long as the one before, and the last takes what is left. */
function windowEdges(warmup: number, first: number, shortest: number): number[] {
  if (warmup < 20) return [];
  const end = warmup - Math.ceil(Math.min(100, 0.2 * warmup));
  const edges = [first];
  for (let length = shortest, edge = first + length; edge + 2 * length <= end; length *= 2, edge += length) {
    edges.push(edge);
  }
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
