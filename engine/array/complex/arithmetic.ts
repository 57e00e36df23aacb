import type { Node } from '../../graph/index.ts';
import {
  type Complex,
  complexWhere,
  constantLike,
  eachPart,
  isZero,
  modulus,
  real,
  roughSize,
  scaled,
} from './parts.ts';

const { absolute, add, and, div, eq, ge, gt, isnan, mul, neg, not, or, sub, where } = real;

export const sum = (a: Complex, b: Complex): Complex => ({ re: add(a.re, b.re), im: add(a.im, b.im) });

export const difference = (a: Complex, b: Complex): Complex => ({ re: sub(a.re, b.re), im: sub(a.im, b.im) });

export const product = (a: Complex, b: Complex): Complex => ({
  re: sub(mul(a.re, b.re), mul(a.im, b.im)),
  im: add(mul(a.re, b.im), mul(a.im, b.re)),
});

/** Smith's method (1962), which never squares the divisor. */
export function quotient(dividend: Complex, divisor: Complex): Complex {
  const isLarge = (z: Complex): Node => gt(roughSize(z), z.re.dtype === 'float32' ? 2 ** 126 : 2 ** 1022);
  const headroom = where(or(isLarge(dividend), isLarge(divisor)), 0.5, 1);
  // Multiplying both by -i, where need be, makes the divisor's real part its larger.
  const isWide = ge(absolute(divisor.re), absolute(divisor.im));
  const [a, b] = [dividend, divisor].map((z) => scaled(complexWhere(isWide, z, { re: z.im, im: neg(z.re) }), headroom));
  const ratio = div(b.im, b.re);
  const numerator = { re: add(a.re, mul(a.im, ratio)), im: sub(a.im, mul(a.re, ratio)) };
  const byZero = isZero(divisor);
  const denominator = where(byZero, 0, add(b.re, mul(b.im, ratio)));
  return eachPart(complexWhere(byZero, dividend, numerator), (part) => div(part, denominator));
}

export const reciprocal = (z: Complex): Complex => quotient(constantLike(z, 1), z);

/** z / |z|, and 0 at 0. */
export function direction(z: Complex): Complex {
  const length = where(isZero(z), 1, modulus(z));
  return eachPart(z, (part) => div(part, length));
}

export const hasNaN = (z: Complex): Node => or(isnan(z.re), isnan(z.im));

export const equal = (a: Complex, b: Complex): Node => and(eq(a.re, b.re), eq(a.im, b.im));

/** NumPy's order: by real part, then by imaginary part. Nothing is before or after a NaN. */
export function ordered(op: 'lt' | 'le' | 'gt' | 'ge'): (a: Complex, b: Complex) => Node {
  return (a, b) =>
    and(where(eq(a.re, b.re), real[op](a.im, b.im), real[op](a.re, b.re)), not(or(hasNaN(a), hasNaN(b))));
}

export function extreme(op: 'le' | 'ge'): (a: Complex, b: Complex) => Complex {
  return (a, b) => complexWhere(or(hasNaN(a), ordered(op)(a, b)), a, b);
}
