import type { AxisCollection } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import {
  allocate,
  type DataNode,
  data,
  fromSource,
  type HostArray,
  type Node,
  type RealDType,
} from '../../graph/index.ts';
import { DenseStore, EventStore, type Store } from './stores.ts';

export interface TrackShape {
  readonly name: string;
  readonly kind: 'series' | 'spiketrain';
  readonly axes: AxisCollection;
  readonly dtype: RealDType;
  /** How far apart the kept stops are, if any are kept. */
  readonly every: number | undefined;
  /** Whether only the values that aren't 0 are held. */
  readonly byEvents: boolean;
}

/** Some stops in a row, as flat values. */
export interface Rows {
  readonly values: HostArray;
  readonly count: number;
}

/**
 * All that is known of one history, on the host: its padding, the stops that `record` keeps, and a window of the latest.
 * Only a resident simulation leaves the window on a device alone.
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
  /** The memory that a window is the end of, and the room in it for more stops. */
  #growing: { readonly window: DataNode; readonly buffer: HostArray; readonly end: number } | undefined;

  constructor(shape: TrackShape, cursor: number) {
    const { axes, dtype, every, byEvents } = shape;
    this.shape = shape;
    if (every) this.store = byEvents ? new EventStore(axes.size) : new DenseStore(dtype, axes.size);
    this.cursor = cursor;
    this.oldest = cursor + 1;
    this.window = this.#node(allocate(dtype, 0), 0);
  }

  /** Whether the window is on a device alone. */
  get isAway(): boolean {
    return !this.window.source.values;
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
  values(first: number, count: number, into = allocate(this.shape.dtype, count * this.shape.axes.size)): HostArray {
    const { axes, every = 1 } = this.shape;
    const { size } = axes;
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
    return isHeld
      ? fromSource(this.window.source, [count, ...this.shape.axes.shape], this.shape.dtype)
      : this.rows(last + 1 - count, count);
  }

  /** Takes in the outcome of some steps. `recorded` has the stops that are to be kept. */
  advance(steps: number, window: DataNode, windowRows: number, recorded: Rows | undefined): void {
    this.oldest = Math.max(this.knownFrom(this.cursor), this.cursor + steps + 1 - windowRows);
    this.cursor += steps;
    this.window = window;
    this.windowRows = windowRows;
    if (recorded) this.store?.append(recorded.values, recorded.count);
  }

  /** Takes in every stop of some steps. The window slides along a longer buffer, so its length costs nothing. */
  extend(rows: Rows, windowRows: number): void {
    const { axes, dtype } = this.shape;
    const [length, added] = [windowRows * axes.size, rows.values.length];
    let growing = this.#growing;
    if (
      growing?.window !== this.window ||
      this.windowRows !== windowRows ||
      growing.end + added > growing.buffer.length
    ) {
      const buffer = allocate(dtype, length + added + Math.floor(length / 4));
      this.values(this.cursor + 1 - windowRows, windowRows, buffer);
      growing = { window: this.window, buffer, end: length };
    }
    const [{ buffer }, end] = [growing, growing.end + added];
    buffer.set(rows.values, growing.end);
    const first = this.cursor + 1;
    this.advance(rows.count, this.#node(buffer.subarray(end - length, end), windowRows), windowRows, undefined);
    this.#growing = { window: this.window, buffer, end };
    this.#keep(first, rows);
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
    this.#keep(first, { values, count });
  }

  /** Adds to the store those of some stops that `record` asks for. */
  #keep(first: number, { values, count }: Rows): void {
    const { axes, every = 1 } = this.shape;
    const { size } = axes;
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
