import { axis, type Label } from '../axes/index.ts';
import { ArgumentError, checkOptions, describeValue, didYouMean, LabelError, listOf, quote } from '../errors/index.ts';
import { stridesOf } from '../graph/index.ts';
import { evaluateContent } from './content.ts';
import { checkDType, type DType } from './dtype.ts';
import { copyOfLabel, LabelTable } from './label-table.ts';
import { contentOf, expectArray, type LabelledArray, valuesNow } from './labelled-array.ts';
import { checkCells, densify, type GapOptions, wrapHost } from './long-form.ts';
import { readValues } from './read-values.ts';
import { Complex, isscalar, type Scalar } from './scalar.ts';

/** Ten million objects already take about a gigabyte. */
const MAX_RECORDS = 1e7;

export interface ToRecordsOptions<Value extends string = string> {
  /** The key of the value. Default `'value'`. */
  valueName?: Value;
  /** Leaves out the records whose value is NaN. */
  dropna?: boolean;
  /** The most records that may be made. Default 10,000,000. */
  maxCells?: number;
}

export interface FromRecordsOptions<Names extends string = string> extends GapOptions {
  /** The keys that hold labels, in the order of the axes. By default, every key of the first record but the value's. */
  axes?: readonly Names[];
  /** The key of the value. By default `'value'`. Failing that, the last key; or with `axes`, the only other key that holds numbers. */
  valueName?: string;
  dtype?: DType;
}

/**
 * An array as tidy records, such as `{ lake: 'Annecy', year: 2018, value: 5 }`, in row-major order. An anonymous axis
 * has the key `axis0`, `axis1`... by its position. Like `toNested`, it evaluates on this thread if it must.
 */
export function toRecords<Names extends string, Value extends string = 'value'>(
  array: LabelledArray<Names>,
  options?: ToRecordsOptions<Value>,
): Record<Names | Value, Scalar>[] {
  const {
    valueName = 'value',
    dropna,
    maxCells,
  } = checkOptions('toRecords', options, ['valueName', 'dropna', 'maxCells']);
  const axes = [...expectArray(array, 'toRecords').axes];
  const keys = [...axes.map(({ name }, i) => name ?? `axis${i}`), valueName];
  if (new Set(keys).size < keys.length) {
    throw new ArgumentError(`Records can't have the keys ${listOf(keys)}: one is repeated. Pass another valueName.`);
  }
  checkCells(array.shape, 'toRecords', maxCells ?? MAX_RECORDS);
  const { table } = contentOf(array);
  const [values, imaginary] = valuesNow(array);
  const strides = stridesOf(array.shape);
  // Copying keeps a key such as `__proto__` an ordinary one.
  const blank = Object.fromEntries(keys.map((key) => [key, 0 as Scalar]));
  const records: Record<string, Scalar>[] = [];
  values.forEach((value, at) => {
    if (dropna && Number.isNaN(table ? table[value] : value)) return;
    const record = { ...blank };
    axes.forEach((own, i) => {
      record[keys[i]] = copyOfLabel(own.shownAt(Math.floor(at / strides[i]) % own.length));
    });
    if (imaginary) record[valueName] = new Complex(value, imaginary[at]);
    else record[valueName] = table ? copyOfLabel(table[value]) : array.dtype === 'bool' ? value !== 0 : value;
    records.push(record);
  });
  return records;
}

/**
 * The array that tidy records spell. Labels keep the order in which they first appear. A value of `null` or
 * `undefined` is NaN; two records with the same labels are an error.
 */
export function fromRecords<const Names extends string = string>(
  records: Iterable<object>,
  options?: FromRecordsOptions<Names>,
): LabelledArray<Names> {
  const settings = checkOptions('fromRecords', options, ['axes', 'valueName', 'dtype', 'fillValue', 'maxCells']);
  const list = listOfRecords(records);
  const [names, valueName] = keysOf(list, settings);
  const tables = names.map(() => new LabelTable());
  const codes = names.map((name, i) =>
    Int32Array.from(list, (record, row) => tables[i].codeOf(labelOf(record, name, row))),
  );
  const axes = names.map((name, i) => axis(name, tables[i].labels));
  const values = list.map((record) => (Object.hasOwn(record, valueName) ? record[valueName] : null) ?? Number.NaN);
  const stranger = values.findIndex((value) => !isscalar(value) && typeof value !== 'bigint');
  if (stranger >= 0) throw new ArgumentError(`Record ${stranger} has ${describeValue(values[stranger])} as its value.`);
  const content = readValues(values, [list.length], settings.dtype && checkDType(settings.dtype));
  if (content.table && !settings.dtype) refuseTextAmongNumbers(values);
  const clash = (first: number, second: number, labels: string): Error =>
    new LabelError(`Records ${first} and ${second} have the same labels: ${labels || 'none'}.`);
  const form = { ...content, parts: evaluateContent(content), axes, codes, rows: list.length, clash };
  return wrapHost(densify(form, 'fromRecords', settings), axes) as LabelledArray<Names>;
}

