import type { DType } from '../../array/index.ts';
import { ARRAY_OPTIONS, type ArrayOptions } from '../files/arrays.ts';
import type { Stamp } from '../files/stamp.ts';
import type { NotationOptions } from './notation.ts';

/** Options that say by position where the axes are in a table. */
export interface LayoutOptions {
  /** False for the narrow layout: a column for each axis, then one of values. Default true. */
  wide?: boolean;
  /** The number of axes, for a wide table whose header has no `\`. */
  nbAxes?: number;
  /** The positions of the columns that hold labels, from 0; instead of `nbAxes`. */
  indexCol?: readonly number[];
  /** How many lines come before the header. By default a title is recognised and passed over. */
  skipRows?: number;
  /** False for a table with no header; its columns are then named `column 1`, `column 2` and so on. */
  header?: boolean;
  /** True if each row starts with a name that has no cell in the header, as R's `write.table` has it. */
  rowNames?: boolean;
  /** `'liam2'` has the names of the axes on a line of their own. `'classic'` gives `\` no meaning. */
  dialect?: 'larray' | 'classic' | 'liam2';
}

/** Options that choose a table's columns by their names. */
export interface ColumnOptions {
  /** The columns of labels, in the order of the axes. Columns of text that aren't named are passed over. */
  axes?: readonly string[];
  /**
   * The column of values, or a list of columns that makes one more axis. By default every other column of numbers, with
   * no further axis if there is just one.
   */
  values?: string | readonly string[];
  /** Columns to leave out. */
  drop?: readonly string[];
  /** The only columns to read. */
  usecols?: readonly string[];
  /** The name of the axis along the header; two names for a header on two rows. */
  columnAxis?: string | readonly string[];
  /** How rows with the same labels are joined, passing over missing values. By default they are an error. */
  duplicates?: 'sum' | 'mean' | 'first' | 'last';
}

/** What the readers of text files and of sheets have in common. */
export interface TableOptions extends ArrayOptions, LayoutOptions, ColumnOptions, NotationOptions {
  /** The dtype of the array; `'label'` for a table of text. By default `int64`, `float64` or `bool`, as the cells are spelt. */
  dtype?: DType;
  /** More spellings of a missing value, beside a blank cell, `NA`, `NaN`, `N/A`, `null`, `:`, `.` and `..`. */
  naValues?: readonly (string | number)[];
  /**
   * Reads labels such as `2024-03-31` as dates, and those such as `3/31/2024` where the whole axis allows one format only.
   * If columns are chosen by name or by the guess, and no axis has days, periods such as `2024-03`, `2024-Q1` and
   * `2024-W05` become their first days. In LArray's layouts that takes `dateFormat`.
   */
  parseDates?: boolean;
  /** How dates are spelt, such as `'M/D/YYYY'`. It implies `parseDates`. */
  dateFormat?: string;
}

export const TABLE_OPTIONS = [
  ...(['axes', 'values', 'drop', 'usecols', 'columnAxis', 'duplicates'] as const),
  ...(['wide', 'nbAxes', 'indexCol', 'skipRows', 'header', 'rowNames', 'dialect'] as const),
  ...(['decimal', 'thousands', 'dtype', 'naValues', 'parseDates', 'dateFormat'] as const),
  ...ARRAY_OPTIONS,
];

/** The names that the options `axes` and `columnAxis` give to the axes of a table. */
export type TableAxes<Options> = Options extends { axes: readonly (infer Names extends string)[] }
  ?
      | Names
      | (Options extends { columnAxis: infer Across }
          ? Extract<Across extends readonly (infer Name)[] ? Name : Across, string>
          : never)
  : string;

/** What a format knows about its table. */
export interface Traits {
  /** Whether values may be followed by Eurostat's flags. */
  hasFlags?: boolean;
  /** Whether the labels of rows stay text when there are several to a row, as the parts of Eurostat's keys do. */
  hasCodes?: boolean;
  /** Whether decimal commas are as likely as points, as in a file with semicolons. */
  mayHaveCommas?: boolean;
  stamp?: Stamp;
}
