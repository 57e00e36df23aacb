import { ArgumentError, FormatError } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { firstLines, type Heading, keptColumns } from './heading.ts';
import { isNumeral } from './notation.ts';
import type { LayoutOptions, TableOptions } from './options.ts';
import type { Rows } from './rows.ts';

/** What each column of a table is for. */
export interface Header {
  /** The line on which the header ends. */
  line: number;
  /** The name of each column. A row must have as many cells. */
  texts: readonly string[];
  labelColumns: number[];
  valueColumns: number[];
  /** The labels of each axis along the header. A long table has none. */
  across: string[][];
  /** The names that the file gives to those axes. */
  columnNames: readonly string[];
  /** Columns that may hold anything. */
  ignored: number[];
  /** The columns in which a blank cell of a sheet repeats the label above it. By default, all labels but the last. */
  merged?: number[];
  /** Whether the first column is taken for the only one of labels, for want of a mark or an option. */
  isAssumed?: boolean;
  /** Whether the file itself says which columns are axes, as a `\` does. */
  isDeclared?: boolean;
}

export function checkLayout({ wide = true, nbAxes, indexCol, dialect, axes, values }: TableOptions): void {
  const isCounted = nbAxes !== undefined || indexCol !== undefined || dialect === 'liam2';
  if (!wide && isCounted) {
    throw new ArgumentError(
      "With wide: false every column but the last holds labels: leave out nbAxes, indexCol and 'liam2'.",
    );
  }
  if (nbAxes !== undefined && indexCol) throw new ArgumentError('Give nbAxes or indexCol, not both.');
  if (isCounted && (axes || values !== undefined))
    throw new ArgumentError("axes and values choose columns by name: leave out nbAxes, indexCol and 'liam2'.");
}

/** LArray's layouts, in which the labels come first. */
export function headerByPosition(rows: Rows, heading: Heading, options: TableOptions): Header {
  const { line, texts, margin, corner, columnNames } = heading;
  const { wide = true, nbAxes, indexCol } = options;
  const kept = keptColumns(rows, heading, options);
  const isKept = new Set(kept);
  const ignored = range(texts.length).filter(
    (column) => column >= margin && (!isKept.has(column) || (heading.hasFlagColumns && !texts[column])),
  );
  const base = { line, texts, columnNames, ignored };
  const named = (columns: number[]) => columns.filter((column) => texts[column]);
  if (!wide) return { ...base, labelColumns: kept.slice(0, -1), valueColumns: kept.slice(-1), across: [] };
  const isGiven = nbAxes !== undefined || indexCol !== undefined;
  if (nbAxes === 1 || indexCol?.length === 0 || (!isGiven && isVector(heading))) {
    // Unless the axis has a name, both lines start with a blank cell, which is no part of the margin.
    const nameColumn = heading.body[0]?.texts[margin] ? margin - 1 : margin;
    const values = valuesIn(texts, named(kept.filter((column) => column > nameColumn)));
    return { ...base, ...values, labelColumns: [], columnNames: [texts[nameColumn] ?? ''] };
  }
  const count = nbAxes !== undefined ? nbAxes - 1 : Math.max(kept.filter((column) => column <= corner).length, 1);
  const last = indexCol ? Math.max(...indexCol) : (kept[count - 1] ?? margin + count - 1);
  if (last >= texts.length - 1) {
    throw new FormatError(
      `${rows.where(line)}: the header has ${texts.length} cells, too few for labels up to column ${last + 1} and values. ` +
        'Check nbAxes and indexCol.',
    );
  }
  const labelColumns = indexCol ? [...indexCol] : kept.slice(0, count);
  const values = valuesIn(texts, named(kept.filter((column) => !labelColumns.includes(column))));
  return { ...base, ...values, labelColumns, isAssumed: !isGiven && corner < 0, isDeclared: last === corner };
}

const valuesIn = (texts: readonly string[], valueColumns: number[]): Pick<Header, 'valueColumns' | 'across'> => ({
  valueColumns,
  across: [valueColumns.map((column) => texts[column])],
});

/** One axis is a line of labels above a line of values that has no label of its own. */
export function isVector({ texts, body, margin, corner }: Heading): boolean {
  if (corner >= 0 || body.length === 0) return corner < 0;
  if (body[0].texts[margin] === '') return !body[1]?.texts.slice(margin + 1).some(isNumeral);
  return margin > 0 && body.length === 1 && texts[margin] !== '' && (margin === 1 || isNumeral(body[0].texts[margin]));
}

export function liam2Header(rows: Rows, { skipRows = 0 }: LayoutOptions): Header {
  const [names, labels] = firstLines(rows, skipRows).filter(({ texts }) => !texts[0].startsWith('#'));
  if (!labels)
    throw new FormatError(
      `${rows.where(names?.line ?? 1)}: a liam2 file starts with a line of names and a line of labels.`,
    );
  const labelColumns = range(names.texts.length - 1);
  const texts = [...names.texts.slice(0, -1), ...labels.texts.slice(labelColumns.length)];
  const valueColumns = range(texts.length).filter((column) => column >= labelColumns.length && texts[column]);
  const columnNames = names.texts.slice(-1);
  return {
    ...valuesIn(texts, valueColumns),
    line: labels.line,
    texts,
    labelColumns,
    columnNames,
    ignored: [],
    isDeclared: true,
  };
}
