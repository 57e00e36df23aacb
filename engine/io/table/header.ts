import { ArgumentError, FormatError } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { isNumeral } from './notation.ts';
import { type Rows, textsOf } from './rows.ts';

/** Options that say where the axes are in a table. */
export interface LayoutOptions {
  /** False for the narrow layout: a column for each axis, then one of values. Default true. */
  wide?: boolean;
  /** The number of axes, for a wide table whose header has no `\`. By default such a table has one or two. */
  nbAxes?: number;
  /** The positions of the columns that hold labels, from 0; instead of `nbAxes`. */
  indexCol?: readonly number[];
  /** How many lines come before the header. By default a title is recognised and passed over. */
  skipRows?: number;
  /** `'liam2'` has the names of the axes on a line of their own. `'classic'` gives `\` no meaning. */
  dialect?: 'larray' | 'classic' | 'liam2';
}

/** What the header says of the columns. */
export interface Header {
  /** The line on which the header ends. */
  line: number;
  /** The cells that a row must have. */
  width: number;
  labelColumns: number[];
  valueColumns: number[];
  /** The names of the axes: one for each label column and, in a wide table, one more. */
  names: (string | null)[];
  /** In a wide table, the labels of the last axis. */
  columnTexts?: string[];
  /** Whether the number of label columns was neither marked nor given. */
  isGuess?: boolean;
}

interface Line {
  line: number;
  texts: string[];
}

const SEARCHED_ROWS = 100;
const SEARCHED_CELLS = 100_000;

export function readHeader(rows: Rows, options: LayoutOptions): Header {
  const { wide = true, nbAxes, indexCol, skipRows, dialect } = options;
  if (!wide && (nbAxes !== undefined || indexCol || dialect === 'liam2')) {
    throw new ArgumentError(
      "With wide: false every column but the last holds labels: leave out nbAxes, indexCol and 'liam2'.",
    );
  }
  if (nbAxes !== undefined && indexCol) throw new ArgumentError('Give nbAxes or indexCol, not both.');
  const lines = firstLines(rows, skipRows ?? 0);
  if (dialect === 'liam2')
    return liam2Header(
      rows,
      lines.filter(({ texts }) => !texts[0].startsWith('#')),
    );
  const marked = wide && dialect !== 'classic' ? lines.findIndex(isMarked) : -1;
  const start = skipRows !== undefined ? 0 : marked >= 0 ? marked : lines.findIndex((_, i) => !isTitle(lines, i));
  const [header, ...body] = lines.slice(Math.max(start, 0));
  if (!header || header.texts.length < 2) throw noTable(rows, header);
  const margin = Math.min(...[header, ...body.slice(0, 1)].map(({ texts }) => texts.findIndex(Boolean)));
  return wide ? wideHeader(rows, header, body, margin, options) : narrowHeader(header, margin);
}

function firstLines(rows: Rows, skipped: number): Line[] {
  const lines: Line[] = [];
  rows.rewind();
  for (let cells = 0; lines.length < SEARCHED_ROWS && (cells < SEARCHED_CELLS || lines.length < 3) && rows.next(); ) {
    const texts = rows.line > skipped ? textsOf(rows) : [];
    if (texts.length > 0) lines.push({ line: rows.line, texts });
    cells += texts.length;
  }
  return lines;
}

/** Whether a line has the cell `rows\columns` of a wide header, with labels after it. */
function isMarked({ texts }: Line): boolean {
  const corner = texts.findIndex((text) => text.includes('\\'));
  return corner >= 0 && corner < texts.length - 1 && !/^[a-z]:\\.*\\/i.test(texts[corner]);
}

/** A title is narrower than the table below it. Yet a header above a row that is too long must not pass for one. */
function isTitle(lines: readonly Line[], index: number): boolean {
  const { texts, line } = lines[index];
  const next = lines[index + 1];
  if (!next) return false;
  if (texts.filter(Boolean).length === 1) return texts.length === 1 || texts.length !== next.texts.length;
  if (texts[0].startsWith('#') && next.texts.length !== texts.length) return true;
  const wider = lines.findIndex((later, i) => i > index && later.texts.length > texts.length);
  const endsInNumber = (row: Line | undefined): boolean => isNumeral(row?.texts.at(-1) ?? '');
  if (wider < 0 || wider + 1 === lines.length) return false;
  const isSetApart = lines[wider].line - line > wider - index && lines[wider + 1].line === lines[wider].line + 1;
  const isAboveData = lines.slice(index + 1, wider).some(endsInNumber);
  return !isAboveData && (isSetApart || (!endsInNumber(lines[wider]) && endsInNumber(lines[wider + 1])));
}

