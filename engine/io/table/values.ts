import type { DType } from '../../array/index.ts';
import { defaultFloat } from '../../runtime/index.ts';
import { Codes } from './codes.ts';
import { parseBoolean } from './labels.ts';
import { List } from './list.ts';
import { Notation } from './notation.ts';
import type { Rows } from './rows.ts';

/** What stands for a missing value, in lower case. A label is never missing. */
const MISSING = new Set([
  '',
  'na',
  'n/a',
  'n.a.',
  '#n/a',
  '<na>',
  'nan',
  '-nan',
  'null',
  'none',
  ':',
  '.',
  '..',
  '...',
  '…',
]);
/** Eurostat's flags: `12.3 bu`, `: c`, `4 @N`. */
const FLAGS = /(?<=[\d:])\s*[a-z@|]{1,8}$/i;
const REAL = String.raw`(?:[\d.]+(?:e[-+]?\d+)?|inf|nan)`;
const COMPLEX = new RegExp(String.raw`^\(?(?:([-+]?${REAL})(?=[-+]))?([-+]?${REAL})j\)?$`);

export const isMissing = (text: string): boolean => MISSING.has(text.toLowerCase());
export const withoutFlags = (text: string): string => text.replace(FLAGS, '');

export interface ValueRules {
  naValues?: readonly (string | number)[];
  hasFlags?: boolean;
  /** Whether the values are text: an array of dtype `label`. */
  isText?: boolean;
}

/** The values of a table as they are read, row by row, and what kinds were among them. */
export class Values {
  readonly real = new List(Float64Array);
  /** The imaginary parts that are not zero, by position. */
  readonly imaginary = new Map<number, number>();
  readonly texts = new Codes();
  readonly notation: Notation;
  /** How many cells of the last row were numbers or booleans. */
  found = 0;
  holdsBooleans = false;
  readonly #rules: ValueRules;
  /** The numbers that stand for a missing value, however they are spelt. */
  readonly #sentinels: number[];
  #holdsNumbers = false;
  #isComplex = false;

  constructor(notation: Notation, rules: ValueRules) {
    this.notation = notation;
    this.#rules = rules;
    const speller = new Notation({ decimal: notation.mark }, false);
    const numberOf = (value: string | number): number | undefined =>
      typeof value === 'number' ? value : (speller.parse(value) ?? (value.trim() ? Number(value) : undefined));
    this.#sentinels = rules.isText
      ? []
      : (rules.naValues ?? []).flatMap((value) => numberOf(value) ?? []).filter((value) => !Number.isNaN(value));
  }

  /** Adds the cells of the current row, and gives the first column that holds no value, or -1. */
  addRow(rows: Rows, columns: readonly number[]): number {
    const start = this.real.length;
    const real = this.real.extend(columns.length);
    const { notation } = this;
    let failed = -1;
    this.found = 0;
    for (let i = 0; i < columns.length; i++) {
      if (this.#holdsNumbers && rows.readNumber(columns[i], notation, real, start + i)) this.found++;
      else if (!this.#addText(rows, columns[i], real, start + i) && failed < 0) failed = columns[i];
    }
    if (this.#sentinels.length > 0 && !this.holdsBooleans) {
      for (let at = start; at < this.real.length; at++) if (this.#sentinels.includes(real[at])) real[at] = Number.NaN;
    }
    return failed;
  }

  #addText(rows: Rows, column: number, real: Float64Array, at: number): boolean {
    const text = rows.text(column);
    const value = text === '' && !this.#rules.isText ? Number.NaN : this.#parse(text, at);
    if (this.notation.doubt) this.notation.doubt.where ??= rows.where(rows.line, column);
    real[at] = value ?? Number.NaN;
    return value !== undefined;
  }

  addMissing(count: number): void {
    const start = this.real.length;
    this.real.extend(count).fill(this.#rules.isText ? this.texts.codeOf('') : Number.NaN, start, start + count);
  }

  /** The narrowest dtype that the cells are spelt in. */
  dtypeOf(values: Float64Array): DType {
    if (this.#rules.isText) return 'label';
    if (this.#isComplex) return 'complex128';
    if (this.notation.sawFloat || values.length === 0) return defaultFloat();
    for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) return defaultFloat();
    return this.holdsBooleans ? 'bool' : 'int64';
  }

  #parse(cell: string, position: number): number | undefined {
    const { isText, hasFlags, naValues } = this.#rules;
    if (isText) {
      if (cell) this.found++;
      return this.texts.codeOf(cell);
    }
    const text = hasFlags ? withoutFlags(cell.trim()) : cell.trim();
    if (isMissing(text) || naValues?.includes(text)) {
      // A missing value that is spelt out shows that the row is data, not a note.
      if (text) this.found++;
      return Number.NaN;
    }
    const truth = parseBoolean(text);
    const value =
      truth === undefined ? (this.notation.parse(text) ?? this.#parseComplex(text, position)) : Number(truth);
    if (value === undefined) return undefined;
    this.found++;
    if (truth === undefined ? this.holdsBooleans : this.#holdsNumbers) return undefined;
    this.holdsBooleans = truth !== undefined;
    this.#holdsNumbers = truth === undefined;
    return value;
  }

  /** Python's spelling: `(1+2j)`, `2j`. */
  #parseComplex(text: string, position: number): number | undefined {
    const match = text.length < 100 ? COMPLEX.exec(text) : null;
    if (!match) return undefined;
    const spelt = [match[1] ?? '0', match[2]];
    const [real, imaginary] = spelt.map((part) => Number(part.replace('inf', 'Infinity')));
    if ([real, imaginary].some((part, i) => Number.isNaN(part) && !spelt[i].endsWith('nan'))) return undefined;
    this.#isComplex = true;
    if (imaginary !== 0) this.imaginary.set(position, imaginary);
    return real;
  }
}
