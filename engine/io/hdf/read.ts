import type { LabelledArray, Metadata } from '../../array/index.ts';
import {
  ArgumentError,
  describeValue,
  didYouMean,
  FormatError,
  listOf,
  OrdinateError,
  quote,
} from '../../errors/index.ts';
import { ARRAY_OPTIONS } from '../files/arrays.ts';
import { settle } from '../files/options.ts';
import { capitalised, type Input, readSource, type Source } from '../files/source.ts';
import { runTask, type Task } from '../files/task.ts';
import type { Reading } from './datasets.ts';
import { type Item, type ItemOptions, metadataOf, readItem, stampOf, textOf } from './items.ts';
import { childrenOf, exists, failure, isGroup, join, type Store, withStore } from './store.ts';

export type ReadHdfOptions = ItemOptions;

/** Links can make groups contain themselves. */
const MOST_GROUPS = 100_000;
const DEEPEST_KEY = 32;

/**
 * Reads the array, axis, group or scalar that an HDF5 file of LArray's layout has at `key`. The result is typed as an
 * array; for the others, say what you expect: `readHdf<Axis>(file, 'time')`.
 */
export async function readHdf<T extends Item = LabelledArray>(
  source: Source,
  key: string,
  options?: ReadHdfOptions,
): Promise<T> {
  const path = pathOfKey(key, 'readHdf');
  const settings = settle('readHdf', options, [...ARRAY_OPTIONS, 'meta']);
  return runTask(settings, async (task) =>
    reading(await readSource(source, settings, task.part(0, 0.2)), settings, async (store) => {
      if (exists(store, path) && isItem(store, path))
        return (await readKey(store, path, settings, task.part(0.2, 1))) as T;
      const keys = itemPaths(store).map((own) => own.slice(1));
      if (keys.length === 0 && isNetcdf(store))
        throw new FormatError(`${capitalised(store.title)} is a NetCDF file: use readNetcdf or loadSession.`);
      const problem = exists(store, path)
        ? `has nothing that LArray or pandas wrote at ${quote(key)}`
        : `has no key ${quote(key)}`;
      throw new FormatError(
        `${capitalised(store.title)} ${problem}; its keys are ${listOf(keys)}.${didYouMean(key, keys)}`,
      );
    }),
  );
}

/** The items of a whole file, or those that `isWanted` keeps, and its metadata. Undefined for a NetCDF-4 file. */
export function readHdfSession(
  input: Input,
  isWanted: (name: string) => boolean,
  options: ItemOptions,
  task: Task,
): Promise<{ items: [string, Item][]; meta: Metadata } | undefined> {
  return reading(input, options, async (store) => {
    const paths = new Map(itemPaths(store).map((path) => [path.slice(1).replace(/^__(axes|groups)__\//, ''), path]));
    if (paths.size === 0 && isNetcdf(store)) return undefined;
    if (paths.size === 0 && childrenOf(store, '/').length > 0)
      throw new FormatError(
        `${capitalised(store.title)} has nothing that LArray or pandas wrote. For its plain datasets, use readNetcdf.`,
      );
    const order = new Set([...(stampOf(store, '/').names ?? []), ...[...paths.keys()].sort()]);
    const names = [...order].filter((name) => paths.has(name) && isWanted(name));
    const items: [string, Item][] = [];
    for (const [i, name] of names.entries())
      items.push([name, await readKey(store, paths.get(name) as string, options, task.share(i, names.length))]);
    return { items, meta: metadataOf(store, '/', options) };
  });
}

export function pathOfKey(key: unknown, call: string): string {
  const names = typeof key === 'string' ? key.split('/').filter(Boolean) : [];
  if (names.length > 0 && names.length <= DEEPEST_KEY && !names.some((name) => name === '.' || name.includes('\0')))
    return `/${names.join('/')}`;
  throw new ArgumentError(
    `${call} needs a key, such as 'population' or 'archive/population', but got ${describeValue(key)}.`,
  );
}

export const isItem = (store: Store, path: string): boolean =>
  isGroup(store, path) && textOf(store, path, 'pandas_type') !== null;

async function reading<T>(input: Input, limits: ItemOptions, work: (store: Reading) => Promise<T>): Promise<T> {
  return (await withStore(input, 'r', (store) => work({ ...store, limits }))).result;
}

async function readKey(store: Reading, path: string, options: ItemOptions, task: Task): Promise<Item> {
  try {
    return await readItem(store, path, options, task);
  } catch (error) {
    throw error instanceof OrdinateError
      ? error
      : failure(`Can't read the key ${quote(path.slice(1))} in ${store.title}`, error);
  }
}

/** NetCDF-4 signs its files; before version 4.4.1, only their dimension scales tell. */
function isNetcdf(store: Store): boolean {
  const paths = ['/', ...childrenOf(store, '/').map((name) => join('/', name))];
  return paths.some((path) =>
    store.library
      .get_attribute_names(store.id, path)
      .some((name) => name === '_NCProperties' || name === 'DIMENSION_LIST'),
  );
}

const itemPaths = (store: Store): string[] => groupsOf(store).filter((group) => isItem(store, group));

export function groupsOf(store: Store): string[] {
  const groups = ['/'];
  for (const group of groups) {
    if (groups.length > MOST_GROUPS || group.split('/').length > DEEPEST_KEY + 1) {
      throw new FormatError(
        `${capitalised(store.title)} has more than ${MOST_GROUPS} groups, or groups nested more than ${DEEPEST_KEY} deep.`,
      );
    }
    for (const name of childrenOf(store, group)) if (isGroup(store, join(group, name))) groups.push(join(group, name));
  }
  return groups;
}
