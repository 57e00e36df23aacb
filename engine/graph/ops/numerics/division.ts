/** Division that rounds down, and the remainder that goes with it, which has the sign of the divisor. */
import type { Language, Routine, Value } from '../language.ts';
import { exactSub, isFiniteValue, like } from './basics.ts';
import { isSingle } from './format.ts';

type Division = [quotient: Value, remainder: Value];

export const floorDiv = (k: Language, a: Value, b: Value): Value => divide(k, a, b)[0];
export const mod = (k: Language, a: Value, b: Value): Value => divide(k, a, b)[1];

function divide(k: Language, a: Value, b: Value): Division {
  if (a.dtype === 'int32') return divideInt32(k, a, b);
  if (a.dtype !== 'int64') return divideFloats(k, a, b);
  const [x, y] = [k.cast(a, 'float64'), k.cast(b, 'float64')];
  const quotient = k.trunc(k.div(x, y));
  const exact = roundDown(k, [quotient, k.sub(x, k.mul(quotient, y))], y);
  return exact.map((part) => k.cast(k.where(k.eq(y, 0), 0, part), 'int64')) as Division;
}

/** Turns a division that rounded towards zero into one that rounded down. */
function roundDown(k: Language, [quotient, rest]: Division, b: Value): Division {
  const isAbove = (k.known(b) ?? 0) > 0 ? k.lt(rest, 0) : k.and(k.ne(rest, 0), k.xor(k.lt(rest, 0), k.lt(b, 0)));
  return [k.where(isAbove, k.sub(quotient, 1), quotient), k.where(isAbove, k.add(rest, b), rest)];
}

function divideInt32(k: Language, a: Value, b: Value): Division {
  const divisor = k.known(b) ?? 0;
  if (divisor > 0 && (divisor & (divisor - 1)) === 0) {
    // The shift fills with zeros, so negative numbers are inverted round it. A bias would overflow in an address.
    const sign = k.neg(k.shiftRight(a, 31));
    return [k.xor(k.shiftRight(k.xor(a, sign), 31 - Math.clz32(divisor)), sign), k.and(a, divisor - 1)];
  }
  const traps = k.or(k.eq(b, 0), k.eq(b, -1));
  const safe = divisor > 0 ? b : k.where(traps, 1, b);
  const truncated = k.quotient(a, safe);
  const [quotient, rest] = roundDown(k, [truncated, k.sub(a, k.mul(truncated, safe))], safe);
  return [divisor > 0 ? quotient : k.where(traps, k.mul(a, b), quotient), rest];
}

function divideFloats(k: Language, a: Value, b: Value): Division {
  const truncatedRest = k.copysign(remainder(k, k.abs(a), k.abs(b)), a);
  const [nearWhole, rest] = roundDown(k, [k.div(k.sub(a, truncatedRest), b), truncatedRest], b);
  const below = k.floor(nearWhole);
  const quotient = k.where(k.gt(k.sub(nearWhole, below), 0.5), k.add(below, 1), below);
  const ratio = k.div(a, b);
  return [k.where(k.eq(b, 0), ratio, k.where(k.isnan(rest), NaN, k.copysign(quotient, ratio))), k.copysign(rest, b)];
}

/** Up to here, a quotient's products with the two parts of the divisor are exact. */
const quotientLimit = (x: Value): number => (isSingle(x) ? 2 ** 11 : 2 ** 25);

/** The exact remainder of two numbers that are not negative. */
function remainder(k: Language, a: Value, b: Value): Value {
  const isDefined = k.and(isFiniteValue(k, a), k.gt(b, 0));
  const when = k.and(isDefined, k.gt(a, k.mul(b, quotientLimit(a))));
  const rest = k.call(LONG_DIVISION, [a, b], { when, otherwise: shortRemainder(k, a, b) });
  return k.where(isDefined, rest, NaN);
}

function shortRemainder(k: Language, a: Value, b: Value): Value {
  const quotient = k.floor(k.div(a, b));
  const high = k.highPart(b);
  const rest = exactSub(k, exactSub(k, a, k.mul(quotient, high)), k.mul(quotient, exactSub(k, b, high)));
  // The division may have rounded across a whole number.
  const corrected = k.where(k.lt(rest, 0), k.add(rest, b), k.where(k.ge(rest, b), k.sub(rest, b), rest));
  return k.where(k.lt(a, b), a, corrected);
}

const LONG_DIVISION: Routine = {
  name: 'longDivision',
  body(k, a, b) {
    const radix = like(k, a, quotientLimit(a));
    const [largest] = k.repeat([b], (divisor) => {
      const next = k.mul(divisor, radix);
      return { next: [next], again: k.and(k.gt(next, divisor), k.lt(k.mul(next, radix), a)) };
    });
    const [rest] = k.repeat([a, largest], (left, divisor) => ({
      next: [shortRemainder(k, left, divisor), k.mul(divisor, 1 / quotientLimit(a))],
      again: k.gt(divisor, b),
    }));
    return rest;
  },
};