type Fields = Record<string, unknown>;

function listOfRecords(records: Iterable<object>): Fields[] {
  if (typeof records !== 'object' || !records?.[Symbol.iterator]) {
    throw new ArgumentError(`fromRecords takes a list of objects, not ${describeValue(records)}.`);
  }
  const list = [...records];
  const stranger = list.findIndex((record) => typeof record !== 'object' || record === null || Array.isArray(record));
  if (stranger >= 0) throw new ArgumentError(`Record ${stranger} is ${describeValue(list[stranger])}, not an object.`);
  return list as Fields[];
}

function keysOf(list: readonly Fields[], { axes, valueName }: FromRecordsOptions): [readonly string[], string] {
  const first = list.at(0);
  if (axes !== undefined && !Array.isArray(axes))
    throw new ArgumentError(`axes must be a list of keys, not ${describeValue(axes)}.`);
  if (!first && !axes?.length)
    throw new ArgumentError('fromRecords was given no records, so it needs the option axes.');
  const keys = first ? Object.keys(first) : [valueName ?? 'value'];
  const others = keys.filter((key) => !axes?.includes(key));
  const value = valueName ?? (others.includes('value') ? 'value' : guessValueKey(list, others, axes !== undefined));
  if (!keys.includes(value)) throw missingKey(0, value, keys);
  return [axes ?? keys.filter((key) => key !== value), value];
}

/** Numbers are likelier values than text is. Where that leaves a doubt, the caller must say. */
function guessValueKey(list: readonly Fields[], keys: readonly string[], hasAxes: boolean): string {
  if (keys.length < 2) return keys[0] ?? 'value';
  const isNumber = (value: unknown): boolean => ['number', 'bigint'].includes(typeof value) || value instanceof Complex;
  const numeric = keys.filter((key) => list.some((record) => isNumber(record[key])));
  if (hasAxes && numeric.length === 1) return numeric[0];
  // Without axes all keys but the last hold labels. Whole numbers may be those, and so may fractions that come round again.
  const last = keys[keys.length - 1];
  const isMeasured = (key: string): boolean =>
    list.some((record) => isNumber(record[key]) && !Number.isInteger(Number(record[key]))) &&
    new Set(list.map((record) => record[key])).size === list.length;
  const rivals = numeric.filter((key) => key !== last && keys.length > 2 && isMeasured(key));
  if (!hasAxes && rivals.length === 0) return last;
  const candidates = hasAxes ? (numeric.length > 0 ? numeric : keys) : [...rivals, last];
  throw new ArgumentError(
    `fromRecords can't tell which of the keys ${listOf(candidates)} holds the values. Pass valueName${hasAxes ? '' : ' and axes'}.`,
  );
}

function labelOf(record: Fields, key: string, row: number): Label {
  if (!Object.hasOwn(record, key)) throw missingKey(row, key, Object.keys(record));
  const label = record[key];
  if (isscalar(label) && !(label instanceof Complex)) return label;
  throw new LabelError(`Record ${row} has ${describeValue(label)} as its label for ${quote(key)}.`);
}

const missingKey = (row: number, key: string, keys: readonly string[]): Error =>
  new ArgumentError(`Record ${row} has no key ${quote(key)}; it has ${listOf(keys)}.${didYouMean(key, keys)}`);

function refuseTextAmongNumbers(values: readonly unknown[]): void {
  if (!values.some((value) => typeof value === 'number' && !Number.isNaN(value))) return;
  const row = values.findIndex((value) => typeof value === 'string' || value instanceof Date);
  throw new ArgumentError(
    `Record ${row} has the value ${quote(values[row])} among numbers. Pass dtype: 'label' to keep both.`,
  );
}
