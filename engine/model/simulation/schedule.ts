/** Which histories of a simulation have to be computed, and over which stretches, to reach some stops. */
import type { Term } from '../definition/terms.ts';
import type { Call } from '../lowering/call.ts';
import { cannotCompute, type WindowSize, windowSizeOf } from '../lowering/scheme.ts';
import type { Unit } from '../lowering/units.ts';
import { readsOf } from './stage-reads.ts';
import { refuseLocked, type Track } from './track.ts';

export type Tracks = ReadonlyMap<string, Track>;

/** A spike train is recorded densely for one stretch and then thinned to its events. This bounds the dense part. */
const MOST_DENSE_VALUES = 2 ** 22;

/** An advance of more values than this is cut, so that an abort keeps most of what was done. */
const MOST_VALUES_A_STRETCH = 2 ** 30;

/** A window of fewer values than this is copied sooner than it is taken apart. */
const LARGEST_COPIED_WINDOW = 2 ** 16;

/** The stop that each history has to reach, for those that aren't there yet. */
export function needsOf(call: Call, tracks: Tracks, targets: ReadonlyMap<string, number>): Map<string, number> {
  const { scheme, setting, dependencies } = call;
  const needs = new Map<string, number>();
  const reached = new Map<Unit, number>();
  const trackOf = (name: string): Track => tracks.get(name) as Track;
  const wishes = [...targets];
  const bringAlong = (names: readonly string[], index: number): void => {
    for (const name of names) if (!trackOf(name).isLocked) wishes.push([name, index]);
  };
  // How far all the histories of a unit go together. Those of a fixed method do so only if all are asked for.
  const jointEndOf = remembering((unit: Unit) =>
    unit.kind === 'fixed'
      ? unit.histories.reduce((end, name) => Math.min(end, targets.get(name) ?? -1), Infinity)
      : Infinity,
  );
  const ownReadsOf = remembering((name: string) => readsOf(call, setting.system.unitOf(name), [name]));
  for (const [name, index] of wishes) {
    const [track, unit] = [trackOf(name), setting.system.unitOf(name)];
    if (index <= (needs.get(name) ?? track.cursor)) continue;
    refuseLocked(track, 'computed further');
    if (unit.kind === 'input') throw cannotCompute(name);
    needs.set(name, index);
    if (index > jointEndOf(unit)) {
      for (const { history, least } of ownReadsOf(name)) wishes.push([history, index - least]);
    } else if (index > (reached.get(unit) ?? -1)) {
      bringAlong(scheme.historiesOf(unit), index);
      reached.set(unit, index);
      for (const { history, least } of dependencies.of(unit)) wishes.push([history, index - least]);
    }
    if (track.shape.every === 1) continue;
    // What isn't kept can't be read later, so its readers have to be computed now.
    const isReader = (other: string): boolean => ownReadsOf(other).some(({ history }) => history === name);
    for (const reader of new Set(dependencies.on(name).map((each) => each.unit))) {
      if (index > jointEndOf(reader)) bringAlong(reader.histories.filter(isReader), index);
      else if (index > (reached.get(reader) ?? -1)) bringAlong(scheme.historiesOf(reader), index);
    }
  }
  return needs;
}

function remembering<Key, Value>(find: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, find(key));
    return known.get(key) as Value;
  };
}

export interface Segment {
  readonly start: number;
  readonly steps: number;
  readonly computed: string[];
}

/** The earliest stretch of what is needed over which the same histories are computed. */
export function nextSegment({ scheme }: Call, tracks: Tracks, needs: ReadonlyMap<string, number>): Segment {
  const trackOf = (name: string): Track => tracks.get(name) as Track;
  const from = Math.min(...[...needs.keys()].map((name) => trackOf(name).cursor));
  const computed = scheme.order.filter((name) => needs.has(name) && trackOf(name).cursor === from);
  const ends = [...needs].map(([name, need]) => (trackOf(name).cursor === from ? need : trackOf(name).cursor));

  const shapes = computed.map((name) => trackOf(name).shape);
  const size = shapes.reduce((sum, { axes }) => sum + axes.size, 0);
  const eventSize = shapes.reduce(
    (sum, { axes, byEvents, every }) => sum + (byEvents && every ? axes.size / every : 0),
    0,
  );
  const longest = Math.ceil(Math.min(MOST_VALUES_A_STRETCH / size, MOST_DENSE_VALUES / eventSize));
  return { start: from + 1, steps: Math.min(Math.min(...ends) - from, longest), computed };
}

interface DistantRead {
  readonly history: string;
  readonly least: number;
  readonly most: number;
  readonly position: number;
}

/**
 * A short segment needs few of the stops in a long window. These are the reads that can be served with those alone, and
 * the size of the window that each of their histories then needs in the loop.
 */
export function distantReadsOf(
  call: Call,
  { steps }: Segment,
): { reads: Map<Term, DistantRead>; sizes: Map<string, WindowSize> } {
  const { scheme, setting, dependencies } = call;
  const [reads, sizes] = [new Map<Term, DistantRead>(), new Map<string, WindowSize>()];
  for (const history of scheme.order) {
    const { rows, isRing } = scheme.layout(history);
    if (!isRing || rows * call.layout(history).axes.size <= LARGEST_COPIED_WINDOW) continue;
    const spans = new Map<Term, DistantRead>();
    for (const dependency of dependencies.on(history)) {
      const { term } = dependency.read;
      const { least, most } = spans.get(term) ?? dependency;
      const position = dependencies.all.indexOf(dependency);
      spans.set(term, {
        history,
        least: Math.min(least, dependency.least),
        most: Math.max(most, dependency.most),
        position,
      });
    }
    const distant = new Map(
      [...spans].filter(([, { least, most }]) => least >= steps && 4 * (steps + most - least) < most),
    );
    const near = dependencies.on(history).filter(({ read }) => !distant.has(read.term));
    const size = windowSizeOf(history, setting.system, near);
    if (distant.size === 0 || 4 * size.rows > rows) continue;
    sizes.set(history, size);
    for (const [term, read] of distant) reads.set(term, read);
  }
  return { reads, sizes };
}

type Progress = (fraction: number) => void;

/** Makes the progress of each segment a part of the progress of them all. */
export function progressReporter(
  onProgress: Progress | undefined,
): (segment: Segment, needs: ReadonlyMap<string, number>) => Progress | undefined {
  let from = Infinity;
  return ({ start, steps }, needs) => {
    from = Math.min(from, start);
    const total = Math.max(...needs.values()) + 1 - from;
    return onProgress && ((fraction) => onProgress((start - from + fraction * steps) / total));
  };
}
