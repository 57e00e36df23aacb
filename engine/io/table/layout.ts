import type { Label } from '../../axes/index.ts';
import { ArgumentError, quote } from '../../errors/index.ts';
import { sizeOf } from '../../graph/index.ts';
import { type Computed, shownLabels } from '../files/arrays.ts';
import { type Bytes, utf8 } from '../files/bytes.ts';
import type { Task } from '../files/task.ts';

/** A table needs a column, so a 0-d array is written with one anonymous axis that has this label. */
export const SCALAR_LABEL = 'value';

const CELLS_BETWEEN_PAUSES = 1 << 13;

/** How an array is laid out as a table. */
export interface TableWriteOptions {
  /** False for the narrow layout: a column for each axis, then one of values. Default true. */
  wide?: boolean;
  /** The heading of the values in the narrow layout. Default `'value'`. */
  valueName?: string;
  /** Leaves out the rows in which `'all'` values (or `true`), or `'any'`, are NaN. */
  dropna?: 'all' | 'any' | boolean;
  /** `'classic'` leaves out the name of the last axis; `'liam2'` gives the names a line of their own. */
  dialect?: 'larray' | 'default' | 'classic' | 'liam2';
}

export const TABLE_WRITE_OPTIONS = ['wide', 'valueName', 'dropna', 'dialect', 'path'] as const;

export interface Layout {
  /** The lines above the values; null is a blank cell. */
  header: (Label | null)[][];
  /** The labels of each column of labels. */
  labels: (Label | null)[][];
  /** The values in a row. */
  width: number;
  dropna?: 'all' | 'any' | boolean;
}

/** How a format spells cells and rows. */
export interface Speller {
  label(label: Label | null): string;
  value(position: number): string;
  row(cells: string[], line: number): string;
}

export function layOut(
  { axes }: Computed,
  { wide = true, valueName = 'value', dropna, dialect }: TableWriteOptions,
): Layout {
  const labels = axes.map(shownLabels);
  const names = axes.map((axis) => axis.name);
  if (!wide && axes.length > 0) return { header: [[...names, valueName]], labels, width: 1, dropna };
  const columns = labels.pop() ?? [SCALAR_LABEL];
  const layout = { labels, width: columns.length, dropna };
  if (dialect === 'liam2') return { ...layout, header: [names, [...labels.map(() => null), ...columns]] };
  const clashing = names.find((name) => name?.includes('\\'));
  if (clashing)
    throw new ArgumentError(
      `A wide table can't hold the axis name ${quote(clashing)}. Rename it, or pass wide: false.`,
    );
  const last = (dialect !== 'classic' && names.at(-1)) || null;
  if (labels.length === 0) return { ...layout, labels: [[null]], header: [[last, ...columns]] };
  // Without the backslash a reader takes the table for one of two axes, and a label that has one for the corner.
  const isPlain =
    dialect === 'classic' || (!last && labels.length === 1 && ![...labels[0], ...columns].some(hasBackslash));
  const corner = isPlain ? names[labels.length - 1] : `${names[labels.length - 1] ?? ''}\\${last ?? ''}`;
  return { ...layout, header: [[...names.slice(0, -2), corner, ...columns]] };
}

const hasBackslash = (label: Label): boolean => typeof label === 'string' && label.includes('\\');

export const rowCountOf = ({ labels }: Layout): number => sizeOf(labels.map((column) => column.length));

/** The whole table as UTF-8, in chunks. */
export async function spell(
  { parts: [values] }: Computed,
  layout: Layout,
  speller: Speller,
  task: Task,
): Promise<Bytes[]> {
  const { header, width, dropna } = layout;
  const labels = layout.labels.map((column) => column.map(speller.label));
  const chunks: Bytes[] = [];
  const cells = new Array<string>(labels.length + width);
  const rows = rowCountOf(layout);
  let text = header.map((line, i) => speller.row(line.map(speller.label), i + 1)).join('');
  for (let row = 0, line = header.length, spelt = 0; row < rows; row++) {
    const start = row * width;
    if (dropna && values.subarray(start, start + width)[dropna === 'any' ? 'some' : 'every'](Number.isNaN)) continue;
    for (let i = labels.length - 1, rest = row; i >= 0; rest = Math.floor(rest / labels[i--].length)) {
      cells[i] = labels[i][rest % labels[i].length];
    }
    for (let i = 0; i < width; i++) {
      cells[labels.length + i] = speller.value(start + i);
      if (++spelt % CELLS_BETWEEN_PAUSES !== 0) continue;
      chunks.push(utf8(text));
      text = '';
      await task.pause((start + i) / values.length);
    }
    text += speller.row(cells, ++line);
  }
  return [...chunks, utf8(text)];
}

/** A float as the shortest text that reads back as it, and as a float: `3.0`, not `3`. */
export function floatText(value: number, isSingle: boolean): string {
  if (!Number.isFinite(value)) return String(value).replace('Infinity', 'inf').toLowerCase();
  let shortest = value;
  for (let digits = 6; isSingle && digits <= 9 && value !== 0; digits++) {
    shortest = Number(value.toPrecision(digits));
    if (Math.fround(shortest) === value) break;
  }
  if (Object.is(shortest, -0)) return '-0.0';
  return Number.isInteger(shortest) && Math.abs(shortest) < 1e21 ? `${shortest}.0` : String(shortest);
}

/** A complex number as Python spells it. */
export function complexText({ parts: [real, imaginary], dtype }: Computed, at: number): string {
  const [re, im] = [real, imaginary].map((part) => floatText(part[at], dtype === 'complex64').replace(/\.0$/, ''));
  return `(${re}${im[0] === '-' ? '' : '+'}${im}j)`;
}
