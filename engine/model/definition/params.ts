import { isComplex, LabelledArray } from '../../array/index.ts';
import { ArgumentError, describeValue, isPlainObject, quote } from '../../errors/index.ts';
import { asCheckedParameters, Session } from '../../session/index.ts';
import { unknownName } from './blame.ts';

/** The value of a param. */
export type ParamValue = number | boolean | LabelledArray;

/** New values for some params. */
export type Overrides<Params extends string> = { readonly [Name in Params]?: ParamValue } | Session;

/** A model's params, and the `checkedParameters` that vouch for some of them. */
export interface Params {
  readonly values: ReadonlyMap<string, unknown>;
  /** A submodel's checks know its params by their names without `prefix`. */
  readonly checks: readonly { readonly prefix: string; readonly checked: Session }[];
}

export const NO_PARAMS: Params = { values: new Map(), checks: [] };

export function entriesOf(what: string, value: unknown): [string, unknown][] {
  if (value === undefined) return [];
  if (isPlainObject(value)) return Object.entries(value);
  throw new ArgumentError(`${what} is an object with an entry for each name, not ${describeValue(value)}.`);
}

/** The entries of an object or the items of a session. */
export function itemsOf(what: string, value: unknown): [string, unknown][] {
  const items = asCheckedParameters(value) ?? value;
  return items instanceof Session ? items.items() : entriesOf(what, items);
}

export function checkNumeric(what: string, value: unknown): void {
  if (isNumeric(value)) return;
  const given = value instanceof LabelledArray ? `an array of ${value.dtype}` : describeValue(value);
  throw new ArgumentError(`${what} must be a number or a labelled array of real numbers, not ${given}.`);
}

export function isNumeric(value: unknown): boolean {
  if (value instanceof LabelledArray) return !isComplex(value.dtype) && value.dtype !== 'label';
  return typeof value === 'number' || typeof value === 'boolean';
}

/** Params with some added or replaced. `trusted` ones may be of any kind, as those of `checkedParameters` are. */
export function withParams(base: Params, given: unknown, trusted = false): Params {
  const changes = new Map(itemsOf('params', given));
  const values = new Map([...base.values, ...changes]);
  const own = asCheckedParameters(given);
  const unchecked = new Set(own || trusted ? [] : changes.keys());
  const checks = base.checks.map(({ prefix, checked }) => {
    const names = checked.keys().filter((name) => changes.has(prefix + name));
    if (names.length === 0) return { prefix, checked };
    const changed = checked.with(Object.fromEntries(names.map((name) => [name, changes.get(prefix + name)])));
    for (const [name, value] of changed.items()) {
      if (names.includes(name)) values.set(prefix + name, value);
      unchecked.delete(prefix + name);
    }
    return { prefix, checked: changed };
  });
  for (const name of unchecked) {
    if (isNumeric(base.values.get(name) ?? 0)) checkNumeric(`The param ${quote(name)}`, changes.get(name));
  }
  return { values, checks: own ? [...checks, { prefix: '', checked: own }] : checks };
}

/** The value of each param in a call that overrides some. */
export function overridden(params: Params, overrides: unknown): ReadonlyMap<string, unknown> {
  if (overrides === undefined) return params.values;
  const changes = itemsOf('params', overrides).filter(([, value]) => value !== undefined);
  for (const [name] of changes) if (!params.values.has(name)) throw unknownName('param', name, params.values.keys());
  return withParams(params, Object.fromEntries(changes)).values;
}
