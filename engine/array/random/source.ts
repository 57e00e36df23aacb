import type { AxesLike } from '../../axes/index.ts';
import {
  draw,
  elementNumbers,
  type Node,
  type RandomKey,
  randomKey,
  type Shape,
  seedWords,
} from '../../graph/index.ts';
import type { Metadata } from '../core.ts';

export interface RandomOptions<Axes = AxesLike> {
  /** The axes of the result, after those of any arrays among the parameters. With none, it is 0-d. */
  axes?: Axes;
  /** Makes this call repeatable by itself, whatever `random.seed` was given. */
  seed?: number;
  meta?: Metadata;
}

/** What calls without a seed of their own draw from. The calls with one use stream 0. */
let shared: { readonly seed: number; calls: number } | undefined;

/** Makes the draws that follow repeatable: the same calls in the same order give the same arrays, on any backend. */
export function seed(value: number): void {
  seedWords(value);
  shared = { seed: value, calls: 0 };
}

/** The key for one call. It is fixed now, so a lazy array has the same values each time that it is evaluated. */
function nextKey(own: number | undefined): RandomKey {
  if (own !== undefined) return randomKey(own, 0);
  shared ??= { seed: Math.floor(Math.random() * 2 ** 53), calls: 0 };
  return randomKey(shared.seed, ++shared.calls | 0);
}

export function noise(
  law: 'uniform' | 'normal',
  own: number | undefined,
  shape: Shape,
  dtype: 'float32' | 'float64' = 'float64',
): Node {
  return draw(law, nextKey(own), elementNumbers(shape), [], dtype);
}
