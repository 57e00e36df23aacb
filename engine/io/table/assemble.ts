import { densify, type LabelledArray, type Metadata, wrapHost } from '../../array/index.ts';
import { Axis, type Label, Labels } from '../../axes/index.ts';
import { ArgumentError, FormatError, LimitError, quote, warn } from '../../errors/index.ts';
import { sizeOf } from '../../graph/index.ts';
import { restoreAxes } from '../files/stamp.ts';
import { LayoutError, readingOf, spellOptions } from './advice.ts';
import type { Body } from './body.ts';
import { contentOf } from './content.ts';
import { dateReader, parseDates } from './dates.ts';
import { joinDuplicates } from './duplicates.ts';
import type { Header } from './header.ts';
import { parseLabels } from './labels.ts';
import { SCALAR_LABEL } from './layout.ts';
import { warnOfSplitLabels } from './losses.ts';
import { isNumeral } from './notation.ts';
import type { ColumnOptions, TableOptions, Traits } from './options.ts';
import { periodFormat } from './periods.ts';
import { entangled, type Factor, independent } from './relations.ts';
import type { Key, Rows } from './rows.ts';

/** A table whose cells are read, and whose axes are chosen. */
export interface Table {
  rows: Rows;
  header: Header;
  body: Body;
  /** The columns that become axes. */
  factors: readonly Factor[];
  /** The names of the columns that `axes` alone would take for values. */
  numeric?: readonly string[];
  meta?: Metadata;
  /** Whether its columns have their roles by their places, as in LArray's layouts, and not by their names. */
  isByPosition?: boolean;
}

/** An array with this many values takes 8 MB, which does no harm even if nearly all are missing. */
const MOST_HARMLESS = 1e6;

/** The name of the column of values, or the names of those along the header. */
export function valueNames({ texts, valueColumns, across }: Header): string | string[] {
  const names = valueColumns.flatMap((column) => texts[column] ?? []);
  return across.length === 0 ? names[0] : names;
}

/** Puts each value in its place. */
export function assemble(table: Table, options: TableOptions, traits: Traits): LabelledArray {
  const { rows, header, body, factors } = table;
  const { stamp = {} } = traits;
  const { lines } = body;
  if (options.fillValue === undefined && !traits.stamp && !header.isDeclared) checkEntangled(table);
  const axes = axesOf(table, options, traits);
  if (!traits.stamp) warnOfSplitLabels(factors, lines.length, (column) => rows.where(header.line, column));
  const read = { content: contentOf(rows, header, body, options.dtype ?? stamp.dtype), factors, count: lines.length };
  const joined = options.duplicates ? joinDuplicates(read, options.duplicates) : read;
  const clash = (first: number, second: number, labels: string): Error =>
    new LayoutError(
      `${rows.where(lines.at(second))}: duplicate labels (${labels || 'none'}), as on line ${lines.at(first)}. ` +
        "If another column tells such rows apart, name it in axes. To join them, pass duplicates: 'sum', 'mean', 'first' or 'last'.",
      adviceFor(table, factors),
    );
  const codes = joined.factors.map((factor) => factor.codes);
  const content = densify(
    { ...joined.content, axes, codes, rows: joined.count, clash },
    rows.where(header.line),
    options,
  );
  const isScalar = axes.length === 1 && axes[0].name === null && header.across[0]?.join() === SCALAR_LABEL;
  return wrapHost(content, isScalar && !stamp.axes ? [] : restoreAxes(axes, stamp), table.meta);
}

function adviceFor({ header, factors, numeric }: Table, axes: readonly Factor[]): ColumnOptions {
  const counts = factors.filter(({ keys }) => isNumeral(String(keys[0]))).map(({ name }) => name);
  return readingOf(axes, valueNames(header), numeric ?? counts);
}

/** A small array that the layout asks for may be meant, as a diagonal matrix is, so it gets a warning alone. */
function checkEntangled(table: Table): void {
  const { rows, header, body, factors } = table;
  const pair = entangled(factors, body.lines.length);
  if (!pair) return;
  const reading = adviceFor(table, independent(factors, [], body.lines.length));
  const shape = [...factors.map(({ keys }) => keys), ...header.across].map(({ length }) => length);
  const message =
    `${rows.where(header.line)}: the columns ${quote(pair[0].name)} and ${quote(pair[1].name)} go together, so an array of ` +
    `${shape.join(' x ')} with an axis for each is nearly all NaN. Choose the columns with ${spellOptions(reading)}. ` +
    'If that array is what you want, pass fillValue: NaN';
  if (table.isByPosition && sizeOf(shape) <= MOST_HARMLESS) warn(`${message}.`, LimitError);
  else throw Object.assign(new LimitError(`${message}, and maxCells if it is large.`), { reading });
}

