import type { Language, Routine, Value } from '../language.ts';
import { clamp, fence, isOdd, keepNaN, like, mulAdd, routine, square } from './basics.ts';
import { floorDiv, mod } from './division.ts';
import { expOfPair } from './exponential.ts';
import { formatOf, isSingle } from './format.ts';
import { logAsPair } from './logarithm.ts';
import { over, type Pair, rounded, times } from './pair.ts';

/** Any base but 1 overflows or vanishes by this power, and its product with a logarithm is still finite. */
const SATURATING_POWER = 2 ** 70;

export function pow(k: Language, base: Value, power: Value): Value {
  const known = k.known(power);
  if (known && Math.abs(known) % 1 === 0.5 && Math.abs(known) < 64 && k.target === 'cpu')
    return halfPower(k, base, known);
  const isSmallWhole = known && Number.isInteger(known) && Math.abs(known) <= 64;
  if (k.target !== 'cpu' || !isSmallWhole) return anyPower(k, base, power);
  return isSingle(base) ? wholePowerOfSingle(k, base, known) : wholePowerOfDouble(k, base, known);
}

/** As C99 has it: 1^y and x^0 are 1 even for NaN, and a negative base needs a whole power. */
function anyPower(k: Language, base: Value, power: Value): Value {
  const size = k.abs(base);
  const ordinary = expOfPair(k, times(k, logAsPair(k, size), [clamp(k, power, -SATURATING_POWER, SATURATING_POWER)]));
  const isZero = k.eq(size, 0);
  const extreme = k.where(k.xor(isZero, k.gt(power, 0)), like(k, base, Infinity), 0);
  const magnitude = k.where(k.or(isZero, k.eq(size, Infinity)), extreme, ordinary);
  const signed = k.where(isOdd(k, k.abs(power)), k.copysign(magnitude, base), magnitude);

  const isComplex = k.and(k.and(k.lt(base, 0), k.gt(base, -Infinity)), k.lt(k.floor(power), power));
  const isUndefined = k.or(isComplex, k.or(k.isnan(base), k.isnan(power)));
  return k.where(k.or(k.eq(base, 1), k.eq(power, 0)), 1, k.where(isUndefined, NaN, signed));
}

const ANY_POWER = routine('anyPower', anyPower);

function multipliedOut<T>(base: T, power: number, multiply: (a: T, b: T) => T): T {
  if (power === 1) return base;
  const half = multipliedOut(base, power >> 1, multiply);
  const even = multiply(half, half);
  return power % 2 === 0 ? even : multiply(even, base);
}

/** float64 has so many bits to spare that the roundings on the way don't show. */
function wholePowerOfSingle(k: Language, base: Value, power: number): Value {
  const product = multipliedOut(k.cast(base, 'float64'), Math.abs(power), (a, b) => k.mul(a, b));
  return k.cast(power > 0 ? product : k.div(1, product), 'float32');
}

/** Pairs have the bits to spare, except near the ends of the range. A zero base is common, so it is kept in line. */
function wholePowerOfDouble(k: Language, base: Value, power: number): Value {
  const size = k.abs(base);
  const product = multipliedOut<Pair>([size], Math.abs(power), (a, b) => times(k, a, b));
  const magnitude = rounded(k, power > 0 ? product : over(k, [like(k, base, 1)], product));
  const bound = 2 ** Math.floor(900 / Math.abs(power));
  const isTiny = k.lt(size, 1 / bound);
  const when = k.or(k.gt(size, bound), power > 0 ? k.and(isTiny, k.gt(size, 0)) : isTiny);
  const otherwise = power % 2 === 0 ? magnitude : k.copysign(magnitude, base);
  return k.call(ANY_POWER, [base, like(k, base, power)], { when, otherwise });
}

/** A whole power times a square root. A negative base gives NaN by its root, except that -0 and -Infinity count as their sizes. */
function halfPower(k: Language, base: Value, power: number): Value {
  const whole = Math.floor(Math.abs(power));
  const size = k.abs(isSingle(base) ? k.cast(base, 'float64') : base);
  const root = k.sqrt(size);
  const hasSpareBits = isSingle(base) || whole <= 1;
  const product = hasSpareBits
    ? whole === 0
      ? root
      : k.mul(
          multipliedOut(size, whole, (a, b) => k.mul(a, b)),
          root,
        )
    : rounded(
        k,
        times(
          k,
          multipliedOut<Pair>([size], whole, (a, b) => times(k, a, b)),
          [root],
        ),
      );
  const magnitude = k.cast(power > 0 ? product : k.div(1, product), base.dtype);
  const otherwise = k.where(k.and(k.lt(base, 0), k.gt(base, -Infinity)), NaN, magnitude);
  if (isSingle(base) || whole === 0 || power === 1.5) return otherwise;
  // Near the ends of the range, the product overflows or loses bits where the result doesn't.
  const bound = 2 ** Math.floor(900 / Math.abs(power));
  const isTiny = k.lt(size, 1 / bound);
  const when = k.or(k.gt(size, bound), power > 0 ? k.and(isTiny, k.gt(size, 0)) : isTiny);
  return k.call(ANY_POWER, [base, like(k, base, power)], { when, otherwise });
}

/** A negative power is cut towards zero, which leaves only those of 1 and -1. */
export const POWER_BY_SQUARING: Routine = {
  name: 'powerBySquaring',
  body(k, base, power) {
    const [one, two] = [like(k, base, 1), like(k, base, 2)];
    const survives = k.or(k.ge(power, 0), k.eq(k.abs(base), 1));
    const count = k.where(k.ge(power, 0), power, mod(k, power, two));
    const [result] = k.repeat([k.where(survives, one, 0), base, count], (product, factor, rest) => {
      const half = floorDiv(k, rest, two);
      const next = k.where(k.eq(rest, k.add(half, half)), product, k.mul(product, factor));
      return { next: [next, square(k, factor), half], again: k.gt(half, 0) };
    });
    return result;
  },
};

export function hypot(k: Language, a: Value, b: Value): Value {
  const [x, y] = [k.abs(a), k.abs(b)];
  const bound = 2 ** formatOf(a).exponentLimit;
  const exponent = k.exponentOf(clamp(k, k.atLeast(x, y), 1 / bound, bound));
  const shrink = k.twoTo(k.neg(exponent));
  const [u, v] = [fence(k, k.mul(x, shrink)), fence(k, k.mul(y, shrink))];
  const length = k.mul(k.sqrt(mulAdd(k, u, u, square(k, v))), k.twoTo(exponent));
  return k.where(k.or(k.eq(x, Infinity), k.eq(y, Infinity)), Infinity, keepNaN(k, length, a, b));
}
