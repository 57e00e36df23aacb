/** Noise without state: each draw is a function of its key and its element's number, however the work is divided. */
import { ArgumentError } from '../errors/index.ts';
import { cast, filled, map, type Operand } from './elementwise.ts';
import { iota, literal, scalar } from './leaves.ts';
import { broadcast, commonShape, concat, reshape, slice } from './movement.ts';
import type { Node } from './node.ts';
import { DIGIT } from './ops/numerics/draws.ts';
import { type Shape, sizeOf } from './shape.ts';

export type Law = 'uniform' | 'normal' | 'bernoulli' | 'poisson' | 'binomial';

/** Two int32 nodes. */
export type Words = readonly [Node, Node];

/** Picks out one stream's draws at one step. */
export interface RandomKey {
  readonly words: Words;
  readonly step: Node;
}

type FloatDType = 'float32' | 'float64';

/** The low and the high 32 bits of a seed. */
export function seedWords(seed: number): [number, number] {
  if (!Number.isSafeInteger(seed)) {
    throw new ArgumentError(
      `A seed must be a whole number smaller in size than 2^53, such as 42, not ${String(seed)}.`,
    );
  }
  return [seed | 0, Math.floor(seed / 2 ** 32)];
}

/** `stream` is any int32. Neither it nor the seed is compiled in, and the words are worked out once for all steps. */
export function randomKey(seed: number | Words, stream: number, step: Node = literal(0, 'int32')): RandomKey {
  const [low, high] = Array.isArray(seed) ? seed : seedWords(seed as number).map((word) => scalar(word, 'int32'));
  return { words: randomBits({ words: [low, high], step: literal(0, 'int32') }, scalar(stream, 'int32')), step };
}

/** Each element's place in row-major order. */
export const elementNumbers = (shape: Shape): Node => reshape(iota(sizeOf(shape)), shape);

/** 64 bits for each element, the same on every backend. */
export function randomBits({ words, step }: RandomKey, elements: Node): Words {
  return [map('threefry0', ...words, elements, step), map('threefry1', ...words, elements, step)];
}

/**
 * One draw for each element. `uniform` lies in [0, 1) and `normal` is standard. `bernoulli` takes [p], `poisson` and
 * `exponential` [rate], `binomial` [n, p], `gamma` [shape, rate] and `negativeBinomial` [mean, dispersion]; they give
 * NaN for parameters out of range. Both dtypes use the same bits.
 */
export function draw(
  law: Law | 'exponential' | 'gamma' | 'negativeBinomial',
  key: RandomKey,
  elements: Node,
  parameters: readonly Operand[],
  dtype: FloatDType,
): Node {
  const [first, second] = randomBits(key, elements);
  const below = (word: Node, limit: number): Node => cast(map('and', word, literal(limit - 1, 'int32')), dtype);
  const over = (x: Node, divisor: number): Node => map('mul', x, literal(1 / divisor, dtype));
  const centred = (whole: Node): Node => map('add', whole, literal(0.5, dtype));
  const positiveFraction = (): Node => over(centred(below(first, 2 ** 31)), 2 ** 31);
  const digits = (words: Words): Node[] => words.map((word) => below(word, DIGIT));
  const floats = parameters.map((x) => (typeof x === 'number' ? scalar(x, dtype) : cast(x, dtype)));
  const atRate = (x: Node, rate: Node): Node =>
    map('where', map('ge', rate, literal(0, dtype)), map('div', x, map('absolute', rate)), literal(NaN, dtype));

  switch (law) {
    case 'uniform': {
      const leading = over(below(first, DIGIT), DIGIT);
      return dtype === 'float32' ? leading : map('add', leading, over(below(second, 2 ** 53 / DIGIT), 2 ** 53));
    }
    case 'normal':
      return map('normalDraw', positiveFraction(), over(centred(cast(second, dtype)), 2 ** 32));
    case 'exponential':
      return atRate(map('neg', map('log', positiveFraction())), floats[0]);
    case 'gamma':
      return atRate(map('gammaDraw', ...digits([first, second]), floats[0]), floats[1]);
    case 'negativeBinomial': {
      // A Poisson count whose rate is a gamma draw. The count takes fresh bits, keyed by the first.
      const [mean, dispersion] = floats;
      const frailty = map('div', map('gammaDraw', ...digits([first, second]), dispersion), dispersion);
      const rate = map(
        'mul',
        mean,
        map('where', map('eq', dispersion, literal(Infinity, dtype)), literal(1, dtype), frailty),
      );
      const fresh = randomBits({ words: [first, second], step: literal(0, 'int32') }, literal(0, 'int32'));
      return map('poissonDraw', ...digits(fresh), rate);
    }
    default:
      return map(`${law}Draw`, ...digits([first, second]), ...floats);
  }
}

/**
 * Shares `n` out along `axis` of `elements`, in proportion to `weights`. `n` has length 1 along that axis, or is 0-d.
 * The count is halved by binomial draws down a binary tree, so the work takes log2(length) rounds.
 */
export function multinomial(
  key: RandomKey,
  elements: Node,
  n: Node,
  weights: Node,
  axis: number,
  dtype: FloatDType,
): Node {
  const shape = commonShape([elements.shape, n.shape, weights.shape]);
  const length = shape[axis];
  const width = 2 ** Math.ceil(Math.log2(Math.max(length, 2)));
  const padded = (x: Node): Node =>
    concat([broadcast(x, shape), filled(shape.with(axis, width - length), 0, x.dtype)], axis);
  const every = (x: Node, step: number, start: number): Node => slice(x, axis, start, x.shape[axis] / step, step);
  const zero = literal(0, dtype);

  const given = cast(weights, dtype);
  const levels = [padded(map('where', map('ge', given, zero), given, literal(NaN, dtype)))];
  while (levels[0].shape[axis] > 1) levels.unshift(map('add', every(levels[0], 2, 0), every(levels[0], 2, 1)));

  let counts = broadcast(cast(n, dtype), shape.with(axis, 1));
  for (const [depth, totals] of levels.slice(0, -1).entries()) {
    // A split takes the bits of the first element on its right, which no other split does.
    const span = width / 2 ** depth;
    const numbers = every(padded(elements), span, span / 2);
    const share = map('where', map('eq', counts, zero), zero, map('div', every(levels[depth + 1], 2, 0), totals));
    const left = draw('binomial', key, numbers, [counts, share], dtype);
    const halves = [left, map('sub', counts, left)].map((half) => reshape(half, half.shape.toSpliced(axis + 1, 0, 1)));
    counts = reshape(concat(halves, axis + 1), levels[depth + 1].shape);
  }
  return slice(counts, axis, 0, length);
}
