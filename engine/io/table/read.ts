import type { LabelledArray } from '../../array/index.ts';
import { type Axis, textDatesOf } from '../../axes/index.ts';
import { ArgumentError, FormatError, quote } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { sorted } from '../files/arrays.ts';
import type { Task } from '../files/task.ts';
import { assemble, type Table, valueNames } from './assemble.ts';
import { Body, ContraryMark } from './body.ts';
import { checkLayout, type Header, headerByPosition, liam2Header } from './header.ts';
import { findHeading, type Heading, keptColumns } from './heading.ts';
import { parseLabels } from './labels.ts';
import { isMultiplier, warnOfMultiplier, warnOfUnused } from './losses.ts';
import { Notation, otherMark } from './notation.ts';
import type { TableOptions, Traits } from './options.ts';
import { periodFormat } from './periods.ts';
import { type Factor, independent } from './relations.ts';
import { assignRoles, numericColumns } from './roles.ts';
import type { Rows } from './rows.ts';
import { gridOf } from './stack.ts';
import { type Survey, survey } from './survey.ts';
import { Values } from './values.ts';

/** An array, and options that name the columns that it came from. */
export interface Reading {
  array: LabelledArray;
  layout: Pick<TableOptions, 'axes' | 'values' | 'columnAxis' | 'sortRows' | 'sortColumns'>;
}

/** The first rows mostly tell the layout, which spares a large file a second pass. */
const SAMPLED_CELLS = 40_000;

/**
 * Reads a table in one of LArray's layouts, where the place of a column tells its role. If it isn't in one, or if the
 * options name columns, their names and cells tell their roles.
 */
export async function readTable(rows: Rows, options: TableOptions, traits: Traits, task: Task): Promise<Reading> {
  const { axes, values, drop, usecols, duplicates, wide = true, nbAxes, indexCol, dialect } = options;
  if (options.decimal && options.decimal === options.thousands)
    throw new ArgumentError('decimal and thousands must differ.');
  checkLayout(options);
  if (dialect === 'liam2') return readByPosition(rows, liam2Header(rows, options), options, traits, task);
  const heading = findHeading(rows, { header: traits.stamp && true, ...options });
  const isPlaced = !wide || nbAxes !== undefined || indexCol !== undefined || heading.corner >= 0;
  const isNamed =
    axes || values !== undefined || (heading.stack && !traits.stamp) || (!isPlaced && (drop || usecols || duplicates));
  const named = isNamed && (await readByName(rows, heading, options, traits, task));
  if (named) return named;
  const header = headerByPosition(rows, heading, options);
  try {
    return await readByPosition(rows, header, options, traits, task);
  } catch (error) {
    const mayGuess = error instanceof FormatError && header.isAssumed && !isNamed && !traits.stamp;
    const guessed = mayGuess && (await readByName(rows, heading, options, traits, task));
    if (guessed) return guessed;
    throw error;
  }
}

async function readByPosition(
  rows: Rows,
  header: Header,
  options: TableOptions,
  traits: Traits,
  task: Task,
): Promise<Reading> {
  const body = await readBody(rows, header, options, traits, task);
  const isCutShort = header.labelColumns.length === 0 && rows.line === header.line;
  if (isCutShort)
    throw new FormatError(`${rows.where(header.line)}: no values follow the header. Is the file cut short?`);
  const table = { rows, header, body, factors: factorsOf(header, body), isByPosition: true };
  const { sortRows = false, sortColumns = false } = options;
  const layout = table.factors.length > 0 ? { ...layoutOf(table), sortRows, sortColumns } : {};
  return { array: sorted(assemble(table, options, traits), options), layout };
}

async function readByName(
  rows: Rows,
  heading: Heading,
  options: TableOptions,
  traits: Traits,
  task: Task,
): Promise<Reading | undefined> {
  const positions = keptColumns(rows, heading, options);
  const look = (cells: number) => survey(rows, heading, positions, { ...options, ...traits }, cells, task.part(0, 0));
  const read = (seen: Survey) => readSurveyed(rows, heading, seen, options, traits, task);
  const sample = await look(SAMPLED_CELLS);
  if (sample.isComplete || (options.axes && options.values !== undefined)) return read(sample);
  // A column that is empty so far may have values further down.
  const numeric = new Set(numericColumns(sample.columns, heading));
  if (sample.columns.every((column) => column.kind !== 'empty' || numeric.has(column))) {
    try {
      const reading = await read(sample);
      if (reading) return reading;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
    }
  }
  return read(await look(Infinity));
}

