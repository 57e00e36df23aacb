import type { Evaluation, Search, Space } from './search.ts';
import type { Vector } from './vectors.ts';

/** A map from the whole line on to the range of one unknown. */
interface Bijection {
  toLine(x: number): number;
  /** The value, the logarithm of its slope, and the derivative of that logarithm. */
  fromLine(z: number): [x: number, logSlope: number, bend: number];
}

function bijection(lower: number, upper: number, scale: number): Bijection {
  if (lower === -Infinity && upper === Infinity) {
    const logScale = Math.log(scale);
    return { toLine: (x) => x / scale, fromLine: (z) => [z * scale, logScale, 0] };
  }
  if (lower === -Infinity)
    return { toLine: (x) => -Math.log(upper - x), fromLine: (z) => [upper - Math.exp(-z), -z, -1] };
  if (upper === Infinity) return { toLine: (x) => Math.log(x - lower), fromLine: (z) => [lower + Math.exp(z), z, 1] };
  return {
    toLine: (x) => Math.log((x - lower) / (upper - x)),
    fromLine(z) {
      const [below, above] = [1 / (1 + Math.exp(-z)), 1 / (1 + Math.exp(z))];
      return [lower + (upper - lower) * below, Math.log((upper - lower) * below * above), above - below];
    },
  };
}

/** Coordinates in which a sampler meets no bounds. */
export interface Unbounded {
  readonly start: Vector;
  valuesAt(point: Vector): Vector;
  /** The negative log density in these coordinates, so with the Jacobian. */
  evaluate(point: Vector): Search<Evaluation>;
}

export function unbounded({ start, lower, upper, scales }: Space): Unbounded {
  const maps = start.map((_, i) => bijection(lower[i], upper[i], scales[i]));
  return {
    start: start.map((x, i) => maps[i].toLine(x)),
    valuesAt: (point) => point.map((z, i) => maps[i].fromLine(z)[0]),
    *evaluate(point) {
      const images = maps.map((map, i) => map.fromLine(point[i]));
      const evaluation = yield point.map((_, i) => images[i][0]);
      return {
        ...evaluation,
        point,
        value: images.reduce((value, [, logSlope]) => value - logSlope, evaluation.value),
        gradient: evaluation.gradient.map((g, i) => g * Math.exp(images[i][1]) - images[i][2]),
      };
    },
  };
}
