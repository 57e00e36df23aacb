import { arrayFromJSON } from '../../array/index.ts';
import { type AxisJSON, axisFromJSON, readStored, storedField } from '../../axes/index.ts';
import { FormatError, isPlainObject, OrdinateError } from '../../errors/index.ts';
import { inField } from './blame.ts';
import { Clock } from './clock.ts';
import { type Definition, emptyDefinition, type HistoryDefinition, RULE_FIELDS, withEntries } from './definition.ts';
import { checkKernel, MemoryKernel } from './kernels.ts';
import { NO_PARAMS, withParams } from './params.ts';
import { ruleFromJSON, ruleToJSON, valueFromJSON, valueToJSON } from './rule-json.ts';

type Stored = Record<string, unknown>;

/** A model as `JSON.stringify` stores it. */
export interface ModelJSON {
  format: 'ordinate-model';
  version: 1;
  time: AxisJSON;
  method: string;
  params: Stored;
  histories: Stored;
  kernels: Stored;
  /** The history that stands for each connected input. */
  aliases: Stored;
}

export const mapEntries = <T>(entries: Iterable<[string, T]>, change: (value: T, name: string) => unknown): Stored =>
  Object.fromEntries([...entries].map(([name, value]) => [name, change(value, name)]));

/** The entries of an object in stored JSON, each put through `change`. */
export const storedEntries = (
  stored: Stored,
  field: string,
  change: (value: unknown, name: string) => unknown,
): Stored => mapEntries(Object.entries(storedField<Stored>(stored, field, isPlainObject)), change);

export function definitionToJSON({ clock, method, params, histories, kernels, aliases }: Definition): ModelJSON {
  return {
    format: 'ordinate-model',
    version: 1,
    time: clock.given.toJSON(),
    method,
    params: mapEntries(params.values, valueToJSON),
    histories: mapEntries(histories, historyToJSON),
    kernels: mapEntries(kernels, ruleToJSON),
    aliases: Object.fromEntries(aliases),
  };
}

function historyToJSON(history: HistoryDefinition, name: string): Stored {
  const { kind, axes, dtype, method, data } = history;
  const rules = RULE_FIELDS.map((field) => {
    const rule = history[field];
    return [field, rule && inField(name, field, () => ruleToJSON(rule))];
  });
  const fields = { kind, axes: axes.map((axis) => axis.toJSON()), dtype, method, data: data?.toJSON() };
  return Object.fromEntries([...Object.entries(fields), ...rules].filter(([, value]) => value !== undefined));
}

/** Reads a stored model's definition, and has `build` check that it makes a model. */
export function readModel<T>(json: unknown, build: (definition: Definition) => T): T {
  return readStored(json, 'ordinate-model', (stored) => {
    try {
      return build(definitionFromJSON(stored));
    } catch (cause) {
      // A damaged rule can hand an operation arguments that no caller in JavaScript would.
      throw cause instanceof OrdinateError ? cause : new FormatError('This ordinate-model is damaged.', { cause });
    }
  });
}

function definitionFromJSON(stored: Stored): Definition {
  const params = storedEntries(stored, 'params', (value) => valueFromJSON(value));
  const histories = storedEntries(stored, 'histories', (history, name) =>
    inField(name, 'JSON', () => historyFromJSON(history)),
  );
  const isHistory = (target: unknown): boolean => typeof target === 'string' && Object.hasOwn(histories, target);
  const aliases = storedField<object>(
    stored,
    'aliases',
    (value) => isPlainObject(value) && Object.values(value).every(isHistory),
  );
  const base = {
    ...emptyDefinition(new Clock(axisFromJSON(stored.time))),
    params: withParams(NO_PARAMS, params, true),
    aliases: new Map(Object.entries(aliases)),
  };
  const kernels = storedEntries(stored, 'kernels', (rule) => new MemoryKernel(checkKernel(ruleFromJSON(rule))));
  return withEntries(base, { method: storedField(stored, 'method', Boolean), histories, kernels });
}

function historyFromJSON(stored: unknown): Stored {
  if (!isPlainObject(stored) || !Array.isArray(stored.axes)) throw new FormatError("It is not a history with 'axes'.");
  return mapEntries(Object.entries(stored), (value, field) => {
    if (field === 'axes') return (value as unknown[]).map(axisFromJSON);
    if (field === 'data') return arrayFromJSON(value);
    return RULE_FIELDS.includes(field as 'init') ? ruleFromJSON(value) : value;
  });
}
