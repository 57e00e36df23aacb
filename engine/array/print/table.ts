import { labelText } from '../../axes/index.ts';
import { Complex, type DType, isInexact, type LabelledArray, type Scalar } from '../core.ts';
import { cornerOf, endsOf, excerptOf, GAP, withGap } from './dump.ts';
import { formatFloat } from './numbers.ts';
import { getOptions } from './options.ts';

const SEPARATOR = '  ';

/** A value as a table shows it. A whole number gets a point only where it stands among floats. */
export function formatScalar(value: Scalar, isFloat: boolean, precision: number | null = null): string {
  if (value instanceof Complex) return String(value);
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value === 'number' && (isFloat || !Number.isInteger(value))) return formatFloat(value, precision);
  return oneLine(labelText(value));
}

/** Control characters would break the table's lines, or command the terminal. */
const oneLine = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

/** The labelled table, with its middle rows and columns left out where there is no room. */
export function formatTable(array: LabelledArray): string {
  const { displayPrecision, displayWidth, displayMaxlines, displayEdgeitems } = getOptions();
  const { list, displayNames } = array.axes;
  if (list.length === 0) return formatScalar(array.item(), isInexact(array.dtype));
  if (list[0].length === 0) return 'Array([])';

  const across = list[list.length - 1];
  // No column is narrower than the separator before it, so no more than these can fit.
  const columns = endsOf(across.length, Math.ceil(displayWidth / (2 * SEPARATOR.length)) + 2);
  const excerpt = excerptOf(array, list.slice(0, -1), columns, displayMaxlines, displayEdgeitems);
  const formatAll = (values: readonly Scalar[], dtype?: DType): string[] => {
    const isFloat = dtype ? isInexact(dtype) : values.some((x) => typeof x === 'number' && !Number.isInteger(x));
    return values.map((value) => formatScalar(value, isFloat, displayPrecision));
  };
  const corner = cornerOf(displayNames.map(oneLine));
  const labelColumns = corner.map((_, axis) => formatAll(excerpt.labels.map((labels) => labels[axis] ?? '')));
  const top = [...corner, ...formatAll(columns.map((column) => across.shownAt(column)))];
  const body = excerpt.values.map((values, row) => [
    ...labelColumns.map((labels) => labels[row]),
    ...formatAll(values, array.dtype),
  ]);
  return layOut([top, ...withGap(body, excerpt, top.length)], list.length - 1, displayWidth);
}

const lengthOf = (text: string): number => [...text].length;

/** Aligns cells to the right. Past the `kept` first columns, as many stay at each end as fit the width. */
function layOut(rows: readonly string[][], kept: number, width: number): string {
  const widths = rows[0].map((_, i) => rows.reduce((widest, row) => Math.max(widest, lengthOf(row[i])), 0));
  const fits = (shown: readonly number[]): boolean =>
    shown.reduce((total, own) => total + own + SEPARATOR.length, -SEPARATOR.length) <= width;
  const abridged = <T>(row: readonly T[], ends: number, gap: T): T[] => [
    ...row.slice(0, kept + ends),
    gap,
    ...row.slice(row.length - ends),
  ];
  let ends = 0;
  const isWhole = fits(widths) || widths.length === kept;
  // LArray measures the leading columns from the second, whichever it shows. Doing likewise gives the same tables.
  const measured = (count: number): number[] => [
    ...widths.slice(0, kept),
    ...widths.slice(1, count + 1),
    GAP.length,
    ...widths.slice(-count),
  ];
  while (!isWhole && 2 * (ends + 2) <= widths.length - kept && fits(measured(ends + 1))) ends++;
  const shown = isWhole ? widths : abridged(widths, ends, GAP.length);
  const align = (cell: string, i: number): string => ' '.repeat(shown[i] - lengthOf(cell)) + cell;
  return rows.map((row) => (isWhole ? row : abridged(row, ends, GAP)).map(align).join(SEPARATOR)).join('\n');
}
