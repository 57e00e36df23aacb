/** Which histories of a simulation have to be computed, and over which stretches, to reach some stops. */
import { type Call, cannotCompute } from '../lowering/scheme.ts';
import { refuseLocked, type Track } from './track.ts';

export type Tracks = ReadonlyMap<string, Track>;

/** A spike train is recorded densely for one stretch and then thinned to its events. This bounds the dense part. */
const MOST_DENSE_VALUES = 2 ** 22;

/** An advance of more values than this is cut, so that an abort keeps most of what was done. */
const MOST_VALUES_A_STRETCH = 2 ** 30;

/** The stop that each history has to reach, for those that aren't there yet. */
export function needsOf(
  { setting, dependencies }: Call,
  tracks: Tracks,
  targets: ReadonlyMap<string, number>,
): Map<string, number> {
  const needs = new Map<string, number>();
  const trackOf = (name: string): Track => tracks.get(name) as Track;
  const raise = (name: string, index: number): void => {
    const track = trackOf(name);
    if (index <= (needs.get(name) ?? track.cursor)) return;
    refuseLocked(track, 'computed further');
    if (!setting.system.equation(name).update) throw cannotCompute(name);
    needs.set(name, index);
    for (const { reader, history, least } of dependencies) {
      if (reader === name) raise(history, index - least);
      // What isn't kept can't be read later, so its readers have to come along now.
      if (history === name && track.shape.every !== 1 && !trackOf(reader).isLocked) raise(reader, index);
    }
  };
  for (const [name, index] of targets) raise(name, index);
  return needs;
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
  const ends = [...needs].map(([name, need]) => (computed.includes(name) ? need : trackOf(name).cursor));

  const shapes = computed.map((name) => trackOf(name).shape);
  const size = shapes.reduce((sum, { axes }) => sum + axes.size, 0);
  const sparseSize = shapes.reduce(
    (sum, { axes, isSparse, every }) => sum + (isSparse && every ? axes.size / every : 0),
    0,
  );
  const longest = Math.ceil(Math.min(MOST_VALUES_A_STRETCH / size, MOST_DENSE_VALUES / sparseSize));
  return { start: from + 1, steps: Math.min(Math.min(...ends) - from, longest), computed };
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