async function readSurveyed(
  rows: Rows,
  heading: Heading,
  { columns }: Survey,
  options: TableOptions,
  traits: Traits,
  task: Task,
): Promise<Reading | undefined> {
  const roles = assignRoles(rows, heading, columns, options);
  if (!roles) return undefined;
  const { labels, extras, values, isLong } = roles;
  const { line, texts, columnNames, stack, margin } = heading;
  const used = new Set([...labels, ...extras, ...values]);
  // The survey may have seen only the first rows, in which these look constant.
  const watched = columns.filter(
    (column) => !used.has(column) && (isMultiplier(column) || (column.keys.length === 1 && column.kind !== 'empty')),
  );
  const valueColumns = values.map(({ position }) => position);
  const header: Header = {
    line,
    texts,
    columnNames,
    labelColumns: [...labels, ...extras, ...watched].map(({ position }) => position),
    valueColumns,
    across: isLong ? [] : [values.map(({ name }) => name)],
    ...(stack && !isLong && gridOf(stack, valueColumns)),
    ignored: range(texts.length).filter(
      (column) => column >= margin && (texts[column] || column === margin || options.axes || heading.hasFlagColumns),
    ),
    merged: columns.filter(({ isMerged }) => isMerged).map(({ position }) => position),
  };
  const body = await readBody(rows, header, options, traits, task);
  const all = factorsOf(header, body);
  const [main, spare] = [all.slice(0, labels.length), all.slice(labels.length, labels.length + extras.length)];
  const factors = options.axes ? main : independent(main, spare, body.lines.length);
  const meta = Object.fromEntries(
    all
      .filter((factor) => !factors.includes(factor) && factor.name && factor.keys.length === 1 && factor.keys[0] !== '')
      .map(({ name, keys }) => [name, parseLabels(keys, {})[0]]),
  );
  const numeric = numericColumns(columns, heading).map(({ name }) => name);
  const table = { rows, header, body, factors, numeric, meta };
  const array = sorted(assemble(table, options, traits), options, isOutOfOrder);
  const isRead = new Set([...factors, ...values].map(({ position }) => position));
  const unused = columns
    .filter(({ position }) => !isRead.has(position))
    .map((column) => ({ ...column, ...all.find(({ position }) => position === column.position) }));
  warnOfMultiplier(unused.filter(isMultiplier), rows.where(line));
  warnOfUnused(unused, factors, roles, options, rows.where(line));
  return { array, layout: layoutOf(table) };
}

const factorsOf = ({ labelColumns, texts }: Header, { labels }: Body): Factor[] =>
  labelColumns.map((position, i) => ({
    position,
    name: texts[position],
    keys: labels[i].distinct.keys,
    codes: labels[i].codes.view(),
  }));

function layoutOf({ header, factors }: Table): Reading['layout'] {
  const { across, columnNames } = header;
  const layout = { axes: factors.map(({ name }) => name), values: valueNames(header) };
  return across.length === 1 && columnNames[0] ? { ...layout, columnAxis: columnNames[0] } : layout;
}

/** Whether an axis is of numbers or dates that don't rise. Dates may be text, if that sorts as they do. */
function isOutOfOrder(axis: Axis): boolean {
  const { labels } = axis;
  const isOrdered =
    labels.every((label) => typeof label === 'number') ||
    labels.every((label) => label instanceof Date) ||
    (labels.every((label) => String(label).length === String(labels[0]).length) &&
      (textDatesOf(axis) ?? periodFormat(labels, axis.name ?? '')) !== undefined);
  return isOrdered && labels.some((label, i) => i > 0 && label < labels[i - 1]);
}

async function readBody(rows: Rows, header: Header, options: TableOptions, traits: Traits, task: Task): Promise<Body> {
  const notation = new Notation(options, traits.mayHaveCommas ?? false);
  const values = new Values(notation, {
    ...options,
    ...traits,
    isText: (options.dtype ?? traits.stamp?.dtype) === 'label',
  });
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
