/** Noise without state: each draw is a function of its key and its element's number, however the work is divided. */
import { ArgumentError } from '../errors/index.ts';
import { cast, map, type Operand } from './elementwise.ts';
import { iota, literal, scalar } from './leaves.ts';
import { reshape } from './movement.ts';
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
 * One draw for each element. `uniform` lies in [0, 1) and `normal` is standard; `bernoulli` takes [p], `poisson` [rate]
 * and `binomial` [n, p], and they give NaN for parameters out of range. Both dtypes use the same bits.
 */
export function draw(
  law: Law,
  key: RandomKey,
  elements: Node,
  parameters: readonly Operand[],
  dtype: FloatDType,
): Node {
  const [first, second] = randomBits(key, elements);
  const below = (word: Node, limit: number): Node => cast(map('and', word, literal(limit - 1, 'int32')), dtype);
  const over = (x: Node, divisor: number): Node => map('mul', x, literal(1 / divisor, dtype));

  if (law === 'uniform') {
    const leading = over(below(first, DIGIT), DIGIT);
    return dtype === 'float32' ? leading : map('add', leading, over(below(second, 2 ** 53 / DIGIT), 2 ** 53));
  }
  if (law === 'normal') {
    const centred = (whole: Node): Node => map('add', whole, literal(0.5, dtype));
    return map(
      'normalDraw',
      over(centred(below(first, 2 ** 31)), 2 ** 31),
      over(centred(cast(second, dtype)), 2 ** 32),
    );
  }
  const floats = parameters.map((x) => (typeof x === 'number' ? scalar(x, dtype) : cast(x, dtype)));
  return map(`${law}Draw`, below(first, DIGIT), below(second, DIGIT), ...floats);
}
