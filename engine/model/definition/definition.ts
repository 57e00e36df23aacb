import { LabelledArray } from '../../array/index.ts';
import { type Axis, Quantity, toAxes } from '../../axes/index.ts';
import { ArgumentError, checkChoice, checkOptions, describeValue, ModelError, quote } from '../../errors/index.ts';
import { REAL_DTYPES, type RealDType } from '../../graph/index.ts';
import { atSite, type Site } from './blame.ts';
import type { Clock } from './clock.ts';
import { termOfKernel } from './kernels.ts';
import { checkMethod, checkTolerance, type Method, type SolverOptions, solverOptionsIn } from './methods.ts';
import { entriesOf, NO_PARAMS, type Params, withParams } from './params.ts';
import { constant, isTerm, type Term, term } from './terms.ts';

export const RULE_FIELDS = ['init', 'past', 'update', 'derivative', 'noise'] as const;
export const HISTORY_FIELDS = [...RULE_FIELDS, 'kind', 'axes', 'dtype', 'data', 'method', 'atol', 'between'];
export const TRIGGER_FIELDS = ['at', 'every', 'start', 'when'] as const;

export type RuleField = (typeof RULE_FIELDS)[number];
type TriggerField = (typeof TRIGGER_FIELDS)[number];

export interface HistoryDefinition extends Partial<Record<RuleField, Term>> {
  readonly kind: 'series' | 'spiketrain';
  readonly axes: readonly Axis[];
  readonly dtype?: RealDType;
  readonly data?: LabelledArray;
  readonly method?: Method;
  readonly atol?: number;
  readonly between?: 'linear' | 'hold';
}

/** It has `at`, which is a list of times, or `every` and perhaps `start`, or `when`. */
export interface EventDefinition extends Partial<Record<Exclude<TriggerField, 'at'>, Term>> {
  readonly at?: readonly Term[];
  readonly initial?: boolean;
  readonly set: ReadonlyMap<string, Term>;
}

export interface ReactionDefinition {
  readonly rate: Term;
  readonly change: ReadonlyMap<string, Term>;
}

/** A model as it was written, checked field by field. It is what `extend` changes and JSON stores. */
export interface Definition {
  readonly clock: Clock;
  readonly method: Method;
  readonly solver: SolverOptions;
  readonly params: Params;
  readonly histories: ReadonlyMap<string, HistoryDefinition>;
  readonly events: ReadonlyMap<string, EventDefinition>;
  readonly reactions: ReadonlyMap<string, ReactionDefinition>;
  readonly kernels: ReadonlyMap<string, Term>;
  /** The inputs that `connect` replaced, and the history that each now is. */
  readonly aliases: ReadonlyMap<string, string>;
}

export type Entries = {
  readonly [Name in
    | 'method'
    | 'params'
    | 'histories'
    | 'events'
    | 'reactions'
    | 'kernels'
    | keyof SolverOptions]?: unknown;
};

export const emptyDefinition = (clock: Clock): Definition => ({
  clock,
  method: 'euler',
  solver: {},
  params: NO_PARAMS,
  histories: new Map(),
  events: new Map(),
  reactions: new Map(),
  kernels: new Map(),
  aliases: new Map(),
});

/** A definition with entries added or replaced. */
export function withEntries(base: Definition, entries: Entries): Definition {
  const defined = <T>(entry: Site['entry'], what: string, specs: unknown, define: (spec: unknown) => T) =>
    entriesOf(what, specs).map(
      ([name, spec]) => [name, atSite({ entry, name, field: 'definition' }, () => define(spec))] as const,
    );
  const kernels = entriesOf('kernels', entries.kernels).map(
    ([name, kernel]) => [name, termOfKernel(`The entry ${quote(name)} of kernels`, kernel)] as const,
  );
  return checkNames({
    ...base,
    method: checkMethod(entries.method ?? base.method),
    solver: { ...base.solver, ...solverOptionsIn(entries) },
    params: withParams(base.params, entries.params),
    histories: new Map([...base.histories, ...defined('history', 'histories', entries.histories, defineHistory)]),
    events: new Map([...base.events, ...defined('event', 'events', entries.events, defineEvent)]),
    reactions: new Map([...base.reactions, ...defined('reaction', 'reactions', entries.reactions, defineReaction)]),
    kernels: new Map([...base.kernels, ...kernels]),
  });
}

