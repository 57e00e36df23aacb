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

/** The cells under the pointer, where the page sets v to 0.5. */
export const brush = (atX: number, atY: number): LabelledArray =>
  calc`hypot(${y} - ${atY}, ${x} - ${atX}) < 7`;
