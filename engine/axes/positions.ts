import { LimitError } from '../errors/index.ts';

/** The most labels or positions that are ever listed one by one. A range may be longer, if nothing asks for its list. */
export const MAX_LISTED = 2 ** 24;

export function checkListable(count: number): number {
  if (count <= MAX_LISTED) return count;
  throw new LimitError(`That would list ${count} labels; the limit is ${MAX_LISTED}. Use a range or a slice.`);
}

/** Evenly spaced positions, which a view reads without copying. */
export interface Run {
  readonly start: number;
  readonly step: number;
  readonly length: number;
}

/** Positions along one axis, all within it. */
export type Positions = Run | readonly number[];

export const isRun = (positions: Positions): positions is Run => !Array.isArray(positions);

export function positionAt(positions: Positions, i: number): number {
  return isRun(positions) ? positions.start + i * positions.step : positions[i];
}

export function listPositions(positions: Positions): readonly number[] {
  if (!isRun(positions)) return positions;
  return Array.from({ length: checkListable(positions.length) }, (_, i) => positionAt(positions, i));
}

/** From `start` by `step`, up to but without `stop`. */
export function runBetween(start: number, stop: number, step = 1): Run {
  const length = Math.max(0, Math.ceil((stop - start) / step));
  return { start: length > 0 ? start : 0, step: length > 1 ? step : 1, length };
}

/** The same positions as a run, if they are evenly spaced and distinct. */
export function asRun(positions: Positions): Run | undefined {
  if (isRun(positions)) return positions;
  const [start = 0, second = start + 1] = positions;
  const step = second - start;
  const even = step !== 0 && positions.every((position, i) => position === start + i * step);
  return even ? { start, step, length: positions.length } : undefined;
}

/** The `inner` positions of the `outer` positions. */
export function positionsWithin(outer: Positions, inner: Positions): Positions {
  if (!isRun(inner)) return inner.map((i) => positionAt(outer, i));
  if (isRun(outer)) return { ...inner, start: positionAt(outer, inner.start), step: outer.step * inner.step };
  return Array.from({ length: inner.length }, (_, i) => outer[positionAt(inner, i)]);
}
