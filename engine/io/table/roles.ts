import { ArgumentError, FormatError, listOf, quote } from '../../errors/index.ts';
import { LayoutError, readingOf, spellOptions } from './advice.ts';
import { isPeriod } from './dates.ts';
import { columnNamed, type Heading } from './heading.ts';
import { isNumeral } from './notation.ts';
import type { ColumnOptions, TableOptions } from './options.ts';
import { combine, independent, isTime, isUnique } from './relations.ts';
import type { Rows } from './rows.ts';
import type { Column } from './survey.ts';

/** What the columns of a table are for, as far as their names and a survey tell. */
export interface Roles {
  labels: Column[];
  /** Columns that become axes only if the labels don't tell the rows apart. */
  extras: Column[];
  values: Column[];
  /** Whether the values are one column, with no axis along the header. */
  isLong: boolean;
  /** Whether the table has a known form, which says that its other columns are attributes. */
  isDeclared: boolean;
  rowNumbers?: Column;
}

const ROW_NUMBER_NAME = /^(?:|row.?(?:names?|number|id)?|index|id|no\.?|nr\.?|#|x|v1|\.{3}1|unnamed: 0)$/i;
const LABEL_NAME = /^(?:age|sex|cohort)$/i;
const CODE_NAME = /^(?:fips|geoid|zip)$|(?:^|[ _.])(?:id|code)$/i;
const CAMEL_ID = /[a-z](?:ID|Id|Code)$/;
const VALUE_NAME = /^(?:value|val|obs.?value|valeur|wert|valor|waarde)$/i;

export const isCode = ({ name }: Column): boolean => CODE_NAME.test(name) || CAMEL_ID.test(name);

/** A form in which the dimensions come before one column of values, and attributes after it. */
interface Form {
  /** The name of the first column, where that of the values doesn't tell the form. */
  first?: RegExp;
  value: RegExp;
  /** The columns that are no dimensions, wherever they stand. */
  others: RegExp;
}

const FORMS: readonly Form[] = [
  // SDMX-CSV
  {
    value: /^OBS[_ ]VALUE(?:$|:)/i,
    others:
      /^(?:DATAFLOW|STRUCTURE(?:_ID|_NAME|\[.\])?|ACTION|LAST UPDATE|(?:SERIES_|OBS_)?KEY|(?:UNIT_MULT|OBS_FLAG|(?:OBS|CONF)_STATUS)(?::.*)?)$/i,
  },
  // Statistics Canada
  { first: /^REF_DATE$/, value: /^VALUE$/, others: /^(?:DGUID|UOM(?:_ID)?|SCALAR_(?:FACTOR|ID)|VECTOR|COORDINATE)$/ },
];

const formOf = ({ texts, margin }: Heading): Form | undefined =>
  FORMS.find(({ first, value }) => (first?.test(texts[margin]) ?? true) && texts.some((name) => value.test(name)));

function observationsIn(columns: readonly Column[], heading: Heading): Column[] {
  const form = formOf(heading);
  return columns.filter(({ name }) => form?.value.test(name));
}

const without = (columns: readonly Column[], ...others: readonly Column[][]): Column[] => {
  const left = new Set(others.flat());
  return columns.filter((column) => !left.has(column));
};
const hasNumbers = ({ kind, counts }: Column): boolean => kind === 'number' || counts.whole + counts.fraction > 0;
const namesOf = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

/** Whether a column's heading is a label, such as a year, rather than the name of a variable. */
function isHeadedByLabel({ name, position }: Column, { stack, corner }: Heading): boolean {
  if (stack || corner >= 0) return position >= (stack?.first ?? corner + 1);
  return isPeriod(name) || isNumeral(name);
}

/** The columns that hold values if the options don't name them. */
export const numericColumns = (columns: readonly Column[], heading: Heading): Column[] =>
  columns.filter((column) => column.name && (column.kind === 'number' || isHeadedByLabel(column, heading)));

/** Gives each column its role: as the options say, and otherwise as a person would read the table. Undefined if it has no values. */
export function assignRoles(rows: Rows, heading: Heading, columns: Column[], options: TableOptions): Roles | undefined {
  const pick = (option: 'axes' | 'values'): Column[] | undefined =>
    options[option] === undefined
      ? undefined
      : [options[option]].flat().map((name) => {
          const position = columnNamed(rows, heading, name, option);
          const column = columns.find((own) => own.position === position);
          if (!column) throw new ArgumentError(`${option} names ${quote(name)}, which drop or usecols leaves out.`);
          return column;
        });
  const [axes, named] = [pick('axes'), pick('values')];
  const both = named?.find((column) => axes?.includes(column));
  if (both) throw new ArgumentError(`The column ${quote(both.name)} is in both axes and values.`);
  const isLong = (values: readonly Column[]): boolean =>
    named
      ? typeof options.values === 'string'
      : values.length === 1 && options.columnAxis === undefined && heading.corner < 0;
  const isDeclared = formOf(heading) !== undefined;
  if (axes) {
    const values = named ?? defaultValues(without(columns, axes), heading, options);
    if (values.length > 0) return { labels: axes, extras: [], values, isLong: isLong(values), isDeclared };
    throw new FormatError(
      `${rows.where(heading.line)}: no column of numbers is left beside the axes; the columns are ${listOf(namesOf(columns))}. ` +
        "Name the column of values with values, and add dtype: 'label' if it holds text.",
    );
  }
  const guess = new Guess(rows, heading, columns, options);
  const roles = named ? guess.around(named) : guess.roles();
  return (
    roles && {
      ...roles,
      isDeclared,
      rowNumbers: guess.rowNumbers,
      isLong: isLong(roles.values) && (named !== undefined || !isHeadedByLabel(roles.values[0], heading)),
    }
  );
}

function defaultValues(columns: Column[], heading: Heading, { dtype }: TableOptions): Column[] {
  if (dtype === 'label') return columns.filter(({ name }) => name);
  const observations = observationsIn(columns, heading);
  const numeric = observations.length > 0 ? observations : numericColumns(columns, heading);
  return numeric.length > 0 ? numeric : columns.filter(({ kind }) => kind === 'boolean');
}

type Split = Pick<Roles, 'labels' | 'extras' | 'values'>;

/** Tells labels from values where no option does. */
class Guess {
  readonly rowNumbers: Column | undefined;
  readonly #heading: Heading;
  readonly #where: string;
  readonly #all: Column[];
  /** The columns but for one of row numbers. */
  readonly #columns: Column[];
  readonly #rowCount: number;
  readonly #options: TableOptions;

  constructor(rows: Rows, heading: Heading, columns: Column[], options: TableOptions) {
    this.#heading = heading;
    this.#where = rows.where(heading.line);
    this.#all = columns;
    this.#rowCount = columns.reduce((most, { codes }) => Math.max(most, codes.length), 0);
    this.#options = options;
    const [first] = columns;
    const isNumbering = columns.length > 2 && ROW_NUMBER_NAME.test(first.name) && first.counts.whole === this.#rowCount;
    this.rowNumbers = isNumbering ? first : undefined;
    this.#columns = columns.slice(isNumbering ? 1 : 0);
  }

  roles(): Split | undefined {
    const columns = this.#columns;
    const observations = observationsIn(columns, this.#heading);
    if (observations.length === 1) {
      const before = columns.filter(({ position }) => position < observations[0].position);
      const dimensions = columns.filter(({ name }) => !formOf(this.#heading)?.others.test(name));
      const labels = before.filter((column) => dimensions.includes(column));
      // Where the columns were put in another order, some dimensions follow the values.
      const isOrdered = this.#options.duplicates || isUnique(before, this.#rowCount);
      const after = isOrdered ? [] : without(dimensions, before, observations);
      return { labels, extras: [...after, ...without(before, labels)], values: observations };
    }
    const headed = columns.filter((column) => isHeadedByLabel(column, this.#heading));
    if (headed.length > 0) return this.#wide(headed);
    if (this.#options.dtype === 'label' || this.#options.wide === false) return this.around(columns.slice(-1));
    const numeric = columns.filter((column) => column.name && hasNumbers(column));
    const last = numeric.at(-1)?.position ?? -1;
    const booleans = columns.filter(({ kind, position }) => kind === 'boolean' && position > last);
    const values = booleans.length > 0 && numeric.every((column) => this.#isNamedAsLabel(column)) ? booleans : numeric;
    return values.length > 0 ? this.#long(values) : undefined;
  }

  /** The labels for given values: text, and numbers that are named as labels or are needed to tell the rows apart. */
  around(values: Column[]): Split | undefined {
    const others = without(this.#columns, values).filter((column) => !isHeadedByLabel(column, this.#heading));
    const split = this.#split(
      others.filter((column) => !hasNumbers(column) || this.#isNamedAsLabel(column)),
      values,
    );
    for (const column of without(others, split.labels, split.extras)) {
      if (this.#isNeeded(column, split)) split.labels = this.#inOrder([...split.labels, column]);
    }
    return split.labels.length + split.extras.length > 0 ? split : undefined;
  }

  /** Years, or other labels, run along the header. */
  #wide(values: Column[]): Split | undefined {
    const split = this.around(values);
    if (!split) return undefined;
    const strays = without(this.#columns, values, split.labels, split.extras).filter(({ keys }) => keys.length > 1);
    if (strays.length === 0) return split;
    throw this.#twoReadings(
      [`If only ${listOf(namesOf(values))} hold values`, split],
      [`If ${listOf(namesOf(strays))} should be read too`, { ...split, values: this.#inOrder([...strays, ...values]) }],
    );
  }

  /** Each column is a variable, and numbers may be labels or values. */
  #long(numeric: Column[]): Split | undefined {
    let values = numeric.filter((column) => !this.#isNamedAsLabel(column));
    if (values.length === 0) values = numeric.slice(-1);
    const labelled = (): Split => this.#split(without(this.#columns, values), values);
    // Codes such as 0, 1-4 and 110+ are likelier labels than plain numbers are.
    const candidates = values.filter(({ name }) => !VALUE_NAME.test(name));
    for (const column of candidates.toSorted((a, b) => Number(b.kind !== 'number') - Number(a.kind !== 'number'))) {
      if (values.length > 1 && this.#isNeeded(column, labelled())) values = without(values, [column]);
    }
    const split = labelled();
    const axes = [...split.labels, ...split.extras];
    if (this.#options.duplicates || isUnique(axes, this.#rowCount) || this.#rowCount === 0)
      return axes.length > 0 ? split : undefined;
    const [first] = this.#all;
    if (this.rowNumbers) {
      const numbered = { labels: [first], extras: [], values: numeric };
      if (axes.length === 0) return numbered;
      throw this.#twoReadings(['To keep every row', numbered], ['To join the rows that have the same labels', split]);
    }
    const next = values.find((column) => column !== values.at(-1) && column.codes.length === this.#rowCount);
    if (!next) return axes.length > 0 ? split : undefined;
    const longer = { ...split, labels: this.#inOrder([...split.labels, next]), values: without(values, [next]) };
    if (axes.length === 0) return longer;
    // If rows repeat either way, the error about duplicates says all there is to say.
    if (!isUnique([...axes, next], this.#rowCount)) return split;
    throw this.#twoReadings(
      [`If ${quote(next.name)} holds values, and rows with the same labels are to be joined`, split],
      ['If it holds labels', longer],
    );
  }

  /** Text on the right of the values is more often a flag or a remark than a label. */
  #split(labels: Column[], values: Column[]): Split {
    const filled = labels.filter(({ kind }) => kind !== 'empty');
    const extras = filled.filter((column) => column.position > values[0].position && !isTime(column));
    return { labels: without(filled, extras), extras, values };
  }

  #isNamedAsLabel(column: Column): boolean {
    const { name, codes } = column;
    return codes.length === this.#rowCount && (isTime(column) || LABEL_NAME.test(name) || isCode(column));
  }

  /** Whether a column of numbers tells rows apart that the labels don't, and comes round again as labels do. */
  #isNeeded(column: Column, { labels, extras }: Split): boolean {
    const rows = this.#rowCount;
    if (column.codes.length < rows) return false;
    const axes = [...labels, ...extras];
    const before = combine(axes, rows).count;
    if (before === rows) return false;
    if (axes.length === 0 && column === this.#columns[0]) return true;
    const after = combine([...axes, column], rows).count;
    const isGrid = after > 0.5 * before * column.keys.length && column.keys.length < rows;
    return after > before && (isGrid || column.kind !== 'number');
  }

  #inOrder(columns: Column[]): Column[] {
    return columns.toSorted((a, b) => a.position - b.position);
  }

  #twoReadings(...readings: [condition: string, split: Split][]): LayoutError {
    const numeric = namesOf(numericColumns(this.#all, this.#heading));
    const options = readings.map(([, { labels, extras, values }]): ColumnOptions => {
      const names = namesOf(values);
      return readingOf(independent(labels, extras, this.#rowCount), names.length === 1 ? names[0] : names, numeric);
    });
    const choices = readings.map(([condition], i) => `${condition}, pass ${spellOptions(options[i])}.`);
    return new LayoutError(
      `${this.#where}: the table can be read in two ways. Its columns are ${listOf(namesOf(this.#all))}. ${choices.join(' ')}`,
      options[0],
    );
  }
}
