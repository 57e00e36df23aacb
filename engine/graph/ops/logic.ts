import type { Op } from './op.ts';

export const LOGIC = {
  eq: { arity: 2, rule: 'compare', evaluate: (a, b) => +(a === b), lower: (k, a, b) => k.eq(a, b) },
  where: { arity: 3, rule: 'select', evaluate: (c, a, b) => (c ? a : b), lower: (k, c, a, b) => k.where(c, a, b) },
} satisfies Record<string, Op>;