/** The names that rules can use. */
export const namesOf = ({ params, kernels, histories, aliases }: Definition): string[] =>
  [params.values, kernels, histories, aliases].flatMap((entries) => [...entries.keys()]);

export const isHistory = ({ histories, aliases }: Definition, name: string): boolean =>
  histories.has(name) || aliases.has(name);

export const isName = (definition: Definition, name: string): boolean =>
  definition.params.values.has(name) || definition.kernels.has(name) || isHistory(definition, name);

function checkNames(definition: Definition): Definition {
  if (definition.histories.size === 0) throw new ModelError("A model needs at least one entry in 'histories'.");
  const seen = new Set<string>();
  for (const name of namesOf(definition)) {
    if (seen.has(name)) throw new ModelError(`The name ${quote(name)} is given to two things of one model.`);
    seen.add(name);
  }
  return definition;
}

type Fields = Record<string, unknown>;

const optional = <T>(value: unknown, check: (value: unknown) => T): T | undefined =>
  value === undefined ? undefined : check(value);

function defineHistory(spec: unknown): HistoryDefinition {
  const fields = checkOptions('A history', spec as Fields, HISTORY_FIELDS);
  const { kind = 'series', axes = [], data } = fields;
  const rules = RULE_FIELDS.filter((field) => fields[field] !== undefined);
  const sources = ['update', 'derivative', 'data'].filter((field) => fields[field] !== undefined);
  if (sources.length > 1) throw new ModelError(`A history has either ${sources.join(' or ')}, not both.`);
  if (rules.includes('noise') && !rules.includes('derivative')) {
    throw new ModelError('noise goes with a derivative. In an update, write normal().');
  }
  if (fields.between !== undefined && (rules.includes('update') || rules.includes('derivative'))) {
    throw new ModelError('between goes with an input, which has no update or derivative.');
  }
  if (data !== undefined && !(data instanceof LabelledArray)) {
    throw new ArgumentError(`data is an array with a time axis, not ${describeValue(data)}.`);
  }
  return {
    kind: checkChoice('kind', kind, ['series', 'spiketrain'] as const),
    axes: toAxes(axes as Axis[]).list,
    dtype: optional(fields.dtype, (dtype) => checkChoice('dtype', dtype, REAL_DTYPES)),
    method: optional(fields.method, checkMethod),
    atol: optional(fields.atol, (atol) => checkTolerance('atol', atol)),
    between: optional(fields.between, (between) => checkChoice('between', between, ['linear', 'hold'] as const)),
    data,
    ...Object.fromEntries(rules.map((field) => [field, ruleOf(field, fields[field])])),
  };
}

function defineEvent(spec: unknown): EventDefinition {
  const fields = checkOptions('An event', spec as Fields, [...TRIGGER_FIELDS, 'initial', 'set']);
  const { at, every, start, when, initial, set } = fields;
  if ([at, every, when].filter((trigger) => trigger !== undefined).length !== 1) {
    throw new ModelError("An event has exactly one of 'at', 'every' and 'when'.");
  }
  if (start !== undefined && every === undefined) throw new ModelError("'start' goes with 'every'.");
  if (initial !== undefined && when === undefined) throw new ModelError("'initial' goes with 'when'.");
  if (set === undefined) throw new ModelError("An event needs 'set', as in set: { x: 'x + 1' }.");
  if (typeof every === 'number' && !(every > 0)) throw new ArgumentError(`every is a positive period, not ${every}.`);
  const isList = Array.isArray(at) || ArrayBuffer.isView(at);
  return {
    at: optional(at, () => (isList ? Array.from(at as unknown[]) : [at]).map((time) => timeOf('at', time))),
    every: optional(every, () => timeOf('every', every)),
    start: optional(start, () => timeOf('start', start)),
    when: optional(when, () => ruleOf('when', when)),
    initial: optional(initial, () => checkChoice('initial', String(initial), ['true', 'false']) === 'true'),
    set: rulesOf('set', set),
  };
}

