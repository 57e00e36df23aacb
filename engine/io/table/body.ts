import { checkCells } from '../../array/index.ts';
import { FormatError, quote, warn } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import type { Task } from '../files/task.ts';
import { Codes } from './codes.ts';
import type { Header } from './header.ts';
import { Lines, Positions } from './list.ts';
import { otherMark } from './notation.ts';
import { isLikelyNote, isNote } from './notes.ts';
import { type Key, type Rows, seekPast, textsOf, widthOf } from './rows.ts';
import type { Values } from './values.ts';

const CELLS_BETWEEN_PAUSES = 1 << 14;
/** How many batches are read before the size of the table is estimated. */
const BATCHES_SAMPLED = 4;
const MOST_RESERVED = 1e8;

/** Thrown at a number that shows that the assumed decimal mark is the wrong one. */
export class ContraryMark extends Error {}

/** A row that is a note if no data follows it. Otherwise it is a row of missing values, or a fault. */
type Held = { line: number; labels: Key[] } | { fault: FormatError };

interface BodyRules {
  maxCells?: number;
  mayHaveNotes: boolean;
  duplicates?: string;
}

/** Reads the rows below the header into label codes and values, and leaves out the notes that end a table. */
export class Body {
  readonly labels: { distinct: Codes; codes: Positions }[];
  readonly lines = new Lines();
  readonly values: Values;
  readonly #rows: Rows;
  readonly #header: Header;
  readonly #rules: BodyRules;
  readonly #blankColumns: number[];
  /** For each column of labels, whether a blank cell repeats the label above. */
  readonly #isMerged: boolean[];
  /** The labels of the current row. */
  readonly #keys: Key[];
  #held: Held[] = [];
  /** A warning of the first held row, if that is only likely to be a note. */
  #doubt?: string;

  constructor(rows: Rows, header: Header, values: Values, rules: BodyRules) {
    const used = new Set([...header.labelColumns, ...header.valueColumns, ...header.ignored]);
    this.labels = header.labelColumns.map(() => ({ distinct: new Codes(), codes: new Positions() }));
    this.values = values;
    this.#rows = rows;
    this.#header = header;
    this.#rules = rules;
    this.#blankColumns = range(header.texts.length).filter((column) => !used.has(column));
    const { labelColumns, merged = labelColumns.slice(0, -1) } = header;
    this.#isMerged = labelColumns.map((column) => rows.isSheet && merged.includes(column));
    this.#keys = header.labelColumns.map(() => '');
  }

