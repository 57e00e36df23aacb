import { ArgumentError, describeValue, didYouMean, listOf, quote } from '../../errors/index.ts';
import { Session, unsetFields } from '../../session/index.ts';
import type { WriteCsvOptions } from '../csv/write.ts';
import type { Bytes } from '../files/bytes.ts';
import { deliver, inTurn, type Path, writeFolder } from '../files/disk.ts';
import { settle } from '../files/options.ts';
import { runTask, type TaskOptions } from '../files/task.ts';
import { fitsHdf, hdfOf } from '../hdf/write.ts';
import { csvFilesOf, fitsTable, type Holdings, workbookOf } from './formats.ts';

/** `'csv'` is a folder with a file for each array. */
export type SessionFormat = 'h5' | 'xlsx' | 'csv';

export interface SaveSessionOptions extends TaskOptions, Pick<WriteCsvOptions, 'sep' | 'decimal'> {
  /** In Node, the file or folder to write. */
  path?: Path;
  /** By default, what the extension of `path` says; with no extension, `'csv'`. */
  format?: SessionFormat;
  /** The items to save. By default, all. */
  names?: readonly string[];
  /** False to keep the other items of a file that exists. A folder always keeps its other files. Default true. */
  overwrite?: boolean;
}

const EXTENSIONS = new Map<string, SessionFormat>([
  ['h5', 'h5'],
  ['hdf', 'h5'],
  ['hdf5', 'h5'],
  ['xlsx', 'xlsx'],
  ['csv', 'csv'],
  ['', 'csv'],
]);

/**
 * Saves a session with its metadata, and resolves to the file's bytes or, for CSV, to a list of `File`s. HDF5 holds arrays,
 * axes, groups and scalars; workbooks and CSV hold arrays. It warns of any item that is left out, and of any field of a
 * checked session that is unset.
 */
export function saveSession(session: Session, options: SaveSessionOptions & { format: 'csv' }): Promise<File[]>;
export function saveSession(session: Session, options: SaveSessionOptions & { format: 'h5' | 'xlsx' }): Promise<Bytes>;
export function saveSession(session: Session, options: SaveSessionOptions): Promise<Bytes | File[]>;
export async function saveSession(session: Session, options: SaveSessionOptions): Promise<Bytes | File[]> {
  if (!(session instanceof Session))
    throw new ArgumentError(`saveSession takes a session, not ${describeValue(session)}.`);
  const settings = settle('saveSession', options, ['path', 'format', 'names', 'overwrite', 'sep', 'decimal']);
  const { path, names, overwrite = true, format = formatOf(path) } = settings;
  const base = overwrite ? undefined : path;
  const items = chosenItems(session, names);
  const holdings = <Value>(fits: (value: unknown) => value is Value): Holdings<Value> => ({
    items: fitting(items, fits, format),
    meta: session.meta,
  });
  return runTask(settings, (task) =>
    inTurn(path, async () => {
      if (format === 'h5') return deliver(await hdfOf(holdings(fitsHdf).items, session.meta, base, task), path);
      if (format === 'xlsx') return deliver(await workbookOf(holdings(fitsTable), base, task), path);
      const files = await csvFilesOf(holdings(fitsTable), settings, task);
      if (path !== undefined) await writeFolder(path, files);
      return files.map(([name, bytes]) => new File([bytes], name, { type: 'text/csv' }));
    }),
  );
}

function formatOf(path: Path | undefined): SessionFormat {
  const format = path && EXTENSIONS.get(/\.([a-z]\w*)$/i.exec(String(path))?.[1].toLowerCase() ?? '');
  if (format) return format;
  const problem = path ? `can't tell the format of '${path}'` : 'needs a path or a format';
  throw new ArgumentError(`saveSession ${problem}. Pass format: 'h5', 'xlsx' or 'csv'.`);
}

function chosenItems(session: Session, names: readonly string[] | undefined): [string, unknown][] {
  const unset = unsetFields(session).filter((name) => names?.includes(name) ?? true);
  const items = new Map<string, unknown>(session.items());
  const known = [...items.keys()];
  const unknown = names?.find((name) => !items.has(name) && !unset.includes(name));
  if (unknown !== undefined) {
    throw new ArgumentError(
      `The session has no item ${quote(unknown)} to save; it has ${listOf(known)}.${didYouMean(unknown, known)}`,
    );
  }
  if (unset.length > 0)
    console.warn(`The session is saved without fields that are still unset: ${unset.map(quote).join(', ')}.`);
  return [...items].filter(([name]) => names?.includes(name) ?? true);
}

function fitting<Value>(
  items: [string, unknown][],
  fits: (value: unknown) => value is Value,
  format: SessionFormat,
): [string, Value][] {
  const left = items.filter(([, value]) => !fits(value)).map(([name]) => quote(name));
  const holds =
    format === 'h5' ? 'arrays, axes, groups and scalars' : 'arrays (h5 also holds axes, groups and scalars)';
  if (left.length > 0)
    console.warn(`The session is saved without ${left.join(', ')}: the format ${format} holds only ${holds}.`);
  return items.filter((item): item is [string, Value] => fits(item[1]));
}
