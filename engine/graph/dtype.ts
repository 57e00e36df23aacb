/** The element types of the graph. Complex arrays are two real nodes, and label arrays are int32 codes. */
export type RealDType = 'float64' | 'float32' | 'int64' | 'int32' | 'bool';

/** Flat row-major values. int64 is held as float64, which is exact to 2^53; bool is 0 or 1. */
export type HostArray = Float64Array | Float32Array | Int32Array | Uint8Array;

const STORAGE = {
  float64: Float64Array,
  float32: Float32Array,
  int64: Float64Array,
  int32: Int32Array,
  bool: Uint8Array,
} as const;

export const REAL_DTYPES = Object.keys(STORAGE) as RealDType[];

export const allocate = (dtype: RealDType, length: number): HostArray => new STORAGE[dtype](length);
/** V8's `slice` clears the new memory first, and copies shared memory a byte at a time: this is up to five times as quick. */
export const copyOfValues = (values: HostArray): HostArray =>
  new (values.constructor as new (values: HostArray) => HostArray)(values);
export const bytesPerValue = (dtype: RealDType): number => STORAGE[dtype].BYTES_PER_ELEMENT;
export const isFloat = (dtype: RealDType): boolean => dtype === 'float64' || dtype === 'float32';
export const isWide = (dtype: RealDType): boolean => dtype === 'float64' || dtype === 'int64';

/** The common type of two arrays, as NumPy 2 has it. */
export function promote(a: RealDType, b: RealDType): RealDType {
  if (a === b || b === 'bool') return a;
  if (a === 'bool') return b;
  return isFloat(a) || isFloat(b) ? 'float64' : 'int64';
}

/** The common type of an array and a JS number, which widens the array only where its kind can't hold the number. */
export function promoteWithNumber(dtype: RealDType, value: number): RealDType {
  if (isFloat(dtype)) return dtype;
  if (!Number.isSafeInteger(value)) return 'float64';
  return dtype === 'int32' && (value | 0) === value ? 'int32' : 'int64';
}

/** The float type in which a real function of `dtype` is computed. */
export const floatOf = (dtype: RealDType): RealDType => (dtype === 'float32' ? 'float32' : 'float64');

/** One value as a cast gives it. Integers truncate; NaN becomes 0; int32 saturates. */
export function convert(value: number, dtype: RealDType): number {
  switch (dtype) {
    case 'float64':
      return value;
    case 'float32':
      return Math.fround(value);
    case 'int64':
      return Math.trunc(value) || 0;
    case 'int32':
      return Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, value)) | 0;
    case 'bool':
      return value === 0 ? 0 : 1;
  }
}
