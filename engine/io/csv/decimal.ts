import type { Notation } from '../table/notation.ts';

const ZERO = 48;
const PLUS = 43;
const MINUS = 45;
const LOWER_E = 101;
/** One more digit on a number below this is still exact. */
const MOST_LEADING = 9e14;
const MOST_TRAILING_DIGITS = 7;
const NO_EXPONENT = 10_000;
const EXACT_POWERS = Float64Array.from({ length: 23 }, (_, n) => Number(`1e${n}`));
/** Far enough from overflow and from subnormals that the error terms below stay exact. */
const LARGEST_POWER = 250;

/**
 * Stores the number that `bytes` spell from `start` to `end` as `into[at]`, rounded correctly, with no string or boxed
 * number made on the way. False for anything but plain digits with a sign, decimal mark and exponent, and in the rare
 * case that the rounding is in doubt: the caller then takes the slow road through the cell's text.
 */
export function readDecimal(
  bytes: Uint8Array,
  start: number,
  end: number,
  notation: Notation,
  into: Float64Array,
  at: number,
): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  const { markCode } = notation;
  let leading = 0;
  let trailing = 0;
  let trailingDigits = 0;
  let mark = -1;
  let i = first;
  for (; i < end; i++) {
    const digit = bytes[i] - ZERO;
    if (digit >>> 0 > 9) {
      if (digit + ZERO !== markCode || mark >= 0) break;
      mark = i;
    } else if (leading < MOST_LEADING) leading = leading * 10 + digit;
    else {
      trailing = trailing * 10 + digit;
      trailingDigits++;
    }
  }
  if (i - first === (mark < 0 ? 0 : 1) || trailingDigits > MOST_TRAILING_DIGITS) return false;
  const exponent = i < end ? parseExponent(bytes, i, end) : 0;
  if (Math.abs(exponent) >= NO_EXPONENT) return false;

  if (mark >= 0 && !notation.isSettled) {
    const couldBeThousands =
      end - mark === 4 && i === end && mark > first && mark - first <= 3 && bytes[first] !== ZERO;
    if (!couldBeThousands) notation.isSettled = true;
    else if (notation.wantsDoubt) return false;
  }
  if (mark >= 0 || i < end) notation.sawFloat = true;
  const power = mark < 0 ? exponent : exponent - (i - mark - 1);
  // Where both operands are exact, the one rounding is the right one (Clinger, 1990).
  let value: number;
  if (trailingDigits > 0 || power < -22 || power > 22) value = scaleClosely(leading, trailing, trailingDigits, power);
  else value = power < 0 ? leading / EXACT_POWERS[-power] : leading * EXACT_POWERS[power];
  into[at] = first > start ? -value : value;
  return !Number.isNaN(value);
}

/** The whole number of up to nine digits, with no sign or leading zero, that `bytes` spell; or -1. */
export function readCount(bytes: Uint8Array, start: number, end: number): number {
  if (end === start || end - start > 9 || (bytes[start] === ZERO && end - start > 1)) return -1;
  let count = 0;
  for (let i = start; i < end; i++) {
    const digit = bytes[i] - ZERO;
    if (digit >>> 0 > 9) return -1;
    count = count * 10 + digit;
  }
  return count;
}

function parseExponent(bytes: Uint8Array, start: number, end: number): number {
  const sign = bytes[start + 1];
  const first = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  if ((bytes[start] | 32) !== LOWER_E || first >= end) return NO_EXPONENT;
  let exponent = 0;
  for (let i = first; i < end; i++) {
    const digit = bytes[i] - ZERO;
    if (digit < 0 || digit > 9 || exponent >= NO_EXPONENT) return NO_EXPONENT;
    exponent = exponent * 10 + digit;
  }
  return sign === MINUS ? -exponent : exponent;
}

/** `(leading * 10^trailingDigits + trailing) * 10^power` in about 100 bits, as pairs of doubles (Dekker, 1971). */
function scaleClosely(leading: number, trailing: number, trailingDigits: number, power: number): number {
  if (!(Math.abs(power) <= LARGEST_POWER)) return Number.NaN;
  const shift = EXACT_POWERS[trailingDigits];
  const digits = leading * shift + trailing;
  const digitsLow = leading * shift - digits + trailing + productError(leading, shift);
  const slot = 2 * (power + LARGEST_POWER);
  if (powers[slot] === 0) fillPower(power, slot);
  const high = digits * powers[slot];
  const low = productError(digits, powers[slot]) + digits * powers[slot + 1] + digitsLow * powers[slot];
  const slack = high * 2 ** -90;
  const value = high + (low - slack);
  return value === high + (low + slack) ? value : Number.NaN;
}

/** What rounding takes from `a * b`. */
function productError(a: number, b: number): number {
  const splitA = a * 134217729;
  const splitB = b * 134217729;
  const aHigh = splitA - (splitA - a);
  const bHigh = splitB - (splitB - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** Each power of ten as a double and its remainder, filled in when first met. */
const powers = new Float64Array(2 * (2 * LARGEST_POWER + 1));

function fillPower(power: number, slot: number): void {
  const bits = power < 0 ? Math.ceil(-power * Math.log2(10)) + 130 : 0;
  const scaled = power < 0 ? (1n << BigInt(bits)) / 10n ** BigInt(-power) : 10n ** BigInt(power);
  const high = Number(scaled);
  const unit = Number(1n << BigInt(bits));
  powers[slot] = high / unit;
  powers[slot + 1] = Number(scaled - BigInt(high)) / unit;
}