const timeOf = (field: string, time: unknown): Term =>
  time instanceof Quantity ? constant(time) : ruleOf(field, time);

function defineReaction(spec: unknown): ReactionDefinition {
  const { rate, change } = checkOptions('A reaction', spec as Fields, ['rate', 'change']);
  if (change === undefined) throw new ModelError("A reaction needs 'change', as in change: { S: -1, I: 1 }.");
  return { rate: ruleOf('rate', rate), change: rulesOf('change', change) };
}

const rulesOf = (field: string, rules: unknown): Map<string, Term> =>
  new Map(entriesOf(field, rules).map(([name, rule]) => [name, ruleOf(`The ${field} of ${quote(name)}`, rule)]));

function ruleOf(what: string, rule: unknown): Term {
  if (isTerm(rule)) return rule;
  if (typeof rule === 'string') return term({ kind: 'formula', text: rule });
  if (typeof rule === 'function') return term({ kind: 'function', rule: rule as (scope: object) => unknown });
  if (typeof rule === 'number' || typeof rule === 'boolean' || rule instanceof LabelledArray) return constant(rule);
  throw new ArgumentError(`${what} is a number, an array, a formula or a function, not ${describeValue(rule)}.`);
}

export interface RuleSite extends Site<RuleField | TriggerField | 'set' | 'rate' | 'change'> {
  /** The history to which the rule gives a value, if there is one. */
  readonly target?: string;
}

export type RuleChange = (rule: Term, site: RuleSite) => Term;

/** Applies `change` at a site, which any error then names. */
const changing =
  (entry: Site['entry'], name: string, change: RuleChange) =>
  (rule: Term, field: RuleSite['field'], target?: string): Term =>
    atSite({ entry, name, field }, () => change(rule, { entry, name, field, target }));

export const mapValues = <K, T, U>(entries: Iterable<readonly [K, T]>, change: (value: T, key: K) => U): Map<K, U> =>
  new Map([...entries].map(([key, value]) => [key, change(value, key)]));

export function mapHistoryRules(name: string, history: HistoryDefinition, change: RuleChange): HistoryDefinition {
  const apply = changing('history', name, change);
  const rules = RULE_FIELDS.map((field) => [field, history[field] && apply(history[field], field, name)]);
  return { ...history, ...Object.fromEntries(rules) };
}

/** A definition with each rule of its histories, events and reactions put through `change`. */
export function mapRules(definition: Definition, change: RuleChange): Definition {
  return {
    ...definition,
    histories: mapValues(definition.histories, (history, name) => mapHistoryRules(name, history, change)),
    events: mapValues(definition.events, ({ at, every, start, when, initial, set }, name) => {
      const apply = changing('event', name, change);
      return {
        at: at?.map((time) => apply(time, 'at')),
        every: every && apply(every, 'every'),
        start: start && apply(start, 'start'),
        when: when && apply(when, 'when'),
        initial,
        set: mapValues(set, (rule, target) => apply(rule, 'set', target)),
      };
    }),
    reactions: mapValues(definition.reactions, (reaction, name) => {
      const apply = changing('reaction', name, change);
      return {
        rate: apply(reaction.rate, 'rate'),
        change: mapValues(reaction.change, (rule, target) => apply(rule, 'change', target)),
      };
    }),
  };
}

/** Whether a history's bare name in this kind of rule is its value at the moment, with no `[k]`. */
export const readsThePresent = (field: RuleSite['field'] | 'kernel'): boolean =>
  ['init', 'derivative', 'noise', 'when', 'set', 'rate', 'change'].includes(field);
