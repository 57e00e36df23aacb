import { convert, isFloat, type RealDType } from '../../graph/index.ts';
import { type Bounds, constant, type Expr, intern, isBounded, knownValue, type Operation, truth } from './expr.ts';
import { divide, minus, plus, remainder, times, wrap } from './indices.ts';

const GIVES_BOOL = new Set<Operation>(['eq', 'ne', 'lt', 'le', 'isnan']);

type Shortcut = (...args: Expr[]) => Expr | undefined | false;

const isIndexSum = (a: Expr, b: Expr): boolean => a.dtype === 'int32' && (isBounded(a) || isBounded(b));
const lesser: Shortcut = (a, b) => a.dtype === 'int32' && (a.max <= b.min ? a : b.max <= a.min && b);
const greater: Shortcut = (a, b) => a.dtype === 'int32' && (a.min >= b.max ? a : b.min >= a.max && b);

function scaled(x: Expr, by: Expr): Expr | false {
  if (by.kind !== 'constant') return false;
  return x.dtype === 'int32' ? times(x, by.value) : by.value === 1 && x;
}

/** `absorbing` decides the result by itself; the other truth value leaves it to the second operand. */
function logical(absorbing: number): Shortcut {
  const decide = (a: Expr, b: Expr): Expr | false => a.kind === 'constant' && (a.value === absorbing ? a : b);
  return (a, b) => a.dtype === 'bool' && (decide(a, b) || decide(b, a));
}

function choice(condition: Expr, a: Expr, b: Expr): Expr | false {
  if (a === b) return a;
  if (condition.kind === 'constant') return condition.value ? a : b;
  // State that a step may keep, in a loop that a member may have left: one select does for both.
  const keeps = a.kind === 'op' && a.op === 'where' && a.args[2] === b;
  return keeps && apply('where', apply('and', condition, a.args[0]), a.args[1], b);
}

/** Rewrites that never change a result. They keep index arithmetic linear, and drop tests that bounds decide. */
const SHORTCUTS: { readonly [Op in Operation]?: Shortcut } = {
  add: (a, b) => isIndexSum(a, b) && plus(a, b),
  sub: (a, b) => isIndexSum(a, b) && minus(a, b),
  mul: (a, b) => scaled(a, b) || scaled(b, a),
  minimum: lesser,
  atMost: lesser,
  maximum: greater,
  atLeast: greater,
  lt: (a, b) => (a.max < b.min ? truth(true) : a.min >= b.max && truth(false)),
  le: (a, b) => (a.max <= b.min ? truth(true) : a.min > b.max && truth(false)),
  eq: (a, b) => (a.max < b.min || a.min > b.max ? truth(false) : a.dtype === 'int32' && a === b && truth(true)),
  ne: (a, b) => (a.max < b.min || a.min > b.max ? truth(true) : a.dtype === 'int32' && a === b && truth(false)),
  isnan: (x) => !isFloat(x.dtype) && truth(false),
  and: logical(0),
  or: logical(1),
  not: (x) => x.dtype === 'bool' && x.kind === 'constant' && truth(!x.value),
  where: choice,
  quotient: (x, n) => x.min >= 0 && n.kind === 'constant' && n.value > 0 && divide(x, n.value),
  remainder: (x, n) => remainder(x, n.max),
  wrap: (x, n) => wrap(x, n.max),
};

function boundsOf(op: Operation, [a, b, c]: readonly Expr[]): Bounds | undefined {
  if (op === 'where') return [Math.min(b.min, c.min), Math.max(b.max, c.max)];
  if (op === 'minimum' || op === 'atMost') return [Math.min(a.min, b.min), Math.min(a.max, b.max)];
  if (op === 'maximum' || op === 'atLeast') return [Math.max(a.min, b.min), Math.max(a.max, b.max)];
  if (op === 'shiftRight' && a.min >= 0) return [a.min >> b.max, a.max >> b.min];
  return op === 'and' && b.min >= 0 ? [0, b.max] : undefined;
}

/** A number among the operands is a constant of the others' dtype. */
export function apply(op: Exclude<Operation, 'cast'>, ...operands: (Expr | number)[]): Expr {
  const values = op === 'where' ? operands.slice(1) : operands;
  const dtype = values.find((value) => typeof value !== 'number')?.dtype ?? 'float64';
  const args = operands.map((operand) => (typeof operand === 'number' ? constant(operand, dtype) : operand));
  const result = GIVES_BOOL.has(op) ? 'bool' : dtype;
  return SHORTCUTS[op]?.(...args) || intern({ kind: 'op', op }, op, result, args, boundsOf(op, args));
}

export function castTo(x: Expr, dtype: RealDType): Expr {
  if (x.dtype === dtype) return x;
  const known = knownValue(x);
  if (known !== undefined) return constant(convert(known, dtype), dtype);
  return dtype === 'bool' ? apply('ne', x, 0) : intern({ kind: 'op', op: 'cast' }, 'cast', dtype, [x]);
}

export const clamp = (x: Expr, min: number, max: number): Expr => apply('minimum', apply('maximum', x, min), max);

/** Has the kernel report an int64 that has grown past 2^53. */
export const keptExact = (x: Expr): Expr => (x.dtype === 'int64' ? apply('exact', x) : x);
