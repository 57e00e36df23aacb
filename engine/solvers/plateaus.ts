import { clamp, type Descent } from './descent.ts';
import type { Evaluation, Search } from './search.ts';

/** How far a coordinate is moved each way, relative to its size. */
const REACHES = [0.001, 0.03, 0.3, 0.9, 3];

/**
 * A derivative of exactly zero may mean a minimum, but also a tread of a staircase or a plateau. This gives a
 * coordinate for which it is one of those: moving it lowers the cost, or changes the cost with no slope to show for it.
 */
export function* coordinateOnPlateau(at: Evaluation, descent: Descent): Search<number | undefined> {
  let suspects = [...at.point.keys()].filter((i) => at.gradient[i] === 0);
  // A cost that draws anew at each call changes in any case.
  if (suspects.length === 0 || (yield at.point).value !== at.value) return undefined;
  if (!(yield* hidesChange(at, suspects, descent))) return undefined;
  while (suspects.length > 1) {
    const half = suspects.slice(0, suspects.length >> 1);
    suspects = (yield* hidesChange(at, half, descent)) ? half : suspects.slice(half.length);
  }
  return suspects[0];
}

function* hidesChange(at: Evaluation, moved: readonly number[], descent: Descent): Search<boolean> {
  for (const reach of REACHES.flatMap((size) => [size, -size])) {
    const point = [...at.point];
    for (const i of moved) point[i] += reach * Math.max(Math.abs(point[i]), 1);
    const there = yield clamp(point, descent);
    if (there.value === Infinity || Math.abs(there.value - at.value) <= descent.noise * Math.abs(at.value)) continue;
    if (moved.some((i) => there.gradient[i] !== 0) && reach === REACHES[0] && there.value > at.value) {
      // The cost curves up at once, as at a true minimum. Only coordinates that still have no slope are in doubt.
      const rest = moved.filter((i) => there.gradient[i] === 0);
      return rest.length > 0 && (yield* hidesChange(at, rest, descent));
    }
    if (there.value < at.value || moved.every((i) => there.gradient[i] === 0)) return true;
  }
  return false;
}
