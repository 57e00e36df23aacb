import type { Op } from './op.ts';
import { pending } from './pending.ts';

const isNegative = (x: number): boolean => x < 0 || Object.is(x, -0);
const rint = (x: number): number => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
const exponent = (x: number): number => {
  if (x === 0 || !Number.isFinite(x)) return 0;
  const e = Math.floor(Math.log2(Math.abs(x)));
  return e + +(Math.abs(ldexp(x, -e)) >= 1);
};
const ldexp = (x: number, n: number): number => x * 2 ** (n >> 1) * 2 ** (n - (n >> 1));

export const FLOATING = {
  floor: { arity: 1, rule: 'float', evaluate: Math.floor, lower: (k, x) => k.floor(x) },
  ceil: { arity: 1, rule: 'float', evaluate: Math.ceil, lower: (k, x) => k.ceil(x) },
  trunc: { arity: 1, rule: 'float', evaluate: Math.trunc, lower: (k, x) => k.trunc(x) },
  rint: { arity: 1, rule: 'float', evaluate: rint, lower: (k, x) => k.rint(x) },
  signbit: { arity: 1, rule: 'compare', evaluate: (x) => +isNegative(x), lower: pending },
  copysign: {
    arity: 2,
    rule: 'float',
    evaluate: (a, b) => (isNegative(b) ? -Math.abs(a) : Math.abs(a)),
    lower: pending,
  },
  ldexp: { arity: 2, rule: 'float', evaluate: ldexp, lower: pending },
  frexpMantissa: { arity: 1, rule: 'float', evaluate: (x) => ldexp(x, -exponent(x)), lower: pending },
  frexpExponent: { arity: 1, rule: 'float', evaluate: exponent, lower: pending },
} satisfies Record<string, Op>;
