import type { Argument, Language, Routine, Value } from '../language.ts';
import { type Coefficients, formatOf, isSingle } from './format.ts';

export type Lowering = (k: Language, ...args: Value[]) => Value;

/** A constant of the dtype of `x`. */
export const like = (k: Language, x: Value, value: number): Value => k.constant(value, x.dtype);

export const clamp = (k: Language, x: Value, low: number, high: number): Value => k.atMost(k.atLeast(x, low), high);

export const square = (k: Language, x: Value): Value => k.mul(x, x);

/** a * b + c, rounded twice. */
export const mulAdd = (k: Language, a: Value, b: Argument, c: Argument): Value => k.add(k.mul(a, b), c);

export const isFiniteValue = (k: Language, x: Value): Value => k.lt(k.abs(x), Infinity);

/** `x` itself, but a shader compiler can't regroup the sums on either side of it. */
export const fence = (k: Language, x: Value): Value => (k.target === 'gpu' ? k.atLeast(x, -Infinity) : x);

/** A subtraction that must happen as written, because it loses nothing. */
export const exactSub = (k: Language, a: Argument, b: Argument): Value => fence(k, k.sub(a, b));

/** Whether a number is whole and odd. Between -1 and 0 rounding may deceive it. */
export function isOdd(k: Language, n: Value): Value {
  const half = k.mul(n, 0.5);
  return k.eq(k.sub(half, k.floor(half)), 0.5);
}

/** Takes the terms two at a time, which halves the chain of operations that wait for each other. */
export function polynomial(k: Language, x: Value, coefficients: Coefficients): Value {
  let next = coefficients.length - 2;
  let sum = mulAdd(k, x, coefficients[next + 1], coefficients[next]);
  for (next--; next > 1; next -= 2) {
    sum = mulAdd(k, sum, square(k, x), mulAdd(k, x, coefficients[next], coefficients[next - 1]));
  }
  for (; next >= 0; next--) sum = mulAdd(k, sum, x, coefficients[next]);
  return sum;
}

/** x * 2^n, rounded once, for a whole `n` up to `factors` times the range of normal exponents. */
export function scale(k: Language, x: Value, n: Value, factors = 2): Value {
  if (factors === 1) return k.mul(x, k.twoTo(n));
  const { exponentLimit } = formatOf(x);
  const last = clamp(k, n, -exponentLimit, exponentLimit);
  return k.mul(fence(k, scale(k, x, k.sub(n, last), factors - 1)), k.twoTo(last));
}

/** A positive finite x, subnormal or not, as mantissa * 2^exponent with the mantissa between sqrt(1/2) and sqrt(2). */
export function decompose(k: Language, x: Value): [mantissa: Value, exponent: Value] {
  const { precision, exponentLimit } = formatOf(x);
  const isTiny = k.lt(x, 2 ** -exponentLimit);
  const normal = k.where(isTiny, k.mul(x, 2 ** precision), x);
  return [k.mantissaOf(normal), k.sub(k.exponentOf(normal), k.mul(k.cast(isTiny, x.dtype), precision))];
}

/** A GPU may lose a NaN in any step, so there it is put back at the end. */
export function keepNaN(k: Language, result: Value, ...operands: Value[]): Value {
  return k.target === 'gpu' ? operands.reduce((kept, x) => k.where(k.isnan(x), NaN, kept), result) : result;
}

/** Compiles a lowering out of line. On the CPU it then works in float64, which costs a lone value nothing. */
export function routine(name: string, lower: Lowering): Routine {
  return {
    name,
    body: (k, ...args) =>
      k.target === 'cpu' && isSingle(args[0])
        ? k.cast(lower(k, ...args.map((x) => k.cast(x, 'float64'))), 'float32')
        : lower(k, ...args),
  };
}
