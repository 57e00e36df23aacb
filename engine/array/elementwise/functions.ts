import type { Operand } from '../core.ts';
import { apply } from './apply.ts';
import * as composed from './composed.ts';
import { type Arithmetic, type Binary, binary, elementwise, type Unary, unary } from './declare.ts';

// Each of these is also a method, and a function in formulas.

/** `a + b`. */
export const add: Arithmetic = binary('add');
/** `a - b`. */
export const sub: Arithmetic = binary('sub');
/** `a * b`. */
export const mul: Arithmetic = binary('mul');
/** `a / b`, which is a float even for integers. */
export const div: Arithmetic = binary('div');
/** `a / b`, rounded down. */
export const floorDiv: Arithmetic = binary('floorDiv');
/** The remainder of `floorDiv`, which has the sign of `b`. */
export const mod: Arithmetic = binary('mod');
/** `a` to the power `b`. Integers to the power of a negative number give floats. */
export const pow: Arithmetic = elementwise('pow', 2, composed.pow);
/** `-x`. */
export const neg: Unary = unary('neg');
/** Whether `a` equals `b`, or lies within `atol + rtol * absolute(b)` of it. NaN equals nothing unless `nansEqual` is set. */
export const eq: Binary<{ rtol?: number; atol?: number; nansEqual?: boolean }> = elementwise('eq', 2, composed.eq, [
  'rtol',
  'atol',
  'nansEqual',
]);
/** `a != b`. */
export const ne: Binary = binary('ne');
/** `a < b`. Text and dates compare too. */
export const lt: Binary = binary('lt');
/** `a <= b`. */
export const le: Binary = binary('le');
/** `a > b`. */
export const gt: Binary = binary('gt');
/** `a >= b`. */
export const ge: Binary = binary('ge');
/** Logical and of booleans, or bitwise and of integers. */
export const and: Binary = binary('and');
/** Logical or of booleans, or bitwise or of integers. */
export const or: Binary = binary('or');
/** Whether exactly one of two booleans holds; bitwise for integers. */
export const xor: Binary = binary('xor');
/** The opposite of a boolean; the complement of an integer. */
export const not: Unary = unary('not');
/** The greater of two values, or NaN if either is. */
export const maximum: Binary = binary('maximum');
/** The lesser of two values, or NaN if either is. */
export const minimum: Binary = binary('minimum');
/** `a / b`, but 0 where `b` is 0. */
export const divnot0: Binary = elementwise('divnot0', 2, composed.divnot0);
/** The magnitude, which is real for a complex value. */
export const absolute: Unary = unary('absolute');
/** Short for `absolute`. */
export const abs: Unary = elementwise('abs', 1, ([x]) => apply('absolute', x));
/** The magnitude of a real value, as a float. */
export const fabs: Unary = elementwise('fabs', 1, composed.fabs);
/** -1, 0 or 1; NaN for NaN. */
export const sign: Unary = unary('sign');
/** Whether a value is NaN. */
export const isnan: Unary = unary('isnan');
/** Whether a value is an infinity of either sign. */
export const isinf: Unary = unary('isinf');
/** Whether a value is neither infinite nor NaN. */
export const isfinite: Unary = unary('isfinite');
/** Replaces NaN with `nan` (0), and the infinities with `posinf` and `neginf` (the dtype's largest finite values). */
export const nanToNum: Unary<{ nan?: Operand; posinf?: Operand; neginf?: Operand }> = elementwise(
  'nanToNum',
  1,
  composed.nanToNum,
  ['nan', 'posinf', 'neginf'],
);
/** The square root; NaN for a negative real value. */
export const sqrt: Unary = unary('sqrt');
/** The modified Bessel function of the first kind, of order 0. */
export const i0: Unary = unary('i0');
/** `sin(pi * x) / (pi * x)`, and 1 at 0. */
export const sinc: Unary = unary('sinc');
/** The natural logarithm of the gamma function's magnitude. */
export const lgamma: Unary = unary('lgamma');
/** Rounds to `decimals` places (0), with halves going to the even neighbour. Negative places round to tens, hundreds... */
export const round: Unary<{ decimals?: number }> = elementwise('round', 1, composed.round, ['decimals']);
/** Rounds down, to a float. */
export const floor: Unary = unary('floor');
/** Rounds up, to a float. */
export const ceil: Unary = unary('ceil');
/** Rounds towards zero, to a float. */
export const trunc: Unary = unary('trunc');
/** Rounds to the nearest whole float, with halves going to the even one. */
export const rint: Unary = unary('rint');
/** Another name for `trunc`. */
export const fix: Unary = elementwise('fix', 1, ([x]) => apply('trunc', x));
/** e to the power `x`. */
export const exp: Unary = unary('exp');
/** `exp(x) - 1`, accurate near 0. */
export const expm1: Unary = unary('expm1');
/** 2 to the power `x`. */
export const exp2: Unary = unary('exp2');
/** The natural logarithm. For complex values, the sign of a zero imaginary part chooses the side of the cut. */
export const log: Unary = unary('log');
/** The logarithm in base 10. */
export const log10: Unary = unary('log10');
/** The logarithm in base 2. */
export const log2: Unary = unary('log2');
/** `log(1 + x)`, accurate near 0. */
export const log1p: Unary = unary('log1p');
/** `log(exp(a) + exp(b))`, without overflow. */
export const logaddexp: Binary = binary('logaddexp');
/** `log2(exp2(a) + exp2(b))`, without overflow. */
export const logaddexp2: Binary = binary('logaddexp2');
/** The sine of an angle in radians. */
export const sin: Unary = unary('sin');
/** The cosine of an angle in radians. */
export const cos: Unary = unary('cos');
/** The tangent of an angle in radians. */
export const tan: Unary = unary('tan');
/** The inverse sine, from -pi/2 to pi/2. */
export const arcsin: Unary = unary('arcsin');
/** The inverse cosine, from 0 to pi. */
export const arccos: Unary = unary('arccos');
/** The inverse tangent, from -pi/2 to pi/2. */
export const arctan: Unary = unary('arctan');
/** `sqrt(a ** 2 + b ** 2)`, without overflow. */
export const hypot: Binary = binary('hypot');
/** The angle of the point with y = `a` and x = `b`, from -pi to pi. */
export const arctan2: Binary = binary('arctan2');
/** Converts radians to degrees. */
export const degrees: Unary = elementwise('degrees', 1, ([x]) => composed.degrees(x));
/** Converts degrees to radians. */
export const radians: Unary = elementwise('radians', 1, composed.radians);
/** The hyperbolic sine. */
export const sinh: Unary = unary('sinh');
/** The hyperbolic cosine. */
export const cosh: Unary = unary('cosh');
/** The hyperbolic tangent. */
export const tanh: Unary = unary('tanh');
/** The inverse hyperbolic sine. */
export const arcsinh: Unary = unary('arcsinh');
/** The inverse hyperbolic cosine. */
export const arccosh: Unary = unary('arccosh');
/** The inverse hyperbolic tangent. */
export const arctanh: Unary = unary('arctanh');
/** The argument of a complex value, from -pi to pi, or in degrees with `deg`. */
export const angle: Unary<{ deg?: boolean }> = elementwise('angle', 1, composed.angle, ['deg']);
/** The real part. */
export const real: Unary = elementwise('real', 1, ([z]) => composed.real(z));
/** The imaginary part, which is 0 for real values. */
export const imag: Unary = elementwise('imag', 1, ([z]) => composed.imag(z));
/** The complex conjugate. */
export const conj: Unary = elementwise('conj', 1, composed.conj);
/** Whether the sign bit is set, as it is for -0. */
export const signbit: Unary = unary('signbit');
/** The magnitude of `a` with the sign of `b`. */
export const copysign: Binary = binary('copysign');
/** `a * 2 ** b` for whole `b`, exactly: the inverse of `frexp`. */
export const ldexp: Binary = elementwise('ldexp', 2, composed.ldexp);
