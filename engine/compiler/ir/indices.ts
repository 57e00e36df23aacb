import { type Shape, stridesOf } from '../../graph/index.ts';
import { type Bounds, type Expr, int, intern, type Operation, type Variable } from './expr.ts';

/** A sum of int32 expressions, each with a constant factor. */
export interface Terms {
  readonly terms: readonly (readonly [Expr, number])[];
  readonly offset: number;
}

export function termsOf(expr: Expr): Terms {
  if (expr.kind === 'constant') return { terms: [], offset: expr.value };
  if (expr.kind !== 'linear') return { terms: [[expr, 1]], offset: 0 };
  return { terms: expr.args.map((arg, i) => [arg, expr.factors[i]]), offset: expr.offset };
}

/** Keeps indices in one normal form, from which strides can be read and in which equal ones are the same object. */
export function linear(parts: Terms['terms'], start = 0): Expr {
  const terms: [Expr, number][] = [];
  let offset = start;
  const add = (term: Expr, factor: number): void => {
    if (term.min === term.max) offset = (offset + Math.imul(term.min, factor)) | 0;
    else addInOrder(terms, term, factor);
  };
  for (const { 0: part, 1: scale } of parts) {
    if (part.kind === 'linear') {
      offset = (offset + Math.imul(part.offset, scale)) | 0;
      for (let i = 0; i < part.args.length; i++) add(part.args[i], Math.imul(part.factors[i], scale));
    } else add(part, scale | 0);
  }
  const rejoined = rejoinDigits(terms);
  if (rejoined) return linear(rejoined, offset);
  if (terms.length === 0) return int(offset);
  if (terms.length === 1 && terms[0][1] === 1 && offset === 0) return terms[0][0];
  const detail = { kind: 'linear', factors: terms.map(([, factor]) => factor), offset } as const;
  const args = terms.map(([term]) => term);
  return intern(detail, `${detail.factors} ${offset}`, 'int32', args, boundsOf({ terms, offset }));
}

/** Keeps the terms in the order of their ids, with none twice and no factor zero. */
function addInOrder(terms: [Expr, number][], term: Expr, factor: number): void {
  let at = terms.length;
  while (at > 0 && terms[at - 1][0].id >= term.id) at--;
  const isKnown = at < terms.length && terms[at][0] === term;
  const sum = isKnown ? (terms[at][1] + factor) | 0 : factor;
  if (sum !== 0) terms.splice(at, +isKnown, [term, sum]);
  else if (isKnown) terms.splice(at, 1);
}

function boundsOf({ terms, offset }: Terms): Bounds {
  let [min, max] = [offset, offset];
  for (const [term, factor] of terms) {
    min += factor * (factor > 0 ? term.min : term.max);
    max += factor * (factor > 0 ? term.max : term.min);
  }
  return [min, max];
}

const isOp = (expr: Expr, op: Operation): boolean => expr.kind === 'op' && expr.op === op;

/** n * (x / n) + x % n is x, which undoes a reshape of values that lie in order. */
function rejoinDigits(terms: Terms['terms']): Terms['terms'] | undefined {
  for (const low of terms) {
    if (!isOp(low[0], 'remainder')) continue;
    const [x, n] = low[0].args;
    const high = terms.find(
      ([term, factor]) =>
        isOp(term, 'quotient') && term.args[0] === x && term.args[1] === n && factor === low[1] * n.max,
    );
    if (high) return [...terms.filter((term) => term !== low && term !== high), [x, low[1]]];
  }
  return undefined;
}

export const plus = (a: Expr, b: Expr | number): Expr =>
  typeof b === 'number' ? linear([[a, 1]], b) : linear([a, b].map((x) => [x, 1]));
export const minus = (a: Expr, b: Expr): Expr => plus(a, times(b, -1));
export const times = (a: Expr, factor: number): Expr => linear([[a, factor]]);

function byConstant(op: Operation, x: Expr, n: number, bounds: Bounds): Expr {
  return intern({ kind: 'op', op }, op, 'int32', [x, int(n)], bounds);
}

/** x = n * whole + rest, with as much as can be seen to divide by n in `whole`, and `rest` not negative. */
function splitBy(x: Expr, n: number): { whole: Expr; rest: Expr } {
  const { terms, offset } = termsOf(x);
  const others = terms.filter(([, factor]) => factor % n !== 0);
  const carried = Math.floor(boundsOf({ terms: others, offset })[0] / n);
  if (!Number.isFinite(carried)) return { whole: int(0), rest: x };
  const multiples = terms.filter(([, factor]) => factor % n === 0);
  const whole = linear(
    multiples.map(([term, factor]) => [term, factor / n]),
    carried,
  );
  return { whole, rest: linear(others, offset - carried * n) };
}

/** For an `x` that is not negative. */
export function divide(x: Expr, n: number): Expr {
  const { whole, rest } = splitBy(x, n);
  if (rest.max < n) return whole;
  return plus(whole, byConstant('quotient', rest, n, [0, Math.floor(Math.min(rest.max, 2 ** 31 - 1) / n)]));
}

/** For an `x` that is not negative. */
export function remainder(x: Expr, n: number): Expr {
  const { rest } = splitBy(x, n);
  return rest.max < n ? rest : byConstant('remainder', rest, n, [0, n - 1]);
}

const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));

/** `x` modulo `n`, for an `x` from 0 up to 2n. */
export function wrap(x: Expr, n: number): Expr {
  if (x.max < n) return x;
  if (x.min >= n) return plus(x, -n);
  const { terms, offset } = termsOf(x);
  const unit = terms.reduce((common, [, factor]) => gcd(common, factor), n);
  if (unit === 1) return byConstant('wrap', x, n, [0, n - 1]);
  // Wrapping whole blocks shows that neighbours stay neighbours, so that they can be loaded together.
  const blocks = Math.floor(offset / unit);
  const block = wrap(
    linear(
      terms.map(([term, factor]) => [term, factor / unit]),
      blocks,
    ),
    n / unit,
  );
  return linear([[block, unit]], offset - blocks * unit);
}

export function flatten(index: readonly Expr[], shape: Shape): Expr {
  return linear(stridesOf(shape).map((stride, axis) => [index[axis], stride]));
}

export function unflatten(flat: Expr, shape: Shape): Expr[] {
  const index = new Array<Expr>(shape.length);
  let rest = flat;
  for (let axis = shape.length - 1; axis > 0; axis--) {
    index[axis] = remainder(rest, shape[axis]);
    rest = divide(rest, shape[axis]);
  }
  if (shape.length > 0) index[0] = shape[0] === 1 ? int(0) : rest;
  return index;
}

/** How far an index moves when `counter` goes up by one; `undefined` where it moves unevenly. */
export function strideOf(index: Expr, counter: Variable): number | undefined {
  let stride = 0;
  for (const [term, factor] of termsOf(index).terms) {
    if (term === counter) stride = factor;
    else if (term.free.includes(counter)) return undefined;
  }
  return stride;
}
