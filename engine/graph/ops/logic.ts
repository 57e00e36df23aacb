import { isFloat } from '../dtype.ts';
import type { Language, Value } from './language.ts';
import { PRIMITIVES } from './numerics/numbers.ts';
import type { Op } from './op.ts';

const WORD = 2 ** 32;
const HALF_WORD = 2 ** 16;

export const LOGIC = {
  eq: comparison('eq'),
  ne: comparison('ne'),
  lt: comparison('lt'),
  le: comparison('le'),
  gt: comparison('gt'),
  ge: comparison('ge'),
  and: bitwise('and'),
  or: bitwise('or'),
  xor: bitwise('xor'),
  not: {
    arity: 1,
    rule: 'bits',
    evaluate: (x) => -1 - x,
    evaluateAs: { bool: (x) => 1 - x },
    lower: (k, x) => (x.dtype === 'int64' ? k.sub(-1, x) : k.not(x)),
  },
  where: {
    arity: 3,
    rule: 'select',
    evaluate: PRIMITIVES.where,
    lower: (k, c, a, b) => k.where(c, a, b),
    partials: (f, c) => [undefined, c, f('not', c)],
  },
  isnan: {
    arity: 1,
    rule: 'compare',
    evaluate: PRIMITIVES.isnan,
    lower: (k, x) => (isFloat(x.dtype) ? k.isnan(x) : k.constant(0, 'bool')),
  },
  isinf: {
    arity: 1,
    rule: 'compare',
    evaluate: (x) => +(Math.abs(x) === Infinity),
    lower: (k, x) => (isFloat(x.dtype) ? k.eq(k.abs(x), Infinity) : k.constant(0, 'bool')),
  },
  isfinite: {
    arity: 1,
    rule: 'compare',
    evaluate: (x) => +Number.isFinite(x),
    lower: (k, x) => (isFloat(x.dtype) ? k.lt(k.abs(x), Infinity) : k.constant(1, 'bool')),
  },
} satisfies Record<string, Op>;

function comparison(name: 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge'): Op {
  const asNumber = (k: Language, x: Value): Value => (x.dtype === 'bool' ? k.cast(x, 'int32') : x);
  return {
    arity: 2,
    rule: 'compare',
    evaluate: PRIMITIVES[name],
    lower: (k, a, b) => k[name](asNumber(k, a), asNumber(k, b)),
  };
}

/** int64 is a float underneath, so its bits are combined an int32 at a time. */
function bitwise(name: 'and' | 'or' | 'xor'): Op {
  const evaluate = PRIMITIVES[name];
  const lowerWide = (k: Language, a: Value, b: Value, digits: number): Value => {
    if (digits === 1) return k.cast(k[name](k.cast(a, 'int32'), k.cast(b, 'int32')), 'float64');
    const [highA, highB] = [a, b].map((x) => k.floor(k.mul(x, 1 / HALF_WORD)));
    const low = lowerWide(k, k.sub(a, k.mul(highA, HALF_WORD)), k.sub(b, k.mul(highB, HALF_WORD)), 1);
    return k.add(k.mul(lowerWide(k, highA, highB, digits - 1), HALF_WORD), low);
  };
  return {
    arity: 2,
    rule: 'bits',
    evaluate,
    evaluateAs: {
      int64: (a, b) => evaluate(Math.floor(a / WORD), Math.floor(b / WORD)) * WORD + (evaluate(a, b) >>> 0),
    },
    lower: (k, a, b) =>
      a.dtype === 'int64'
        ? k.cast(lowerWide(k, k.cast(a, 'float64'), k.cast(b, 'float64'), 3), 'int64')
        : k[name](a, b),
  };
}
