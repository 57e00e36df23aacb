import type { Metadata } from '../../array/index.ts';
import { ArgumentError, didYouMean, FormatError, listOf, quote } from '../../errors/index.ts';
import { type Session, session } from '../../session/index.ts';
import { onDisk } from '../files/disk.ts';
import { settle } from '../files/options.ts';
import { pathOf, readSource, type Source } from '../files/source.ts';
import { runTask } from '../files/task.ts';
import type { ZarrSource } from '../gridded/read.ts';
import type { Item } from '../hdf/items.ts';
import { TABLE_OPTIONS } from '../table/options.ts';
import { type LoadOptions, readHoldings, readStore } from './formats.ts';

export interface LoadSessionOptions extends LoadOptions {
  /** The items to load. By default, all. */
  names?: readonly string[];
}

/** What `checkedSession` returns. */
export interface SessionKind<Checked> {
  partial(items: Session): Checked;
}

type Sources = Source | Iterable<Source>;
type Found = { file: Source } | { store: ZarrSource };

/** The files that mark the folder of a Zarr store. */
const ZARR_MARKS = ['zarr.json', '.zgroup', '.zmetadata'];

/**
 * Loads a session from an HDF5 or NetCDF file, an .xlsx workbook, a Zarr store or a folder of CSV files, or from a list of
 * such sources, in which a later item replaces an earlier one of the same name. With `as`, the result is a checked
 * session, whose fields may be left unset.
 */
export function loadSession<Checked>(
  source: Sources,
  options: LoadSessionOptions & { as: SessionKind<Checked> },
): Promise<Checked>;
export function loadSession(source: Sources, options?: LoadSessionOptions): Promise<Session>;
export async function loadSession(
  source: Sources,
  options?: LoadSessionOptions & { as?: SessionKind<unknown> },
): Promise<unknown> {
  const {
    as: kind,
    names,
    ...settings
  } = settle('loadSession', options, [...TABLE_OPTIONS, 'sep', 'encoding', 'meta', 'names', 'as', 'missingChunks']);
  return runTask(settings, async (task) => {
    const sources = await listSources(source);
    const items = new Map<string, Item>();
    const found: string[] = [];
    let meta: Metadata = {};
    const isWanted = (name: string): boolean => found.push(name) > 0 && (names?.includes(name) ?? true);
    for (const [i, each] of sources.entries()) {
      const share = task.share(i, sources.length);
      const holdings =
        'store' in each
          ? await readStore(each.store, isWanted, settings, share)
          : await readHoldings(
              await readSource(each.file, settings, share.part(0, 0.2)),
              isWanted,
              { ...settings, names },
              share.part(0.2, 1),
            );
      for (const [name, item] of holdings.items) items.set(name, item);
      meta = { ...meta, ...holdings.meta };
    }
    const missing = names?.find((name) => !items.has(name));
    if (missing !== undefined) {
      throw new FormatError(
        `There is no item ${quote(missing)} to load; there are ${listOf(found)}.${didYouMean(missing, found)}`,
      );
    }
    const loaded = session(items, { meta });
    return kind ? kind.partial(loaded) : loaded;
  });
}

async function listSources(source: Sources): Promise<Found[]> {
  const isList =
    typeof source === 'object' && source !== null && Symbol.iterator in source && !ArrayBuffer.isView(source);
  if (!isList) return filesAt(source as Source);
  const all = [...source];
  if (all.some((each) => each instanceof File && ZARR_MARKS.includes(each.name.replace(/.*\//, ''))))
    return [{ store: all as File[] }];
  // A folder that is picked in a browser comes with whatever else is in it.
  const sources = all.filter((each) => !(each instanceof File && isClutter(each)));
  if (sources.length === 0) throw new ArgumentError('loadSession was given a list with no file of data in it.');
  return (await Promise.all(sources.map(filesAt))).flat();
}

const isClutter = ({ name, webkitRelativePath }: File): boolean =>
  name.startsWith('.') || (Boolean(webkitRelativePath) && !/\.csv$/i.test(name));

/** The CSV files of a folder, or those that a pattern such as `data/pop_*.csv` matches; a store or a file as it is. */
async function filesAt(source: Source): Promise<Found[]> {
  const path = pathOf(source);
  if (path === undefined) {
    const isUrl = typeof source === 'string' || source instanceof URL;
    return [isUrl && /^[^?#]*\.zarr\/?(?:[?#]|$)/i.test(String(source)) ? { store: source } : { file: source }];
  }
  return onDisk('read', path, async (fs, plain) => {
    const { basename, dirname, join } = process.getBuiltinModule('node:path');
    const stats = await fs.stat(plain).catch(() => undefined);
    if (stats ? !stats.isDirectory() : !basename(plain).includes('*')) return [{ file: source }];
    const [folder, pattern] = stats ? [plain, '*.csv'] : [dirname(plain), basename(plain)];
    const matches = new RegExp(`^(?!\\.)${pattern.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`, 'i');
    const entries = await fs.readdir(folder);
    if (stats && entries.some((name) => ZARR_MARKS.includes(name))) return [{ store: path }];
    const names = entries.filter((name) => matches.test(name)).sort();
    if (names.length === 0) throw new FormatError(`The folder '${folder}' has no file that matches ${quote(pattern)}.`);
    return names.map((name) => ({ file: join(folder, name) }));
  });
}
