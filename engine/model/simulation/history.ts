import { alignTo, castContent, type LabelledArray, type Operand, wrap } from '../../array/index.ts';
import {
  type Amount,
  type Axis,
  type AxisCollection,
  type AxisIndex,
  type DiscreteAxis,
  type Label,
  RangeAxis,
  runBetween,
  slice,
  unravel,
} from '../../axes/index.ts';
import { ArgumentError, checkInteger, checkOptions, describeValue, ModelError, quote } from '../../errors/index.ts';
import { allocate, broadcast, data, type Node } from '../../graph/index.ts';
import { type ComputeOptions, evaluateSync } from '../../runtime/index.ts';
import { cannotCompute } from '../lowering/scheme.ts';
import { DynArray } from './dyn-array.ts';
import { interpolated, stopsAt } from './interpolate.ts';
import { EventStore } from './stores.ts';
import { lastOf, type Stops, stopsOf, type TimeKey } from './time-key.ts';
import { NO_ROWS, type Rows, refuseLocked, Track } from './track.ts';

/** What stands behind a history: a simulation, or values that were taken from another history. */
export interface Keeper {
  /** The axis that results carry. */
  readonly axis: Axis;
  /** The same stops, with the history's padding. */
  time(): DiscreteAxis;
  track(): Track;
  /** Makes the track's padding and `init` readable at once. */
  prime(): void;
  /** Computes up to an index, in turn with other requests, and gives what `then` finds there. */
  reach<T>(index: number, options: ComputeOptions, then: () => T): Promise<T>;
  write(first: number, rows: Rows): void;
}

/** One stop of a spike train that isn't 0: its `time` and `index`, its label on each other axis, and its `count`. */
export type SpikeEvent = Record<string, Label> & { time: number; index: number; count: number };

export const COMPUTE_OPTIONS = ['backend', 'signal', 'onProgress'];

/** An array along time that is filled in order, as far as it is asked for. Made by `series`, `spiketrain` and `sim.history`. */
export class History<Names extends string = string> extends DynArray<Names, TimeKey> {
  readonly #keeper: Keeper;

  /** @internal */
  constructor(keeper: Keeper) {
    super();
    this.#keeper = keeper;
  }

