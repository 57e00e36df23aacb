import { isPlainObject } from '../../errors/index.ts';
import type { Span } from '../../formula/index.ts';

/**
 * What a term stands for. Its `name`, `args` and `value` mean:
 *
 * | kind | name | args | value |
 * | --- | --- | --- | --- |
 * | constant | | | a number, array, axis, key... |
 * | formula | `s` in a kernel that may use it | | text, yet to become terms |
 * | function | | | a JS function, yet to be traced |
 * | name | a param, history or kernel; `t`, `k` or `dt` | | how many steps before `k` it is read |
 * | read | a history | the lag | true if an undefined past counts as 0 |
 * | call | an operation | its arguments | |
 * | list, object | | the items | an object's keys |
 * | item | | a call that gives a list | the position in it |
 * | draw | the law | its parameters | `Stream`, once the model is lowered |
 * | convolve | a history | the kernel | |
 * | kernel | its family | see `kernels.ts` | |
 *
 * Lowering a convolution adds the last five kinds, which `convolution.ts` explains.
 */
export type TermKind =
  | 'constant'
  | 'formula'
  | 'function'
  | 'name'
  | 'read'
  | 'call'
  | 'list'
  | 'object'
  | 'item'
  | 'draw'
  | 'convolve'
  | 'kernel'
  | 'window'
  | 'delays'
  | 'tail'
  | 'past'
  | 'contract';

/** Where in a formula a term was written. */
export interface Place extends Span {
  readonly source: string;
}

/**
 * One step of a model's rule, with labels but no values. Formulas and traced functions both become terms, which can be
 * replayed for any params and stored as JSON. A term that is used twice is one object, so a rule is a graph.
 */
export class Term {
  readonly kind: TermKind;
  readonly name: string;
  readonly args: readonly Term[];
  readonly value: unknown;
  readonly place: Place | undefined;

  constructor(kind: TermKind, name: string, args: readonly Term[] = [], value?: unknown, place?: Place) {
    this.kind = kind;
    this.name = name;
    this.args = args;
    this.value = value;
    this.place = place;
  }

  with(changes: Partial<Pick<Term, 'kind' | 'name' | 'args' | 'value'>>): Term {
    const { kind, name, args, value } = { ...this, ...changes };
    return new Term(kind, name, args, value, this.place);
  }
}

export const constant = (value: unknown): Term => new Term('constant', '', [], value);

export const named = (name: string): Term => new Term('name', name);

export const call = (name: string, ...args: unknown[]): Term =>
  new Term(
    'call',
    name,
    args.map((arg) => toTerm(arg)),
  );

export const read = (history: string, lag: Term | number): Term => new Term('read', history, [toTerm(lag)]);

/** Any argument as a term. `termOf` knows the values that stand for terms. */
export function toTerm(value: unknown, termOf?: (value: unknown) => Term | undefined): Term {
  const known = value instanceof Term ? value : termOf?.(value);
  if (known) return known;
  if (!Array.isArray(value) && !isPlainObject(value)) return constant(value);
  const items = Object.values(value).map((item) => toTerm(item, termOf));
  if (items.every(isConstant)) return constant(structureOf(value, items));
  return Array.isArray(value) ? new Term('list', '', items) : new Term('object', '', items, Object.keys(value));
}

/** A copy, since the caller may go on to change its list or object. */
function structureOf(original: object, items: readonly Term[]): unknown {
  const values = items.map((item) => item.value);
  return Array.isArray(original) ? values : objectOf(Object.keys(original), values);
}

export const objectOf = <T>(keys: readonly string[], values: readonly T[]): Record<string, T> =>
  Object.fromEntries(keys.map((key, i) => [key, values[i]]));

export const isConstant = (term: Term): boolean => term.kind === 'constant';

/** Every term that the roots reach, each after its arguments. A long sum is deep, so this doesn't recurse. */
export function termsOf(roots: readonly (Term | undefined)[], skip?: (term: Term) => boolean): Term[] {
  const order = new Set<Term>();
  const pending = roots.filter((root) => root !== undefined).reverse();
  while (pending.length > 0) {
    const term = pending[pending.length - 1];
    const waiting = term.args.filter((arg) => !order.has(arg) && !skip?.(arg));
    if (waiting.length === 0) order.add(pending.pop() as Term);
    for (const arg of waiting.reverse()) pending.push(arg);
  }
  return [...order];
}

/** Folds a rule from its leaves. `results` holds what is known already, and may be shared between rules. */
export function fold<T>(root: Term, step: (term: Term, args: T[]) => T, results = new Map<Term, T>()): T {
  for (const term of termsOf([root], (arg) => results.has(arg))) {
    if (results.has(term)) continue;
    const args = term.args.map((arg) => results.get(arg) as T);
    results.set(term, step(term, args));
  }
  return results.get(root) as T;
}

/** Rebuilds a rule. `change` sees each term with its new arguments, and gives what stands for it, if anything else. */
export function rewriteTerms(
  root: Term,
  change: (term: Term, original: Term) => Term | undefined,
  results?: Map<Term, Term>,
): Term {
  const step = (term: Term, args: Term[]): Term => {
    const rebuilt = args.every((arg, i) => arg === term.args[i]) ? term : term.with({ args });
    return change(rebuilt, term) ?? rebuilt;
  };
  return fold(root, step, results);
}
