import type { Language, Value } from '../language.ts';
import { isFiniteValue, type Lowering, like, mulAdd, polynomial, routine, square } from './basics.ts';
import { formatOf, isSingle } from './format.ts';
import { log, logAsPair } from './logarithm.ts';
import {
  both,
  type Constant,
  choose,
  constantPair,
  minus,
  over,
  type Pair,
  PI,
  plus,
  plusNumber,
  rounded,
  times,
} from './pair.ts';
import { pow } from './power.ts';
import { sinPi } from './trigonometric.ts';

export const HALF_LOG_TWO_PI: Constant = [0.9189385332046728, -3.8782941580672414e-17];

/** B2, B4 ... B16. */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510];
const STIRLING = BERNOULLI.map((b, i) => b / ((2 * i + 2) * (2 * i + 1)));
const STIRLING_SLOPE = BERNOULLI.map((b, i) => b / (2 * i + 2));

/** From here on the asymptotic series reach full precision. Smaller arguments are moved up by recurrence. */
export const ASYMPTOTIC = 10;

/** log(x!) less Stirling's approximation to it, for x from `ASYMPTOTIC` on. */
export function stirlingError(k: Language, x: Value): Value {
  const inverse = k.div(1, x);
  return k.mul(inverse, polynomial(k, square(k, inverse), STIRLING));
}

/** To first order, which is enough once the low part is below the last place of the high one. */
function logOfPair(k: Language, x: Pair): Pair {
  const near = rounded(k, x);
  return plus(k, logAsPair(k, near), [k.div(rounded(k, minus(k, x, [near])), near)]);
}

function logGammaOfPositive(k: Language, x: Value): Pair {
  const isSmall = k.lt(x, ASYMPTOTIC);
  const small = k.atMost(x, ASYMPTOTIC);
  let rising: Pair = [small];
  for (let i = 1; i < ASYMPTOTIC; i++) rising = times(k, rising, plusNumber(k, [small], i));
  const z = choose(k, isSmall, plusNumber(k, [small], ASYMPTOTIC), [x]);
  // (z - 1/2) (log z - 1) overflows only where the result does.
  const leading = times(k, plusNumber(k, z, -0.5), plusNumber(k, logOfPair(k, z), -1));
  const rest = plus(k, plusNumber(k, constantPair(k, x, HALF_LOG_TWO_PI), -0.5), [stirlingError(k, rounded(k, z))]);
  return minus(k, plus(k, leading, rest), logOfPair(k, choose(k, isSmall, rising, [like(k, x, 1)])));
}

/** Gamma(x) Gamma(-x) = -pi / (x sin(pi x)). */
const LOG_GAMMA_REFLECTED = routine('logGammaReflected', (k, x) => {
  const size = k.abs(x);
  const sine = over(k, sinPi(k, size), constantPair(k, x, PI));
  const logSine = logOfPair(
    k,
    both(sine, (part) => k.mul(part, k.copysign(1, sine[0]))),
  );
  const y = k.neg(rounded(k, plus(k, plus(k, logSine, logAsPair(k, size)), logGammaOfPositive(k, size))));
  return k.where(k.eq(k.floor(x), x), Infinity, k.where(k.lt(size, 2 ** -60), k.neg(log(k, size)), y));
});

export function lgamma(k: Language, x: Value): Value {
  const y = rounded(k, logGammaOfPositive(k, x));
  const bounded = k.where(k.or(k.isnan(x), isFiniteValue(k, y)), y, Infinity);
  const otherwise = k.where(k.or(k.eq(x, 1), k.eq(x, 2)), 0, bounded);
  return k.call(LOG_GAMMA_REFLECTED, [x], { when: k.le(x, 0), otherwise });
}

function digammaOfPositive(k: Language, x: Value): Value {
  const z = k.add(x, ASYMPTOTIC);
  const inverse = k.div(1, z);
  const inverseSquare = square(k, inverse);
  let below = mulAdd(k, inverseSquare, polynomial(k, inverseSquare, STIRLING_SLOPE), k.mul(inverse, 0.5));
  for (let i = ASYMPTOTIC - 1; i >= 0; i--) below = k.add(below, k.div(1, k.add(x, i)));
  return k.sub(log(k, z), below);
}

/** digamma(x) = digamma(1 - x) - pi / tan(pi x). */
const DIGAMMA_REFLECTED = routine('digammaReflected', (k, x) => {
  const cotangent = k.div(rounded(k, sinPi(k, x, 1)), rounded(k, sinPi(k, x)));
  const y = k.sub(digammaOfPositive(k, k.sub(1, x)), k.mul(cotangent, Math.PI));
  return k.where(k.eq(k.floor(x), x), NaN, y);
});

export const digamma: Lowering = (k, x) =>
  k.call(DIGAMMA_REFLECTED, [x], { when: k.lt(x, 0), otherwise: digammaOfPositive(k, x) });

/** The sum of (x + i)^-s over i from 0 on, with its tail by the Euler-Maclaurin formula. */
const ZETA = routine('zeta', (k, s, x) => {
  const [head, z] = k.repeat([like(k, x, 0), x], (sum, next) => ({
    next: [k.add(sum, pow(k, next, k.neg(s))), k.add(next, 1)],
    again: k.and(k.gt(next, 0), k.lt(next, 2 * ASYMPTOTIC)),
  }));
  let factor = k.div(s, k.add(z, z));
  let tail = like(k, x, 0.5);
  BERNOULLI.forEach((bernoulli, i) => {
    tail = mulAdd(k, factor, bernoulli, tail);
    const growth = k.mul(k.add(s, 2 * i + 1), k.add(s, 2 * i + 2));
    factor = k.mul(factor, k.div(growth, k.mul(square(k, z), (2 * i + 3) * (2 * i + 4))));
  });
  const sum = mulAdd(k, pow(k, z, k.sub(1, s)), k.add(k.div(tail, z), k.div(1, k.sub(s, 1))), head);
  return k.where(k.gt(x, 0), sum, NaN);
});

export const zeta: Lowering = (k, s, x) => k.call(ZETA, [s, x]);

/** The power series of a modified Bessel function. Its terms are all positive, so it serves for every x. */
const BESSEL = routine('bessel', (k, x, order) => {
  // The sum is kept small until the end, since pairs can't overflow gracefully.
  const headroom = 2 ** 16;
  const half: Pair = [k.mul(k.atMost(k.abs(x), isSingle(x) ? 93 : 715), 0.5)];
  const quarterSquare = times(k, half, half);
  const [zero, first] = [like(k, x, 0), like(k, x, 1 / headroom)];
  const [high, low] = k.repeat([first, zero, first, zero, like(k, x, 1)], (sumHigh, sumLow, termHigh, termLow, i) => {
    const term = times(k, [termHigh, termLow], over(k, quarterSquare, [k.mul(i, k.add(i, order))]));
    const sum = plus(k, [sumHigh, sumLow], term);
    const again = k.gt(term[0], k.mul(sum[0], 2 ** -(formatOf(x).precision + 4)));
    return { next: [...sum, ...term, k.add(i, 1)], again };
  });
  return k.mul(k.add(high, low), k.where(k.eq(order, 0), headroom, k.mul(x, headroom / 2)));
});

export const i0: Lowering = (k, x) => k.call(BESSEL, [x, like(k, x, 0)]);
export const i1: Lowering = (k, x) => k.call(BESSEL, [x, like(k, x, 1)]);
