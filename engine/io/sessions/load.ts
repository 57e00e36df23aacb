import type { Metadata } from '../../array/index.ts';
import { ArgumentError, didYouMean, FormatError, listOf, quote } from '../../errors/index.ts';
import { type Session, session } from '../../session/index.ts';
import { onDisk } from '../files/disk.ts';
import { settle } from '../files/options.ts';
import { pathOf, readSource, type Source } from '../files/source.ts';
import { runTask } from '../files/task.ts';
import type { Item } from '../hdf/items.ts';
import { TABLE_OPTIONS } from '../table/options.ts';
import { type LoadOptions, readHoldings } from './formats.ts';

export interface LoadSessionOptions extends LoadOptions {
  /** The items to load. By default, all. */
  names?: readonly string[];
}

/** What `checkedSession` returns. */
export interface SessionKind<Checked> {
  partial(items: Session): Checked;
}

type Sources = Source | Iterable<Source>;

/**
 * Loads a session from an HDF5 file, an .xlsx workbook or a folder of CSV files, or from a list of such sources, in which
 * a later item replaces an earlier one of the same name. With `as`, the result is a checked session, whose fields may
 * be left unset.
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
  } = settle('loadSession', options, [...TABLE_OPTIONS, 'sep', 'encoding', 'meta', 'names', 'as']);
  return runTask(settings, async (task) => {
    const sources = await listSources(source);
    const items = new Map<string, Item>();
    const found: string[] = [];
    let meta: Metadata = {};
    const isWanted = (name: string): boolean => found.push(name) > 0 && (names?.includes(name) ?? true);
    for (const [i, each] of sources.entries()) {
      const share = task.share(i, sources.length);
      const holdings = await readHoldings(
        await readSource(each, settings, share.part(0, 0.2)),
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

async function listSources(source: Sources): Promise<Source[]> {
  const isList =
    typeof source === 'object' && source !== null && Symbol.iterator in source && !ArrayBuffer.isView(source);
  if (!isList) return filesAt(source as Source);
  // A folder that is picked in a browser comes with whatever else is in it.
  const sources = [...source].filter((each) => !(each instanceof File && isClutter(each)));
  if (sources.length === 0) throw new ArgumentError('loadSession was given a list with no file of data in it.');
  return (await Promise.all(sources.map(filesAt))).flat();
}

const isClutter = ({ name, webkitRelativePath }: File): boolean =>
  name.startsWith('.') || (Boolean(webkitRelativePath) && !/\.csv$/i.test(name));

/** The CSV files of a folder, or those that a pattern such as `data/pop_*.csv` matches; any other source as it is. */
async function filesAt(source: Source): Promise<Source[]> {
  const path = pathOf(source);
  if (path === undefined) return [source];
  return onDisk('read', path, async (fs, plain) => {
    const { basename, dirname, join } = process.getBuiltinModule('node:path');
    const stats = await fs.stat(plain).catch(() => undefined);
    if (stats ? !stats.isDirectory() : !basename(plain).includes('*')) return [source];
    const [folder, pattern] = stats ? [plain, '*.csv'] : [dirname(plain), basename(plain)];
    const matches = new RegExp(`^(?!\\.)${pattern.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`, 'i');
    const names = (await fs.readdir(folder)).filter((name) => matches.test(name)).sort();
    if (names.length === 0) throw new FormatError(`The folder '${folder}' has no file that matches ${quote(pattern)}.`);
    return names.map((name) => join(folder, name));
  });
}
