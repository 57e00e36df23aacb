import { allocate, type HostArray, type RealDType } from './dtype.ts';
import { data } from './leaves.ts';
import type { DataNode } from './node.ts';

/** A matrix's stored values as lists, in any order. */
export interface Coordinates {
  readonly values: HostArray;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** A matrix of which only the values that aren't zero are stored, row by row and within a row by column. */
export class SparseMatrix {
  readonly shape: readonly [rows: number, columns: number];
  /** 1-d nodes, with a place for each stored value. */
  readonly values: DataNode;
  readonly rows: DataNode;
  readonly columns: DataNode;
  /** Row `r` has the values from `starts[r]` up to `starts[r + 1]`. */
  readonly starts: DataNode;
  readonly isFinite: boolean;
  readonly #stored: Coordinates;
  readonly #converted = new Map<RealDType, DataNode>();
  #transposed: SparseMatrix | undefined;

  /** Takes ownership of lists that are in order, with no repeat and no zero. */
  constructor(stored: Coordinates, shape: readonly [number, number], dtype: RealDType) {
    const { values, rows, columns } = stored;
    this.#stored = stored;
    this.shape = shape;
    this.values = data(values, [values.length], dtype);
    this.rows = data(rows, [values.length], 'int32');
    this.columns = data(columns, [values.length], 'int32');
    this.starts = data(startsOf(rows, shape[0]), [shape[0] + 1], 'int32');
    this.isFinite = values.every(Number.isFinite);
  }

  /** From lists in any order. Repeats are added. */
  static of(given: Coordinates, shape: readonly [number, number], dtype: RealDType): SparseMatrix {
    const { values, rows, columns } = sortedBy(sortedBy(given, 'columns', shape[1], dtype), 'rows', shape[0], dtype);
    let count = 0;
    for (let i = 0; i < values.length; ) {
      const [row, column] = [rows[i], columns[i]];
      let total = 0;
      for (; rows[i] === row && columns[i] === column; i++) total += values[i];
      values[count] = dtype === 'bool' ? Math.min(total, 1) : total;
      rows[count] = row;
      columns[count] = column;
      if (values[count] !== 0) count++;
    }
    const cut = <T extends HostArray>(list: T): T => (count === list.length ? list : (list.slice(0, count) as T));
    return new SparseMatrix({ values: cut(values), rows: cut(rows), columns: cut(columns) }, shape, dtype);
  }

  /** The lists, which are not to be written to. */
  get stored(): Coordinates {
    return this.#stored;
  }

  get transposed(): SparseMatrix {
    if (!this.#transposed) {
      const { values, rows, columns } = sortedBy(this.#stored, 'columns', this.shape[1], this.values.dtype);
      const shape = [this.shape[1], this.shape[0]] as const;
      this.#transposed = new SparseMatrix({ values, rows: columns, columns: rows }, shape, this.values.dtype);
    }
    return this.#transposed;
  }

  /** The values as floats, converted once, so that they also reach a device once however many runs read them. */
  valuesAs(dtype: RealDType): DataNode {
    if (!this.#converted.has(dtype)) {
      const values = allocate(dtype, this.#stored.values.length);
      values.set(this.#stored.values);
      this.#converted.set(dtype, data(values, [values.length], dtype));
    }
    return this.#converted.get(dtype) as DataNode;
  }

  at(row: number, column: number): number {
    const starts = this.starts.source.values as Int32Array;
    const place = this.#stored.columns.subarray(starts[row], starts[row + 1]).indexOf(column);
    return place < 0 ? 0 : this.#stored.values[starts[row] + place];
  }
}

/** Where each position's values would start if they were in order, and where the last's would end. */
export function startsOf(positions: Int32Array, length: number): Int32Array {
  const starts = new Int32Array(length + 1);
  for (let i = 0; i < positions.length; i++) starts[positions[i] + 1]++;
  for (let i = 0; i < length; i++) starts[i + 1] += starts[i];
  return starts;
}

/** A counting sort, which is stable. */
function sortedBy(given: Coordinates, key: 'rows' | 'columns', length: number, dtype: RealDType): Coordinates {
  const keys = given[key];
  const places = startsOf(keys, length);
  const [values, rows, columns] = [
    allocate(dtype, keys.length),
    new Int32Array(keys.length),
    new Int32Array(keys.length),
  ];
  for (let i = 0; i < keys.length; i++) {
    const place = places[keys[i]]++;
    values[place] = given.values[i];
    rows[place] = given.rows[i];
    columns[place] = given.columns[i];
  }
  return { values, rows, columns };
}
