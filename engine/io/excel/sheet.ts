import type { Label } from '../../axes/index.ts';
import { ArgumentError, FormatError, quote } from '../../errors/index.ts';
import { parseStamp, type Stamp } from '../files/stamp.ts';
import { cellText, parseDate } from '../table/labels.ts';
import type { Notation } from '../table/notation.ts';
import type { Rows } from '../table/rows.ts';
import { columnName, columnOf, dateOfSerial, MAX_COLUMNS, MAX_ROWS } from './cells.ts';
import type { Lookups } from './workbook.ts';
import { XmlCursor } from './xml.ts';

/** The stamp is a comment before the root element: a program that saves the sheet again drops it, so it is never stale. */
export const STAMP_START = '<!--ordinate ';

/** A block of cells, with both corners included; rows count from 1 and columns from 0. */
export interface Area {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

export function parseArea(range: string | undefined): Area {
  if (range === undefined) return { top: 1, left: 0, bottom: MAX_ROWS, right: MAX_COLUMNS - 1 };
  const corners = /^([a-z]{1,3})(\d+)(?::([a-z]{1,3})(\d+))?$/i.exec(range.replaceAll('$', ''));
  if (!corners)
    throw new ArgumentError(`range must be a block such as 'B3:F20', or its first cell, not ${quote(range)}.`);
  const [, left, top, right = 'XFD', bottom = MAX_ROWS] = corners;
  return { top: Number(top), left: columnOf(left), bottom: Number(bottom), right: columnOf(right) };
}

/** Walks the rows of a worksheet's XML. */
export class Sheet implements Rows {
  readonly isSheet = true;
  readonly stamp?: Stamp;
  line = 0;
  /** The current row; a blank cell is a hole. */
  cells: (Label | undefined)[] = [];
  readonly #cursor: XmlCursor;
  readonly #size: number;
  readonly #lookups: Lookups;
  readonly #title: string;
  readonly #area: Area;

  constructor(xml: string, lookups: Lookups, title: string, area: Area) {
    this.#cursor = new XmlCursor(xml);
    this.#size = xml.length;
    this.#lookups = lookups;
    this.#title = title;
    this.#area = area;
    if (!/<\/(\w+:)?worksheet>\s*$|<(\w+:)?worksheet[^>]*\/>\s*$/.test(xml.slice(-500))) {
      throw new FormatError(`Can't read ${title}: its XML is cut short.`);
    }
    const start = xml.slice(0, 200).indexOf(STAMP_START);
    if (start >= 0) this.stamp = parseStamp(xml.slice(start + STAMP_START.length, xml.indexOf('-->', start)));
  }

  get length(): number {
    return this.cells.length;
  }

  get fraction(): number {
    return this.#cursor.end / this.#size;
  }

  rewind(): void {
    this.#cursor.end = 0;
    this.line = 0;
  }

  where(line: number, column?: number): string {
    return `${column === undefined ? `Row ${line}` : `Cell ${columnName(column + this.#area.left)}${line}`} of ${this.#title}`;
  }

  next(): boolean {
    const cursor = this.#cursor;
    const { top, left, bottom, right } = this.#area;
    do {
      if (!cursor.seek('row')) return false;
      this.line = Math.max(Number(cursor.attributes().r) || 0, this.line + 1);
    } while (this.line < top);
    this.cells = [];
    if (cursor.isEmpty) return this.line <= bottom;
    for (let column = 0; cursor.seek('c', 'row'); column++) {
      const { r, t, s } = cursor.attributes();
      if (r) column = columnOf(r);
      const cell = cursor.isEmpty ? undefined : this.#readCell(t, s);
      if (cell !== undefined && column >= left && column <= right) this.cells[column - left] = cell;
    }
    return this.line <= bottom;
  }

  /** Excel leaves such sheets in a new workbook. */
  isBlank(): boolean {
    this.rewind();
    while (this.next()) if (this.length > 0) return false;
    return true;
  }

  text(column: number): string {
    const cell = this.cells[column] ?? '';
    if (typeof cell !== 'string') return cellText(cell);
    return this.stamp ? cell : cell.trim();
  }

  key(column: number): string {
    return this.text(column);
  }

  readNumber(column: number, notation: Notation, into: Float64Array, at: number): boolean {
    const cell = this.cells[column];
    if (typeof cell !== 'number') return false;
    if (!Number.isSafeInteger(cell)) notation.sawFloat = true;
    into[at] = cell;
    return true;
  }

  #missingString(index: string): never {
    throw new FormatError(
      `${this.where(this.line)}: the workbook lacks the shared text ${quote(index)}, so it is damaged.`,
    );
  }

  #readCell(type: string | undefined, style: string | undefined): Label | undefined {
    const cursor = this.#cursor;
    let [value, formula] = ['', ''];
    while (cursor.next() && cursor.name !== 'c') {
      if (cursor.isClosing) continue;
      if (cursor.name === 'v') value = cursor.text();
      else if (cursor.name === 'is') value = cursor.richText();
      else if (cursor.name === 'f') formula = `=${cursor.text()}`;
    }
    // A formula that was never calculated must not pass for a missing value.
    if (value === '') return formula && type !== 'str' ? formula : undefined;
    const { strings, isDateStyle, is1904 } = this.#lookups;
    if (type === 's') return strings[Number(value)] ?? this.#missingString(value);
    if (type === 'b') return value === '1' || value === 'true';
    if (type === 'd') return parseDate(value) ?? value;
    const number = type === undefined || type === 'n' ? Number(value) : Number.NaN;
    if (Number.isNaN(number)) return value;
    if (!isDateStyle[Number(style ?? 0)] || Math.abs(number) > 1e7) return number;
    const date = dateOfSerial(number, is1904);
    return number >= 0 && number < 1 && !is1904 ? date.toISOString().slice(11, 19) : date;
  }
}
