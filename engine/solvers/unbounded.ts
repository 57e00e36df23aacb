import type { Evaluation, Search, Space } from './search.ts';
import type { Vector } from './vectors.ts';

/** The image of one coordinate. */
interface Image {
  value: number;
  slope: number;
  logSlope: number;
  /** The derivative of `logSlope`. */
  bend: number;
}

/** A map from the whole line on to the range of one unknown. */
interface Bijection {
  toLine(x: number): number;
  /** Overwrites and gives the same object each time, since a sampler calls it millions of times. */
  fromLine(z: number): Image;
}

function bijection(lower: number, upper: number, scale: number): Bijection {
  const image: Image = { value: 0, slope: Math.exp(Math.log(scale)), logSlope: Math.log(scale), bend: 0 };
  if (lower === -Infinity && upper === Infinity) {
    return {
      toLine: (x) => x / scale,
      fromLine(z) {
        image.value = z * scale;
        return image;
      },
    };
  }
  if (lower === -Infinity || upper === Infinity) {
    const [end, side] = upper === Infinity ? [lower, 1] : [upper, -1];
    image.bend = side;
    return {
      toLine: (x) => side * Math.log(side * (x - end)),
      fromLine(z) {
        image.logSlope = side * z;
        image.slope = Math.exp(image.logSlope);
        image.value = end + side * image.slope;
        return image;
      },
    };
  }
  return {
    toLine: (x) => Math.log((x - lower) / (upper - x)),
    fromLine(z) {
      const [below, above] = [1 / (1 + Math.exp(-z)), 1 / (1 + Math.exp(z))];
      image.value = lower + (upper - lower) * below;
      image.logSlope = Math.log((upper - lower) * below * above);
      image.slope = Math.exp(image.logSlope);
      image.bend = above - below;
      return image;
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
  const images = maps.map((map) => map.fromLine(0));
  const valuesAt = (point: Vector): Vector => {
    const values = point.slice();
    for (let i = 0; i < maps.length; i++) values[i] = maps[i].fromLine(point[i]).value;
    return values;
  };
  return {
    start: start.map((x, i) => maps[i].toLine(x)),
    valuesAt,
    *evaluate(point) {
      let { value, gradient, observations, curvature } = yield valuesAt(point);
      gradient = gradient.slice();
      for (let i = 0; i < images.length; i++) {
        value -= images[i].logSlope;
        gradient[i] = gradient[i] * images[i].slope - images[i].bend;
      }
      return { point, value, gradient, observations, curvature };
    },
  };
}
