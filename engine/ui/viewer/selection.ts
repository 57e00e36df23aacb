/** Some rows or some columns that follow each other. */
export interface Span {
  readonly first: number;
  readonly count: number;
}

export interface Region {
  readonly rows: Span;
  readonly columns: Span;
}

export interface Cell {
  readonly row: number;
  readonly column: number;
}

/** A rectangle of cells. Typing goes to the `active` corner, and Shift with an arrow moves the `far` one. */
export interface Selection {
  readonly active: Cell;
  readonly far: Cell;
}

export const ORIGIN: Cell = { row: 0, column: 0 };

const spanBetween = (a: number, b: number): Span => ({ first: Math.min(a, b), count: Math.abs(a - b) + 1 });

export const regionOf = ({ active, far }: Selection): Region => ({
  rows: spanBetween(active.row, far.row),
  columns: spanBetween(active.column, far.column),
});

export const sizeOf = ({ rows, columns }: Region): number => rows.count * columns.count;

export const includes = ({ first, count }: Span, line: number): boolean => line >= first && line < first + count;
