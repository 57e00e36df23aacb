import type { Node } from '../../graph/index.ts';
import { difference, direction, equal, extreme, hasNaN, ordered, product, quotient, sum } from './arithmetic.ts';
import { cosh, exp, exp2, expm1, log, log1p, sinh, sqrt, tanh } from './exponential.ts';
import { arccos, arccosh, arcsin, arctanh } from './inverse.ts';
import { type Complex, complexWhere, constantLike, eachPart, isZero, modulus, real, scaled } from './parts.ts';
import { power } from './power.ts';

export { type Complex, toComplex } from './parts.ts';
export { complexPower } from './power.ts';
export { complexCumprod, complexProd } from './products.ts';

type Unary = (z: Complex) => Complex;

const swap: Unary = ({ re, im }) => ({ re: im, im: re });

/** The circular twin of an odd hyperbolic function, or the reverse: -i f(iz), with no sign of a zero lost. */
const twin =
  (f: Unary): Unary =>
  (z) =>
    swap(f(swap(z)));

const sin = twin(sinh);

/** The operations that are defined for complex operands, which share a dtype. The parts of each share a shape. */
export const COMPLEX_OPS: Readonly<Record<string, (...operands: Complex[]) => Complex | Node>> = {
  add: sum,
  sub: difference,
  mul: product,
  div: quotient,
  pow: power,
  neg: (z) => eachPart(z, real.neg),
  sign: direction,
  rint: (z) => eachPart(z, real.rint),
  minimum: extreme('le'),
  maximum: extreme('ge'),

  eq: equal,
  ne: (a, b) => real.not(equal(a, b)),
  lt: ordered('lt'),
  le: ordered('le'),
  gt: ordered('gt'),
  ge: ordered('ge'),
  isnan: hasNaN,
  isinf: (z) => real.or(real.isinf(z.re), real.isinf(z.im)),
  isfinite: (z) => real.and(real.isfinite(z.re), real.isfinite(z.im)),

  real: (z) => z.re,
  imag: (z) => z.im,
  conj: (z) => ({ re: z.re, im: real.neg(z.im) }),
  absolute: modulus,
  angle: (z) => real.arctan2(z.im, z.re),

  sqrt,
  exp,
  exp2,
  expm1,
  log,
  log2: (z) => logToBase(z, 'log2', Math.LOG2E),
  log10: (z) => logToBase(z, 'log10', Math.LOG10E),
  log1p,

  sin,
  cos: (z) => cosh({ re: real.neg(z.im), im: z.re }),
  tan: twin(tanh),
  arcsin,
  arccos,
  arctan: twin(arctanh),
  sinh,
  cosh,
  tanh,
  arcsinh: twin(arcsin),
  arccosh,
  arctanh,
  sinc(z) {
    const angle = scaled(z, Math.PI);
    return complexWhere(isZero(z), constantLike(z, 1), quotient(sin(angle), angle));
  },
};

/** On the real axis the real function is used, so that log2(-8) has a real part of exactly 3. */
function logToBase(z: Complex, op: 'log2' | 'log10', factor: number): Complex {
  const { re, im } = scaled(log(z), factor);
  return { re: real.where(real.eq(z.im, 0), real[op](real.absolute(z.re)), re), im };
}
