import { LabelledArray } from '../../array/index.ts';
import { type Axis, toAxes } from '../../axes/index.ts';
import { ArgumentError, checkChoice, checkOptions, describeValue, ModelError, quote } from '../../errors/index.ts';
import { REAL_DTYPES, type RealDType } from '../../graph/index.ts';
import { inField } from './blame.ts';
import type { Clock } from './clock.ts';
import { RESERVED_NAMES } from './formulas.ts';
import { termOfKernel } from './kernels.ts';
import { METHODS, type Method } from './methods.ts';
import { entriesOf, NO_PARAMS, type Params, withParams } from './params.ts';
import { constant, Term } from './terms.ts';

export const RULE_FIELDS = ['init', 'past', 'update', 'derivative', 'noise'] as const;
export const HISTORY_FIELDS = [...RULE_FIELDS, 'kind', 'axes', 'dtype', 'data', 'method'];

export type RuleField = (typeof RULE_FIELDS)[number];

export interface HistoryDefinition extends Partial<Record<RuleField, Term>> {
  readonly kind: 'series' | 'spiketrain';
  readonly axes: readonly Axis[];
  readonly dtype?: RealDType;
  readonly data?: LabelledArray;
  readonly method?: Method;
}

/** A model as it was written, checked field by field. It is what `extend` changes and JSON stores. */
export interface Definition {
  readonly clock: Clock;
  readonly method: Method;
  readonly params: Params;
  readonly histories: ReadonlyMap<string, HistoryDefinition>;
  readonly kernels: ReadonlyMap<string, Term>;
  /** The inputs that `connect` replaced, and the history that each now is. */
  readonly aliases: ReadonlyMap<string, string>;
}

export interface Entries {
  readonly method?: unknown;
  readonly params?: unknown;
  readonly histories?: unknown;
  readonly kernels?: unknown;
}

/** A definition with entries added or replaced. */
export function withEntries(base: Definition, entries: Entries): Definition {
  const histories = entriesOf('histories', entries.histories).map(
    ([name, spec]) => [name, inField(name, 'definition', () => defineHistory(spec))] as const,
  );
  const kernels = entriesOf('kernels', entries.kernels).map(
    ([name, kernel]) => [name, termOfKernel(`The entry ${quote(name)} of kernels`, kernel)] as const,
  );
  return checkNames({
    ...base,
    method: checkMethod(entries.method ?? base.method),
    params: withParams(base.params, entries.params),
    histories: new Map([...base.histories, ...histories]),
    kernels: new Map([...base.kernels, ...kernels]),
  });
}

const checkMethod = (method: unknown): Method => checkChoice('method', method, Object.keys(METHODS) as Method[]);

function checkNames(definition: Definition): Definition {
  const { params, histories, kernels, aliases } = definition;
  if (histories.size === 0) throw new ModelError("A model needs at least one entry in 'histories'.");
  const seen = new Set(RESERVED_NAMES);
  for (const name of [params.values, histories, kernels, aliases].flatMap((entries) => [...entries.keys()])) {
    if (RESERVED_NAMES.includes(name)) throw new ModelError(`The name ${quote(name)} is reserved, as k, t and dt are.`);
    if (seen.has(name)) throw new ModelError(`The name ${quote(name)} is given to two things of one model.`);
    seen.add(name);
  }
  return definition;
}

function defineHistory(spec: unknown): HistoryDefinition {
  const fields = checkOptions('A history', spec as Record<string, unknown>, HISTORY_FIELDS);
  const { kind = 'series', axes = [], dtype, data, method } = fields;
  const rules = RULE_FIELDS.filter((field) => fields[field] !== undefined);
  const sources = ['update', 'derivative', 'data'].filter((field) => fields[field] !== undefined);
  if (sources.length > 1) throw new ModelError(`A history has either ${sources.join(' or ')}, not both.`);
  if (rules.includes('noise') && !rules.includes('derivative')) {
    throw new ModelError('noise goes with a derivative. In an update, write normal().');
  }
  if (data !== undefined && !(data instanceof LabelledArray)) {
    throw new ArgumentError(`data is an array with a time axis, not ${describeValue(data)}.`);
  }
  return {
    kind: checkChoice('kind', kind, ['series', 'spiketrain'] as const),
    axes: toAxes(axes as Axis[]).list,
    dtype: dtype === undefined ? undefined : checkChoice('dtype', dtype, REAL_DTYPES),
    method: method === undefined ? undefined : checkMethod(method),
    data,
    ...Object.fromEntries(rules.map((field) => [field, ruleOf(field, fields[field])])),
  };
}

function ruleOf(field: RuleField, rule: unknown): Term {
  if (rule instanceof Term) return rule;
  if (typeof rule === 'string') return new Term('formula', '', [], rule);
  if (typeof rule === 'function') return new Term('function', '', [], rule);
  if (typeof rule === 'number' || typeof rule === 'boolean' || rule instanceof LabelledArray) return constant(rule);
  throw new ArgumentError(`${field} is a number, an array, a formula or a function, not ${describeValue(rule)}.`);
}

/** A history with each of its rules put through `change`. */
export function mapRules(
  name: string,
  history: HistoryDefinition,
  change: (rule: Term, field: RuleField) => Term | undefined,
): HistoryDefinition {
  const changed = RULE_FIELDS.map((field) => {
    const rule = history[field];
    return [field, rule && inField(name, field, () => change(rule, field))];
  });
  return { ...history, ...Object.fromEntries(changed) };
}

export const emptyDefinition = (clock: Clock): Definition => ({
  clock,
  method: 'euler',
  params: NO_PARAMS,
  histories: new Map(),
  kernels: new Map(),
  aliases: new Map(),
});
