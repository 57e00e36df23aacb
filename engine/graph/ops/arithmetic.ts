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
} satisfies Record<string, Op>;
