import { isFloat } from '../dtype.ts';
import { floorDiv, mod } from './numerics/division.ts';
import { onNumbers, PRIMITIVES } from './numerics/numbers.ts';
import { POWER_BY_SQUARING, pow } from './numerics/power.ts';
import type { Op } from './op.ts';

export const ARITHMETIC = {
  add: {
    arity: 2,
    rule: 'same',
    evaluate: (a, b) => a + b,
    evaluateAs: { bool: (a, b) => a | b },
    lower: (k, a, b) => (a.dtype === 'bool' ? k.or(a, b) : k.add(a, b)),
    partials: () => [1, 1],
  },
  sub: {
    arity: 2,
    rule: 'number',
    evaluate: (a, b) => a - b,
    lower: (k, a, b) => k.sub(a, b),
    partials: () => [1, -1],
  },
  mul: {
    arity: 2,
    rule: 'same',
    evaluate: (a, b) => a * b,
    evaluateAs: { int32: Math.imul },
    lower: (k, a, b) => (a.dtype === 'bool' ? k.and(a, b) : k.mul(a, b)),
    partials: (_, a, b) => [b, a],
  },
  /** The product in the chain rule, where 0 beats NaN and Infinity: what is not used has no effect. */
  chain: {
    arity: 2,
    rule: 'float',
    evaluate: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
    lower: (k, a, b) => k.where(k.or(k.eq(a, 0), k.eq(b, 0)), 0, k.mul(a, b)),
    partials: (_, a, b) => [b, a],
  },
  div: {
    arity: 2,
    rule: 'float',
    evaluate: (a, b) => a / b,
    lower: (k, a, b) => k.div(a, b),
    partials: (f, _, b, y) => [f('div', 1, b), f('neg', f('div', y, b))],
  },
  floorDiv: {
    arity: 2,
    rule: 'number',
    evaluate: floorDivide,
    evaluateAs: { int32: floorDivideWhole, int64: floorDivideWhole },
    lower: floorDiv,
  },
  mod: {
    arity: 2,
    rule: 'number',
    evaluate: modulo,
    evaluateAs: { int32: moduloWhole, int64: moduloWhole },
    lower: mod,
    partials: (f, a, b) => [1, f('neg', f('floorDiv', a, b))],
  },
  pow: {
    arity: 2,
    rule: 'number',
    // V8's `**` misses in float64 where people notice: 10 ** -4 is 0.00009999999999999999.
    evaluate: onNumbers(pow),
    evaluateAs: {
      float32: (a, b) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b),
      int32: powerBySquaring(Math.imul),
      int64: powerBySquaring((a, b) => a * b),
    },
    lower: (k, a, b) => (isFloat(a.dtype) ? pow(k, a, b) : k.call(POWER_BY_SQUARING, [a, b])),
    // The guards keep 0 * Infinity out of x^0 at x = 0, and out of 0^y.
    partials: (f, a, b, y) => [
      f('mul', b, f('pow', a, f('where', f('eq', b, 0), 1, f('sub', b, 1)))),
      f('mul', y, f('log', f('where', f('eq', a, 0), 1, a))),
    ],
  },
  neg: { arity: 1, rule: 'number', evaluate: (x) => -x, lower: (k, x) => k.neg(x), partials: () => [-1] },
  absolute: {
    arity: 1,
    rule: 'same',
    evaluate: Math.abs,
    lower: (k, x) => (x.dtype === 'bool' ? x : k.abs(x)),
    partials: (f, x) => [f('sign', x)],
  },
  sign: {
    arity: 1,
    rule: 'number',
    evaluate: (x) => Math.sign(x) + 0,
    lower: (k, x) => {
      const sign = k.sub(k.cast(k.gt(x, 0), x.dtype), k.cast(k.lt(x, 0), x.dtype));
      return isFloat(x.dtype) ? k.where(k.isnan(x), x, sign) : sign;
    },
  },
  minimum: {
    arity: 2,
    rule: 'same',
    evaluate: Math.min,
    lower: (k, a, b) => (a.dtype === 'bool' ? k.and(a, b) : k.minimum(a, b)),
    partials: (f, a, b) => [f('le', a, b), f('gt', a, b)],
  },
  maximum: {
    arity: 2,
    rule: 'same',
    evaluate: Math.max,
    lower: (k, a, b) => (a.dtype === 'bool' ? k.or(a, b) : k.maximum(a, b)),
    partials: (f, a, b) => [f('ge', a, b), f('lt', a, b)],
  },
} satisfies Record<string, Op>;

/** The remainder with the sign of the divisor. */
function modulo(a: number, b: number): number {
  const rest = a % b;
  if (rest === 0) return b < 0 ? -0 : 0;
  return rest < 0 === b < 0 ? rest : rest + b;
}

/** The quotient that goes with `modulo`, which `Math.floor(a / b)` is not: 1 // 0.1 is 9. */
function floorDivide(a: number, b: number): number {
  if (b === 0) return a / b;
  const rest = a % b;
  const nearWhole = (a - rest) / b - +(rest !== 0 && rest < 0 !== b < 0);
  return PRIMITIVES.copysign(Math.floor(nearWhole) + +(nearWhole - Math.floor(nearWhole) > 0.5), a / b);
}

function moduloWhole(a: number, b: number): number {
  return b === 0 ? 0 : modulo(a, b);
}

function floorDivideWhole(a: number, b: number): number {
  return b === 0 ? 0 : floorDivide(a, b);
}

/** A negative power of an integer is cut towards zero, which leaves only those of 1 and -1. */
function powerBySquaring(multiply: (a: number, b: number) => number): (base: number, power: number) => number {
  return (base, power) => {
    let result = +(power >= 0 || Math.abs(base) === 1);
    for (let rest = result * Math.abs(power); rest > 0; rest = Math.floor(rest / 2)) {
      if (rest % 2 === 1) result = multiply(result, base);
      base = multiply(base, base);
    }
    return result;
  };
}
