import type { Node } from '../../graph/index.ts';
import { product, reciprocal } from './arithmetic.ts';
import { exp, log } from './exponential.ts';
import { type Complex, complexWhere, constantLike, inOneShape, isZero, real, toComplex } from './parts.ts';

const { absolute, and, eq, floor, gt, lt, mul } = real;

/** Whole powers below this are multiplied out, as in NumPy, so that i^2 is exactly -1. */
const MULTIPLIED_BELOW = 100;

export function power(z: Complex, w: Complex): Complex {
  const count = absolute(w.re);
  const above = (bit: number): Node => mul(floor(mul(count, 1 / bit)), bit);
  let [multiplied, factor] = [z, z];
  for (let bit = 1; bit < MULTIPLIED_BELOW; bit *= 2) {
    // The first factor is taken as it is: times 1 + 0i, an infinity would turn to NaN.
    const next = complexWhere(eq(above(bit), count), factor, product(multiplied, factor));
    multiplied = complexWhere(gt(above(bit), above(2 * bit)), next, multiplied);
    factor = product(factor, factor);
  }
  const isSmallWhole = and(and(eq(w.im, 0), eq(floor(count), count)), lt(count, MULTIPLIED_BELOW));
  const whole = complexWhere(lt(w.re, 0), reciprocal(multiplied), multiplied);
  const ofZero = complexWhere(gt(w.re, 0), constantLike(z, 0), constantLike(z, NaN, NaN));
  const ordinary = complexWhere(isSmallWhole, whole, exp(product(w, log(z))));
  return complexWhere(isZero(w), constantLike(z, 1), complexWhere(isZero(z), ofZero, ordinary));
}

/** z^n for a JS number. A small whole `n` takes only the products that it needs. */
export function complexPower(z: Complex, n: number): Complex {
  if (!Number.isInteger(n) || n < 1 || n >= MULTIPLIED_BELOW) return power(z, toComplex(n, z.re.dtype));
  if (n === 1) return inOneShape(z);
  const half = complexPower(product(z, z), n >> 1);
  return n % 2 === 1 ? product(z, half) : half;
}
