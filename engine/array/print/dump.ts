import { type Axis, checkListable, type Label } from '../../axes/index.ts';
import { range, sizeOf } from '../../graph/index.ts';
import { cellsAt, coordinatesOf } from '../cells.ts';
import { checkChoice, checkInteger, checkOptions, contentOf, type LabelledArray, type Scalar } from '../core.ts';
import { scalarsOf } from '../values.ts';

/** Options of `dump`. */
export interface DumpOptions {
  /** Whether to give names and labels. Default true. */
  header?: boolean;
  /** True, the default, lays the last axis across. False gives a column for each axis and one of values. */
  wide?: boolean;
  /** The heading of that column of values. Default `'value'`. */
  valueName?: string;
  /** Whether to blank a label that is the same as the one above it. */
  light?: boolean;
  /** Whether a wide header names the axes: true (the default), false or `'except_last'`. */
  axesNames?: boolean | 'except_last';
  /** What stands for NaN. */
  naRepr?: Scalar | null;
  /** With more rows than this, only `edgeitems` (5) are kept at each end. Default -1, for all. */
  maxlines?: number;
  edgeitems?: number;
}

export const GAP = '...';

/** Some rows and columns of an array that has its last axis across. */
export interface Excerpt {
  /** For each row, its label on each axis but the last. */
  readonly labels: Label[][];
  readonly values: Scalar[][];
  /** How many rows come before those that were left out, if any were. */
  readonly gapAt?: number;
}

/** All the positions up to `length`, or only `ends` at each end if that leaves some out. */
export function endsOf(length: number, ends: number): number[] {
  if (length <= 2 * ends) return range(checkListable(length));
  return range(checkListable(2 * ends)).map((i) => (i < ends ? i : length - 2 * ends + i));
}

/** Evaluates the cells of an excerpt and, where it can, no others. `down` is the axes that run down the rows. */
export function excerptOf(
  array: LabelledArray,
  down: readonly Axis[],
  columns: readonly number[],
  maxlines: number,
  edgeitems: number,
): Excerpt {
  const shape = down.map((axis) => axis.length);
  const height = sizeOf(shape);
  const rows = endsOf(height, maxlines >= 0 && height > maxlines ? edgeitems : Infinity);
  const width = array.size / height;
  const isWhole = checkListable(rows.length * columns.length) === array.size;
  const positions = (): number[] => rows.flatMap((row) => columns.map((column) => row * width + column));
  const cells = scalarsOf(isWhole ? contentOf(array) : cellsAt(contentOf(array), positions()));
  return {
    labels: rows.map((row) => coordinatesOf(row, shape).map((position, axis) => down[axis].shownAt(position))),
    values: rows.map((_, i) => cells.slice(i * columns.length, (i + 1) * columns.length)),
    gapAt: rows.length < height ? edgeitems : undefined,
  };
}

/** The rows with one of ellipses where some were left out. */
export function withGap<T>(rows: (T | string)[][], { gapAt }: Excerpt, width: number): (T | string)[][] {
  return gapAt === undefined ? rows : rows.toSpliced(gapAt, 0, new Array<string>(width).fill(GAP));
}

/** The cells that come before the column labels: the last two names share one, as `rows\columns`. */
export function cornerOf<Name extends string | null>(names: readonly Name[]): (Name | string)[] {
  const [down, across] = names.slice(-2);
  return names.length < 2 ? [...names] : [...names.slice(0, -2), across === null ? down : `${down ?? ''}\\${across}`];
}

const KEYS = ['header', 'wide', 'valueName', 'light', 'axesNames', 'naRepr', 'maxlines', 'edgeitems'];

export function dump(array: LabelledArray, options?: DumpOptions): (Scalar | null)[][] {
  const { header = true, light, naRepr, maxlines = -1, edgeitems = 5, ...rest } = checkOptions('dump', options, KEYS);
  const { valueName = 'value', axesNames = true } = rest;
  checkChoice('axesNames', axesNames, [true, false, 'except_last']);
  const { list, names } = array.axes;
  const across = rest.wide === false && header ? undefined : list.at(-1);
  const columns = endsOf(across?.length ?? 1, Infinity);
  const most = header ? checkInteger('maxlines', maxlines) : -1;
  const excerpt = excerptOf(
    array,
    across ? list.slice(0, -1) : list,
    columns,
    most,
    checkInteger('edgeitems', edgeitems, 0),
  );
  const values = excerpt.values.map((row) => row.map((x) => (naRepr !== undefined && Number.isNaN(x) ? naRepr : x)));
  if (!header || list.length === 0) return values;

  const unnamed = names.slice(0, -1).map((name) => (axesNames ? name : ''));
  const corner = across ? (axesNames === true ? cornerOf(names) : unnamed) : names;
  const top = [...corner, ...(across ? columns.map((column) => across.shownAt(column)) : [valueName])];
  const body = excerpt.labels.map((labels, row) => {
    const above = light && row !== excerpt.gapAt ? excerpt.labels[row - 1] : undefined;
    return [...corner.map((_, i) => (i >= labels.length || labels[i] === above?.[i] ? '' : labels[i])), ...values[row]];
  });
  return [top, ...withGap(body, excerpt, top.length)];
}
