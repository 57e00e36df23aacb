import { checkDType } from '../../array/index.ts';
import {
  ArgumentError,
  checkChoice,
  checkInteger,
  checkOptions,
  describeValue,
  isPlainObject,
} from '../../errors/index.ts';

type Check = (name: string, value: unknown) => unknown;

const holds =
  (expected: string, test: (value: unknown) => boolean): Check =>
  (name, value) => {
    if (!test(value)) throw new ArgumentError(`${name} must be ${expected}, not ${describeValue(value)}.`);
  };
const isText = (value: unknown): value is string => typeof value === 'string';
const oneOf =
  (...choices: unknown[]): Check =>
  (name, value) =>
    checkChoice(name, value, choices);
const atLeast =
  (least: number): Check =>
  (name, value) =>
    checkInteger(name, value, least);

const flag = oneOf(true, false);
const text = holds('a string', isText);
const texts = holds('a list of strings', (value) => Array.isArray(value) && value.every(isText));
const separator = holds(
  'one ASCII character other than a quote or a line break',
  (value) => isText(value) && /^[\t !#-~]$/.test(value),
);
const textOrTexts = holds(
  'a string or a list of strings',
  (value) => [value].flat().length > 0 && [value].flat().every(isText),
);
const limit = holds('a number above 0', (value) => typeof value === 'number' && value > 0);

/** What each option of the readers and writers may be. */
const CHECKS = {
  as: holds('what checkedSession or checkedParameters returns', (value) => typeof value === 'function'),
  axes: texts,
  columnAxis: textOrTexts,
  dateFormat: text,
  decimal: oneOf('.', ','),
  dialect: oneOf('larray', 'default', 'classic', 'liam2'),
  drop: texts,
  dropna: oneOf('all', 'any', true, false),
  dtype: (_, value) => checkDType(value),
  duplicates: oneOf('sum', 'mean', 'first', 'last'),
  encoding: text,
  escapeFormulas: flag,
  fillValue: holds('a number, a boolean or a string', (value) =>
    ['number', 'boolean', 'string'].includes(typeof value),
  ),
  format: oneOf('h5', 'xlsx', 'csv'),
  header: flag,
  headersep: separator,
  indexCol: holds('the position of a column, or a list of them', (value) =>
    [value].flat().every((n) => Number.isInteger(n) && (n as number) >= 0),
  ),
  maxBytes: limit,
  maxCells: limit,
  meta: flag,
  missingChunks: oneOf('error', 'fill'),
  naRep: text,
  naValues: holds(
    'a list of strings and numbers',
    (value) => Array.isArray(value) && value.every((own) => isText(own) || typeof own === 'number'),
  ),
  names: texts,
  nbAxes: atLeast(1),
  onProgress: holds('a function', (value) => typeof value === 'function'),
  rowNames: flag,
  overwrite: flag,
  overwriteFile: flag,
  parseDates: flag,
  path: holds('a path or a file URL', (value) => (isText(value) && value !== '') || value instanceof URL),
  range: text,
  sel: holds('an object with a key for each axis to select on', isPlainObject),
  sep: separator,
  sheet: holds('a name or a position', (value) => isText(value) || Number.isInteger(value)),
  signal: holds('an AbortSignal', (value) => typeof (value as AbortSignal | null)?.aborted === 'boolean'),
  skipRows: atLeast(0),
  sortColumns: flag,
  sortRows: flag,
  thousands: holds('one character that is not a digit', (value) => isText(value) && /^\D$/.test(value)),
  usecols: texts,
  valueName: text,
  values: textOrTexts,
  wide: flag,
} satisfies Record<string, Check>;

/** Refuses a misspelt option at compile time, which a type parameter alone would let through. */
export type KnownKeys<Given, Known> = { [Key in Exclude<keyof Given, keyof Known>]: never };

export type OptionName = keyof typeof CHECKS;

/** Gives a call's options once their keys and values are checked. `signal` and `onProgress` are always known. */
export function settle<T extends object>(call: string, options: T | undefined, known: readonly OptionName[]): T {
  const settled = checkOptions(call, options, [...known, 'signal', 'onProgress']);
  for (const [name, value] of Object.entries(settled)) {
    const isReadersOwn = name === 'sep' && value === 'whitespace' && known.includes('encoding');
    if (value !== undefined && !isReadersOwn) CHECKS[name as OptionName](`The option ${name} of ${call}`, value);
  }
  return settled;
}
