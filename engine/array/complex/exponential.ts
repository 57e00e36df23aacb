/** Logarithms, roots and functions built on e^z, with the branch cuts and special values of C99's Annex G. */
import { literal, type Node } from '../../graph/index.ts';
import { type Complex, complexWhere, isZero, modulus, real, roughSize, scaled } from './parts.ts';

const { absolute, add, and, arctan2, copysign, cos, div, eq, gt, isfinite, isinf, lt, mul, not, or, sin, sub, where } =
  real;

/** A power of 4 by which z is brought away from overflow and from the subnormals. */
function rescaling(z: Complex): Node {
  const size = roughSize(z);
  return where(gt(size, 2 ** 100), 1 / 4, where(lt(size, 2 ** -100), 2 ** 54, literal(1, size.dtype)));
}

export function logModulus(z: Complex): Node {
  const factor = rescaling(z);
  const length = modulus(scaled(z, factor));
  const far = sub(real.log(length), real.log(factor));
  // Near the unit circle, |z|^2 - 1 keeps the digits that |z| would round away.
  const [long, short] = [roughSize(z), real.minimum(absolute(z.re), absolute(z.im))];
  const near = mul(real.log1p(add(mul(sub(long, 1), add(long, 1)), mul(short, short))), 0.5);
  return where(and(gt(long, 0.5), lt(long, 1.5)), near, far);
}

export const log = (z: Complex): Complex => ({ re: logModulus(z), im: arctan2(z.im, z.re) });

export function log1p(z: Complex): Complex {
  const { re, im } = log({ re: add(z.re, 1), im: z.im });
  const small = mul(real.log1p(add(mul(z.re, add(z.re, 2)), mul(z.im, z.im))), 0.5);
  return { re: where(lt(roughSize(z), 0.5), small, re), im };
}

export function sqrt(z: Complex): Complex {
  const factor = rescaling(z);
  const w = scaled(z, factor);
  const larger = div(real.sqrt(mul(add(absolute(w.re), modulus(w)), 0.5)), real.sqrt(factor));
  const smaller = where(isZero(z), 0, div(absolute(z.im), add(larger, larger)));
  const isLeft = lt(z.re, 0);
  const [re, im] = [where(isLeft, smaller, larger), where(isLeft, larger, smaller)];
  return { re: where(isinf(z.im), Infinity, re), im: where(isinf(z.im), z.im, copysign(im, z.im)) };
}

/**
 * a cos y + i b sin y, where a and b grow as `weight` * e^|x|. They may overflow where the products don't, and an exact
 * zero stays one whatever multiplies it.
 */
function spiral({ re: x, im: y }: Complex, a: Node, b: Node, weight: number): Complex {
  const root = real.exp(mul(absolute(x), 0.5));
  const part = (size: Node, turn: Node): Node => {
    const inHalves = mul(mul(copysign(mul(root, weight), size), turn), root);
    const vanishes = or(eq(turn, 0), and(eq(size, 0), or(eq(x, 0), isinf(x))));
    const zero = mul(copysign(0, size), copysign(1, turn));
    return where(vanishes, zero, where(isinf(size), inHalves, mul(size, turn)));
  };
  return { re: part(a, where(and(isinf(x), not(isfinite(y))), 1, cos(y))), im: part(b, sin(y)) };
}

export function exp(z: Complex): Complex {
  const size = real.exp(z.re);
  return spiral(z, size, size, 1);
}

export function expm1(z: Complex): Complex {
  const { re, im } = exp(z);
  const halfSine = sin(mul(z.im, 0.5));
  const small = sub(mul(real.expm1(z.re), cos(z.im)), mul(mul(halfSine, halfSine), 2));
  return { re: where(lt(absolute(z.re), 1), small, sub(re, 1)), im };
}

/** Whole doublings are taken out first: scaled by log 2 they would lose digits. */
export function exp2(z: Complex): Complex {
  const whole = where(isfinite(z.re), real.rint(z.re), 0);
  const { re, im } = exp(scaled({ re: sub(z.re, whole), im: z.im }, Math.LN2));
  return { re: real.ldexp(re, whole), im: real.ldexp(im, whole) };
}

export const sinh = (z: Complex): Complex => spiral(z, real.sinh(z.re), real.cosh(z.re), 0.5);
export const cosh = (z: Complex): Complex => spiral(z, real.cosh(z.re), real.sinh(z.re), 0.5);

/** Kahan's form (1987), and its limit where tanh x has reached 1. */
export function tanh({ re: x, im: y }: Complex): Complex {
  const [t, s] = [real.tan(y), real.sinh(x)];
  const stretched = mul(add(mul(t, t), 1), s);
  const denominator = add(mul(stretched, s), 1);
  const near = { re: div(mul(stretched, real.cosh(x)), denominator), im: div(t, denominator) };
  const ripple = where(isfinite(y), mul(mul(sin(y), cos(y)), 4), 0);
  const far = { re: copysign(1, x), im: mul(ripple, real.exp(mul(absolute(x), -2))) };
  const { re, im } = complexWhere(or(isinf(x), and(gt(absolute(x), 20), isfinite(y))), far, near);
  return { re: where(eq(x, 0), x, re), im: where(eq(y, 0), y, im) };
}
