import type { Language, Value } from '../language.ts';
import { decompose, exactSub, fence, type Lowering, like, mulAdd, polynomial, square } from './basics.ts';
import { exp, exp2 } from './exponential.ts';
import { formatOf, isSingle } from './format.ts';
import {
  both,
  type Constant,
  choose,
  orderedSum,
  over,
  type Pair,
  plus,
  plusNumber,
  root,
  rounded,
  times,
  timesConstant,
} from './pair.ts';

const LOG2_E: Constant = [Math.LOG2E, 2.0355273740931033e-17];
const LOG10_E: Constant = [Math.LOG10E, 1.098319650216765e-17];
const TWO_THIRDS: Constant = [2 / 3, 3.700743415417188e-17];

/** Past this, 1 is lost beside x in either dtype; below it, x^2 fits both. */
const HUGE = 2 ** 60;

/** log((1 + s) / (1 - s)) / s - 2, for |s| up to 0.1716. */
export function logSeries(k: Language, s: Value): Value {
  const z = square(k, s);
  return k.mul(z, polynomial(k, z, formatOf(s).log));
}

/** log(mantissa) as f - shortfall, where f = mantissa - 1 is exact and only the small shortfall is rounded. */
function logOfMantissa(k: Language, mantissa: Value): [f: Value, shortfall: Value] {
  const f = exactSub(k, mantissa, 1);
  const s = k.div(f, k.add(mantissa, 1));
  return [f, k.mul(s, k.sub(f, logSeries(k, s)))];
}

/** log(mantissa * 2^exponent), plus a correction too small to survive being added afterwards. */
export function logOfParts(k: Language, mantissa: Value, exponent: Value, correction?: Value): Value {
  const [f, shortfall] = logOfMantissa(k, mantissa);
  const [high, low] = formatOf(f).ln2Parts;
  const small = correction === undefined ? k.mul(exponent, low) : mulAdd(k, exponent, low, correction);
  return mulAdd(k, exponent, high, k.add(f, k.sub(small, shortfall)));
}

/** The log of a positive finite x with 10 bits to spare, as `pow` needs: (2/3) s (3 + s^2 + ...) + exponent log 2. */
export function logAsPair(k: Language, x: Value): Pair {
  const { logTail, ln2Parts } = formatOf(x);
  const [mantissa, exponent] = decompose(k, x);
  const s = over(k, [exactSub(k, mantissa, 1)], orderedSum(k, like(k, x, 1), mantissa));
  const nearS = rounded(k, s);
  const z = square(k, nearS);
  const [head, lost] = orderedSum(k, like(k, x, 3), square(k, s[0]));
  const tail = mulAdd(k, square(k, z), polynomial(k, z, logTail), mulAdd(k, s[1], k.add(s[0], nearS), lost));
  const ofMantissa = timesConstant(k, times(k, s, [head, tail]), TWO_THIRDS);
  return plus(k, [k.mul(exponent, ln2Parts[0]), k.mul(exponent, ln2Parts[1])], ofMantissa);
}

/** Completes a logarithm `y` that is right for positive finite `x`, and finite for an infinite one. */
function withEdges(k: Language, x: Value, y: Value): Value {
  // x - largest is Infinity for Infinity and otherwise below any logarithm, at half the cost of a `where`.
  const unbounded = k.atLeast(y, k.sub(x, formatOf(x).largest));
  return k.where(k.gt(x, 0), unbounded, k.where(k.eq(x, 0), like(k, x, -Infinity), NaN));
}

export const log: Lowering = (k, x) => withEdges(k, x, logOfParts(k, ...decompose(k, x)));

const logToBase = (k: Language, x: Value, factor: Constant): Value =>
  withEdges(k, x, rounded(k, timesConstant(k, logAsPair(k, x), factor)));

export function log2(k: Language, x: Value): Value {
  if (!isSingle(x)) return logToBase(k, x, LOG2_E);
  const [mantissa, exponent] = decompose(k, x);
  return withEdges(k, x, mulAdd(k, k.sub(...logOfMantissa(k, mantissa)), Math.LOG2E, exponent));
}

export const log10: Lowering = (k, x) => logToBase(k, x, LOG10_E);

/** log(1 + x) + doublings * log 2. What rounding takes from 1 + x comes back through the slope of the logarithm. */
function logOfOnePlus(k: Language, x: Pair, doublings?: Value): Value {
  const [high, low] = plusNumber(k, x, 1);
  const [sum, lost] = x[1] === undefined ? [high, low] : orderedSum(k, high, low);
  const finite = k.atMost(sum, formatOf(sum).largest);
  const exponent = doublings === undefined ? k.exponentOf(finite) : k.add(k.exponentOf(finite), doublings);
  const correction = k.div(k.where(k.lt(sum, HUGE), lost, 0), finite);
  return withEdges(k, sum, logOfParts(k, k.mantissaOf(finite), exponent, correction));
}

export const log1p: Lowering = (k, x) => k.copysign(logOfOnePlus(k, [x]), x);

/** log(1 + excess), or log(2x) where x is so large that the excess would have overflowed. */
function inverseHyperbolic(k: Language, x: Value, excess: Pair): Value {
  const isHuge = k.gt(x, HUGE);
  const y = logOfOnePlus(k, choose(k, isHuge, [x], excess), k.cast(isHuge, x.dtype));
  return k.where(k.eq(x, Infinity), x, y);
}

export function arcsinh(k: Language, x: Value): Value {
  const size = k.abs(x);
  const squared = times(k, [size], [size]);
  const bend = over(k, squared, plusNumber(k, root(k, plusNumber(k, squared, 1)), 1));
  return k.copysign(inverseHyperbolic(k, size, plus(k, [size], bend)), x);
}

export function arccosh(k: Language, x: Value): Value {
  const above = plusNumber(k, [x], -1);
  const excess = plus(k, above, root(k, times(k, above, plusNumber(k, [x], 1))));
  return k.where(k.ge(x, 1), inverseHyperbolic(k, x, excess), NaN);
}

export function arctanh(k: Language, x: Value): Value {
  const size = k.abs(x);
  const odds = over(k, [size], plusNumber(k, [k.neg(size)], 1));
  const inside = k.mul(
    logOfOnePlus(
      k,
      both(odds, (part) => k.add(part, part)),
    ),
    0.5,
  );
  return k.copysign(k.where(k.lt(size, 1), inside, k.where(k.eq(size, 1), like(k, x, Infinity), NaN)), x);
}

function logOfSum(power: Lowering, factor: number): Lowering {
  return (k, a, b) => {
    // Equal infinities have no difference.
    const gap = k.where(k.eq(a, b), 0, k.neg(k.abs(k.sub(a, b))));
    return k.add(k.maximum(a, b), fence(k, k.mul(logOfOnePlus(k, [power(k, gap)]), factor)));
  };
}

export const logaddexp = logOfSum(exp, 1);
export const logaddexp2 = logOfSum(exp2, Math.LOG2E);
