import type { Notation } from './notation.ts';

/** What tells one label from another before the type of their axis is known. */
export type Key = string | number;

/** A cursor over the rows of a text file or a sheet. Columns count from 0, lines from 1. */
export interface Rows {
  /** In a sheet no row is short, and a blank label is part of a merged cell. */
  readonly isSheet: boolean;
  /** The cells in this row, blank ones included. */
  readonly length: number;
  readonly line: number;
  /** How much has been read, from 0 to 1. */
  readonly fraction: number;
  next(): boolean;
  /** Goes back to before the first row. */
  rewind(): void;
  /** A cell's text; '' for a blank one, or one past the end. */
  text(column: number): string;
  /** A cell's text, or its value if the format can tell that it is a plain whole number without making a string. */
  key(column: number): Key;
  /** The quick way: stores a plain number as `into[at]`. False where the cell's text has to be looked at. */
  readNumber(column: number, notation: Notation, into: Float64Array, at: number): boolean;
  /** A position as it opens a message. */
  where(line: number, column?: number): string;
}

/** Goes to just before the first row below a line. A sheet need not have a row for each line. */
export function seekPast(rows: Rows, line: number): void {
  let count = 0;
  for (rows.rewind(); rows.next() && rows.line <= line; ) count++;
  for (rows.rewind(); count > 0; count--) rows.next();
}

/** The texts of the current row, without the blank cells that end it. */
export function textsOf(rows: Rows): string[] {
  return Array.from({ length: widthOf(rows) }, (_, column) => rows.text(column));
}

export function widthOf(rows: Rows): number {
  let width = rows.length;
  while (width > 0 && rows.text(width - 1) === '') width--;
  return width;
}
