import { contentOf, LabelledArray, type Metadata } from '../../array/index.ts';
import { ArgumentError, FormatError, quote } from '../../errors/index.ts';
import { openText, type ReadCsvOptions, readCsvInput } from '../csv/read.ts';
import { csvOf, labelSpeller, type WriteCsvOptions } from '../csv/write.ts';
import { readSheets } from '../excel/tables.ts';
import { addArray, addCells, editorFor } from '../excel/write.ts';
import { computed } from '../files/arrays.ts';
import { type Bytes, utf8 } from '../files/bytes.ts';
import type { Path } from '../files/disk.ts';
import { expectKind, kindOf } from '../files/kinds.ts';
import { type Input, titleOf } from '../files/source.ts';
import type { Task } from '../files/task.ts';
import type { Dataset } from '../gridded/dataset.ts';
import type { ReadZarrOptions, ZarrSource } from '../gridded/read.ts';
import type { Item, ItemOptions } from '../hdf/items.ts';
import { readHdfSession } from '../hdf/read.ts';
import { METADATA, metadataRows, readMetadata } from '../table/metadata.ts';
import { isNumeral } from '../table/notation.ts';

/** What a file holds of a session. */
export interface Holdings<Value = Item> {
  items: [string, Value][];
  meta: Metadata;
}

export type IsWanted = (name: string) => boolean;
export type LoadOptions = ReadCsvOptions &
  ItemOptions &
  Pick<ReadZarrOptions, 'missingChunks'> & { names?: readonly string[] };

/** Goes by the file's content, not by its extension. */
export async function readHoldings(
  input: Input,
  isWanted: IsWanted,
  options: LoadOptions,
  task: Task,
): Promise<Holdings> {
  const kind = kindOf(input.bytes);
  if (kind === 'zip') return readSheets(input, isWanted, options, task);
  if (kind !== 'hdf' && kind !== 'netcdf') return readText(input, isWanted, options, task);
  const holdings = kind === 'hdf' && (await readHdfSession(input, isWanted, options, task));
  if (holdings) return holdings;
  const { withNetcdf } = await import('../netcdf/open.ts');
  return withNetcdf(input, options, (dataset) => readVariables(dataset, isWanted, options, task));
}

export async function readStore(
  source: ZarrSource,
  isWanted: IsWanted,
  options: LoadOptions,
  task: Task,
): Promise<Holdings> {
  const { openZarr } = await import('../zarr/open.ts');
  return readVariables(await openZarr(source, options, task), isWanted, options, task);
}

async function readVariables(
  dataset: Dataset,
  isWanted: IsWanted,
  options: LoadOptions,
  task: Task,
): Promise<Holdings> {
  const { DatasetReader } = await import('../gridded/arrays.ts');
  const { items, meta } = await new DatasetReader(dataset, options).items(isWanted, task);
  return { items, meta: options.meta === false ? {} : meta };
}

/** The name of the item that a text file holds. */
const stemOf = (name: string): string => name.replace(/^.*[\\/]/s, '').replace(/\.(csv|tsv|txt)(\.gz)?$/i, '');

async function readText(input: Input, isWanted: IsWanted, options: LoadOptions, task: Task): Promise<Holdings> {
  if (!/\.(csv|tsv|txt)$/i.test(input.name ?? '')) {
    expectKind(input.bytes, 'other', 'a session', titleOf(input));
    throw new FormatError(
      `${input.name ? quote(input.name) : 'The file'} holds no session: it is not an HDF5 or NetCDF file, or an .xlsx workbook. ` +
        'CSV files need names that end in .csv: pass a folder, or a list of Files.',
    );
  }
  const name = stemOf(input.name as string);
  if (name !== METADATA)
    return { items: isWanted(name) ? [[name, await readNumbersOrText(input, options, task)]] : [], meta: {} };
  return { items: [], meta: options.meta === false ? {} : readMetadata((await openText(input, options, task)).rows) };
}

/** A session's files can't each be given a dtype, so one whose values are all text is an array of labels. */
async function readNumbersOrText(input: Input, options: LoadOptions, task: Task): Promise<LabelledArray> {
  try {
    return await readCsvInput(input, options, task);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    const texts = await readCsvInput(input, { ...options, dtype: 'label' }, task).catch(() => undefined);
    if (!texts || contentOf(texts).table?.some((label) => isNumeral(String(label)))) throw error;
    return texts;
  }
}

export const fitsTable = (value: unknown): value is LabelledArray => value instanceof LabelledArray;

/** A workbook with a sheet for each array, and with the other sheets of the one at `base`. */
export async function workbookOf(
  { items, meta }: Holdings<LabelledArray>,
  base: Path | undefined,
  task: Task,
): Promise<Bytes> {
  checkNames(items, 'sheet');
  const editor = await editorFor(base, task);
  // A workbook needs a sheet.
  if (Object.keys(meta).length > 0 || items.length + editor.book.sheets.length === 0) {
    await addCells(editor, METADATA, metadataRows(meta), task.part(0, 0));
  }
  for (const [i, [name, array]] of items.entries()) {
    await addArray(editor, name, await computed(array, 'saveSession', task), {}, task.share(i, items.length));
  }
  return editor.bytes();
}

export async function csvFilesOf(
  { items, meta }: Holdings<LabelledArray>,
  options: WriteCsvOptions,
  task: Task,
): Promise<[string, Bytes][]> {
  checkNames(items, 'file');
  const unfit = items.find(([name]) => !/^[^\p{Cc}<>:"/\\|?*.][^\p{Cc}<>:"/\\|?*]{0,199}$/u.test(name));
  if (unfit) {
    throw new ArgumentError(
      `${quote(unfit[0])} can't name a file: it must not start with a dot, or have any of < > : " / \\ | ? *.`,
    );
  }
  const files: [string, Bytes][] = [];
  for (const [i, [name, array]] of items.entries()) {
    files.push([
      `${name}.csv`,
      await csvOf(await computed(array, 'saveSession', task), options, task.share(i, items.length)),
    ]);
  }
  if (Object.keys(meta).length === 0) return files;
  const lines = metadataRows(meta).map((row) => `${row.map(labelSpeller(options)).join(options.sep ?? ',')}\n`);
  return [[`${METADATA}.csv`, utf8(lines.join(''))], ...files];
}

/** Excel, Windows and macOS ignore case. */
function checkNames(items: readonly [string, unknown][], what: string): void {
  const taken = new Map([[METADATA, METADATA]]);
  for (const [name] of items) {
    const other = taken.get(name.toLowerCase());
    if (other !== undefined)
      throw new ArgumentError(`${quote(name)} would share a ${what} with ${quote(other)}. Rename it, or save as HDF5.`);
    taken.set(name.toLowerCase(), name);
  }
}
