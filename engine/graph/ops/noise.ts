import type { Lowering } from './numerics/basics.ts';
import { bernoulli, binomial, gamma, normal, poisson } from './numerics/draws.ts';
import { onNumbers } from './numerics/numbers.ts';
import { threefry, threefryWord } from './numerics/threefry.ts';
import type { Op } from './op.ts';

/** The rows behind `draw`, which is the way to use them. */
export const NOISE = {
  threefry0: bitsRow(0),
  threefry1: bitsRow(1),
  normalDraw: { arity: 2, rule: 'float', evaluate: onNumbers(normal), lower: normal },
  bernoulliDraw: discreteDraw(1, bernoulli),
  poissonDraw: discreteDraw(1, poisson),
  binomialDraw: discreteDraw(2, binomial),
  gammaDraw: discreteDraw(1, gamma),
  /** A quotient that times a reaction. It has a row of its own so that a gradient refuses to pass through it. */
  reactionDraw: {
    arity: 2,
    rule: 'float',
    evaluate: (a, b) => a / b,
    lower: (k, a, b) => k.div(a, b),
    isDiscreteDraw: true,
  },
} satisfies Record<string, Op>;

/** A row has one result. The compiler merges the work that the two words share. */
function bitsRow(word: 0 | 1): Op {
  const lower: Lowering = (k, key0, key1, counter0, counter1) => threefry(k, key0, key1, counter0, counter1)[word];
  return { arity: 4, rule: 'bits', evaluate: threefryWord.bind(undefined, word), lower };
}

/** A draw that jumps as its parameters change. One made by rejection does, even from a continuous law. */
function discreteDraw(parameterCount: number, lower: Lowering): Op {
  return { arity: 2 + parameterCount, rule: 'float', evaluate: onNumbers(lower), lower, isDiscreteDraw: true };
}
