import { FormatError, LimitError } from '../../errors/index.ts';
import type { Notation } from '../table/notation.ts';
import type { Key, Rows } from '../table/rows.ts';
import { readCount, readDecimal } from './decimal.ts';
import { decodeCell, shortAscii } from './encoding.ts';
import { unguard } from './formulas.ts';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;

// What a byte does. Those that end a cell come last.
const PLAIN = 0;
const PADDING_OR_QUOTE = 1;
const SEPARATOR = 2;
const LABEL_SEPARATOR = 3;
const LINE_BREAK = 4;

const CACHED_TEXTS = 1 << 14;
const MOST_COLUMNS = 2 ** 24;

const isPadding = (byte: number, roles: Uint8Array): boolean => roles[byte] === PADDING_OR_QUOTE && byte !== QUOTE;

export const WHITESPACE = 'whitespace';

export interface Separators {
  /** One character, or `WHITESPACE` for runs of spaces and tabs. */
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
  /** The role of each byte, and its role in the first cell of a row. */
  readonly #roles = new Uint8Array(256);
  readonly #firstRoles: Uint8Array;
  readonly #isSpaced: boolean;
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
    for (const byte of [SPACE, TAB, QUOTE]) this.#roles[byte] = PADDING_OR_QUOTE;
    for (const byte of [LF, CR]) this.#roles[byte] = LINE_BREAK;
    this.#isSpaced = sep === WHITESPACE;
    for (const byte of this.#isSpaced ? [SPACE, TAB] : [sep.charCodeAt(0)]) this.#roles[byte] = SEPARATOR;
    this.#firstRoles = headersep === sep ? this.#roles : this.#roles.with(headersep.charCodeAt(0), LABEL_SEPARATOR);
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
    let roles = this.#firstRoles;
    let i = this.#position;
    if (i >= size) return false;
    this.line = this.#nextLine;
    this.length = 0;
    for (;;) {
      if (this.#isSpaced) {
        while (bytes[i] === SPACE || bytes[i] === TAB) i++;
        if (roles[bytes[i] ?? LF] === LINE_BREAK) {
          i++;
          break;
        }
      }
      const start = i;
      let role = PLAIN;
      while (i < size) {
        role = roles[bytes[i]];
        if (role !== PLAIN) break;
        i++;
      }
      if (role === PADDING_OR_QUOTE) {
        i = this.#addWithCare(start, roles);
        role = roles[bytes[i] ?? LF];
      } else this.#add(start, i);
      if (i++ >= size || role === LINE_BREAK) break;
      if (role === SEPARATOR) roles = this.#roles;
    }
    this.#position = Math.min(i < size && bytes[i - 1] === CR && bytes[i] === LF ? i + 1 : i, size);
    this.#nextLine++;
    return true;
  }

  readNumber(column: number, notation: Notation, into: Float64Array, at: number): boolean {
    const bounds = this.#bounds;
    return (
      column < this.length && readDecimal(this.#bytes, bounds[2 * column], bounds[2 * column + 1], notation, into, at)
    );
  }

  key(column: number): Key {
    if (column >= this.length) return '';
    const count = readCount(this.#bytes, this.#bounds[2 * column], this.#bounds[2 * column + 1]);
    return count >= 0 ? count : this.text(column);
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
      const text = shortAscii(bytes, start, end) ?? decodeCell(bytes.subarray(start, end));
      if (text === undefined) throw this.#unknownEncoding(column);
      this.#texts[slot] = unguard(isQuoted ? text.replaceAll('""', '"') : text.trim());
      this.#textBounds[2 * slot] = start;
      this.#textBounds[2 * slot + 1] = end;
    }
    return this.#texts[slot];
  }

  #unknownEncoding(column: number): FormatError {
    return new FormatError(
      `${this.where(this.line, column)}: the text is not valid UTF-8, and does not look like Windows-1252. ` +
        "Pass its encoding, such as encoding: 'windows-1251' or 'shift_jis'.",
    );
  }

  #isCached(slot: number, start: number, end: number): boolean {
    const bytes = this.#bytes;
    const shift = this.#textBounds[2 * slot] - start;
    if (this.#textBounds[2 * slot + 1] !== end + shift) return false;
    for (let i = start; i < end; i++) if (bytes[i] !== bytes[i + shift]) return false;
    return true;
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

  /** Adds a cell that has spaces or quotes in it, and gives the position of what ends it. */
  #addWithCare(from: number, roles: Uint8Array): number {
    const bytes = this.#bytes;
    const size = bytes.length;
    let start = from;
    while (start < size && isPadding(bytes[start], roles)) start++;
    const close = start < size && bytes[start] === QUOTE ? this.#closingQuote(start + 1) : -1;
    let stop = Math.max(start, close);
    while (stop < size && roles[bytes[stop]] <= PADDING_OR_QUOTE) stop++;
    let end = stop;
    while (end > start && isPadding(bytes[end - 1], roles)) end--;
    // Text after the closing quote, as in `"Big" lake`, shows that the quotes belong to the cell.
    if (close < 0 || end > close + 1) this.#add(start, end);
    else if (roles === this.#roles) this.#add(start + 1, close);
    else this.#addParts(start + 1, close, roles);
    return stop;
  }

  #closingQuote(start: number): number {
    const bytes = this.#bytes;
    for (let i = start; i < bytes.length; i++) {
      if (bytes[i] === QUOTE && bytes[++i] !== QUOTE) return i - 1;
      if (bytes[i] === LF || (bytes[i] === CR && bytes[i + 1] !== LF)) this.#nextLine++;
    }
    throw new FormatError(
      `${this.where(this.line, this.length)}: a quote is opened and never closed. Is the file cut short?`,
    );
  }

  #addParts(start: number, end: number, roles: Uint8Array): void {
    for (let from = start, i = start; i <= end; i++) {
      if (i < end && roles[this.#bytes[i]] !== LABEL_SEPARATOR) continue;
      this.#add(from, i);
      from = i + 1;
    }
  }
}
