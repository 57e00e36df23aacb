import { didYouMean, FormatError, listOf, quote } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { isPeriod } from './dates.ts';
import { isNumeral } from './notation.ts';
import type { TableOptions } from './options.ts';
import { type Rows, textsOf } from './rows.ts';
import { type Stack, stackAt } from './stack.ts';

export interface Line {
  line: number;
  texts: string[];
  /** The number of cells, with the blank ones at the end. */
  length: number;
}

/** The header as it stands in the file, before its columns are given their roles. */
export interface Heading {
  /** The line on which the header ends. */
  line: number;
  /** The name of each column. */
  texts: string[];
  /** The first rows below it. */
  body: Line[];
  /** The number of empty columns on the left. */
  margin: number;
  /** The column whose heading is `rows\columns`, or -1. */
  corner: number;
  /** The names that the header gives to the axes along it. */
  columnNames: string[];
  stack?: Stack;
  /** Whether the columns that have no heading hold flags, which are passed over. */
  hasFlagColumns?: boolean;
}

const SEARCHED_ROWS = 100;
const SEARCHED_CELLS = 100_000;

/** Finds the header below any title. */
export function findHeading(rows: Rows, options: TableOptions): Heading {
  const { wide = true, nbAxes, indexCol, skipRows, dialect } = options;
  const lines = firstLines(rows, skipRows ?? 0);
  const eurostat = rows.isSheet && wide && eurostatHeading(lines);
  if (eurostat) return eurostat;
  const mayBeMarked = wide && dialect !== 'classic';
  const marked = mayBeMarked ? lines.findIndex(isMarked) : -1;
  const isBelowData =
    marked > 1 && isRowOf(lines[marked - 1], lines[marked]) && isRowOf(lines[marked - 2], lines[marked], false);
  const start =
    skipRows !== undefined || options.rowNames
      ? 0
      : marked >= 0 && !isBelowData
        ? marked
        : endOfTitle(lines, rows.isSheet);
  const mayBeStacked = wide && nbAxes === undefined && !indexCol && !options.rowNames;
  const stacked = mayBeStacked ? (stackAt(lines, start - 1) ?? stackAt(lines, start)) : undefined;
  if (stacked) return stacked;
  const [header, ...body] = lines.slice(start);
  if (!header || header.texts.length < 2) throw noTable(rows, header);
  if (options.header === false) return numberedHeading([header, ...body]);
  const isOfOneAxis = nbAxes === 1 || indexCol?.length === 0;
  if (options.header === undefined && skipRows === undefined && !isOfOneAxis && isData(header, body)) {
    throw new FormatError(
      `${rows.where(header.line)}: expected a header, but found only numbers. If the table has none, pass { header: false }, ` +
        "and its columns are named 'column 1', 'column 2' and so on. If this line is the header, pass header: true.",
    );
  }
  const texts = (options.rowNames ?? hasRowNames(header, body)) ? ['', ...header.texts] : [...header.texts];
  const margin = Math.min(...[texts, ...body.slice(0, 1).map((row) => row.texts)].map((own) => own.findIndex(Boolean)));
  const corner = mayBeMarked && isMarked(header) ? texts.findIndex((text) => text.includes('\\')) : -1;
  const columnNames: string[] = [];
  if (corner >= 0) [texts[corner], columnNames[0]] = texts[corner].split(/\\(.*)/s).map((name) => name.trim());
  return { line: header.line, texts, body, margin, corner, columnNames };
}

/** A line of nothing but numbers is a header only if it is unlike the row below, or its labels are whole and rising. */
function isData({ texts }: Line, [next]: readonly Line[]): boolean {
  if (!next || !texts.every(isNumeral) || !isNumeral(next.texts[0])) return false;
  const [labels, values] = [texts.slice(1), next.texts.slice(1)];
  if (labels.every((text, i) => /^\d+$/.test(text) && (i === 0 || Number(text) > Number(labels[i - 1])))) return false;
  return !isScale(labels) || isScale(values);
}

/** Whether numbers are years, or evenly spaced, as measurements seldom are. */
function isScale(texts: readonly string[]): boolean {
  if (texts.length > 1 && texts.every(isPeriod)) return true;
  const numbers = texts.map((text) => Number(text.replace(',', '.')));
  const steps = numbers.slice(1).map((number, i) => number - numbers[i]);
  return steps.length > 2 && steps.every((step) => Math.abs(step / steps[0] - 1) < 1e-6);
}

function numberedHeading(body: Line[]): Heading {
  const margin = body[0].texts.findIndex(Boolean);
  const width = body.reduce((most, { texts }) => Math.max(most, texts.length), 0);
  const texts = range(width).map((column) => (column < margin ? '' : `column ${column - margin + 1}`));
  return { line: body[0].line - 1, texts, body, margin, corner: -1, columnNames: [] };
}

const EUROSTAT_DIMENSION = /^(?:TIME(?:_PERIOD)?|[A-Z][A-Z\d_]* \((?:Labels|Codes)\))$/;

/** Eurostat's workbooks name the axis of the columns in the corner, and those of the rows on a line of their own below it. */
function eurostatHeading(lines: readonly Line[]): Heading | undefined {
  const index = lines.findIndex(({ texts, line }, i) => {
    const above = lines[i - 1];
    if (above?.line !== line - 1 || above.texts.length <= texts.length) return false;
    return [...texts, above.texts[0]].every((text) => EUROSTAT_DIMENSION.test(text));
  });
  // With more dimensions along the top, the header has more rows.
  if (index < 0 || EUROSTAT_DIMENSION.test(lines[index - 2]?.texts[0] ?? '')) return undefined;
  const [header, names] = lines.slice(index - 1);
  return {
    line: names.line,
    texts: [...names.texts, ...header.texts.slice(names.texts.length), ''],
    body: lines.slice(index + 1),
    margin: 0,
    corner: -1,
    columnNames: [header.texts[0]],
    hasFlagColumns: true,
  };
}

