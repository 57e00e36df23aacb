/**
 * Arithmetic with half as many digits again as the dtype has, on numbers held as an unevaluated sum. Products are made
 * exact by cutting the factors short (Dekker, 1971), as there is no fused multiply-add. Infinities give NaN.
 */

import type { Language, Value } from '../language.ts';
import { exactSub, fence, like, mulAdd, square } from './basics.ts';
import { formatOf } from './format.ts';

export type Pair = readonly [high: Value, low?: Value];

/** A real number as the nearest float64 and what that leaves. */
export type Constant = readonly [number, number];

export const PI: Constant = [Math.PI, 1.2246467991473532e-16];

export function constantPair(k: Language, x: Value, [nearest, rest]: Constant): Pair {
  const high = formatOf(x).round(nearest);
  return [like(k, x, high), like(k, x, nearest - high + rest)];
}

const withLow = (k: Language, x: Value, low: Value | undefined): Value => (low === undefined ? x : k.add(x, low));

export const rounded = (k: Language, pair: Pair): Value => fence(k, withLow(k, pair[0], pair[1]));

/** Applies to both parts a step that is exact and linear, such as a change of sign or a doubling. */
export const both = (pair: Pair, change: (part: Value) => Value): Pair =>
  pair[1] === undefined ? [change(pair[0])] : [change(pair[0]), change(pair[1])];

export const negated = (k: Language, pair: Pair): Pair => both(pair, (part) => k.neg(part));

export const choose = (k: Language, condition: Value, a: Pair, b: Pair): [Value, Value] => [
  k.where(condition, a[0], b[0]),
  k.where(condition, a[1] ?? like(k, a[0], 0), b[1] ?? 0),
];

/** a + b exactly, where `a` is the larger or at least has no bits below those of `b`. */
export function orderedSum(k: Language, a: Value, b: Value): [Value, Value] {
  const high = fence(k, k.add(a, b));
  return [high, exactSub(k, b, exactSub(k, high, a))];
}

export function plus(k: Language, a: Pair, b: Pair): [Value, Value] {
  const high = fence(k, k.add(a[0], b[0]));
  const fromB = exactSub(k, high, a[0]);
  const lost = k.add(exactSub(k, a[0], exactSub(k, high, fromB)), exactSub(k, b[0], fromB));
  return [high, withLow(k, withLow(k, lost, a[1]), b[1])];
}

export const minus = (k: Language, a: Pair, b: Pair): Pair => plus(k, a, negated(k, b));

export const plusNumber = (k: Language, a: Pair, b: number): [Value, Value] => plus(k, a, [like(k, a[0], b)]);

/** The same number, with a high part whose product with another such is exact. */
function split(k: Language, pair: Pair): [Value, Value] {
  const high = k.highPart(withLow(k, pair[0], pair[1]));
  return [high, withLow(k, exactSub(k, pair[0], high), pair[1])];
}

export function times(k: Language, a: Pair, b: Pair): [Value, Value] {
  const [aHigh, aLow] = split(k, a);
  const [bHigh, bLow] = split(k, b);
  return [k.mul(aHigh, bHigh), fence(k, mulAdd(k, aLow, rounded(k, b), k.mul(aHigh, bLow)))];
}

export const timesConstant = (k: Language, a: Pair, b: Constant): [Value, Value] =>
  times(k, a, constantPair(k, a[0], b));

export function over(k: Language, a: Pair, b: Pair): [Value, Value] {
  const divisor = rounded(k, b);
  const high = k.highPart(k.div(rounded(k, a), divisor));
  const [bHigh, bLow] = split(k, b);
  const rest = withLow(k, exactSub(k, a[0], k.mul(high, bHigh)), a[1]);
  return [high, k.div(k.sub(rest, k.mul(high, bLow)), divisor)];
}

export function root(k: Language, a: Pair): Pair {
  const estimate = k.sqrt(rounded(k, a));
  const high = k.highPart(estimate);
  const rest = withLow(k, exactSub(k, a[0], square(k, high)), a[1]);
  return [high, k.div(rest, k.atLeast(k.add(high, estimate), 2 ** -formatOf(high).exponentLimit))];
}
