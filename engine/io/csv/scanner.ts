import { FormatError, LimitError } from '../../errors/index.ts';
import type { Notation } from '../table/notation.ts';
import type { Rows } from '../table/rows.ts';
import { parseDecimal } from './decimal.ts';
import { decodeCell } from './encoding.ts';
import { unguard } from './formulas.ts';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const CACHED_TEXTS = 1 << 14;
const MOST_COLUMNS = 2 ** 24;

export interface Separators {
  sep: string;
  /** Splits the first cell of each row further, as in Eurostat's files. */
  headersep?: string;
}

/** Walks delimited text as bytes. A row is the bounds of its cells; strings are made only for the cells that are asked for. */
export class Scanner implements Rows {
  readonly isSheet = false;
  length = 0;
  line = 0;
  readonly #bytes: Uint8Array;
  readonly #title: string;
  readonly #sep: number;
  readonly #firstSep: number;
  #position = 0;
  #nextLine = 1;
  /** The start and end of each cell, inside any quotes and spaces. */
  #bounds = new Int32Array(256);
  /** Labels repeat from row to row: the last text of each hash, and where its bytes are. */
  readonly #texts = new Array<string>(CACHED_TEXTS).fill('');
  readonly #textBounds = new Int32Array(2 * CACHED_TEXTS);

  constructor(bytes: Uint8Array, { sep, headersep = sep }: Separators, title: string) {
    this.#bytes = bytes;
    this.#title = title;
    this.#sep = sep.charCodeAt(0);
    this.#firstSep = headersep.charCodeAt(0);
  }

  get fraction(): number {
    return this.#position / this.#bytes.length;
  }

  rewind(): void {
    this.#position = 0;
    this.#nextLine = 1;
  }

  where(line: number, column?: number): string {
    return `Line ${line}${column === undefined ? '' : `, column ${column + 1}`} of ${this.#title}`;
  }

  next(): boolean {
    const bytes = this.#bytes;
    const size = bytes.length;
    const sep = this.#sep;
    let otherSep = this.#firstSep;
    let i = this.#position;
    if (i >= size) return false;
    this.line = this.#nextLine;
    this.length = 0;
    for (;;) {
      while (i < size && this.#isPadding(bytes[i])) i++;
      const start = i;
      let byte = LF;
      if (i < size && bytes[i] === QUOTE) {
        i = this.#addQuoted(start + 1, otherSep);
        if (i < size) byte = bytes[i];
      } else {
        for (; i < size; i++) {
          byte = bytes[i];
          if (byte === sep || byte === otherSep || byte === LF || byte === CR) break;
        }
        let end = i;
        while (end > start && this.#isPadding(bytes[end - 1])) end--;
        this.#add(start, end);
      }
      if (i++ >= size || byte === LF || byte === CR) {
        this.#position = Math.min(byte === CR && bytes[i] === LF ? i + 1 : i, size);
        this.#nextLine++;
        return true;
      }
      if (byte === sep) otherSep = sep;
    }
  }

  number(column: number, notation: Notation): number {
    if (column >= this.length) return Number.NaN;
    return parseDecimal(this.#bytes, this.#bounds[2 * column], this.#bounds[2 * column + 1], notation);
  }

  text(column: number): string {
    if (column >= this.length) return '';
    const bytes = this.#bytes;
    const start = this.#bounds[2 * column];
    const end = this.#bounds[2 * column + 1];
    if (start === end) return '';
    const isQuoted = start > 0 && bytes[start - 1] === QUOTE;
    let hash = isQuoted ? 1 : 0;
    for (let i = start; i < end; i++) hash = (Math.imul(hash, 31) + bytes[i]) | 0;
    const slot = hash & (CACHED_TEXTS - 1);
    if (!this.#isCached(slot, start, end)) {
      const text = decodeCell(bytes.subarray(start, end));
      this.#texts[slot] = unguard(isQuoted ? text.replaceAll('""', '"') : text.trim());
      this.#textBounds[2 * slot] = start;
      this.#textBounds[2 * slot + 1] = end;
    }
    return this.#texts[slot];
  }

  #isCached(slot: number, start: number, end: number): boolean {
    const bytes = this.#bytes;
    const shift = this.#textBounds[2 * slot] - start;
    if (this.#textBounds[2 * slot + 1] !== end + shift) return false;
    for (let i = start; i < end; i++) if (bytes[i] !== bytes[i + shift]) return false;
    return true;
  }

  #isPadding(byte: number): boolean {
    return (byte === SPACE || byte === TAB) && byte !== this.#sep;
  }

  #add(start: number, end: number): void {
    if (2 * this.length === this.#bounds.length) {
      if (this.length >= MOST_COLUMNS)
        throw new LimitError(`${this.where(this.line)} has more than ${MOST_COLUMNS} cells.`);
      const bounds = new Int32Array(4 * this.length);
      bounds.set(this.#bounds);
      this.#bounds = bounds;
    }
    this.#bounds[2 * this.length] = start;
    this.#bounds[2 * this.length + 1] = end;
    this.length++;
  }

  /** Adds the cell whose opening quote is before `start`, and gives the position of what ends it. */
  #addQuoted(start: number, otherSep: number): number {
    const bytes = this.#bytes;
    const size = bytes.length;
    let end = start;
    for (; end < size && (bytes[end] !== QUOTE || bytes[end + 1] === QUOTE); end++) {
      if (bytes[end] === QUOTE) end++;
      else if (bytes[end] === LF || (bytes[end] === CR && bytes[end + 1] !== LF)) this.#nextLine++;
    }
    if (end >= size) {
      throw new FormatError(
        `${this.where(this.line, this.length)}: a quote is opened and never closed. Is the file cut short?`,
      );
    }
    let i = end + 1;
    while (i < size && this.#isPadding(bytes[i])) i++;
    const closed = i;
    while (i < size && bytes[i] !== this.#sep && bytes[i] !== otherSep && bytes[i] !== LF && bytes[i] !== CR) i++;
    // Text after the closing quote, as in `"Big" lake`, shows that the quotes belong to the cell.
    if (i > closed) this.#add(start - 1, i);
    else this.#add(start, end);
    return i;
  }
}
