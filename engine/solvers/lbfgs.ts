import { clamp, type Descent, distance, inwards, type StopReason } from './descent.ts';
import type { Evaluation, Search } from './search.ts';
import { dot, largest, plus, times, type Vector } from './vectors.ts';

const REMEMBERED_STEPS = 10;
const FIRST_STEP = 0.1;
const SUFFICIENT_DECREASE = 1e-4;
const FLATTENING = 0.9;
const MOST_TRIALS = 50;

interface Pair {
  readonly step: Vector;
  readonly change: Vector;
}

/** Limited-memory BFGS, projected on to the bounds: coordinates pressed against one sit out the iteration. */
export function* lbfgs(start: Evaluation, descent: Descent): Search<StopReason> {
  const { tolerance } = descent;
  const downhillOf = ({ gradient, point }: Evaluation): Vector =>
    inwards(
      gradient.map((g) => -g),
      point,
      descent,
    );
  const steepnessOf = (at: Evaluation): number =>
    largest(downhillOf(at).map((g, i) => g * Math.max(Math.abs(at.point[i]), 1)));
  const firstSteepness = steepnessOf(start);
  let [current, pairs, shortSteps] = [start, [] as Pair[], 0];
  for (let goesOn = true; ; ) {
    if (steepnessOf(current) <= tolerance * Math.min(Math.abs(current.value), firstSteepness)) return 'gradient';
    if (shortSteps === 2) return 'step';
    if (!goesOn) return 'iterations';
    const direction = inwards(newtonStep(downhillOf(current), current, pairs), current.point, descent);
    const { found, isSettled } = yield* searchLine(current, direction, descent);
    if (!found) {
      if (pairs.length === 0) return isSettled ? 'precision' : 'stalled';
      pairs = [];
      continue;
    }
    const pair = { step: plus(found.point, current.point, -1), change: plus(found.gradient, current.gradient, -1) };
    pairs = [pair, ...pairs].slice(0, REMEMBERED_STEPS);
    shortSteps = isSettled && distance(current.point, found.point) <= tolerance ? shortSteps + 1 : 0;
    current = found;
    goesOn = descent.accept(current);
  }
}

/** The two-loop recursion (Nocedal 1980) over the free coordinates, newest pair first. */
function newtonStep(downhill: Vector, { gradient }: Evaluation, pairs: readonly Pair[]): Vector {
  const isFree = gradient.map((g, i) => +(downhill[i] === -g));
  const usable = pairs
    .map(({ step, change }) => ({ step: times(step, isFree), change: times(change, isFree) }))
    .map((pair) => ({ ...pair, curvature: dot(pair.step, pair.change) }))
    .filter(({ curvature }) => curvature > 0);
  let direction = downhill;
  const weights = usable.map(({ step, change, curvature }) => {
    const weight = dot(step, direction) / curvature;
    direction = plus(direction, change, -weight);
    return weight;
  });
  const [newest] = usable;
  const scale = newest ? newest.curvature / dot(newest.change, newest.change) : FIRST_STEP / largest(downhill);
  return usable.reduceRight<Vector>(
    (sum, { step, change, curvature }, i) => plus(sum, step, weights[i] - dot(change, sum) / curvature),
    direction.map((d) => d * scale),
  );
}

interface LineResult {
  /** A better point, if there is one. */
  readonly found?: Evaluation;
  /** The slope flattens there or turns close by, so it wasn't a wall or a jump that kept the step short. */
  readonly isSettled: boolean;
}

/** Brackets a step that meets the weak Wolfe conditions, along the path that the bounds bend. */
function* searchLine(from: Evaluation, direction: Vector, descent: Descent): Search<LineResult> {
  const slopeAt = ({ gradient, point }: Evaluation): number => dot(gradient, inwards(direction, point, descent));
  const slope = slopeAt(from);
  // Values this close are judged by their slopes alone.
  const noise = descent.noise * Math.abs(from.value);
  let [short, long, length, best, isSettled] = [0, Infinity, 1, from, false];
  for (let trial = 0; trial < MOST_TRIALS && slope < 0; trial++) {
    const point = clamp(plus(from.point, direction, length), descent);
    if (long < Infinity && distance(best.point, point) <= descent.epsilon) break;
    const at = yield point;
    const [rise, slopeThere] = [at.value - from.value, slopeAt(at)];
    const promised = dot(from.gradient, plus(point, from.point, -1));
    const isLower = rise < Math.min(0, SUFFICIENT_DECREASE * promised);
    const isLevel = rise <= noise && slopeThere <= -FLATTENING * slope;
    if (isLower || isLevel) {
      if (slopeThere >= FLATTENING * slope) return { found: at, isSettled: true };
      [short, best] = [length, at];
    } else {
      long = length;
      isSettled ||= rise < Infinity && slopeThere >= 0 && distance(from.point, point) ** 2 <= descent.tolerance;
    }
    if (long === Infinity) length *= 4;
    else if (short > 0) length = (short + long) / 2;
    else length *= Math.min(0.5, Math.max(0.1, promised / (2 * (promised - rise)) || 0));
  }
  return { found: best.value < from.value ? best : undefined, isSettled };
}