function axesOf(table: Table, options: TableOptions, traits: Traits): Axis[] {
  const { rows, header, body, factors } = table;
  const { across, valueColumns, line } = header;
  const { dateFormat, columnAxis = [] } = options;
  const given = [columnAxis].flat();
  if (across.length > 0 && given.length > across.length)
    throw new ArgumentError(
      `columnAxis has ${given.length} names, but the header is on ${across.length === 1 ? 'one row' : 'two rows'}.`,
    );
  const names = [...factors.map(({ name }) => name), ...across.map((_, i) => given[i] ?? header.columnNames[i])];
  const repeatedName = firstRepeat(names.map((name, i) => name || i));
  if (repeatedName >= 0)
    throw new FormatError(`${rows.where(line)}: two axes have the name ${quote(names[repeatedName])}.`);
  const repeat = firstRepeat(across[0] ?? []);
  if (repeat >= 0)
    throw new FormatError(`${rows.where(line, valueColumns[repeat])}: duplicate label ${quote(across[0][repeat])}.`);

  const { notation } = body.values;
  const wantsDates = options.parseDates || dateFormat !== undefined;
  const rules = {
    parseDates: wantsDates,
    hasDecimalCommas: notation.isSettled ? notation.mark === ',' : traits.mayHaveCommas,
  };
  const labelsOf = (keys: readonly Key[], where: string, staysText = false): Label[] => {
    const plain = staysText ? keys.map(String) : parseLabels(keys, rules);
    if (!wantsDates || (!dateFormat && plain.some((label) => label instanceof Date))) return plain;
    const dates = parseDates(keys.map(String), dateFormat, where);
    const twice = firstRepeat(dates?.map((date) => date.valueOf()) ?? []);
    if (twice >= 0) throw new FormatError(`${where}: ${quote(keys[twice])} is a second spelling of an earlier date.`);
    return dates ?? plain;
  };
  let labels = [
    ...factors.map(({ keys, position }) =>
      labelsOf(keys, rows.where(line, position), traits.hasCodes && factors.length > 1),
    ),
    ...across.map((texts) => labelsOf(texts, rows.where(line))),
  ];
  const hasDates = labels.some((own) => own.some((label) => label instanceof Date));
  // Beside an axis of days, one of months or quarters is more often a list of vintages or contracts.
  if (options.parseDates && !dateFormat && !hasDates)
    labels = labels.map((own, i) => periodsAsDates(own, names[i] ?? '', table));
  if (dateFormat && !hasDates) {
    const firsts = labels.map((own) => quote(own[0])).join(', ');
    throw new FormatError(
      `${rows.where(line)}: no axis has labels in the dateFormat ${quote(dateFormat)}; they start with ${firsts}.`,
    );
  }
  return labels.map((own, i) => new Axis(names[i] || null, Labels.of(own)));
}

/** Weeks, months or quarters as their first days. In LArray's layouts they stay text until `dateFormat` asks for them. */
function periodsAsDates(labels: Label[], name: string, { rows, header, meta, isByPosition }: Table): Label[] {
  const format = periodFormat(labels, name, meta);
  if (!format) return labels;
  const read = dateReader(format);
  const dates = labels.map((label) => label && read(String(label)));
  const where = rows.where(header.line);
  const stray = labels[dates.indexOf(undefined)];
  if (stray !== undefined) {
    warn(`${where}: ${quote(stray)} is no date of the form ${quote(format)}, so its axis stays text.`, FormatError);
  } else if (isByPosition) {
    const cure = `For the first day of each period, pass dateFormat: ${quote(format)}.`;
    warn(
      `${where}: labels such as ${quote(labels.find(Boolean))} are not days, so they stay text. ${cure}`,
      FormatError,
    );
  } else if (firstRepeat(dates.map(Number)) < 0) return dates as Label[];
  return labels;
}

function firstRepeat(items: readonly unknown[]): number {
  const seen = new Set<unknown>();
  return items.findIndex((item) => seen.size === seen.add(item).size);
}
