import {
  type DType,
  densify,
  type HostContent,
  isComplex,
  type LabelledArray,
  storageOf,
  wrapHost,
} from '../../array/index.ts';
import { Axis, type Label, Labels } from '../../axes/index.ts';
import { ArgumentError, FormatError, LimitError, quote } from '../../errors/index.ts';
import { allocate, bytesPerValue, convert, isFloat, type RealDType } from '../../graph/index.ts';
import { ARRAY_OPTIONS, type ArrayOptions, sorted } from '../files/arrays.ts';
import { restoreAxes, type Stamp } from '../files/stamp.ts';
import type { Task } from '../files/task.ts';
import { Body, ContraryMark } from './body.ts';
import { type Header, type LayoutOptions, readHeader } from './header.ts';
import { type LabelRules, parseLabels } from './labels.ts';
import { SCALAR_LABEL } from './layout.ts';
import { Notation, type NotationOptions, otherMark } from './notation.ts';
import type { Rows } from './rows.ts';
import { Values } from './values.ts';

/** What the readers of text files and of sheets have in common. */
export interface TableOptions extends ArrayOptions, LayoutOptions, NotationOptions {
  /** The dtype of the array; `'label'` for a table of text. By default `int64`, `float64` or `bool`, as the cells are spelt. */
  dtype?: DType;
  /** More spellings of a missing value, beside a blank cell, `NA`, `NaN`, `N/A`, `null`, `:` and `..`. */
  naValues?: readonly string[];
  /** Reads labels such as `2024-03-31` as dates. */
  parseDates?: boolean;
}

export const TABLE_OPTIONS = [
  ...ARRAY_OPTIONS,
  ...([
    'wide',
    'nbAxes',
    'indexCol',
    'skipRows',
    'dialect',
    'decimal',
    'thousands',
    'dtype',
    'naValues',
    'parseDates',
  ] as const),
];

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

export async function readTable(rows: Rows, options: TableOptions, traits: Traits, task: Task): Promise<LabelledArray> {
  const { stamp = {} } = traits;
  if (options.decimal && options.decimal === options.thousands)
    throw new ArgumentError('decimal and thousands must differ.');
  const header = readHeader(rows, options);
  const dtype = options.dtype ?? stamp.dtype;
  const body = await readBody(rows, header, { ...options, dtype }, traits, task);
  const isCutShort = header.labelColumns.length === 0 && rows.line === header.line;
  if (isCutShort)
    throw new FormatError(`${rows.where(header.line)}: no values follow the header. Is the file cut short?`);
  const { notation } = body.values;
  const hasDecimalCommas = notation.isSettled ? notation.mark === ',' : traits.mayHaveCommas;
  const axes = axesOf(rows, header, body, { ...options, hasDecimalCommas }, traits);
  const { lines } = body;
  const clash = (first: number, second: number, labels: string): Error =>
    new FormatError(
      `${rows.where(lines.at(second))}: duplicate labels (${labels || 'none'}), as on line ${lines.at(first)}.` +
        (header.isGuess
          ? ' If more columns hold labels, pass nbAxes, or wide: false for a table with one column of values.'
          : ''),
    );
  const codes = body.labels.map((column) => column.codes.view());
  const form = { ...contentOf(rows, header, body, dtype), axes, codes, rows: lines.length, clash };
  const isScalar = axes.length === 1 && axes[0].name === null && header.columnTexts?.join() === SCALAR_LABEL;
  const content = densify(form, rows.where(header.line), options);
  return sorted(wrapHost(content, isScalar && !stamp.axes ? [] : restoreAxes(axes, stamp)), options);
}

