import { isComplex, type LabelledArray } from '../../array/index.ts';
import type { Axis, Label } from '../../axes/index.ts';
import { LimitError, quote } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { type Computed, computed } from '../files/arrays.ts';
import { type Bytes, utf8 } from '../files/bytes.ts';
import { deliver, inTurn, type Path, readIfPresent } from '../files/disk.ts';
import { settle } from '../files/options.ts';
import { isSpecial } from '../files/stamp.ts';
import { runTask, type Task, type TaskOptions } from '../files/task.ts';
import { cellText, parseLabels } from '../table/labels.ts';
import {
  complexText,
  floatText,
  layOut,
  rowCountOf,
  type Speller,
  spell,
  TABLE_WRITE_OPTIONS,
  type TableWriteOptions,
} from '../table/layout.ts';
import { columnName, MAX_COLUMNS, MAX_ROWS, serialOfDate } from './cells.ts';
import { Editor } from './editor.ts';
import { escapeCell } from './xml.ts';

export interface WriteExcelOptions extends TableWriteOptions, TaskOptions {
  /** In Node, the workbook to write. If it exists, its other sheets are kept. */
  path?: Path;
  /** The name or position of the sheet to write or replace. By default a new one: `Sheet1`, `Sheet2`... */
  sheet?: string | number;
  /** Replaces the whole workbook at `path`. */
  overwriteFile?: boolean;
}

const LONGEST_TEXT = 32_767;
/** Excel's built-in number formats for a day, and for a day with a time. */
const DATE_FORMATS = [14, 22];

/** Writes an array as a sheet of an .xlsx workbook, in the layout that `readExcel` and LArray read. */
export async function writeExcel(array: LabelledArray, options?: WriteExcelOptions): Promise<Bytes> {
  const settings = settle('writeExcel', options, [...TABLE_WRITE_OPTIONS, 'sheet', 'overwriteFile']);
  const { path, sheet, overwriteFile } = settings;
  return runTask(settings, (task) =>
    inTurn(path, async () => {
      const values = await computed(array, 'writeExcel', task);
      const editor = await editorFor(overwriteFile ? undefined : path, task);
      await addArray(editor, sheet, values, settings, task);
      return deliver(editor.bytes(), path);
    }),
  );
}

/** An editor of the workbook at `path`, or of a new one if there is none. */
export async function editorFor(path: Path | undefined, task: Task): Promise<Editor> {
  const bytes = path === undefined ? undefined : await readIfPresent(path);
  return Editor.open(bytes && { bytes, name: String(path) }, task.part(0, 0));
}

export async function addArray(
  editor: Editor,
  sheet: string | number | undefined,
  array: Computed,
  options: TableWriteOptions,
  task: Task,
): Promise<void> {
  const layout = layOut(array, options);
  const [rows, columns] = [rowCountOf(layout) + layout.header.length, layout.labels.length + layout.width];
  if (rows > MAX_ROWS || columns > MAX_COLUMNS) {
    throw new LimitError(
      `The table has ${rows} rows and ${columns} columns, but a sheet has ${MAX_ROWS} and ${MAX_COLUMNS}. ` +
        'Transpose the array, change the option wide, or use CSV or HDF5.',
    );
  }
  const label = await labelSpeller(editor, [...layout.header, ...layout.labels, array.table ?? []]);
  const speller = { label, value: valueSpeller(array, label), row: rowSpeller(columns) };
  const xml = await spell(array, layout, speller, task.part(0, 0.5));
  const axes = array.axes.map((axis) => (isSpecial(axis) || !survivesAsText(axis) ? axis : null));
  const isWhole = !options.dropna && options.dialect !== 'classic';
  await editor.setSheet(sheet, xml, isWhole ? { dtype: array.dtype, axes } : {}, task.part(0.5, 1));
}

export async function addCells(
  editor: Editor,
  sheet: string,
  cells: readonly (Label | null)[][],
  task: Task,
): Promise<void> {
  const label = await labelSpeller(editor, cells);
  const row = rowSpeller(cells[0].length);
  await editor.setSheet(
    sheet,
    cells.map((line, i) => utf8(row(line.map(label), i + 1))),
    {},
    task,
  );
}

/** Text such as `'2020'` is read as a number, unless the stamp says otherwise. */
function survivesAsText({ labels }: Axis): boolean {
  return parseLabels([...labels].map(cellText), {}).every((label, i) => label.valueOf() === labels[i].valueOf());
}

/** A spelt cell is what follows `<c r="A1"`. */
function rowSpeller(columns: number): Speller['row'] {
  const names = range(columns).map(columnName);
  return (cells, line) =>
    `<row r="${line}">${cells.map((cell, i) => cell && `<c r="${names[i]}${line}"${cell}</c>`).join('')}</row>`;
}

/** An inline string is never a formula, whatever it starts with. */
function textCell(text: string): string {
  if (text.length > LONGEST_TEXT)
    throw new LimitError(`A cell holds ${LONGEST_TEXT} characters, but ${quote(text)} has ${text.length}.`);
  return ` t="inlineStr"><is><t xml:space="preserve">${escapeCell(text)}</t></is>`;
}

async function labelSpeller(editor: Editor, labels: readonly (readonly (Label | null)[])[]): Promise<Speller['label']> {
  const styles: (number | undefined)[] = [];
  if (labels.some((list) => list.some((label) => label instanceof Date))) {
    for (const format of DATE_FORMATS) styles.push(await editor.styleOf(format));
  }
  return (label) => {
    if (label === null) return '';
    if (typeof label === 'boolean') return ` t="b"><v>${+label}</v>`;
    if (typeof label === 'number' && Number.isFinite(label)) return `><v>${label}</v>`;
    const serial = label instanceof Date ? serialOfDate(label, editor.book.is1904) : undefined;
    const style = serial && styles[Number.isInteger(serial) ? 0 : 1];
    return style === undefined ? textCell(cellText(label)) : ` s="${style}"><v>${serial}</v>`;
  };
}

function valueSpeller(array: Computed, label: Speller['label']): Speller['value'] {
  const { dtype, table, parts } = array;
  const [values] = parts;
  if (table || dtype === 'bool') {
    const cells = (table ?? [false, true]).map((entry) => (Number.isNaN(entry) ? '' : label(entry)));
    return (at) => cells[values[at]];
  }
  if (isComplex(dtype)) return (at) => textCell(complexText(array, at));
  return (at) => {
    const value = values[at];
    if (Number.isNaN(value)) return '';
    const text = floatText(value, dtype === 'float32');
    return Number.isFinite(value) ? `><v>${text.endsWith('.0') ? text.slice(0, -2) : text}</v>` : textCell(text);
  };
}
