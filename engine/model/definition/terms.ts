import { isPlainObject } from '../../errors/index.ts';
import type { Span } from '../../formula/index.ts';
import { postorder } from '../../graph/index.ts';
import type { LawName, Stream } from './laws.ts';

/** Where in a formula a term was written. */
export interface Place extends Span {
  readonly source: string;
}

export const CLOCK_NAMES = ['k', 't', 'dt'] as const;

export type ClockName = (typeof CLOCK_NAMES)[number];

export const isClockName = (name: string): name is ClockName => CLOCK_NAMES.includes(name as ClockName);

/** Lags that follow each other. */
export interface LagRange {
  readonly first: number;
  readonly count: number;
}

/** What a user can write. */
type Written =
  /** A number, an array, an axis, a key... */
  | { kind: 'constant'; value: unknown }
  /** Yet to become terms. In a kernel, `s` is the delay. */
  | { kind: 'formula'; text: string; hasDelay?: boolean }
  /** Yet to be traced. */
  | { kind: 'function'; rule: (scope: object) => unknown }
  /** A param or a kernel; a history too, until it is known which stop is meant. */
  | { kind: 'name'; name: string }
  | { kind: 'clock'; name: ClockName }
  /** A history at the lag `args[0]`. With `orZero`, an undefined past counts as 0. */
  | { kind: 'read'; name: string; orZero?: boolean }
  /** `args[0]` as it was the time `args[1]` ago. */
  | { kind: 'delay' }
  /** An operation of the array API. */
  | { kind: 'call'; name: string }
  | { kind: 'list' }
  | { kind: 'object'; keys: readonly string[] }
  /** One of the results of the call `args[0]`. */
  | { kind: 'item'; position: number }
  /** It gets its `stream` when the model is lowered. */
  | { kind: 'draw'; law: LawName; stream?: Stream }
  /** A history with the kernel `args[0]`. */
  | { kind: 'convolve'; name: string }
  /** `kernels.ts` gives each family's arguments. */
  | { kind: 'kernel'; family: string }
  /** A kernel's `s`. It gets its `lags` when the model is lowered. */
  | { kind: 'delays'; lags?: LagRange };

/** What lowering adds. */
type Lowered =
  /** A history at some lags, along the delay axis. */
  | { kind: 'window'; name: string; lags: LagRange }
  /** In a past, the past of another history. */
  | { kind: 'past'; name: string }
  /** A history's past from the lag `first` back, summed with weights that decay in the time `args[0]`. */
  | { kind: 'tail'; name: string; first: number }
  /** The product of two terms, summed over the axes that they share, but for those of the history `keeps`. */
  | { kind: 'contract'; keeps?: string }
  /** `args[0]` with the axes and dtype of a history. */
  | { kind: 'stored'; name: string };

/** Tells a term from a user's object, since formulas are evaluated with terms among their values. */
class TermBase {
  readonly args: readonly Term[];
  readonly place: Place | undefined;

  constructor(args: readonly Term[], place?: Place) {
    this.args = args;
    this.place = place;
  }
}

export type TermFields = Written | Lowered;

/**
 * One step of a model's rule, with labels but no values. Formulas and traced functions both become terms, which can be
 * replayed for any params and stored as JSON. A term that is used twice is one object, so a rule is a graph.
 */
export type Term = TermBase & Readonly<TermFields>;

export type TermOf<Kind extends Term['kind']> = Extract<Term, { kind: Kind }>;

export const isTerm = (value: unknown): value is Term => value instanceof TermBase;

export const term = <const Fields extends TermFields>(
  fields: Fields,
  args: readonly Term[] = [],
  place?: Place,
): TermOf<Fields['kind']> => Object.assign(new TermBase(args, place), fields) as never;

export const changed = <T extends Term>(original: T, changes: Partial<T>): T =>
  Object.assign(new TermBase(original.args), original, changes);

export const constant = (value: unknown): Term => term({ kind: 'constant', value });

export const clock = (name: ClockName): Term => term({ kind: 'clock', name });

export const call = (name: string, ...args: unknown[]): Term =>
  term(
    { kind: 'call', name },
    args.map((arg) => toTerm(arg)),
  );

export const read = (name: string, lag: Term | number, place?: Place): TermOf<'read'> =>
  term({ kind: 'read', name }, [toTerm(lag)], place);

export const isConstant = (rule: Term): rule is TermOf<'constant'> => rule.kind === 'constant';

/** The value of a constant, and `undefined` for any other term. */
export const valueIn = (rule: Term | undefined): unknown => (rule && isConstant(rule) ? rule.value : undefined);

export function numberIn(rule: Term): number | undefined {
  const value = valueIn(rule);
  return typeof value === 'number' ? value : undefined;
}

/** Whether a term is a history with no lag. */
export const isPresent = (rule: Term): rule is TermOf<'read'> => rule.kind === 'read' && numberIn(rule.args[0]) === 0;

export const isClock = (rule: Term, name: ClockName): boolean => rule.kind === 'clock' && rule.name === name;

/** Any argument as a term. `termOf` knows the values that stand for terms. */
export function toTerm(value: unknown, termOf?: (value: unknown) => Term | undefined): Term {
  const known = isTerm(value) ? value : termOf?.(value);
  if (known) return known;
  if (!Array.isArray(value) && !isPlainObject(value)) return constant(value);
  const items = Object.values(value).map((item) => toTerm(item, termOf));
  const keys = Array.isArray(value) ? undefined : Object.keys(value);
  if (!items.every(isConstant)) return term(keys ? { kind: 'object', keys } : { kind: 'list' }, items);
  // A copy, since the caller may go on to change its list or object.
  const values = items.map((item) => item.value);
  return constant(keys ? objectOf(keys, values) : values);
}

export const objectOf = <T>(keys: readonly string[], values: readonly T[]): Record<string, T> =>
  Object.fromEntries(keys.map((key, i) => [key, values[i]]));

/** Every term that the roots reach, each after its arguments. A long sum is deep, so this doesn't recurse. */
export function termsOf(roots: readonly (Term | undefined)[], skip?: (term: Term) => boolean): Term[] {
  const given = roots.filter((root) => root !== undefined);
  return postorder(given, ({ args }) => (skip && args.some(skip) ? args.filter((arg) => !skip(arg)) : args));
}

/** Folds a rule from its leaves. `results` holds what is known already, and may be shared between rules. */
export function fold<T>(root: Term, step: (term: Term, args: T[]) => T, results = new Map<Term, T>()): T {
  const resultOf = (arg: Term): T => results.get(arg) as T;
  for (const each of postorder([root], (term) => (results.has(term) ? [] : term.args))) {
    if (!results.has(each)) results.set(each, step(each, each.args.map(resultOf)));
  }
  return results.get(root) as T;
}

export const withArgs = (original: Term, args: readonly Term[]): Term =>
  args.every((arg, i) => arg === original.args[i]) ? original : changed(original, { args });

/** Rebuilds a rule. `change` sees each term with its new arguments, and gives what stands for it, if anything else. */
export function rewriteTerms(root: Term, change: (term: Term) => Term | undefined, results?: Map<Term, Term>): Term {
  const step = (original: Term, args: Term[]): Term => {
    const rebuilt = withArgs(original, args);
    return change(rebuilt) ?? rebuilt;
  };
  return fold(root, step, results);
}