  get #track(): Track {
    return this.#keeper.track();
  }

  get name(): string {
    return this.#track.shape.name;
  }

  get kind(): 'series' | 'spiketrain' {
    return this.#track.shape.kind;
  }

  /** The time axis, padded as far as the history is read. */
  get time(): DiscreteAxis {
    return this.#keeper.time();
  }

  /** The time axis with no padding, then the others. */
  get axes(): AxisCollection<Names> {
    return this.#track.shape.axes.insert(0, this.#keeper.axis) as AxisCollection<Names>;
  }

  /** The last computed stop: -1 while only the padding is filled. */
  get curIndex(): number {
    return this.#track.cursor;
  }

  /** The time of `curIndex`. */
  get curTime(): number {
    const { time, curIndex } = this;
    if (curIndex >= 0) return time.shownAt(time.padLeft + curIndex);
    return time instanceof RangeAxis ? time.unpadded.pad(1).shownAt(0) : NaN;
  }

  get isLocked(): boolean {
    return this.#track.isLocked;
  }

  /** Some stops, computing up to the last of them, and other histories as far as that needs. */
  async at(key: TimeKey, options?: ComputeOptions): Promise<LabelledArray> {
    const stops = stopsOf(key, this.time, this.#keeper.axis.length - 1);
    return this.#keeper.reach(lastOf(stops), checkOptions('at', options, COMPUTE_OPTIONS), () => this.#arrayOf(stops));
  }

  /** As `at`, but it never computes: a stop past `curIndex`, or one that `record` dropped, is an error. */
  async get(key: TimeKey): Promise<LabelledArray> {
    return this.#keeper.reach(-1, {}, () => this.#arrayOf(stopsOf(key, this.time, this.curIndex)));
  }

  /** All that is computed and recorded, from the origin or with the `padding` too. Under `'last'`, the current stop. */
  async read(options?: { padding?: boolean }): Promise<LabelledArray<Names>> {
    const { padding } = checkOptions('read', options, ['padding']);
    return this.#keeper.reach(-1, {}, () => {
      const { every } = this.#track.shape;
      const { curIndex, time } = this;
      if (!every) return this.#arrayOf(stopsOf({ index: curIndex }, time, curIndex));
      const first = padding ? -every * Math.floor(time.padLeft / every) : 0;
      return this.#arrayOf({ ...runBetween(first, curIndex + 1, every), isScalar: false });
    }) as Promise<LabelledArray<Names>>;
  }

  #arrayOf(stops: Stops): LabelledArray {
    const track = this.#track;
    const { axes, dtype, every } = track.shape;
    const { start, step, length } = stops;
    if (lastOf(stops) > track.cursor) throw this.#beyond(lastOf(stops), 'Use at to compute it.');
    for (let i = 0; i < length && every !== 1; i++) {
      const index = start + i * step;
      if (index >= 0 && index !== track.cursor && !(every && index % every === 0)) throw track.dropped(index);
    }
    const values = step === 1 ? track.values(start, length) : allocate(dtype, length * axes.size);
    for (let i = 0; i < length && step !== 1; i++) values.set(track.values(start + i * step, 1), i * axes.size);
    const all = stops.isScalar ? axes : axes.insert(0, this.#axisOf(stops));
    return wrap(data(values, all.shape, dtype), all);
  }

  #axisOf({ start, step, length }: Stops): Axis {
    if (start >= 0) return this.#keeper.axis.subaxis({ start, step, length });
    const { time } = this;
    if (step > 1 || start + length <= 0) return time.subaxis({ start: start + time.padLeft, step, length });
    return (time.unpadded.subaxis({ start: 0, step, length: start + length }) as DiscreteAxis).pad(-start);
  }

  #beyond(index: number, advice: string): ModelError {
    return new ModelError(
      `The history ${quote(this.name)} is computed up to index ${this.curIndex}, not ${index}. ${advice}`,
    );
  }

  /** Writes whole stops, which begin no later than `curIndex + 1`. The last of them becomes the current one. */
  set(key: TimeKey, value: Operand): void {
    refuseLocked(this.#track, 'written to');
    const stops = stopsOf(key, this.time, this.#keeper.axis.length - 1);
    if (stops.start > this.curIndex + 1 || stops.step > 1)
      throw this.#beyond(stops.start - 1, 'Stops are written with no gap.');
    if (stops.length === 0) return;
    const { axes } = this.#track.shape;
    const node = rowsOf(value, stops.isScalar ? axes : axes.insert(0, this.#axisOf(stops)), this.#track);
    this.#keeper.write(stops.start, { values: evaluateSync([node])[0], count: stops.length });
  }

  /** Forgets what follows the index `after`; by default all but `init` and the padding. */
  clear(options?: { after?: number | AxisIndex }): void {
    const { after } = checkOptions('clear', options, ['after']);
    refuseLocked(this.#track, 'cleared');
    this.#keeper.prime();
    const { origin } = this.#track;
    if (after === undefined) this.#keeper.write(0, origin ? { values: origin, count: 1 } : NO_ROWS);
    else if (indexAfter(after, this.time) < this.curIndex)
      this.#keeper.write(indexAfter(after, this.time) + 1, NO_ROWS);
  }

  /** Until `unlock`, writing, clearing and computing further are errors, and `sim.clear` passes this history by. */
  lock(): void {
    this.#track.isLocked = true;
  }

  unlock(): void {
    this.#track.isLocked = false;
  }

  /** A new history over the times from `start` to `stop`, both included, with no padding. */
  truncate(start: Amount | null, stop: Amount | null = null): History<Names> {
    const { time } = this;
    const stops = stopsOf({ time: slice(start, stop) }, time, time.unpaddedLength - 1);
    if (stops.length === 0)
      throw new ModelError(`The history ${quote(this.name)} has no stop from ${start} to ${stop}.`);
    const run = { start: stops.start + time.padLeft, step: 1, length: stops.length };
    const copyUpTo = (track: Track, index: number): void => {
      const [first, count] = [stops.start + track.cursor + 1, index - track.cursor];
      this.#track.require(first, first + count - 1);
      if (count > 0) track.write(track.cursor + 1, { values: this.#track.values(first, count), count }, 0);
    };
    this.#keeper.prime();
    const own = (time.subaxis(run) as DiscreteAxis).unpadded;
    const track = new Track({ ...this.#track.shape, every: 1 }, -1);
    copyUpTo(track, Math.min(this.curIndex - stops.start, stops.length - 1));
    const axis = stops.start >= 0 ? this.#axisOf(stops) : own;
    return detached(track, axis, own, (index, options) =>
      this.#keeper.reach(stops.start + index, options, () => copyUpTo(track, index)),
    );
  }

  /** A new history at other times, with no update: linear between the computed stops, and constant beyond them. */
  interpolate(times: Axis | ArrayLike<Amount>): History<Names> {
    if (this.kind === 'spiketrain') throw new ModelError(`The spike train ${quote(this.name)} can't be interpolated.`);
    this.#keeper.prime();
    if (this.curIndex < 0) throw this.#beyond(0, 'Use at to compute it.');
    const axis = stopsAt(times, this.time);
    return detached(interpolated(this.#track, this.time.unpadded, axis), axis, axis);
  }

  /** `interpolate` at the stops of another history that lie within this one's range. */
  alignTo(other: History): History<Names> {
    if (!(other instanceof History)) throw new ArgumentError(`alignTo takes a history, not ${describeValue(other)}.`);
    const [theirs, { x0, xn }] = [other.time.unpadded, this.time];
    const { positions } = theirs.sel(slice(theirs.valueFrom(this.time, x0), theirs.valueFrom(this.time, xn)));
    return this.interpolate(theirs.subaxis(positions));
  }

  override toString(): string {
    return `${this.kind} ${quote(this.name)}, computed up to index ${this.curIndex}`;
  }

  /** The recorded events of a spike train, in order of time. */
  events(): SpikeEvent[] {
    this.#keeper.prime();
    const { store, shape } = this.#track;
    if (!(store instanceof EventStore))
      throw new ModelError(
        `The history ${quote(this.name)} is no recorded spike train. Keep it with record: { ${this.name}: 'events' }.`,
      );
    const { contents } = store;
    const { list, ids, size } = shape.axes;
    return Array.from({ length: contents.length / 2 }, (_, i) => {
      const index = Math.floor(contents[2 * i] / size) * (shape.every as number);
      const labels = unravel(contents[2 * i] % size, list).map((position, at) => [ids[at], list[at].shownAt(position)]);
      return {
        time: this.#keeper.axis.shownAt(index),
        index,
        ...Object.fromEntries(labels),
        count: contents[2 * i + 1],
      };
    });
  }
}

/** A value as whole stops of a track. */
export function rowsOf(value: unknown, axes: AxisCollection, { shape }: Track): Node {
  return broadcast(castContent(alignTo(value, axes), shape.dtype).nodes[0], axes.shape);
}

export function indexAfter(after: number | AxisIndex, time: DiscreteAxis): number {
  return checkInteger('after', typeof after === 'object' ? after?.convert?.(time).plain : after, -1);
}

/** A history that belongs to no simulation. It can get further only by `fetching` more. */
export function detached<Names extends string>(
  track: Track,
  axis: Axis,
  time: DiscreteAxis,
  fetching?: (index: number, options: ComputeOptions) => Promise<void>,
): History<Names> {
  return new History({
    axis,
    time: () => time,
    track: () => track,
    prime() {},
    async reach(index, options, then) {
      if (index <= track.cursor) return then();
      refuseLocked(track, 'computed further');
      if (!fetching) throw cannotCompute(track.shape.name);
      await fetching(index, options);
      return then();
    },
    write: (first, rows) => track.write(first, rows, 0),
  });
}
