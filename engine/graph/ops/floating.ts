import { isFloat } from '../dtype.ts';
import type { Language, Value } from './language.ts';
import { clamp, decompose, isFiniteValue, keepNaN, type Lowering, like, scale } from './numerics/basics.ts';
import { formatOf } from './numerics/format.ts';
import { onNumbers, PRIMITIVES } from './numerics/numbers.ts';
import type { Op } from './op.ts';

/** A NaN counts as positive: its sign bit depends on the processor that made it. */
const signSource = (k: Language, x: Value): Value => k.where(k.isnan(x), 1, x);

const ldexp: Lowering = (k, x, n) => {
  const limit = 3 * formatOf(x).exponentLimit;
  return keepNaN(k, k.where(k.isnan(n), n, scale(k, x, k.trunc(clamp(k, n, -limit, limit)), 3)), x);
};

/** x as mantissa * 2^exponent, with the mantissa's size in [1/2, 1). Zero, NaN and infinities are their own mantissa. */
function frexp(k: Language, x: Value): [mantissa: Value, exponent: Value] {
  const [mantissa, exponent] = decompose(k, k.abs(x));
  const isHigh = k.ge(mantissa, 1);
  const isOrdinary = k.and(k.ne(x, 0), isFiniteValue(k, x));
  return [
    k.where(isOrdinary, k.copysign(k.where(isHigh, k.mul(mantissa, 0.5), mantissa), x), x),
    k.where(isOrdinary, k.add(exponent, k.cast(isHigh, x.dtype)), 0),
  ];
}

const frexpMantissa: Lowering = (k, x) => frexp(k, x)[0];
const frexpExponent: Lowering = (k, x) => frexp(k, x)[1];

export const FLOATING = {
  floor: rounding('floor'),
  ceil: rounding('ceil'),
  trunc: rounding('trunc'),
  rint: rounding('rint'),
  signbit: {
    arity: 1,
    rule: 'compare',
    evaluate: (x) => +(PRIMITIVES.copysign(1, x) < 0),
    lower: (k, x) => k.lt(isFloat(x.dtype) ? k.copysign(like(k, x, 1), signSource(k, x)) : k.cast(x, 'int32'), 0),
  },
  copysign: {
    arity: 2,
    rule: 'float',
    evaluate: PRIMITIVES.copysign,
    lower: (k, a, b) => k.copysign(a, signSource(k, b)),
    partials: (f, a, _, y) => [f('mul', f('sign', a), f('sign', y)), undefined],
  },
  /** The power is a float too, so that it leaves the dtype alone; it is cut to a whole number. */
  ldexp: {
    arity: 2,
    rule: 'float',
    evaluate: onNumbers(ldexp),
    lower: ldexp,
    partials: (f, _, n) => [f('ldexp', 1, n), undefined],
  },
  frexpMantissa: {
    arity: 1,
    rule: 'float',
    evaluate: onNumbers(frexpMantissa),
    lower: frexpMantissa,
    partials: (f, x) => [f('ldexp', 1, f('neg', f('frexpExponent', x)))],
  },
  frexpExponent: { arity: 1, rule: 'float', evaluate: onNumbers(frexpExponent), lower: frexpExponent },
} satisfies Record<string, Op>;

function rounding(name: 'floor' | 'ceil' | 'trunc' | 'rint'): Op {
  return { arity: 1, rule: 'float', evaluate: PRIMITIVES[name], lower: (k, x) => k[name](x) };
}
