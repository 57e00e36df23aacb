import {
  allocate,
  cast,
  checkSize,
  data,
  type HostArray,
  type Node,
  type RealDType,
  reshape,
  type Shape,
  SparseMatrix,
  scatter,
  sparseNode,
} from '../../graph/index.ts';

/** Rows of one length on the host, which grow at their end. */
export interface Store {
  /** The number of rows. */
  readonly length: number;
  /** All that it holds, in its own form. */
  readonly contents: HostArray;
  append(values: HostArray, rows: number): void;
  truncate(rows: number): void;
  /** Writes some rows over the zeros of `into`. */
  paste(first: number, count: number, into: HostArray): void;
  /** Takes back what `contents` and `length` gave. */
  restore(contents: HostArray, rows: number): void;
}

/** Its room doubles, so that appending costs in proportion to what is appended. */
export class DenseStore implements Store {
  length = 0;
  readonly #dtype: RealDType;
  readonly #size: number;
  #values: HostArray;

  constructor(dtype: RealDType, size: number) {
    this.#dtype = dtype;
    this.#size = size;
    this.#values = allocate(dtype, 0);
  }

  get contents(): HostArray {
    return this.#values.subarray(0, this.length * this.#size);
  }

  append(values: HostArray, rows: number): void {
    const used = this.length * this.#size;
    if (used + values.length > this.#values.length) {
      const { contents } = this;
      this.#values = allocate(this.#dtype, Math.max(used + values.length, 2 * used));
      this.#values.set(contents);
    }
    this.#values.set(values, used);
    this.length += rows;
  }

  truncate(rows: number): void {
    this.length = Math.min(this.length, rows);
  }

  paste(first: number, count: number, into: HostArray): void {
    into.set(this.#values.subarray(first * this.#size, (first + count) * this.#size));
  }

  restore(contents: HostArray, rows: number): void {
    this.truncate(0);
    this.append(contents, rows);
  }
}

/** Holds only the values that aren't 0, each after its place among all the values. */
export class EventStore implements Store {
  length = 0;
  readonly #size: number;
  readonly #events = new DenseStore('float64', 2);

  constructor(size: number) {
    this.#size = size;
  }

  get contents(): HostArray {
    return this.#events.contents;
  }

  append(values: HostArray, rows: number): void {
    const offset = this.length * this.#size;
    const pairs: number[] = [];
    for (let i = 0; i < values.length; i++) if (values[i] !== 0) pairs.push(offset + i, values[i]);
    this.#events.append(Float64Array.from(pairs), pairs.length / 2);
    this.length += rows;
  }

  truncate(rows: number): void {
    this.#events.truncate(this.#countBefore(rows));
    this.length = Math.min(this.length, rows);
  }

  paste(first: number, count: number, into: HostArray): void {
    const { contents } = this;
    const end = this.#countBefore(first + count);
    for (let i = this.#countBefore(first); i < end; i++)
      into[contents[2 * i] - first * this.#size] = contents[2 * i + 1];
  }

  restore(contents: HostArray, rows: number): void {
    this.#events.restore(contents, contents.length >> 1);
    this.length = rows;
  }

  /** All its rows: a sparse matrix, or with more axes the events scattered among zeros. */
  toNode(shape: Shape, dtype: RealDType): Node {
    const { contents } = this;
    const count = this.#events.length;
    const [values, rows, columns] = [allocate(dtype, count), new Int32Array(count), new Int32Array(count)];
    for (let i = 0; i < count; i++) {
      values[i] = contents[2 * i + 1];
      rows[i] = Math.floor(contents[2 * i] / this.#size);
      columns[i] = contents[2 * i] % this.#size;
    }
    if (shape.length === 2) return sparseNode(SparseMatrix.of({ values, rows, columns }, [shape[0], shape[1]], dtype));
    checkSize(shape);
    const places = rows.map((row, i) => row * this.#size + columns[i]);
    const events = cast(data(values, [count], dtype), dtype === 'bool' ? 'int32' : dtype);
    return cast(reshape(scatter(events, 0, data(places, [count], 'int32'), this.length * this.#size), shape), dtype);
  }

  #countBefore(row: number): number {
    const { contents } = this;
    let [low, high] = [0, this.#events.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (contents[2 * middle] < row * this.#size) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
