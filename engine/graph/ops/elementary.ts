import type { Apply, Op } from './op.ts';
import { pending } from './pending.ts';

type Slope = <N>(f: Apply<N>, x: N, y: N) => N;

/** A real function of one value, whose derivative is given the operand and the result. */
export function unary(evaluate: Op['evaluate'], lower: Op['lower'], slope: Slope): Op {
  return { arity: 1, rule: 'float', evaluate, lower, partials: (f, x, y) => [slope(f, x, y)] };
}

function binary(evaluate: Op['evaluate'], lower: Op['lower'], partials: Op['partials']): Op {
  return { arity: 2, rule: 'float', evaluate, lower, partials };
}

/** 1 - x^2, which keeps its digits near 1. */
const oneLessSquare = <N>(f: Apply<N>, x: N): N => f('mul', f('sub', 1, x), f('add', 1, x));

export const ELEMENTARY = {
  sqrt: unary(
    Math.sqrt,
    (k, x) => k.sqrt(x),
    (f, _, y) => f('div', 0.5, y),
  ),
  exp: unary(Math.exp, pending, (_, __, y) => y),
  exp2: unary(
    (x) => 2 ** x,
    pending,
    (f, _, y) => f('mul', y, Math.LN2),
  ),
  expm1: unary(Math.expm1, pending, (f, x) => f('exp', x)),
  log: unary(Math.log, pending, (f, x) => f('div', 1, x)),
  log2: unary(Math.log2, pending, (f, x) => f('div', Math.LOG2E, x)),
  log10: unary(Math.log10, pending, (f, x) => f('div', Math.LOG10E, x)),
  log1p: unary(Math.log1p, pending, (f, x) => f('div', 1, f('add', 1, x))),
  logaddexp: binary(
    (a, b) => (a === b ? a + Math.LN2 : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)))),
    pending,
    (f, a, b, y) => [f('exp', f('sub', a, y)), f('exp', f('sub', b, y))],
  ),
  logaddexp2: binary(
    (a, b) => (a === b ? a + 1 : Math.max(a, b) + Math.log1p(2 ** -Math.abs(a - b)) * Math.LOG2E),
    pending,
    (f, a, b, y) => [f('exp2', f('sub', a, y)), f('exp2', f('sub', b, y))],
  ),
  sin: unary(Math.sin, pending, (f, x) => f('cos', x)),
  cos: unary(Math.cos, pending, (f, x) => f('neg', f('sin', x))),
  tan: unary(Math.tan, pending, (f, _, y) => f('add', 1, f('mul', y, y))),
  arcsin: unary(Math.asin, pending, (f, x) => f('div', 1, f('sqrt', oneLessSquare(f, x)))),
  arccos: unary(Math.acos, pending, (f, x) => f('div', -1, f('sqrt', oneLessSquare(f, x)))),
  arctan: unary(Math.atan, pending, (f, x) => f('div', 1, f('add', 1, f('mul', x, x)))),
  arctan2: binary(Math.atan2, pending, (f, a, b) => {
    const radius = f('hypot', a, b);
    return [b, f('neg', a)].map((side) => f('div', f('div', side, radius), radius));
  }),
  hypot: binary(Math.hypot, pending, (f, a, b, y) => {
    const radius = f('where', f('eq', y, 0), 1, y);
    return [f('div', a, radius), f('div', b, radius)];
  }),
  sinh: unary(Math.sinh, pending, (f, x) => f('cosh', x)),
  cosh: unary(Math.cosh, pending, (f, x) => f('sinh', x)),
  tanh: unary(Math.tanh, pending, (f, _, y) => oneLessSquare(f, y)),
  arcsinh: unary(Math.asinh, pending, (f, x) => f('div', 1, f('hypot', x, 1))),
  arccosh: unary(Math.acosh, pending, (f, x) =>
    f('div', 1, f('mul', f('sqrt', f('sub', x, 1)), f('sqrt', f('add', x, 1)))),
  ),
  arctanh: unary(Math.atanh, pending, (f, x) => f('div', 1, oneLessSquare(f, x))),
  sinc: unary(
    (x) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x)),
    pending,
    (f, x, y) => f('div', f('sub', f('cos', f('mul', x, Math.PI)), y), f('where', f('eq', x, 0), 1, x)),
  ),
  i0: unary(pending, pending, (f, x) => f('i1', x)),
  i1: unary(pending, pending, (f, x, y) => f('where', f('eq', x, 0), 0.5, f('sub', f('i0', x), f('div', y, x)))),
  lgamma: unary(pending, pending, (f, x) => f('digamma', x)),
  digamma: unary(pending, pending, (f, x) => f('zeta', 2, x)),
  zeta: binary(pending, pending, (f, s, x) => [undefined, f('mul', f('neg', s), f('zeta', f('add', s, 1), x))]),
} satisfies Record<string, Op>;
