import { isComplex, type LabelledArray } from '../../array/index.ts';
import type { Label } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { type Computed, computed } from '../files/arrays.ts';
import { type Bytes, concatenate } from '../files/bytes.ts';
import { deliver, type Path } from '../files/disk.ts';
import { settle } from '../files/options.ts';
import { runTask, type Task, type TaskOptions } from '../files/task.ts';
import { cellText } from '../table/labels.ts';
import {
  complexText,
  floatText,
  layOut,
  type Speller,
  spell,
  TABLE_WRITE_OPTIONS,
  type TableWriteOptions,
} from '../table/layout.ts';
import type { Mark } from '../table/notation.ts';
import { looksLikeNote } from '../table/notes.ts';
import { guard } from './formulas.ts';

export interface WriteCsvOptions extends TableWriteOptions, TaskOptions {
  /** In Node, the file to write or replace. */
  path?: Path;
  /** The separator. Default `','`. */
  sep?: string;
  /** The decimal mark. Default `'.'`. */
  decimal?: Mark;
  /** What stands for NaN. Default: a blank cell. */
  naRep?: string;
  /** Whether a label such as `=A1` gets an apostrophe before it, which keeps it text in a spreadsheet. Default true. */
  escapeFormulas?: boolean;
}

/** Writes an array as UTF-8 text, in the layout that `readCsv` and LArray read. */
export async function writeCsv(array: LabelledArray, options?: WriteCsvOptions): Promise<Bytes> {
  const settings = settle('writeCsv', options, [...TABLE_WRITE_OPTIONS, 'sep', 'decimal', 'naRep', 'escapeFormulas']);
  return runTask(settings, async (task) =>
    deliver(await csvOf(await computed(array, 'writeCsv', task), settings, task), settings.path),
  );
}

export async function csvOf(array: Computed, options: WriteCsvOptions, task: Task): Promise<Bytes> {
  const { sep = ',' } = options;
  const layout = layOut(array, options);
  const lineWidth = layout.labels.length + layout.width;
  const header = layout.header.map((line) => [
    ...line,
    ...new Array<null>(Math.max(lineWidth - line.length, 0)).fill(null),
  ]);
  const label = labelSpeller(options);
  const value = valueSpeller(array, label, options);
  const row = (cells: string[], line: number): string => {
    const first = layout.labels.length;
    // Without a value, a row that has no label or one like a note would be passed over.
    const isEmpty = line > header.length && cells[first] === '' && cells.every((cell, i) => i < first || cell === '');
    const needsValue = isEmpty && (cells[0] === '' || looksLikeNote(cells[0].replace(/^"|"$/g, '')));
    return `${(needsValue ? cells.with(first, 'nan') : cells).join(sep)}\n`;
  };
  return concatenate(await spell(array, { ...layout, header }, { label, value, row }, task));
}

export function labelSpeller({ sep = ',', decimal = '.', escapeFormulas = true }: WriteCsvOptions): Speller['label'] {
  return (label: Label | null) => {
    if (label === null) return '';
    let text = typeof label === 'number' ? String(label).replace('.', decimal) : cellText(label);
    if (typeof label === 'string' && escapeFormulas) text = guard(text);
    return text.includes(sep) || /["\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
}

function valueSpeller(
  array: Computed,
  label: Speller['label'],
  { sep = ',', decimal = '.', naRep = '' }: WriteCsvOptions,
): Speller['value'] {
  const { dtype, table, parts } = array;
  const [values] = parts;
  if (sep === decimal || /[\w+-]/.test(sep))
    throw new ArgumentError(`'${sep}' can't be the separator: it is part of numbers.`);
  if (table || dtype === 'bool') {
    const texts = (table ?? [false, true]).map((entry) => (Number.isNaN(entry) ? '' : label(entry)));
    return (at) => texts[values[at]];
  }
  if (isComplex(dtype)) return (at) => complexText(array, at);
  if (dtype === 'int64' || dtype === 'int32') return (at) => String(values[at]);
  const missing = naRep.includes(sep) ? label(naRep) : naRep;
  return (at) => {
    if (Number.isNaN(values[at])) return missing;
    const text = floatText(values[at], dtype === 'float32');
    return decimal === '.' ? text : text.replace('.', decimal);
  };
}