  async read(task: Task): Promise<void> {
    const rows = this.#rows;
    seekPast(rows, this.#header.line);
    const start = rows.fraction;
    for (let batch = 1; this.#readSome(); batch++) {
      if (batch === BATCHES_SAMPLED) this.#reserve((1 - start) / (rows.fraction - start));
      checkCells([this.lines.length, this.#header.valueColumns.length], rows.where(rows.line), this.#rules.maxCells);
      await task.pause(rows.fraction);
      // A repeated label already shows that the layout is another.
      if (this.#header.isAssumed && !this.#rules.duplicates && this.labels[0].distinct.keys.length < this.lines.length)
        return;
    }
    if (this.#doubt) warn(this.#doubt, FormatError);
  }

  /** Growing step by step would touch, and copy, three times the memory. */
  #reserve(factor: number): void {
    const width = Math.max(this.#header.valueColumns.length, 1);
    const rows = Math.ceil(Math.min(1.1 * factor * this.lines.length, MOST_RESERVED / width));
    this.values.real.reserve(rows * width);
    for (const { codes } of this.labels) codes.reserve(rows);
  }

  #readSome(): boolean {
    const rows = this.#rows;
    for (let cells = 0; cells < CELLS_BETWEEN_PAUSES; cells += Math.max(rows.length, this.#header.texts.length)) {
      if (!rows.next()) return false;
      this.#readRow();
    }
    return true;
  }

  #readRow(): void {
    const { labelColumns, valueColumns } = this.#header;
    const { values } = this;
    const rows = this.#rows;
    let hasLabels = true;
    for (let i = 0; i < labelColumns.length; i++) {
      const key = rows.key(labelColumns[i]);
      if (key === '') hasLabels = false;
      if (key !== '' || !this.#isMerged[i]) this.#keys[i] = key;
    }
    if ((!hasLabels || labelColumns.length === 0) && widthOf(rows) === 0) return;
    const start = values.real.length;
    const failed = values.addRow(rows, valueColumns);
    const isSound = failed < 0 && this.#strayColumn() < 0 && !this.#isShort();
    if (isSound && values.found > 0 && this.#held.length === 0) {
      this.#addLabels(this.#keys, rows.line);
      return;
    }
    values.real.length = start;
    if (isSound && values.found > 0) {
      this.#release();
      this.#readRow();
    } else {
      // A lone cell, with neither the other labels nor a value, is no row of the table.
      const isLone = this.#keys.includes('') && textsOf(rows).filter(Boolean).length === 1;
      this.#setAside(isSound && labelColumns.length > 0 && !isLone ? undefined : this.#faultOf(failed));
    }
  }

  #addLabels(keys: readonly Key[], line: number): void {
    for (let i = 0; i < keys.length; i++) this.labels[i].codes.push(this.labels[i].distinct.codeOf(keys[i]));
    this.lines.push(line);
  }

  /** Deals with a row that has no values, or that has a fault. */
  #setAside(fault: FormatError | undefined): void {
    const isNote = this.#isNote(fault !== undefined);
    // Only the first fault is ever reported.
    const hasFault = this.#held.length > 0 && 'fault' in this.#held[this.#held.length - 1];
    if (!hasFault) this.#held.push(fault ? { fault } : { line: this.#rows.line, labels: [...this.#keys] });
    if (!isNote) this.#release();
  }

  #isNote(hasFault: boolean): boolean {
    if (this.lines.length === 0 || !this.#rules.mayHaveNotes) return false;
    const rows = this.#rows;
    const row = {
      texts: textsOf(rows).filter(Boolean),
      hasFault,
      isAsWide: widthOf(rows) === this.#header.texts.length,
      isSetApart: rows.line > this.lines.last + 1 && !this.lines.hasGaps,
      followsNote: this.#held.length > 0,
      labels: this.labels[0]?.distinct.keys ?? [],
    };
    if (isNote(row)) return true;
    if (rows.length > 1 || !isLikelyNote(row)) return false;
    this.#doubt =
      `${rows.where(rows.line)}: ${quote(row.texts[0])} is left out as a note. If it is a label, the file is cut short. ` +
      'An empty line above a note settles it.';
    return true;
  }

  #release(): void {
    for (const row of this.#held) {
      if ('fault' in row) throw row.fault;
      this.values.addMissing(this.#header.valueColumns.length);
      this.#addLabels(row.labels, row.line);
    }
    this.#held = [];
  }

  #isShort(): boolean {
    return this.#rows.length < this.#header.texts.length && !this.#rows.isSheet;
  }

  /** The first cell that is filled although its column has no heading, or -1. */
  #strayColumn(): number {
    const rows = this.#rows;
    for (const column of this.#blankColumns) if (rows.text(column) !== '') return column;
    for (let column = this.#header.texts.length; column < rows.length; column++)
      if (rows.text(column) !== '') return column;
    return -1;
  }

  #faultOf(failed: number): FormatError {
    const rows = this.#rows;
    const { texts, line, labelColumns } = this.#header;
    const width = texts.length;
    const stray = this.#strayColumn();
    const at = (column: number | undefined, message: string) =>
      new FormatError(`${rows.where(rows.line, column)}: ${message}`);
    if (this.#isShort() || (stray >= width && !rows.isSheet)) {
      const count = this.#isShort() ? rows.length : widthOf(rows);
      let advice = this.lines.length === 0 ? ' If that line is not the header, pass skipRows.' : '';
      if (advice && count === width + 1) advice += ' If each row starts with its name, as in R, pass rowNames: true.';
      return at(
        undefined,
        `the row has ${count} cell${count === 1 ? '' : 's'}, but the header on line ${line} has ${width}.${advice}`,
      );
    }
    if (stray >= 0)
      return at(stray, `${quote(rows.text(stray))} is in a column that has no label in the header, on line ${line}.`);
    if (failed >= 0) return at(failed, this.#whyNoValue(rows.text(failed).trim(), failed));
    return at(labelColumns[this.#keys.indexOf('')], 'the row has no label.');
  }

  #whyNoValue(text: string, column: number): string {
    const { notation, holdsBooleans } = this.values;
    if (holdsBooleans) return `${quote(text)} is not True or False, as the values before it are.`;
    if (notation.isContrary(text)) {
      if (!notation.isSettled) throw new ContraryMark();
      return `${quote(text)} is a number only with decimal: '${otherMark(notation.mark)}', but the file is read with decimal: '${notation.mark}'.`;
    }
    if (this.#rows.isSheet && text.startsWith('='))
      return `the formula ${quote(text)} was saved without its value. Open the workbook in a spreadsheet program, and save it again.`;
    const advice = ['If it stands for a missing value, list it in naValues.'];
    if (this.lines.length === 0) advice.push(this.#layoutAdvice(column));
    return `${quote(text)} is not a number. ${advice.join(' ')}`;
  }

  /** Text in the first row more often shows that the layout was misjudged. */
  #layoutAdvice(column: number): string {
    const { texts, line } = this.#header;
    return (
      `If the column ${quote(texts[column])} holds no values, name the columns with axes and values, or leave it out with drop. ` +
      `If the header is not on line ${line}, pass skipRows.`
    );
  }
}