async function readBody(rows: Rows, header: Header, options: TableOptions, traits: Traits, task: Task): Promise<Body> {
  const notation = new Notation(options, traits.mayHaveCommas ?? false);
  const values = new Values(notation, { ...options, ...traits, isText: options.dtype === 'label' });
  const body = new Body(rows, header, values, { ...options, mayHaveNotes: !traits.stamp });
  try {
    await body.read(task);
  } catch (error) {
    if (!(error instanceof ContraryMark)) throw error;
    return readBody(rows, header, { ...options, decimal: otherMark(notation.mark) }, traits, task);
  }
  if (notation.isSettled || !notation.doubt) return body;
  const { text, where } = notation.doubt;
  const [mark, whole, fraction] = [text.includes(',') ? ',' : '.', text.replace(/[.,]/, ''), text.replace(',', '.')];
  throw new FormatError(
    `${where}: ${quote(text)} is ambiguous, and no other number tells the decimal mark. ` +
      `Pass decimal: '${mark}' if it is ${fraction}, or thousands: '${mark}' if it is ${whole}.`,
  );
}

function axesOf(rows: Rows, header: Header, body: Body, rules: LabelRules, { hasCodes }: Traits): Axis[] {
  const { names, columnTexts, valueColumns, line } = header;
  const repeatedName = firstRepeat(names.map((name, i) => name ?? i));
  if (repeatedName >= 0)
    throw new FormatError(`${rows.where(line)}: two axes have the name ${quote(names[repeatedName])}.`);
  const staysText = hasCodes && body.labels.length > 1;
  const labels: Label[][] = body.labels.map(({ distinct }) =>
    staysText ? distinct.texts : parseLabels(distinct.keys, rules),
  );
  if (columnTexts) {
    const repeat = firstRepeat(columnTexts);
    if (repeat >= 0)
      throw new FormatError(
        `${rows.where(line, valueColumns[repeat])}: duplicate label ${quote(columnTexts[repeat])}.`,
      );
    labels.push(parseLabels(columnTexts, rules));
  }
  return labels.map((own, i) => new Axis(names[i], Labels.of(own)));
}

function firstRepeat(items: readonly unknown[]): number {
  const seen = new Set<unknown>();
  return items.findIndex((item) => seen.size === seen.add(item).size);
}

/** Moves the values to the storage of their dtype, refusing any that it would change. */
function contentOf(
  rows: Rows,
  { valueColumns }: Header,
  { values, lines }: Body,
  asked: DType | undefined,
): HostContent {
  const real = values.real.view();
  const dtype = asked ?? values.dtypeOf(real);
  const storage = storageOf(dtype);
  const where = (at: number): string =>
    rows.where(lines.at(Math.floor(at / valueColumns.length)), valueColumns[at % valueColumns.length]);
  const misfit = isFloat(storage) ? -1 : firstMisfit(real, storage);
  if (misfit >= 0 && asked) throw new FormatError(`${where(misfit)}: ${real[misfit]} does not fit the dtype ${dtype}.`);
  if (misfit >= 0) {
    throw new LimitError(
      `${where(misfit)}: whole numbers are exact only below 2^53. Pass dtype: 'float64' to round them.`,
    );
  }
  // The list's own storage is kept unless much of it is spare.
  const isReady = bytesPerValue(storage) === 8 && real.buffer.byteLength < 1.3 * real.byteLength;
  const parts = [isReady ? real : allocate(storage, real.length)];
  if (!isReady) parts[0].set(real);
  if (isComplex(dtype)) parts.push(allocate(storage, real.length));
  for (const [at, value] of values.imaginary) {
    if (!isComplex(dtype)) throw new FormatError(`${where(at)}: a complex number does not fit the dtype ${dtype}.`);
    parts[1][at] = value;
  }
  return { dtype, parts, table: dtype === 'label' ? values.texts.texts : undefined };
}

function firstMisfit(values: Float64Array, dtype: RealDType): number {
  for (let at = 0; at < values.length; at++) {
    if (!Number.isSafeInteger(values[at]) || (dtype !== 'int64' && convert(values[at], dtype) !== values[at]))
      return at;
  }
  return -1;
}
