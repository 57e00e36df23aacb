import type { LabelledArray, Metadata } from '../../array/index.ts';
import { FormatError, quote, warn } from '../../errors/index.ts';
import type { Input } from '../files/source.ts';
import type { Task } from '../files/task.ts';
import { firstLines } from '../table/heading.ts';
import { METADATA, readMetadata } from '../table/metadata.ts';
import { isAmount } from '../table/notation.ts';
import type { TableOptions } from '../table/options.ts';
import { type Reading, readTable } from '../table/read.ts';
import { mayBeMended } from './names.ts';
import { parseArea, Sheet } from './sheet.ts';
import {
  findSheet,
  missingSheet,
  openWorkbook,
  readLookups,
  readPart,
  type SheetEntry,
  type Workbook,
} from './workbook.ts';

export interface SheetOptions extends TableOptions {
  /** The sheet's name, or its position from 0. By default the first that is visible and holds a table. */
  sheet?: string | number;
  /** The cells to read, such as `'B3:F20'`, or the first of them. By default the whole sheet. */
  range?: string;
}

const COVER_NAME =
  /^(?:cover|title|front|notes?|read ?me|about|info(?:rmation)?|(?:table of )?contents|toc|index|legend|sources?|summary|structure|flags|metadata)\b/i;

/** Gives a function that opens the sheets of a workbook. */
async function sheetOpener(book: Workbook, task: Task, range?: string) {
  const lookups = await readLookups(book, task);
  return async (entry: SheetEntry, share: Task): Promise<Sheet> =>
    new Sheet(
      await readPart(book, entry.path, share),
      lookups,
      `sheet ${quote(entry.name)} in ${book.title}`,
      parseArea(range),
    );
}

/** Whether a sheet is a cover, a list of contents or notes: text, with at most a stray number. */
function isProse(sheet: Sheet, name: string, { dtype }: TableOptions): boolean {
  if (sheet.stamp) return false;
  const lines = firstLines(sheet, 0).map(({ texts }) => texts.slice(texts.findIndex(Boolean) + 1).filter(Boolean));
  const isValue = (text: string): boolean =>
    dtype === 'label' || isAmount(text) || /^(?:True|False|\(.*j\))$/.test(text);
  const filled = lines.filter((cells) => cells.some(isValue)).length;
  if (COVER_NAME.test(name))
    return (
      2 * filled < lines.length ||
      (/^(?:cover|title|notes?|read ?me|about)/i.test(name) && lines.every((cells) => cells.length < 2))
    );
  // A table's last line of values stands below a header, or below other values.
  const hasBlock = lines.some((cells, i) => i > 0 && cells.some(isValue) && lines[i - 1].length > 0);
  return !hasBlock && !isBareVector(sheet);
}

/** A one-dimensional array of one value has a single cell on its second line. */
function isBareVector(sheet: Sheet): boolean {
  const [labels, values, more] = firstLines(sheet, 0);
  return !more && values?.texts[0] === '' && labels.texts.length === values.texts.length;
}

/** The sheet that the options name, or else the first visible one with a table. */
export async function chooseSheet(
  book: Workbook,
  options: SheetOptions,
  task: Task,
): Promise<{ sheet: Sheet; name: string }> {
  const { sheet: wanted, range } = options;
  const open = await sheetOpener(book, task.part(0, 0), range);
  const usual = book.sheets.filter(({ name, isHidden }) => name !== METADATA && !isHidden);
  for (const entry of wanted === undefined && range === undefined && usual.length > 1 ? usual : []) {
    const sheet = await open(entry, task);
    if (!isProse(sheet, entry.name, options)) return { sheet, name: entry.name };
  }
  const entry = wanted === undefined ? (usual[0] ?? book.sheets[0]) : findSheet(book, wanted);
  if (!entry) throw missingSheet(book, wanted ?? 0);
  return { sheet: await open(entry, task), name: entry.name };
}

export const readSheet = (sheet: Sheet, options: SheetOptions, task: Task): Promise<Reading> =>
  readTable(sheet, options, { stamp: options.range === undefined ? sheet.stamp : undefined }, task);

/** The tables of a workbook. It warns of the sheets that hold none. */
export async function readSheets(
  input: Input,
  isWanted: (name: string) => boolean,
  options: TableOptions & { meta?: boolean; names?: readonly string[] },
  task: Task,
): Promise<{ items: [string, LabelledArray][]; meta: Metadata }> {
  const book = await openWorkbook(input, options, task.part(0, 0));
  const open = await sheetOpener(book, task.part(0, 0));
  const items: [string, LabelledArray][] = [];
  const skipped: string[] = [];
  let meta: Metadata = {};
  for (const [i, entry] of book.sheets.entries()) {
    const share = task.share(i, book.sheets.length);
    if (entry.name === METADATA) {
      if (options.meta !== false) meta = readMetadata(await open(entry, share));
      continue;
    }
    const mended = mayBeMended(entry.name) ? await open(entry, share.part(0, 0.2)) : undefined;
    const name = mended?.stamp?.name ?? entry.name;
    if (!isWanted(name)) continue;
    const sheet = mended ?? (await open(entry, share.part(0, 0.2)));
    if (sheet.isBlank()) continue;
    if (!options.names && isProse(sheet, name, options)) skipped.push(name);
    else items.push([name, (await readSheet(sheet, options, share.part(0.2, 1))).array]);
  }
  const names = skipped.map(quote).join(', ');
  if (skipped.length > 0 && items.length === 0)
    throw new FormatError(
      `No sheet of ${book.title} holds a table of numbers; it has ${names}. For text, pass dtype: 'label'.`,
    );
  if (skipped.length > 0)
    warn(
      `The session is loaded without the sheets of ${book.title} that hold no table: ${names}. To choose the sheets, pass names.`,
      FormatError,
    );
  return { items, meta };
}
