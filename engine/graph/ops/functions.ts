import type { Language, Value } from './language.ts';
import { keepNaN, type Lowering } from './numerics/basics.ts';
import { cosh, exp, exp2, expm1, sinh, tanh } from './numerics/exponential.ts';
import { arccosh, arcsinh, arctanh, log, log1p, log2, log10, logaddexp, logaddexp2 } from './numerics/logarithm.ts';
import { onNumbers } from './numerics/numbers.ts';
import { hypot } from './numerics/power.ts';
import { digamma, i0, i1, lgamma, zeta } from './numerics/special.ts';
import { arccos, arcsin, arctan, arctan2, cos, sin, sinc, tan } from './numerics/trigonometric.ts';
import type { Apply, Op } from './op.ts';

/** The derivative, given the operand and the result. */
type Slope = <N>(f: Apply<N>, x: N, y: N) => N;

/** The real functions. A row names one of `Math` where that is within the bounds of docs/accuracy.md. */
export const FUNCTIONS = {
  sqrt: unary(sqrt, (f, _, y) => f('div', 0.5, y), Math.sqrt),
  exp: unary(exp, (_f, _x, y) => y, Math.exp),
  exp2: unary(exp2, (f, _, y) => f('mul', y, Math.LN2)),
  expm1: unary(expm1, (f, x) => f('exp', x), Math.expm1),
  log: unary(log, (f, x) => f('div', 1, x), Math.log),
  log2: unary(log2, (f, x) => f('div', Math.LOG2E, x), Math.log2),
  log10: inFloat32(
    Math.log10,
    unary(log10, (f, x) => f('div', Math.LOG10E, x)),
  ),
  log1p: unary(log1p, (f, x) => f('div', 1, f('add', 1, x)), Math.log1p),
  logaddexp: binary(logaddexp, (f, a, b, y) => [a, b].map((x) => f('exp', f('sub', x, y)))),
  logaddexp2: binary(logaddexp2, (f, a, b, y) => [a, b].map((x) => f('exp2', f('sub', x, y)))),

  sin: unary(sin, (f, x) => f('cos', x), Math.sin),
  cos: unary(cos, (f, x) => f('neg', f('sin', x)), Math.cos),
  tan: unary(tan, (f, _, y) => f('add', 1, f('mul', y, y)), Math.tan),
  arcsin: unary(arcsin, (f, x) => f('div', 1, f('sqrt', oneLessSquare(f, x))), Math.asin),
  arccos: unary(arccos, (f, x) => f('div', -1, f('sqrt', oneLessSquare(f, x))), Math.acos),
  arctan: unary(arctan, (f, x) => f('div', 1, f('add', 1, f('mul', x, x))), Math.atan),
  arctan2: binary(arctan2, angleSlopes, Math.atan2),
  // An infinite side beats a NaN, so this row sees to NaN itself.
  hypot: { ...binary(hypot, lengthSlopes), lower: hypot },

  sinh: inFloat32(
    Math.sinh,
    unary(sinh, (f, x) => f('cosh', x)),
  ),
  cosh: inFloat32(
    Math.cosh,
    unary(cosh, (f, x) => f('sinh', x)),
  ),
  tanh: inFloat32(
    Math.tanh,
    unary(tanh, (f, _, y) => oneLessSquare(f, y)),
  ),
  arcsinh: inFloat32(
    Math.asinh,
    unary(arcsinh, (f, x) => f('div', 1, f('hypot', x, 1))),
  ),
  arccosh: inFloat32(
    Math.acosh,
    unary(arccosh, (f, x) => f('div', f('div', 1, f('sqrt', f('sub', x, 1))), f('sqrt', f('add', x, 1)))),
  ),
  arctanh: inFloat32(
    Math.atanh,
    unary(arctanh, (f, x) => f('div', 1, oneLessSquare(f, x))),
  ),

  sinc: unary(sinc, (f, x, y) => f('div', f('sub', f('cos', f('mul', x, Math.PI)), y), oneForZero(f, x))),
  i0: unary(i0, (f, x) => f('i1', x)),
  i1: unary(i1, (f, x, y) => f('where', f('eq', x, 0), 0.5, f('sub', f('i0', x), f('div', y, oneForZero(f, x))))),
  lgamma: unary(lgamma, (f, x) => f('digamma', x)),
  digamma: unary(digamma, (f, x) => f('zeta', 2, x)),
  /** Hurwitz's zeta(s, x) for x > 0 and a small constant s > 1, which gives every derivative of `digamma`. */
  zeta: binary(zeta, (f, s, x) => [undefined, f('mul', f('neg', s), f('zeta', f('add', s, 1), x))]),
} satisfies Record<string, Op>;

function unary(lower: Lowering, slope: Slope, evaluate?: Op['evaluate']): Op {
  return { ...binary(lower, (f, x, y) => [slope(f, x, y)], evaluate), arity: 1 };
}

function binary(lower: Lowering, partials: Op['partials'], evaluate = onNumbers(lower)): Op {
  return { arity: 2, rule: 'float', evaluate, lower: (k, ...args) => keepNaN(k, lower(k, ...args), ...args), partials };
}

/** For functions of `Math` that may miss float64's bound, but are quicker than the lowering. */
function inFloat32(evaluate: Op['evaluate'], row: Op): Op {
  return { ...row, evaluateAs: { float32: evaluate } };
}

function sqrt(k: Language, x: Value): Value {
  return k.target === 'gpu' ? k.where(k.lt(x, 0), NaN, k.sqrt(x)) : k.sqrt(x);
}

/** 1 - x^2, in a form that keeps its digits near 1. */
function oneLessSquare<N>(f: Apply<N>, x: N): N {
  return f('mul', f('sub', 1, x), f('add', 1, x));
}

/** A divisor for a slope whose numerator is 0 where x is. */
function oneForZero<N>(f: Apply<N>, x: N): N {
  return f('where', f('eq', x, 0), 1, x);
}

function angleSlopes<N>(f: Apply<N>, y: N, x: N): N[] {
  const radius = f('hypot', y, x);
  return [x, f('neg', y)].map((side) => f('div', f('div', side, radius), radius));
}

function lengthSlopes<N>(f: Apply<N>, a: N, b: N, length: N): N[] {
  return [a, b].map((side) => f('div', side, oneForZero(f, length)));
}
