import { Axis, checkLabel, compareLabels, type Label, Labels } from '../../axes/index.ts';
import { ArgumentError, LabelError } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import {
  checkInteger,
  defaultFloat,
  describeValue,
  evaluateContent,
  type LabelledArray,
  LabelTable,
  readNewValues,
  type Scalar,
} from '../core.ts';
import { densify, wrapHost } from '../long-form.ts';
import { type CreationOptions, creationOptions } from './array.ts';

/** Options of `fromLists` and `fromString`. */
export interface TableOptions extends CreationOptions {
  /** True, the default, has the last axis across. False has a column for each axis and then one of values. */
  wide?: boolean;
  /** The number of axes of a wide table whose header has no `\`. By default 2, or 1 if the values have no label before them. */
  nbAxes?: number;
  /** The value for combinations of labels that have no row. Default NaN. */
  fillValue?: Label;
  /** Whether to sort the labels that run down the rows. */
  sortRows?: boolean;
  /** Whether to sort the labels that run across. */
  sortColumns?: boolean;
}

type Row = readonly (Scalar | null)[];

const KEYS = ['wide', 'nbAxes', 'fillValue', 'sortRows', 'sortColumns', 'dtype'];

const WORDS = new Map<string, Label>([
  ['True', true],
  ['False', false],
  ['nan', NaN],
  ['inf', Infinity],
  ['-inf', -Infinity],
]);

/**
 * Makes an array from the rows of a table with a header, as `dump()` gives them.
 *
 *     fromLists([['sex\\year', 2020, 2021], ['F', 1, 2], ['M', 3, 4]])
 */
export function fromLists(rows: readonly Row[], options?: TableOptions): LabelledArray {
  const settings = creationOptions('fromLists', options, KEYS);
  if (!Array.isArray(rows) || !rows[0]?.length || !Array.from(rows).every(Array.isArray)) {
    throw new ArgumentError('A table is a list of rows, each a list of cells, and starts with a header.');
  }
  const [header, ...body]: Row[] = rows;
  const ragged = body.findIndex((row) => row.length !== header.length);
  if (ragged >= 0) {
    throw new ArgumentError(`Row ${ragged + 2} has ${body[ragged].length} cells, but the header has ${header.length}.`);
  }
  const { names, start } = readHeader(header, body[0], settings);
  const isWide = settings.wide !== false;
  const down = names.slice(0, isWide ? -1 : undefined).map((name, column) => {
    const labels = body.map((row) => checkLabel(row[column]));
    const table = new LabelTable();
    for (const label of settings.sortRows ? labels.toSorted(compareLabels) : labels) table.codeOf(label);
    return { axis: tableAxis(name, table.labels), codes: labels.map((label) => table.codeOf(label)) };
  });
  const columns = range(header.length).slice(start);
  const labelOf = (column: number): Label => checkLabel(header[column]);
  if (settings.sortColumns) columns.sort((a, b) => compareLabels(labelOf(a), labelOf(b)));
  const axes = [...down.map(({ axis }) => axis), ...(isWide ? [tableAxis(names.at(-1), columns.map(labelOf))] : [])];

  const cells = body.flatMap((row) => columns.map((column) => row[column] ?? NaN));
  const content = readNewValues(cells, [cells.length], settings.dtype);
  const clash = (first: number, second: number, labels: string): Error =>
    new LabelError(`Rows ${first + 2} and ${second + 2} have the same labels: ${labels || 'none'}.`);
  const codes = down.map((column) => column.codes);
  const form = { ...content, parts: evaluateContent(content), axes, codes, rows: body.length, clash };
  return wrapHost(densify(form, 'fromLists', settings), axes, settings.meta);
}

/** The names of the axes, and the column in which the values start. */
function readHeader(
  header: Row,
  first: Row | undefined,
  { wide, nbAxes }: TableOptions,
): { names: unknown[]; start: number } {
  if (wide === false) return { names: header.slice(0, -1), start: header.length - 1 };
  const corner = header.findIndex((cell) => typeof cell === 'string' && cell.includes('\\'));
  const unmarked = (first?.[0] ?? '') === '' ? 1 : 2;
  const count = nbAxes === undefined ? (corner < 0 ? unmarked : corner + 2) : checkInteger('nbAxes', nbAxes, 1);
  const start = Math.max(1, count - 1);
  if (start > header.length) throw new ArgumentError(`A header of ${header.length} cells can't hold ${count} axes.`);
  const last = count === 1 ? [header[0]] : `${header[start - 1] ?? ''}\\`.split('\\', 2);
  return { names: [...header.slice(0, start - 1), ...last], start };
}

/** Undoes the way that a printed table names anonymous and wildcard axes. */
function tableAxis(shown: unknown, labels: Label[]): Axis {
  const text = String(shown ?? '').trim();
  const isWildcard = text.endsWith('*') && labels.every((label, i) => label === i);
  const name = (isWildcard ? text.slice(0, -1) : text).replace(/^\{\d+\}$/, '');
  return new Axis(name || null, isWildcard ? labels.length : Labels.of(labels));
}

/** Makes an array from a table as it is printed. Cells are separated by spaces, or else by `sep`. */
export function fromString(text: string, options?: TableOptions & { sep?: string }): LabelledArray {
  const { sep = ' ', ...settings } = creationOptions('fromString', options, [...KEYS, 'sep']);
  if (typeof text !== 'string') throw new ArgumentError(`fromString takes text, not ${describeValue(text)}.`);
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  const rows = lines.map((line) => (sep === ' ' ? line.trim().split(/\s+/) : line.split(sep)).map(parseCell));
  // The values of a 1-d table start under its labels, with nothing under its name.
  if (rows.length === 2 && rows[1].length === rows[0].length - 1 && !lines[0].includes('\\')) rows[1].unshift(null);
  const hasPoints = lines.slice(1).some((line) => /\d\.0\s*$/.test(line));
  const result = fromLists(rows, settings);
  return hasPoints && result.dtype === 'int64' && !settings.dtype
    ? fromLists(rows, { ...settings, dtype: defaultFloat() })
    : result;
}

function parseCell(cell: string): Label | null {
  const text = cell.trim();
  // A leading zero marks a code, such as '04', which stays text.
  return /^-?(0|[1-9]\d*)(\.\d*)?(e[+-]?\d+)?$/i.test(text) ? Number(text) : (WORDS.get(text) ?? (text || null));
}
