import { ArgumentError, describeValue, LimitError, quote } from '../errors/index.ts';
import { allocate, checkSize, convert, data, isFloat, type RealDType, type Shape, sizeOf } from '../graph/index.ts';
import { type Content, isWhole } from './content.ts';
import { type DType, inDefaultFloat, isComplex, promoteDTypes, storageOf } from './dtype.ts';
import { LabelTable } from './label-table.ts';
import { Complex, isscalar, type Scalar } from './scalar.ts';

/** Any of JavaScript's typed arrays. */
export type TypedArray = ArrayBufferView & ArrayLike<number | bigint>;

/** A value, or lists of values nested as deep as there are axes. */
export type Nested<Value = Scalar> = Value | Nested<Value>[];

/** What `array` takes: nested lists, or flat values in row-major order. */
export type ArrayData = Scalar | bigint | TypedArray | readonly ArrayData[];

type Row = ArrayLike<unknown>;

const MAX_DEPTH = 64;

/** Narrower integers count as int32. */
const TYPED_DTYPES: Readonly<Record<string, RealDType>> = {
  Float64Array: 'float64',
  Float32Array: 'float32',
  Float16Array: 'float32',
  Uint32Array: 'int64',
  BigInt64Array: 'int64',
  BigUint64Array: 'int64',
};

const isTyped = (value: unknown): value is TypedArray => ArrayBuffer.isView(value) && 'length' in value;

export const isList = (value: unknown): value is Row => Array.isArray(value) || isTyped(value);

/** The shape of nested lists, going by the first item at each depth. */
export function shapeOfData(values: unknown): Shape {
  const shape: number[] = [];
  for (let level = values; isList(level); level = level[0]) {
    if (shape.push(level.length) > MAX_DEPTH) throw new LimitError(`Lists are nested more than ${MAX_DEPTH} deep.`);
  }
  return checkSize(shape);
}

/** As `readValues`, for a new array: plain fractions take the default dtype, while a typed array keeps its own. */
export function readNewValues(values: unknown, shape: Shape, dtype?: DType): Content {
  if (dtype || inDefaultFloat('float64') === 'float64') return readValues(values, shape, dtype);
  const rows = rowsOf(values);
  const isExplicit = rows.some((row) => isTyped(row) && kindOf(row) === 'Float64Array');
  return readValues(values, shape, isExplicit ? undefined : inDefaultFloat(inferDType(rows)));
}

/** Copies a user's values into content of `shape`, which has their size. With no `dtype`, they get the narrowest that fits. */
export function readValues(values: unknown, shape: Shape, dtype?: DType): Content {
  const rows = rowsOf(values);
  dtype ??= inferDType(rows);
  const storage = storageOf(dtype);
  const parts = Array.from({ length: isComplex(dtype) ? 2 : 1 }, () => allocate(storage, sizeOf(shape)));
  const table = dtype === 'label' ? new LabelTable() : undefined;
  const [first, imaginary] = parts;
  let at = 0;
  for (const row of rows) {
    if (!table && isTyped(row) && copiesExactly(row, storage)) first.set(row as ArrayLike<number>, at);
    else {
      for (let i = 0; i < row.length; i++) {
        const value = row[i];
        if (table && isscalar(value) && !(value instanceof Complex)) first[at + i] = table.codeOf(value);
        else if (imaginary && value instanceof Complex) [first[at + i], imaginary[at + i]] = [value.re, value.im];
        else first[at + i] = storable(value, dtype);
      }
    }
    at += row.length;
  }
  return { dtype, nodes: parts.map((part) => data(part, shape, storage)), table: table?.labels };
}

/** The innermost lists, in order. */
function rowsOf(values: unknown): Row[] {
  let rows: Row[] = [[values]];
  for (const [depth, length] of shapeOfData(values).entries()) {
    const inner: Row[] = [];
    for (const row of rows) {
      for (let i = 0; i < row.length; i++) {
        const item = row[i];
        if (!isList(item) || item.length !== length) {
          const found = isList(item) ? `a list of ${item.length}` : describeValue(item);
          throw new ArgumentError(`The lists are ragged: at depth ${depth} is a list of ${length}, but also ${found}.`);
        }
        inner.push(item);
      }
    }
    rows = inner;
  }
  return rows;
}

function inferDType(rows: readonly Row[]): DType {
  let dtype: DType | undefined;
  const include = (own: DType): void => {
    if (own !== dtype) dtype = dtype ? promoteDTypes(dtype, own) : own;
  };
  for (const row of rows) {
    if (isTyped(row)) include(TYPED_DTYPES[kindOf(row)] ?? 'int32');
    else for (let i = 0; i < row.length; i++) include(dtypeOfValue(row[i]));
  }
  return dtype ?? 'float64';
}

function dtypeOfValue(value: unknown): DType {
  if (typeof value === 'number') return isWhole(value) ? 'int64' : 'float64';
  if (typeof value === 'bigint') return 'int64';
  if (typeof value === 'boolean') return 'bool';
  if (value instanceof Complex) return 'complex128';
  return isscalar(value) ? 'label' : 'float64';
}

const kindOf = (row: TypedArray): string => (row as Uint8Array)[Symbol.toStringTag];

/** Whether the typed array's own conversion is the one that we want. */
function copiesExactly(row: TypedArray, storage: RealDType): boolean {
  const kind = kindOf(row);
  return !kind.startsWith('Big') && (isFloat(storage) || (storage !== 'bool' && !TYPED_DTYPES[kind]));
}

/** A user's number as `dtype` stores it. Fractions are cut off for integers, but no value is wrapped or clamped. */
export function storable(value: unknown, dtype: DType): number {
  if (typeof value !== 'number' && typeof value !== 'boolean' && typeof value !== 'bigint') {
    const hint = value === null || value === undefined ? ' Write NaN for a missing value.' : '';
    const what = value instanceof Complex ? String(value) : describeValue(value);
    throw new ArgumentError(`An array of ${dtype} can't hold ${what}.${hint}`);
  }
  const number = Number(value);
  const storage = storageOf(dtype);
  if (isFloat(storage)) return number;
  const stored = convert(number, storage);
  if (storage === 'bool' || (stored === Math.trunc(number) && Number.isSafeInteger(stored))) return stored;
  const limit = storage === 'int32' ? '2^31' : '2^53';
  throw new LimitError(`${quote(value)} doesn't fit ${dtype}, which holds whole numbers below ${limit}. Use float64.`);
}
