import type { LabelledArray } from '../../array/index.ts';
import { type KnownKeys, settle } from '../files/options.ts';
import { readSource, type Source } from '../files/source.ts';
import { runTask } from '../files/task.ts';
import { TABLE_OPTIONS, type TableAxes } from '../table/options.ts';
import { chooseSheet, readSheet, type SheetOptions } from './tables.ts';
import { openWorkbook } from './workbook.ts';

export interface ReadExcelOptions extends SheetOptions {}

/** Reads an array from a sheet of an .xlsx workbook. */
export async function readExcel<const Options extends ReadExcelOptions = ReadExcelOptions>(
  source: Source,
  options?: Options & KnownKeys<Options, ReadExcelOptions>,
): Promise<LabelledArray<TableAxes<Options>>> {
  const settings = settle<ReadExcelOptions>('readExcel', options, [...TABLE_OPTIONS, 'sheet', 'range']);
  return runTask(settings, async (task) => {
    const input = await readSource(source, settings, task.part(0, 0.1));
    const book = await openWorkbook(input, settings, task.part(0.1, 0.1));
    const { sheet } = await chooseSheet(book, settings, task.part(0.1, 0.3));
    return (await readSheet(sheet, settings, task.part(0.3, 1))).array as LabelledArray<TableAxes<Options>>;
  });
}
