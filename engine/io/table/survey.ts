import type { Task } from '../files/task.ts';
import { Codes } from './codes.ts';
import { isDate } from './dates.ts';
import type { Heading } from './heading.ts';
import { parseBoolean } from './labels.ts';
import { Positions } from './list.ts';
import { isAmount } from './notation.ts';
import type { TableOptions, Traits } from './options.ts';
import type { Factor } from './relations.ts';
import { type Key, type Rows, seekPast, textsOf, widthOf } from './rows.ts';
import { isMissing, withoutFlags } from './values.ts';

/** What most of a column's cells are. */
export type ColumnKind = 'number' | 'text' | 'date' | 'boolean' | 'empty';

type CellKind = 'blank' | 'missing' | 'whole' | 'fraction' | 'boolean' | 'text';

/** What a look at the rows tells of a column. */
export interface Column extends Factor {
  kind: ColumnKind;
  /** How many of its distinct cells are of each kind. */
  counts: Record<CellKind, number>;
  /** Whether a blank cell in it repeats the label above, as merged cells in a sheet do. */
  isMerged: boolean;
}

export interface Survey {
  columns: Column[];
  /** Whether every row was looked at. */
  isComplete: boolean;
}

/** A column of fractions with more distinct cells than this holds no labels, and is followed no further. */
const MOST_FRACTIONS = 100_000;
const CELLS_BETWEEN_PAUSES = 1 << 13;
const LEAST_ROWS = 200;

/** Looks at the columns at `positions`, until it has seen about `mostCells` cells. */
export async function survey(
  rows: Rows,
  heading: Heading,
  positions: readonly number[],
  rules: TableOptions & Traits,
  mostCells: number,
  task: Task,
): Promise<Survey> {
  const tallies = positions.map((position) => ({
    position,
    distinct: new Codes(),
    codes: new Positions(),
    counts: { blank: 0, missing: 0, whole: 0, fraction: 0, boolean: 0, text: 0 },
  }));
  seekPast(rows, heading.line);
  let [count, cells, pauseAt, lastLine] = [0, 0, 0, heading.line];
  let isComplete = true;
  while (isComplete && rows.next()) {
    if (!isRecord(rows, heading, count > 0 && rows.line > lastLine + 1)) continue;
    for (const { position, distinct, codes, counts } of tallies) {
      if (counts.fraction >= MOST_FRACTIONS) continue;
      const key = rows.key(position);
      const known = distinct.keys.length;
      codes.push(distinct.codeOf(key));
      if (distinct.keys.length > known) counts[kindOf(key, rules)]++;
    }
    lastLine = rows.line;
    cells += positions.length;
    isComplete = ++count < LEAST_ROWS || cells < mostCells;
    if (cells < pauseAt) continue;
    pauseAt = cells + CELLS_BETWEEN_PAUSES;
    await task.pause(rows.fraction);
  }
  const columns = tallies.map(({ position, distinct: { keys }, codes, counts }) => ({
    position,
    name: heading.texts[position],
    keys,
    codes: codes.view(),
    counts,
    kind: kindOfColumn(counts, keys),
    isMerged: false,
  }));
  if (rows.isSheet) fillMerged(columns);
  return {
    columns: columns.filter(({ name, kind }) => name || (kind !== 'empty' && !heading.hasFlagColumns)),
    isComplete,
  };
}

/** Notes, and rows that the reader will refuse, must not sway the guess. */
function isRecord(rows: Rows, { texts, margin }: Heading, isSetApart: boolean): boolean {
  if (widthOf(rows) < margin + 2 || (!rows.isSheet && rows.length < texts.length)) return false;
  return (
    !isSetApart ||
    textsOf(rows)
      .slice(margin + 1)
      .some(isAmount)
  );
}

function kindOf(key: Key, { naValues, hasFlags, thousands }: TableOptions & Traits): CellKind {
  if (typeof key === 'number') return 'whole';
  if (key === '') return 'blank';
  const text = hasFlags ? withoutFlags(key.trim()) : key.trim();
  if (isMissing(text) || naValues?.includes(text)) return 'missing';
  if (/^-?\d+$/.test(text)) return 'whole';
  if (isAmount(thousands ? text.replaceAll(thousands, '') : text)) return 'fraction';
  return parseBoolean(text) === undefined ? 'text' : 'boolean';
}

function kindOfColumn({ whole, fraction, missing, boolean, text }: Column['counts'], keys: readonly Key[]): ColumnKind {
  if (text > whole + fraction)
    return keys.slice(0, 20).every((key) => key === '' || isDate(String(key))) ? 'date' : 'text';
  if (whole + fraction > 0) return 'number';
  return boolean > 0 ? 'boolean' : missing > 0 ? 'number' : 'empty';
}

/** Merged labels are in the first columns. They start with a label, and are blank only where those on their left are. */
function fillMerged(columns: readonly Column[]): void {
  let outer: boolean[] | undefined;
  for (const column of columns.filter(({ kind }) => kind !== 'empty').slice(0, -2)) {
    const { keys, codes } = column;
    const blank = keys.indexOf('');
    const isBlank = Array.from(codes, (code) => code === blank);
    if (blank <= 0 || isBlank.some((own, row) => own && outer?.[row] === false)) return;
    for (let row = 1; row < codes.length; row++) if (isBlank[row]) codes[row] = codes[row - 1];
    column.isMerged = true;
    column.counts.blank = 0;
    outer = isBlank;
  }
}
