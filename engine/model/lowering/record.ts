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
import type { Scheme } from './scheme.ts';
import type { System } from './system.ts';

/** What is kept of one history: every stop, the last alone (with no time axis), or the indices 0, n, 2n... */
export type Keep = 'all' | 'last' | { every: number };

/** For each name that was asked for, its history and how far apart its kept stops are: `undefined` for the last alone. */
export type Recorded = ReadonlyMap<string, { readonly history: string; readonly every: number | undefined }>;

/** Browsers refuse longer typed arrays, and Wasm has room for little more. */
const MOST_BYTES = 2 ** 31;

export function recordedOf(system: System, record: unknown): Recorded {
  const wishes =
    record === undefined ? system.names.map((name) => [name, 'all'] as const) : entriesOf('record', record);
  const recorded = new Map(
    wishes.map(([name, keep]) => [name, { history: system.find(name), every: spacingOf(name, keep) }]),
  );
  for (const [name, { history, every }] of recorded) {
    if (name === history || everyOf(recorded, history) === every) continue;
    throw new ArgumentError(`${quote(name)} is the history ${quote(history)}, so record must keep the same of both.`);
  }
  return recorded;
}

function spacingOf(name: string, keep: unknown): number | undefined {
  if (keep === 'all' || keep === 'last') return keep === 'all' ? 1 : undefined;
  const what = `The record of ${quote(name)}`;
  if (!isPlainObject(keep))
    throw new ArgumentError(`${what} is 'all', 'last' or { every: n }, not ${describeValue(keep)}.`);
  return Math.min(2 ** 31 - 1, checkInteger(`${what}: every`, checkOptions(what, keep, ['every']).every, 1));
}

export function everyOf(recorded: Recorded, history: string): number | undefined {
  return (recorded.get(history) ?? [...recorded.values()].find((entry) => entry.history === history))?.every;
}

/** The time axis of the stops that are kept up to an index. */
export function keptAxis({ axis }: Pick<Clock, 'axis'>, last: number, every: number): Axis {
  return axis.subaxis({ start: 0, step: every, length: Math.floor(last / every) + 1 });
}

/** Refuses a run whose recordings and lags would not fit in memory. `rowsOf` counts the kept stops of a history. */
export function checkMemory(scheme: Scheme, rowsOf: (history: string) => number): void {
  const bytesOf = (name: string): number => {
    const { axes, dtype, rows } = scheme.layout(name);
    return (rows + rowsOf(name)) * axes.size * bytesPerValue(dtype);
  };
  const total = scheme.order.reduce((sum, name) => sum + bytesOf(name), 0);
  if (total <= MOST_BYTES) return;
  const largest = scheme.order.reduce((a, b) => (bytesOf(b) > bytesOf(a) ? b : a));
  const gigabytes = (bytes: number): string => `${Number((bytes / 1e9).toPrecision(3))} GB`;
  throw new LimitError(
    `This run would keep ${gigabytes(total)}, of which ${gigabytes(bytesOf(largest))} for the history ${quote(largest)}; ` +
      `the limit is ${gigabytes(MOST_BYTES)}. Keep less with record, as in record: { ${largest}: 'last' } or { every: 100 }.`,
  );
}
