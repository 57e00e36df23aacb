import { arrayFromJSON } from '../../array/index.ts';
import { type AxisJSON, axisFromJSON, readStored, storedField } from '../../axes/index.ts';
import { FormatError, isPlainObject, OrdinateError } from '../../errors/index.ts';
import { atSite, type Site } from './blame.ts';
import { Clock } from './clock.ts';
import {
  type Definition,
  type EventDefinition,
  emptyDefinition,
  type HistoryDefinition,
  type ReactionDefinition,
  RULE_FIELDS,
  withEntries,
} from './definition.ts';
import { checkKernel, MemoryKernel } from './kernels.ts';
import { SOLVER_OPTIONS, type SolverOptions } from './methods.ts';
import { NO_PARAMS, withParams } from './params.ts';
import { ruleFromJSON, ruleToJSON, valueFromJSON, valueToJSON } from './rule-json.ts';
import { isClockName, isTerm, objectOf } from './terms.ts';

type Stored = Record<string, unknown>;

const VERSION = 2;

/** A model as `JSON.stringify` stores it. */
export interface ModelJSON extends SolverOptions {
  format: 'ordinate-model';
  version: 2;
  time: AxisJSON;
  method: string;
  params: Stored;
  histories: Stored;
  events: Stored;
  reactions: Stored;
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

export function definitionToJSON(definition: Definition): ModelJSON {
  const { clock, method, solver, params, histories, events, reactions, kernels, aliases } = definition;
  return {
    format: 'ordinate-model',
    version: VERSION,
    time: clock.given.toJSON(),
    method,
    ...solver,
    params: mapEntries(params.values, valueToJSON),
    histories: mapEntries(histories, (history, name) => entryToJSON('history', name, history)),
    events: mapEntries(events, (event, name) => entryToJSON('event', name, event)),
    reactions: mapEntries(reactions, (reaction, name) => entryToJSON('reaction', name, reaction)),
    kernels: mapEntries(kernels, ruleToJSON),
    aliases: Object.fromEntries(aliases),
  };
}

function entryToJSON(
  entry: Site['entry'],
  name: string,
  fields: HistoryDefinition | EventDefinition | ReactionDefinition,
): Stored {
  const toJSON = (value: unknown): unknown => {
    if (isTerm(value)) return ruleToJSON(value);
    if (value instanceof Map) return mapEntries(value, toJSON);
    if (Array.isArray(value)) return value.map(toJSON);
    return typeof value === 'object' ? valueToJSON(value) : value;
  };
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return mapEntries(given, (value, field) => atSite({ entry, name, field }, () => toJSON(value)));
}

/** Reads a stored model's definition, and has `build` check that it makes a model. */
export function readModel<T>(json: unknown, build: (definition: Definition) => T): T {
  const read = (stored: Stored): T => {
    try {
      return build(definitionFromJSON(stored.version === 1 ? fromVersion1(stored) : stored));
    } catch (cause) {
      // A damaged rule can hand an operation arguments that no caller in JavaScript would.
      throw cause instanceof OrdinateError ? cause : new FormatError('This ordinate-model is damaged.', { cause });
    }
  };
  return readStored(json, 'ordinate-model', read, VERSION);
}

/** Version 1 had no events or reactions. Nothing could be called `k`, `t` or `dt`, so its steps have those as names. */
function fromVersion1(stored: Stored): Stored {
  const step = (old: unknown): unknown =>
    isPlainObject(old) && old.kind === 'name' && isClockName(String(old.name)) ? { ...old, kind: 'clock' } : old;
  const rule = (old: unknown): unknown => (Array.isArray(old) ? old.map(step) : old);
  const history = (old: unknown): unknown => (isPlainObject(old) ? mapEntries(Object.entries(old), rule) : old);
  return {
    ...stored,
    histories: storedEntries(stored, 'histories', history),
    kernels: storedEntries(stored, 'kernels', rule),
    events: {},
    reactions: {},
  };
}

function definitionFromJSON(stored: Stored): Definition {
  const params = storedEntries(stored, 'params', (value) => valueFromJSON(value));
  const entries = (entry: Site['entry'], field: string): Stored =>
    storedEntries(stored, field, (fields, name) =>
      atSite({ entry, name, field: 'JSON' }, () => entryFromJSON(entry, fields)),
    );
  const histories = entries('history', 'histories');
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
  return withEntries(base, {
    ...objectOf(
      SOLVER_OPTIONS,
      SOLVER_OPTIONS.map((name) => stored[name]),
    ),
    method: storedField(stored, 'method', Boolean),
    histories,
    events: entries('event', 'events'),
    reactions: entries('reaction', 'reactions'),
    kernels: storedEntries(stored, 'kernels', (rule) => new MemoryKernel(checkKernel(ruleFromJSON(rule)))),
  });
}

const SINGLE_RULES: readonly string[] = [...RULE_FIELDS, 'every', 'start', 'when', 'rate'];

function entryFromJSON(entry: Site['entry'], stored: unknown): Stored {
  if (!isPlainObject(stored)) throw new FormatError(`It is no ${entry}.`);
  if (entry === 'history' && !Array.isArray(stored.axes)) throw new FormatError("It is not a history with 'axes'.");
  return mapEntries(Object.entries(stored), (value, field) => {
    if (field === 'axes') return (value as unknown[]).map(axisFromJSON);
    if (field === 'at') return (value as unknown[]).map(ruleFromJSON);
    if (field === 'data') return arrayFromJSON(value);
    if (field === 'set' || field === 'change') return mapEntries(Object.entries(value as Stored), ruleFromJSON);
    return SINGLE_RULES.includes(field) ? ruleFromJSON(value) : value;
  });
}
