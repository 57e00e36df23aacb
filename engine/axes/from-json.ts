import { FormatError, isPlainObject, OrdinateError, quote } from '../errors/index.ts';
import { Axis } from './axis.ts';
import { restoreDiscrete } from './discrete/create.ts';
import { type AnyGroup, Group } from './group.ts';
import { checkLabel, type Label } from './label.ts';
import { IntegerRange, Labels } from './labels.ts';
import { AxisReference } from './reference.ts';
import { Slice } from './slice.ts';

type Stored = Record<string, unknown>;

/**
 * Checks the `format` and `version` of JSON text or its parsed form, and hands it to `read`, which takes any version up to `version`.
 * Whatever `read` refuses is reported as damage.
 */
export function readStored<T>(json: unknown, format: string, read: (stored: Stored) => T, version = 1): T {
  let stored = json;
  try {
    if (typeof json === 'string') stored = JSON.parse(json);
  } catch (cause) {
    throw new FormatError(`This ${format} is not valid JSON: ${(cause as Error).message}`, { cause });
  }
  if (!isPlainObject(stored) || stored.format !== format) {
    throw new FormatError(
      `Expected JSON whose format is '${format}', not ${quote((stored as Stored | null)?.format)}.`,
    );
  }
  if (!Number.isInteger(stored.version) || Number(stored.version) < 1 || Number(stored.version) > version) {
    throw new FormatError(
      `This ${format} has version ${quote(stored.version)}, but this Ordinate reads ${version > 1 ? 'up to ' : ''}version ${version}.`,
    );
  }
  try {
    return read(stored);
  } catch (cause) {
    if (!(cause instanceof OrdinateError) || cause instanceof FormatError) throw cause;
    throw new FormatError(`This ${format} is damaged. ${cause.message}`, { cause });
  }
}

/** A field of stored JSON, which must pass `test`. */
export function storedField<T>(stored: Stored, field: string, test: (value: unknown) => boolean): T {
  if (test(stored[field])) return stored[field] as T;
  throw new FormatError(`The field '${field}' of this ${stored.format} is missing or damaged.`);
}

export function labelFromJSON(json: unknown): Label {
  if (!isPlainObject(json)) return checkLabel(json);
  if (['NaN', 'Infinity', '-Infinity', '-0'].includes(json.number as string)) return Number(json.number);
  return checkLabel(typeof json.date === 'string' ? new Date(json.date) : undefined);
}

const isName = (name: unknown): boolean => name === null || typeof name === 'string';
const isCount = (count: unknown): boolean => Number.isSafeInteger(count) && (count as number) >= 0;
const lengthIn = (stored: Stored): number => storedField(stored, 'length', isCount);

const READERS: Record<string, (name: string, stored: Stored) => Axis> = {
  range: restoreDiscrete,
  map: restoreDiscrete,
  array: restoreDiscrete,
  wildcard: (name, stored) => new Axis(name, lengthIn(stored)),
  labels: (name, stored) =>
    new Axis(name, Labels.of(storedField<unknown[]>(stored, 'labels', Array.isArray).map(labelFromJSON))),
  integers(name, stored) {
    const start = storedField<number>(stored, 'start', Number.isSafeInteger);
    const step = storedField<number>(stored, 'step', (step) => Number.isSafeInteger(step) && step !== 0);
    return new Axis(name, new IntegerRange(lengthIn(stored), start, step));
  },
};

/** Reads an axis of any kind from `JSON.stringify(axis)`, as text or parsed. */
export function axisFromJSON(json: unknown): Axis {
  return readStored(json, 'ordinate-axis', (stored) => {
    const kind = storedField<string>(stored, 'kind', (kind) => Object.keys(READERS).includes(kind as string));
    return READERS[kind](storedField(stored, 'name', isName), stored);
  });
}

/** Reads a group from `JSON.stringify(group)`, as text or parsed. */
export function groupFromJSON(json: unknown): AnyGroup {
  return readStored(json, 'ordinate-group', (stored) => {
    const name = storedField<string | null>(stored, 'name', isName);
    const positional = storedField<boolean>(stored, 'positional', (flag) => typeof flag === 'boolean');
    const reference = new AxisReference(typeof stored.axis === 'string' ? stored.axis : '');
    const group = new Group<string, AxisReference>(reference, keyFromJSON(stored.key), { name, positional });
    return typeof stored.axis === 'string' ? group : group.withAxis(axisFromJSON(stored.axis));
  });
}

function keyFromJSON(key: unknown): unknown {
  if (Array.isArray(key)) return key.map(labelFromJSON);
  if (!isPlainObject(key) || !Array.isArray(key.slice)) return labelFromJSON(key);
  const [start = null, stop = null, step = null] = key.slice.map((part) =>
    part === null ? null : labelFromJSON(part),
  );
  return new Slice(start, stop, step as number | null);
}
