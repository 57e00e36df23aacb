import type { AxisCollection } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import {
  allocate,
  type DataNode,
  data,
  type HostArray,
  type Node,
  type RealDType,
  reshape,
} from '../../graph/index.ts';
import { DenseStore, EventStore, type Store } from './stores.ts';

export interface TrackShape {
  readonly name: string;
  readonly axes: AxisCollection;
  readonly dtype: RealDType;
  /** How far apart the kept stops are, if any are kept. */
  readonly every: number | undefined;
  readonly isSparse: boolean;
}

/** Some stops in a row, as flat values. */
export interface Rows {
  readonly values: HostArray;
  readonly count: number;
}

/**
 * All that is known of one history, on the host: its padding, the stops that `record` keeps, and a window of the latest.
 * Only a resident simulation leaves the window on a device alone, and then there is a `checkpoint` to go back to.
 */
export class Track {
  readonly shape: TrackShape;
  readonly store: Store | undefined;
  /** The last stop that is known. */
  cursor: number;
  isLocked = false;
  /** The stops that end at index -1; absent until they and `origin` have been evaluated. */
  padding: Rows | undefined;
  /** Index 0, if `init` gave it. */
  origin: HostArray | undefined;
  /** The stops that end at the cursor. As a result of the last advance, it may still be on the device too. */
  window: DataNode;
  windowRows = 0;
  /** The first index for which the window has a true value. */
  oldest: number;
  /** While the window is on a device alone, the last one that was on the host. */
  checkpoint: Pick<Track, 'cursor' | 'window' | 'windowRows' | 'oldest'> | undefined;

  constructor(shape: TrackShape, cursor: number) {
    const { axes, dtype, every, isSparse } = shape;
    this.shape = shape;
    if (every) this.store = isSparse ? new EventStore(axes.size) : new DenseStore(dtype, axes.size);
    this.cursor = cursor;
    this.oldest = cursor + 1;
    this.window = this.#node(allocate(dtype, 0), 0);
  }

  /** The first index of the unbroken run of known stops that ends at `index`. */
  knownFrom(index: number): number {
    const { every } = this.shape;
    if (every === 1 || index < 0) return 0;
    if (index >= this.oldest) return this.oldest;
    return every && index % every === 0 ? index : index + 1;
  }

  /** Throws unless every stop from `first` to `last` is known. */
  require(first: number, last: number): void {
    const known = this.knownFrom(last);
    if (first <= last && known > Math.max(0, first)) throw this.dropped(known - 1);
  }

  dropped(index: number): ModelError {
    const { name } = this.shape;
    return new ModelError(
      `The history ${quote(name)} no longer has index ${index}. Keep it with record: { ${name}: 'all' }.`,
    );
  }

  /** A copy of some stops, with zeros for those that aren't known. */
  values(first: number, count: number): HostArray {
    const { axes, dtype, every = 1 } = this.shape;
    const { size } = axes;
    const into = allocate(dtype, count * size);
    const end = Math.min(first + count, this.cursor + 1);
    const paste = ({ values, count: rows }: Rows, last: number, from: number): void => {
      const [start, stop, offset] = [Math.max(first, from), Math.min(end, last + 1), last + 1 - rows];
      if (start < stop)
        into.set(values.subarray((start - offset) * size, (stop - offset) * size), (start - first) * size);
    };
    if (this.padding) paste(this.padding, -1, -this.padding.count);
    for (let row = Math.ceil(Math.max(0, first) / every); this.store && row * every < end; ) {
      const rows = every === 1 ? end - row : 1;
      this.store.paste(row, rows, into.subarray((row * every - first) * size));
      row += rows;
    }
    const latest = this.window.source.values;
    if (latest) paste({ values: latest, count: this.windowRows }, this.cursor, this.oldest);
    return into;
  }

  rows(first: number, count: number): DataNode {
    return this.#node(this.values(first, count), count);
  }

  /** The `count` stops that end at `last`. */
  windowAt(last: number, count: number): Node {
    const isHeld = last === this.cursor && count === this.windowRows;
    return isHeld ? reshape(this.window, [count, ...this.shape.axes.shape]) : this.rows(last + 1 - count, count);
  }

  /** Takes in the outcome of some steps. `recorded` has the stops that are to be kept. */
  advance(steps: number, window: DataNode, windowRows: number, recorded: DataNode | undefined): void {
    const { cursor, oldest } = this;
    this.checkpoint ??= { cursor, oldest, window: this.window, windowRows: this.windowRows };
    if (window.source.values) this.checkpoint = undefined;
    this.oldest = Math.max(this.knownFrom(this.cursor), this.cursor + steps + 1 - windowRows);
    this.cursor += steps;
    this.window = window;
    this.windowRows = windowRows;
    if (recorded) this.store?.append(recorded.source.values as HostArray, recorded.shape[0]);
  }

  /** Takes a copy of its window that is on the host. */
  downloaded(window: DataNode): void {
    this.window = window;
    this.checkpoint = undefined;
  }

  /** Goes back to the checkpoint, after the device was lost. */
  fallBack(): void {
    Object.assign(this, this.checkpoint, { checkpoint: undefined });
    this.store?.truncate(Math.floor(this.cursor / (this.shape.every ?? 1)) + 1);
  }

  /** Writes stops from `first` on, and forgets those that follow. With none, it only forgets. */
  write(first: number, { values, count }: Rows, windowRows: number): void {
    const { size } = this.shape.axes;
    const inPadding = Math.min(count, Math.max(0, -first));
    if (this.padding && inPadding > 0) {
      const padding = this.padding.values.slice();
      padding.set(values.subarray(0, inPadding * size), (this.padding.count + first) * size);
      this.padding = { ...this.padding, values: padding };
    }
    this.#writeFromOrigin(
      Math.max(0, first),
      { values: values.subarray(inPadding * size), count: count - inPadding },
      windowRows,
    );
  }

  #writeFromOrigin(first: number, { values, count }: Rows, windowRows: number): void {
    const { axes, every = 1 } = this.shape;
    const { size } = axes;
    const start = first + count - windowRows;
    const window = this.values(start, windowRows);
    window.set(values.subarray(Math.max(0, start - first) * size), Math.max(0, first - start) * size);
    this.oldest = Math.max(this.knownFrom(first - 1), start);
    this.cursor = first + count - 1;
    this.window = this.#node(window, windowRows);
    this.windowRows = windowRows;

    this.store?.truncate(Math.ceil(first / every));
    if (every === 1) this.store?.append(values, count);
    for (let row = Math.ceil(first / every) * every - first; every > 1 && row < count; row += every) {
      this.store?.append(values.subarray(row * size, (row + 1) * size), 1);
    }
  }

  #node(values: HostArray, rows: number): DataNode {
    return data(values, [rows, ...this.shape.axes.shape], this.shape.dtype);
  }
}

export const NO_ROWS: Rows = { values: new Float64Array(0), count: 0 };

export function refuseLocked({ isLocked, shape }: Track, action: string): void {
  if (isLocked)
    throw new ModelError(`The history ${quote(shape.name)} is locked, so it can't be ${action}. Call unlock() first.`);
}
