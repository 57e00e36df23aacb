import { COMBINER, identityOf, type RealDType, type Reduction } from '../../graph/index.ts';
import {
  type Buffer,
  constant,
  type Expr,
  type ExprOf,
  extentOf,
  int,
  intern,
  knownValue,
  type Subroutine,
  truth,
  type Variable,
} from './expr.ts';
import { apply } from './operations.ts';

/** Every load must be in range, even one whose value a `where` then drops. */
export function load(buffer: Buffer, index: Expr, after?: Expr): Expr {
  return intern({ kind: 'load', buffer }, buffer.id, buffer.dtype, after ? [index, after] : [index]);
}

export function store(buffer: Buffer, index: Expr, value: Expr, { when = truth(true), adds = false } = {}): Expr {
  return intern({ kind: 'store', buffer, adds }, 2 * buffer.id + +adds, 'bool', [index, value, when]);
}

export const identity = (op: Reduction, dtype: RealDType): Expr => constant(identityOf(op, dtype), dtype);

/** The primitive that a reduction repeats. */
export function combinerOf(op: Reduction, dtype: RealDType): (typeof COMBINER)[Reduction] | 'and' | 'or' {
  if (dtype === 'bool') return op === 'min' ? 'and' : 'or';
  return COMBINER[op];
}

export const combine = (op: Reduction, a: Expr, b: Expr): Expr => apply(combinerOf(op, a.dtype), a, b);

/** Combines neighbours, then their results, which is both more accurate and more parallel than a chain. */
export function combineAll(op: Reduction, terms: readonly Expr[]): Expr {
  if (terms.length === 1) return terms[0];
  const half = Math.ceil(terms.length / 2);
  return combine(op, combineAll(op, terms.slice(0, half)), combineAll(op, terms.slice(half)));
}

export function reduceOver(op: Reduction, counter: Variable, term: Expr): Expr {
  if (extentOf(counter) === 0) return identity(op, term.dtype);
  if (extentOf(counter) === 1 && !term.free.includes(counter)) return term;
  return intern({ kind: 'reduce', op, counter }, `${op} ${counter.id}`, term.dtype, [term]);
}

export const acrossLanes = (op: Reduction, term: Expr): Expr => intern({ kind: 'across', op }, op, term.dtype, [term]);

export function call(routine: Subroutine, args: readonly Expr[], when: Expr, otherwise: Expr): Expr {
  if (knownValue(when) === 0) return otherwise;
  return intern({ kind: 'call', routine }, routine.name, routine.result.dtype, [when, otherwise, ...args]);
}

export interface State {
  readonly variable: Variable;
  readonly initial: Expr;
  readonly next: Expr;
}

/** Steps in order. Loops that have the same counter and bounds are emitted as one, so they must be independent. */
export interface SerialLoop {
  readonly counter: Variable;
  /** By default, the counter's own bounds; `to` is not reached. */
  readonly from?: Expr;
  readonly to?: Expr;
  /** Tested after each step. */
  readonly again?: Expr;
  readonly states?: readonly State[];
  /** Stores, and loops that store. A loop with effects must itself be among the effects of what holds it. */
  readonly effects?: readonly Expr[];
}

export function serialLoop({ counter, from, to, again, states = [], effects = [] }: SerialLoop): Expr {
  const variables = states.map((state) => state.variable);
  const args = [
    from ?? int(0),
    to ?? int(extentOf(counter)),
    again ?? truth(true),
    ...states.map((state) => state.initial),
    ...states.map((state) => state.next),
    ...effects,
  ];
  return intern({ kind: 'loop', counter, variables }, `${[counter, ...variables].map((x) => x.id)}`, 'bool', args);
}

export function loopParts({
  counter,
  variables,
  args,
}: Pick<ExprOf<'loop'>, 'counter' | 'variables' | 'args'>): Required<SerialLoop> {
  const [from, to, again, ...rest] = args;
  const states = variables.map((variable, i) => ({ variable, initial: rest[i], next: rest[variables.length + i] }));
  return { counter, from, to, again, states, effects: rest.slice(2 * variables.length) };
}

export function finalValue(loop: Expr, position: number): Expr {
  const { dtype } = (loop as ExprOf<'loop'>).variables[position];
  return intern({ kind: 'final', position }, position, dtype, [loop]);
}
