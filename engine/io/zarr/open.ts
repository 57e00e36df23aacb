import type { Metadata } from '../../array/index.ts';
import { FormatError, isPlainObject, quote } from '../../errors/index.ts';
import { capitalised } from '../files/source.ts';
import type { Task } from '../files/task.ts';
import type { Dataset, Variable } from '../gridded/dataset.ts';
import type { ReadZarrOptions, ZarrSource } from '../gridded/read.ts';
import { type Store, storeAt } from './store.ts';
import { type ArrayNode, variableOf } from './variable.ts';

/** Gives the JSON of a file of metadata, or undefined if there is none. */
type Documents = (key: string) => Promise<Metadata | undefined>;

const DEEPEST_GROUP = 32;

/** Opens a store of either version. With consolidated metadata, one request tells of all its arrays. */
export async function openZarr(source: ZarrSource, options: ReadZarrOptions, task: Task): Promise<Dataset> {
  const store = storeAt(source, options, task);
  const stored: Documents = (key) => readJson(store, key);
  const root = await stored('zarr.json');
  const version = root ? 3 : 2;
  const consolidated = objectOf(objectOf(root ? root.consolidated_metadata : await stored('.zmetadata'))?.metadata);
  const known =
    consolidated &&
    new Map(Object.entries(consolidated).map(([key, json]) => [root ? `${key}/zarr.json` : key, objectOf(json)]));
  const documents: Documents = known ? async (key) => known.get(key) : stored;
  if (root?.node_type === 'array' || (!root && !known && !(await stored('.zgroup')))) {
    throw new FormatError(
      root || (await stored('.zarray'))
        ? `${capitalised(store.title)} is one array of a Zarr store. Pass the folder above it, and its name.`
        : `${capitalised(store.title)} is not a Zarr store, or is closed to you: it has no zarr.json, .zmetadata or .zgroup.`,
    );
  }

  const nodeAt = async (path: string): Promise<ArrayNode | undefined> => {
    const json = await documents(`${path}/${root ? 'zarr.json' : '.zarray'}`);
    if (!json || (root && json.node_type !== 'array')) return undefined;
    const attributes = root ? objectOf(json.attributes) : await documents(`${path}/.zattrs`);
    return { path, version, json, attributes: attributes ?? {} };
  };
  const arraysIn = async (prefix: string, depth: number): Promise<string[]> => {
    const paths: string[] = [];
    for (const name of (await store.folders?.(prefix))?.sort() ?? []) {
      if (await nodeAt(prefix + name)) paths.push(prefix + name);
      else if (depth < DEEPEST_GROUP && (await documents(`${prefix}${name}/${root ? 'zarr.json' : '.zgroup'}`)))
        paths.push(...(await arraysIn(`${prefix}${name}/`, depth + 1)));
    }
    return paths;
  };
  const listed =
    known &&
    [...known]
      .filter(([key, json]) => key.endsWith('/.zarray') || json?.node_type === 'array')
      .map(([key]) => key.replace(/\/[^/]*$/, ''));
  const variables = new Map<string, Variable | undefined>();
  return {
    title: store.title,
    attributes: (root ? objectOf(root.attributes) : await documents('.zattrs')) ?? {},
    paths: listed ?? (store.folders && (await arraysIn('', 0))),
    async variable(path) {
      if (!variables.has(path)) {
        const node = await nodeAt(path);
        variables.set(path, node && variableOf(store, node, options));
      }
      return variables.get(path);
    },
  };
}

const objectOf = (value: unknown): Metadata | undefined => (isPlainObject(value) ? (value as Metadata) : undefined);

async function readJson(store: Store, key: string): Promise<Metadata | undefined> {
  const bytes = await store.get(key);
  if (!bytes) return undefined;
  // Python writes NaN and Infinity bare, which JSON forbids. Zarr's own spelling has them in quotes.
  const text = new TextDecoder()
    .decode(bytes)
    .replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity)/g, (token, bare) => (bare ? `"${bare}"` : token));
  try {
    return objectOf(JSON.parse(text));
  } catch (cause) {
    throw new FormatError(`Can't read ${quote(key)} in ${store.title}: it is truncated, or is not JSON.`, { cause });
  }
}
