import type { Label } from '../axes/index.ts';
import { FormatError, LimitError } from '../errors/index.ts';
import { CSV_OPTIONS, openText, type ReadCsvOptions } from './csv/read.ts';
import type { ReadExcelOptions } from './excel/read.ts';
import { chooseSheet } from './excel/tables.ts';
import { openWorkbook } from './excel/workbook.ts';
import { kindOf } from './files/kinds.ts';
import { settle } from './files/options.ts';
import { type Input, readSource, type Source } from './files/source.ts';
import { runTask, type Task } from './files/task.ts';
import type { LayoutError } from './table/advice.ts';
import { findHeading, keptColumns } from './table/heading.ts';
import { parseLabels } from './table/labels.ts';
import { METADATA } from './table/metadata.ts';
import type { ColumnOptions, Traits } from './table/options.ts';
import { readTable } from './table/read.ts';
import type { Rows } from './table/rows.ts';
import { type Column, type ColumnKind, survey } from './table/survey.ts';

export interface InspectTableOptions extends ReadCsvOptions, ReadExcelOptions {}

/** One column of a table. */
export interface ColumnSummary {
  name: string;
  kind: ColumnKind;
  /** How many different cells it has, blank ones aside. Fractions are counted up to 100,000. */
  distinct: number;
  /** The first five of them. */
  sample: Label[];
}

/** What `inspectTable` finds. */
export interface TableInspection {
  columns: ColumnSummary[];
  /** The sheets of a workbook; none for a text file. */
  sheets: string[];
  /** The layout that a reader finds, as options for `readCsv` or `readExcel`. */
  options: ColumnOptions & Pick<ReadExcelOptions, 'sheet' | 'sortRows' | 'sortColumns'>;
  /** The message of the error that a reader gives, if any. `options` is then the likeliest layout, where there is one. */
  problem?: string;
}

const SAMPLED = 5;

/** Describes the columns of a text file or a sheet, and the layout that the readers find in it. */
export async function inspectTable(source: Source, options?: InspectTableOptions): Promise<TableInspection> {
  const settings = settle('inspectTable', options, [...CSV_OPTIONS, 'sheet', 'range']);
  return runTask(settings, async (task) => {
    const input = await readSource(source, settings, task.part(0, 0.1));
    const { rows, traits, sheets, sheet } = await open(input, settings, task.part(0.1, 0.2));
    const found: TableInspection = { columns: [], sheets, options: sheet === undefined ? {} : { sheet } };
    try {
      const heading = findHeading(rows, settings);
      const all = keptColumns(rows, heading, {});
      found.columns = (await survey(rows, heading, all, settings, Infinity, task.part(0.2, 0.6))).columns.map(
        summarise,
      );
      Object.assign(found.options, (await readTable(rows, settings, traits, task.part(0.6, 1))).layout);
    } catch (error) {
      if (!(error instanceof FormatError || error instanceof LimitError)) throw error;
      Object.assign(found.options, (error as Partial<LayoutError>).reading);
      found.problem = error.message;
    }
    return found;
  });
}

async function open(
  input: Input,
  options: InspectTableOptions,
  task: Task,
): Promise<{ rows: Rows; traits: Traits; sheets: string[]; sheet?: string }> {
  if (kindOf(input.bytes) !== 'zip') return { ...(await openText(input, options, task)), sheets: [] };
  const book = await openWorkbook(input, options, task.part(0, 0));
  const { sheet, name } = await chooseSheet(book, options, task);
  const sheets = book.sheets.map((entry) => entry.name).filter((own) => own !== METADATA);
  return { rows: sheet, traits: { stamp: options.range === undefined ? sheet.stamp : undefined }, sheets, sheet: name };
}

function summarise({ name, kind, keys }: Column): ColumnSummary {
  const filled = keys.filter((key) => key !== '');
  return { name, kind, distinct: filled.length, sample: parseLabels(filled.slice(0, SAMPLED), {}) };
}
