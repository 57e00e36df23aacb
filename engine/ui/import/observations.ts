/** Tables with a row for each thing that was measured, such as R's iris, whose labels don't tell the rows apart. */
import type { LabelledArray } from '../../index.ts';
import { openText } from '../../io/csv/read.ts';
import { readSource } from '../../io/files/source.ts';
import { runTask } from '../../io/files/task.ts';
import { isPeriod } from '../../io/table/dates.ts';
import { findHeading, type Heading, keptColumns } from '../../io/table/heading.ts';
import { isNumeral, type Notation } from '../../io/table/notation.ts';
import type { TableOptions } from '../../io/table/options.ts';
import { readTable } from '../../io/table/read.ts';
import { combine } from '../../io/table/relations.ts';
import { assignRoles } from '../../io/table/roles.ts';
import { type Key, type Rows, widthOf } from '../../io/table/rows.ts';
import { type Column, survey } from '../../io/table/survey.ts';

export interface Observations {
  /** The columns of numbers, by row and variable. */
  readonly numbers: LabelledArray;
  /** Each other column by its name, along the same rows. */
  readonly texts: readonly (readonly [string, LabelledArray])[];
}

const ROW = 'row';

/** Reads a text file with its rows numbered, if it is such a table. */
export function readObservations(file: File, signal?: AbortSignal): Promise<Observations | undefined> {
  return runTask({ signal }, async (task) => {
    const { rows, traits } = await openText(await readSource(file, {}, task), {}, task);
    const heading = findHeading(rows, {});
    const { columns } = await survey(rows, heading, keptColumns(rows, heading, {}), traits, Infinity, task);
    const count = Math.max(0, ...columns.map(({ codes }) => codes.length));
    const hasOwnNumbers = columns[0]?.name === '' && columns[0].counts.whole === count;
    const variables = columns.slice(hasOwnNumbers ? 1 : 0);
    if (!areObservations(rows, heading, variables, count)) return undefined;

    const numbered = hasOwnNumbers ? rows : new NumberedRows(rows, heading.line);
    const read = async (values: string[], more?: TableOptions): Promise<LabelledArray> => {
      const options = { axes: [''], values, skipRows: heading.line - 1, ...more };
      const { array } = await readTable(numbered, options, traits, task);
      return array.rename(array.axes.list[0], ROW);
    };
    const namesOf = (areNumbers: boolean): string[] =>
      variables.filter(({ kind }) => (kind === 'number' || kind === 'empty') === areNumbers).map(({ name }) => name);
    const numbers = await read(namesOf(true));
    const names = namesOf(false);
    if (names.length === 0) return { numbers, texts: [] };
    const texts = await read(names, { dtype: 'label' });
    return { numbers, texts: names.map((name, i) => [name, texts.sel(texts.axes.list[1].isel(i))]) };
  });
}

/** Each column is a variable, and most rows repeat another's labels. A few repeats are likelier to be a mistake. */
function areObservations(rows: Rows, heading: Heading, columns: Column[], count: number): boolean {
  const isWide = heading.corner >= 0 || heading.stack || columns.some(({ name }) => isNumeral(name) || isPeriod(name));
  if (isWide || columns.some(({ name }) => !name) || !columns.some(({ kind }) => kind === 'number')) return false;
  const { labels = [], extras = [] } = assignRoles(rows, heading, columns, { duplicates: 'first' }) ?? {};
  // Measurements with few digits come round again as labels do.
  const factors = [...labels, ...extras].filter(({ kind, counts }) => kind !== 'number' || counts.fraction === 0);
  return 2 * combine(factors, count).count <= count;
}

/** A table with a first column that numbers its rows and has no heading, as R's `write.csv` adds. */
class NumberedRows implements Rows {
  readonly isSheet = false;
  readonly #rows: Rows;
  readonly #headerLine: number;
  #count = 0;
  #number: Key = '';

  constructor(rows: Rows, headerLine: number) {
    this.#rows = rows;
    this.#headerLine = headerLine;
  }

  get length(): number {
    return this.#rows.length + 1;
  }

  get line(): number {
    return this.#rows.line;
  }

  get fraction(): number {
    return this.#rows.fraction;
  }

  next(): boolean {
    if (!this.#rows.next()) return false;
    this.#number = this.line > this.#headerLine && widthOf(this.#rows) > 0 ? ++this.#count : '';
    return true;
  }

  rewind(): void {
    this.#rows.rewind();
    this.#count = 0;
  }

  text(column: number): string {
    return column === 0 ? String(this.#number) : this.#rows.text(column - 1);
  }

  key(column: number): Key {
    return column === 0 ? this.#number : this.#rows.key(column - 1);
  }

  readNumber(column: number, notation: Notation, into: Float64Array, at: number): boolean {
    return column > 0 && this.#rows.readNumber(column - 1, notation, into, at);
  }

  where(line: number, column?: number): string {
    return this.#rows.where(line, column ? column - 1 : undefined);
  }
}
