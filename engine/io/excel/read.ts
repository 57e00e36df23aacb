import type { LabelledArray } from '../../array/index.ts';
import { quote } from '../../errors/index.ts';
import { settle } from '../files/options.ts';
import { readSource, type Source } from '../files/source.ts';
import { runTask, type Task } from '../files/task.ts';
import { METADATA } from '../table/metadata.ts';
import { readTable, TABLE_OPTIONS, type TableOptions } from '../table/read.ts';
import { parseArea, Sheet } from './sheet.ts';
import {
  findSheet,
  type Lookups,
  missingSheet,
  openWorkbook,
  readLookups,
  readPart,
  type SheetEntry,
  type Workbook,
} from './workbook.ts';

export interface ReadExcelOptions extends TableOptions {
  /** The sheet's name, or its position from 0. By default the first that is visible and holds no session's metadata. */
  sheet?: string | number;
  /** The cells to read, such as `'B3:F20'`, or the first of them. By default the whole sheet. */
  range?: string;
}

/** Reads an array from a sheet of an .xlsx workbook. */
export async function readExcel(source: Source, options?: ReadExcelOptions): Promise<LabelledArray> {
  const settings = settle('readExcel', options, [...TABLE_OPTIONS, 'sheet', 'range']);
  const { sheet: wanted, range } = settings;
  return runTask(settings, async (task) => {
    const book = await openWorkbook(
      await readSource(source, settings, task.part(0, 0.1)),
      settings,
      task.part(0.1, 0.1),
    );
    const usual = book.sheets.find(({ name, isHidden }) => name !== METADATA && !isHidden);
    const entry = wanted === undefined ? (usual ?? book.sheets[0]) : findSheet(book, wanted);
    if (!entry) throw missingSheet(book, wanted ?? 0);
    const sheet = await openSheet(
      book,
      entry,
      await readLookups(book, task.part(0.1, 0.1)),
      task.part(0.1, 0.3),
      range,
    );
    return readTable(sheet, settings, { stamp: range === undefined ? sheet.stamp : undefined }, task.part(0.3, 1));
  });
}

export async function openSheet(
  book: Workbook,
  entry: SheetEntry,
  lookups: Lookups,
  task: Task,
  range?: string,
): Promise<Sheet> {
  const title = `sheet ${quote(entry.name)} in ${book.title}`;
  return new Sheet(await readPart(book, entry.path, task), lookups, title, parseArea(range));
}
