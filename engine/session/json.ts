import { arrayFromJSON, asarray, Complex, LabelledArray, metaFromJSON, metaToJSON } from '../array/index.ts';
import { Axis, axisFromJSON, Group, groupFromJSON, readStored, storedField } from '../axes/index.ts';
import { isPlainObject, LimitError, OrdinateError, quote } from '../errors/index.ts';
import { Session, type SessionOf, session } from './session.ts';

/** A session as `JSON.stringify` stores it. The items are a list, since an object would reorder some names. */
export interface SessionJSON {
  format: 'ordinate-session';
  version: 1;
  meta: Record<string, unknown>;
  items: { name: string; kind: string; value: unknown }[];
}

interface Codec {
  holds(value: unknown): boolean;
  write(value: never, depth: number): unknown;
  read(json: unknown, depth: number): unknown;
}

const DEEPEST_SESSION = 32;

const ownJSON = (value: { toJSON(): unknown }): unknown => value.toJSON();

/** The first row that holds a value stores it. */
const CODECS: Record<string, Codec> = {
  array: { holds: (value) => value instanceof LabelledArray, write: ownJSON, read: arrayFromJSON },
  axis: { holds: (value) => value instanceof Axis, write: ownJSON, read: axisFromJSON },
  group: { holds: (value) => value instanceof Group, write: ownJSON, read: groupFromJSON },
  session: { holds: (value) => value instanceof Session, write: sessionToJSON, read: readSession },
  complex: {
    holds: (value) => value instanceof Complex,
    write: (value: Complex) => asarray(value).toJSON(),
    read: (json) => arrayFromJSON(json).item(),
  },
  plain: {
    holds: () => true,
    write: (value) => metaToJSON({ value }).value,
    read: (value) => metaFromJSON({ value }).value,
  },
};

function deeper(depth: number): number {
  if (depth < DEEPEST_SESSION) return depth + 1;
  throw new LimitError(`Sessions are nested more than ${DEEPEST_SESSION} deep.`);
}

export function sessionToJSON(stored: Session, depth = 0): SessionJSON {
  const items = stored.items().map(([name, value]) => {
    const kind = Object.keys(CODECS).find((kind) => CODECS[kind].holds(value)) as string;
    return { name, kind, value: aboutItem(name, () => CODECS[kind].write(value as never, deeper(depth))) };
  });
  return { format: 'ordinate-session', version: 1, meta: metaToJSON(stored.meta), items };
}

function readSession(json: unknown, depth: number): SessionOf {
  const isItem = (item: unknown): boolean =>
    isPlainObject(item) && typeof item.name === 'string' && Object.keys(CODECS).includes(item.kind as string);
  return readStored(json, 'ordinate-session', (stored) => {
    const items = storedField<SessionJSON['items']>(
      stored,
      'items',
      (list) => Array.isArray(list) && list.every(isItem),
    );
    const read = items.map(
      ({ name, kind, value }) => [name, aboutItem(name, () => CODECS[kind].read(value, deeper(depth)))] as const,
    );
    return session(read, { meta: metaFromJSON(storedField(stored, 'meta', isPlainObject)) });
  });
}

/** Reads a plain session from `JSON.stringify(session)`, as text or parsed. */
export function sessionFromJSON(json: unknown): SessionOf {
  return readSession(json, 0);
}

/** Puts the name of an item before whatever error the work on it throws. */
export function aboutItem<T>(name: string, work: () => T, noun = 'Item'): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof OrdinateError) error.message = `${noun} ${quote(name)}: ${error.message}`;
    throw error;
  }
}