function noTable(rows: Rows, header: Line | undefined): FormatError {
  if (!header) return new FormatError(`${rows.where(1)}: expected a table, but there is nothing to read.`);
  const advice = rows.isSheet
    ? ' If the table is elsewhere, pass sheet or range.'
    : ' If the cells have another separator, pass it as sep.';
  return new FormatError(`${rows.where(header.line)}: expected a header of two cells or more, but found one.${advice}`);
}

function narrowHeader({ line, texts }: Line, margin: number): Header {
  const labelColumns = range(texts.length - 1).slice(margin);
  const names = labelColumns.map((column) => texts[column] || null);
  return { line, width: texts.length, labelColumns, valueColumns: [texts.length - 1], names };
}

function wideHeader(rows: Rows, header: Line, body: readonly Line[], margin: number, options: LayoutOptions): Header {
  const { line, texts } = header;
  const { nbAxes, indexCol, dialect } = options;
  const corner = dialect !== 'classic' && isMarked(header) ? texts.findIndex((text) => text.includes('\\')) : -1;
  const isGiven = nbAxes !== undefined || indexCol !== undefined;
  if (nbAxes === 1 || indexCol?.length === 0 || (!isGiven && isVector(header, body, margin, corner))) {
    // Unless the axis has a name, both lines start with a blank cell, which is no part of the margin.
    const nameColumn = body[0]?.texts[margin] ? margin - 1 : margin;
    return { ...valuesAfter(header, [nameColumn]), labelColumns: [], names: [texts[nameColumn] || null] };
  }
  const count = nbAxes !== undefined ? nbAxes - 1 : Math.max(corner - margin + 1, 1);
  const last = indexCol ? Math.max(...indexCol) : margin + count - 1;
  if (last >= texts.length - 1) {
    throw new FormatError(
      `${rows.where(line)}: the header has ${texts.length} cells, too few for labels up to column ${last + 1} and values. ` +
        'Check nbAxes and indexCol.',
    );
  }
  const labelColumns = indexCol ? [...indexCol] : range(count).map((i) => margin + i);
  const names = labelColumns.map((column) => texts[column]);
  const isSplit = corner === labelColumns.at(-1);
  const [rowName, columnName] = isSplit
    ? texts[corner].split(/\\(.*)/s).map((name) => name.trim())
    : [names.at(-1), ''];
  return {
    ...valuesAfter(header, labelColumns, indexCol ? 0 : last),
    labelColumns,
    names: [...names.slice(0, -1), rowName, columnName].map((name) => name || null),
    isGuess: !isGiven && corner < 0,
  };
}

/** One axis is a line of labels above a line of values that has no label of its own. */
function isVector({ texts }: Line, body: readonly Line[], margin: number, corner: number): boolean {
  if (body.length === 0) return corner < 0;
  if (corner < 0 && body[0].texts[margin] === '') return !body[1]?.texts.slice(margin + 1).some(isNumeral);
  return (
    corner < 0 &&
    margin > 0 &&
    body.length === 1 &&
    texts[margin] !== '' &&
    (margin === 1 || isNumeral(body[0].texts[margin]))
  );
}

/** Every column from `first` on that has a heading and no labels holds values. */
function valuesAfter(
  { line, texts }: Line,
  labelColumns: readonly number[],
  first = labelColumns[0],
): Omit<Header, 'names' | 'labelColumns'> {
  const valueColumns = range(texts.length).filter(
    (column) => column >= first && texts[column] && !labelColumns.includes(column),
  );
  return { line, width: texts.length, valueColumns, columnTexts: valueColumns.map((column) => texts[column]) };
}

function liam2Header(rows: Rows, [names, labels]: readonly Line[]): Header {
  if (!labels)
    throw new FormatError(
      `${rows.where(names?.line ?? 1)}: a liam2 file starts with a line of names and a line of labels.`,
    );
  const labelColumns = range(names.texts.length - 1);
  return {
    ...valuesAfter(labels, labelColumns, labelColumns.length),
    labelColumns,
    names: names.texts.map((name) => name || null),
  };
}
