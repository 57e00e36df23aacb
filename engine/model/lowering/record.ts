import type { Axis } from '../../axes/index.ts';
import {
  ArgumentError,
  checkInteger,
  checkOptions,
  describeValue,
  isPlainObject,
  LimitError,
  quote,
} from '../../errors/index.ts';
import { bytesPerValue } from '../../graph/index.ts';
import type { Clock } from '../definition/clock.ts';
import { entriesOf } from '../definition/params.ts';
import type { Call } from './call.ts';
import type { System } from './system.ts';

/**
 * What is kept of one history: every stop, the last alone (with no time axis), the indices 0, n, 2n..., or every stop
 * held by its values that aren't 0, as suits a raster of spikes.
 */
export type Keep = 'all' | 'last' | 'events' | { every: number };

export interface Kept {
  readonly history: string;
  /** How far apart its kept stops are: `undefined` for the last alone. */
  readonly every: number | undefined;
  readonly byEvents: boolean;
}

/** What is kept for each name that was asked for. */
export type Recorded = ReadonlyMap<string, Kept>;

/** Browsers refuse longer typed arrays, and Wasm has room for little more. */
const MOST_BYTES = 2 ** 31;

export function recordedOf(system: System, record: unknown): Recorded {
  const wishes =
    record === undefined ? system.names.map((name) => [name, 'all'] as const) : entriesOf('record', record);
  const recorded = new Map(
    wishes.map(([name, keep]) => [
      name,
      { history: system.find(name), every: spacingOf(name, keep), byEvents: keep === 'events' },
    ]),
  );
  const spacings = spacingsOf(recorded);
  for (const [name, { history, every }] of recorded) {
    if (spacings.get(history) === every) continue;
    const alias = name === history ? [...recorded].findLast(([, kept]) => kept.history === history)?.[0] : name;
    throw new ArgumentError(`${quote(alias)} is the history ${quote(history)}, so record must keep the same of both.`);
  }
  return recorded;
}

function spacingOf(name: string, keep: unknown): number | undefined {
  if (keep === 'all' || keep === 'events') return 1;
  if (keep === 'last') return undefined;
  const what = `The record of ${quote(name)}`;
  if (!isPlainObject(keep))
    throw new ArgumentError(`${what} is 'all', 'last', 'events' or { every: n }, not ${describeValue(keep)}.`);
  return Math.min(2 ** 31 - 1, checkInteger(`${what}: every`, checkOptions(what, keep, ['every']).every, 1));
}

/** How far apart the kept stops of each recorded history are. */
export const spacingsOf = (recorded: Recorded): Map<string, number | undefined> =>
  new Map([...recorded.values()].map(({ history, every }) => [history, every]));

/** The time axis of the stops that are kept up to an index. */
export function keptAxis({ axis }: Pick<Clock, 'axis'>, last: number, every: number): Axis {
  return axis.subaxis({ start: 0, step: every, length: Math.floor(last / every) + 1 });
}

/** Refuses a run whose recordings and lags would not fit in memory. `rowsOf` counts the kept stops of a history. */
export function checkMemory(call: Call, rowsOf: (history: string) => number): void {
  const { scheme } = call;
  const bytesOf = (name: string): number => {
    const { axes, dtype, rows } = call.layout(name);
    return (rows + rowsOf(name)) * axes.size * bytesPerValue(dtype);
  };
  const total = scheme.order.reduce((sum, name) => sum + bytesOf(name), 0);
  if (total <= MOST_BYTES) return;
  const largest = scheme.order.reduce((a, b) => (bytesOf(b) > bytesOf(a) ? b : a));
  const gigabytes = (bytes: number): string => `${Number((bytes / 1e9).toPrecision(3))} GB`;
  if (scheme.memory.includes(largest)) {
    throw new LimitError(
      `The solver would keep ${gigabytes(total)}; the limit is ${gigabytes(MOST_BYTES)}. Run fewer members at once with shard, or lower delaySteps.`,
    );
  }
  throw new LimitError(
    `This run would keep ${gigabytes(total)}, of which ${gigabytes(bytesOf(largest))} for the history ${quote(largest)}; ` +
      `the limit is ${gigabytes(MOST_BYTES)}. Keep less with record, as in record: { ${largest}: 'last' } or { every: 100 }.`,
  );
}