export function firstLines(rows: Rows, skipped: number): Line[] {
  const lines: Line[] = [];
  rows.rewind();
  for (let cells = 0; lines.length < SEARCHED_ROWS && (cells < SEARCHED_CELLS || lines.length < 3) && rows.next(); ) {
    const texts = rows.line > skipped ? textsOf(rows) : [];
    if (texts.length > 0) lines.push({ line: rows.line, texts, length: rows.length });
    cells += texts.length;
  }
  return lines;
}

/** Whether a line has the cell `rows\columns` of a wide header, with labels after it. */
function isMarked({ texts }: Line): boolean {
  const corner = texts.findIndex((text) => text.includes('\\'));
  return corner >= 0 && corner < texts.length - 1 && !/^[a-z]:\\.*\\/i.test(texts[corner]);
}

const endsInNumber = (row: Line | undefined): boolean => isNumeral(row?.texts.at(-1) ?? '');

/** Whether a line belongs to the same table as a later one, with no gap between them. */
const isRowOf = (row: Line, later: Line, holdsValues = true): boolean =>
  row.texts.length === later.texts.length && (!holdsValues || (endsInNumber(row) && row.line + 1 === later.line));

function endOfTitle(lines: readonly Line[], isSheet: boolean): number {
  const first = Math.max(
    lines.findIndex((_, i) => !isNarrowTitle(lines, i)),
    0,
  );
  // Commas or spaces in a title can also cut it into more cells than the table has.
  for (let i = first + 1; i + 1 < lines.length; i++) {
    const [above, header, row] = lines.slice(i - 1, i + 2);
    if (i > first + 1 && above.length === lines[first].length && above.texts.some(isNumeral)) break;
    const isSetApart = header.line > above.line + 1 || above.texts[0].startsWith('#') || (i === first + 1 && !isSheet);
    const isHeader = header.texts.length > 1 && header.texts.every((text) => !isNumeral(text) || isPeriod(text));
    const isTable = row.length === header.length && row.texts.some(isNumeral);
    if (isSetApart && isHeader && isTable && lines[first].length > header.length) return i;
  }
  return first;
}

/** A title is narrower than the table below it. Yet a header above a row that is too long must not pass for one. */
function isNarrowTitle(lines: readonly Line[], index: number): boolean {
  const { texts, line } = lines[index];
  const next = lines[index + 1];
  if (!next || hasRowNames(lines[index], lines.slice(index + 1))) return false;
  if (texts.filter(Boolean).length === 1) return texts.length === 1 || texts.length !== next.texts.length;
  if (texts[0].startsWith('#') && next.texts.length !== texts.length) return true;
  const wider = lines.findIndex((later, i) => i > index && later.texts.length > texts.length);
  if (wider < 0 || wider + 1 === lines.length) return false;
  const isSetApart = lines[wider].line - line > wider - index && lines[wider + 1].line === lines[wider].line + 1;
  const isAboveData = lines.slice(index + 1, wider).some(endsInNumber);
  return !isAboveData && (isSetApart || (!endsInNumber(lines[wider]) && endsInNumber(lines[wider + 1])));
}

/** R's `write.table` numbers the rows, and gives that column no cell in the header. */
const hasRowNames = (header: Line, body: readonly Line[]): boolean =>
  body.length > 1 &&
  header.texts.length > 1 &&
  body.every(({ texts, length }, i) => length === header.length + 1 && texts[0] === String(i + 1));

function noTable(rows: Rows, header: Line | undefined): FormatError {
  if (!header) return new FormatError(`${rows.where(1)}: expected a table, but there is nothing to read.`);
  const advice = rows.isSheet
    ? ' If the table is elsewhere, pass sheet or range.'
    : ' If the cells have another separator, pass it as sep.';
  return new FormatError(`${rows.where(header.line)}: expected a header of two cells or more, but found one.${advice}`);
}

/** The position of the column that an option names. */
export function columnNamed(rows: Rows, { texts, margin, line }: Heading, name: string, option: string): number {
  const wanted = name.trim().normalize();
  const found = range(texts.length).filter((column) => column >= margin && texts[column].normalize() === wanted);
  if (found.length === 1 || (found.length > 1 && (option === 'drop' || name === ''))) return found[0];
  const known = texts.slice(margin);
  throw new FormatError(
    found.length === 0
      ? `${rows.where(line)}: ${option} names the column ${quote(name)}, but the columns are ${listOf(known)}.${didYouMean(name, known)}`
      : `${rows.where(line, found[1])}: ${option} names ${quote(name)}, which heads two columns. Rename one, or choose by position with indexCol.`,
  );
}

/** The positions of the columns that `drop` and `usecols` leave. */
export function keptColumns(rows: Rows, heading: Heading, { drop = [], usecols }: TableOptions): number[] {
  const { texts, margin } = heading;
  const dropped = new Set(drop.map((name) => texts[columnNamed(rows, heading, name, 'drop')]));
  const used = usecols && new Set(usecols.map((name) => columnNamed(rows, heading, name, 'usecols')));
  return range(texts.length).filter(
    (column) => column >= margin && !dropped.has(texts[column]) && (used?.has(column) ?? true),
  );
}
