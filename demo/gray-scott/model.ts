import {
  calc,
  type LabelledArray,
  model,
  sequence,
  timeAxis,
} from 'ordinate';

const x = sequence('x=0..511').astype('float32');
const y = sequence('y=0..511').astype('float32');

/** The five-point Laplacian, on a field whose edges meet. */
const laplacian = (field: string): string => `(
  roll(${field}, 'x', { n: 1 }) + roll(${field}, 'x', { n: -1 }) +
  roll(${field}, 'y', { n: 1 }) + roll(${field}, 'y', { n: -1 }) -
  4 * ${field})`;

// Drops of v, scattered where three waves crest together.
const drops = calc`
  sin(${y} / 11 + ${x} / 47) + sin(${x} / 13 - ${y} / 37) +
  sin(hypot(${x} - 256, ${y} - 256) / 9) > 2.3`;

export const grayScott = model({
  time: timeAxis({ stop: 1e9, step: 1 }),
  params: { feed: 0.037, kill: 0.06 },
  histories: {
    u: {
      init: calc`${drops} ? 0.5 : 1`,
      derivative: `0.2 * ${laplacian('u')} -
        u * v * v + feed * (1 - u)`,
    },
    v: {
      init: calc`${drops} ? 0.25 : 0`,
      derivative: `0.1 * ${laplacian('v')} +
        u * v * v - (feed + kill) * v`,
    },
  },
});

export const PATTERNS = {
  Coral: { feed: 0.0545, kill: 0.062 },
  Maze: { feed: 0.029, kill: 0.057 },
  Cells: { feed: 0.03, kill: 0.062 },
  Waves: { feed: 0.018, kill: 0.051 },
};

export type Point = { x: number; y: number };

/**
 * The cells near a line, where the page puts u and v as in a drop.
 * The edge is ragged, because a perfectly even stripe can't break
 * into spots, and starves.
 */
export function brush(from: Point, to: Point): LabelledArray {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const [px, py] = [x.sub(from.x), y.sub(from.y)];
  const along = calc`${py} * ${dy} + ${px} * ${dx}`
    .div(dx * dx + dy * dy || 1)
    .clip({ minval: 0, maxval: 1 });
  const radius = calc`5.5 + 2 *
    (sin(${y} / 3 + ${x} / 11) + sin(${x} / 3 - ${y} / 11))`;
  return calc`${radius} >
    hypot(${py} - ${along} * ${dy}, ${px} - ${along} * ${dx})`;
}
