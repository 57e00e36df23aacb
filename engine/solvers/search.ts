import type { Pause } from '../backends/backend.ts';
import type { HostArray } from '../graph/index.ts';
import { mean, type Vector, zeros } from './vectors.ts';

/**
 * Runs the compiled program for all members at once; each array has a column for each member.
 * - In: a row for each unknown, then one that counts the calls, from which noisy costs redraw.
 * - Out: a row for each derivative, one for the value, and one for the count of `observations`. For least
 *   squares the rows of the `curvature` follow.
 */
export type Objective = (values: readonly HostArray[]) => Promise<HostArray[]>;

/** Where one member's search starts, and how far it may go. */
export interface Space {
  readonly start: Vector;
  readonly lower: Vector;
  readonly upper: Vector;
  /** The typical size of each unknown. */
  readonly scales: Vector;
}

export interface Evaluation {
  readonly point: Vector;
  /** Infinity wherever the value or a derivative is not finite. */
  readonly value: number;
  readonly gradient: Vector;
  /** How many squares the value adds up, or 0 if it is no sum of squares. */
  readonly observations: number;
  /** The Gauss-Newton approximation to the Hessian, or no rows if the objective gives none. */
  readonly curvature: readonly Vector[];
}

/** An algorithm for one member. It yields each point that it needs evaluated, so that many can share each run. */
export type Search<Result> = Generator<Vector, Result, Evaluation>;

export interface Problem {
  readonly dtype: 'float32' | 'float64';
  readonly spaces: readonly Space[];
}

/** Runs a search in each space. None waits for another's iterations: each run serves whatever they ask next. */
export async function together<Result>(
  objective: Objective,
  { dtype, spaces }: Problem,
  pause: Pause,
  begin: (space: Space, report: (fraction: number) => void, member: number) => Search<Result>,
): Promise<Result[]> {
  const [members, size] = [spaces.length, spaces[0].start.length];
  const points = new (dtype === 'float32' ? Float32Array : Float64Array)((size + 1) * members);
  const fractions = zeros(members);
  const searches = spaces.map((space, m) => begin(space, (fraction) => fractions.fill(fraction, m, m + 1), m));
  const asked = searches.map((search) => search.next());
  for (let calls = 0; asked.some(({ done }) => !done); calls++) {
    asked.forEach(({ done, value }, m) => {
      if (done) fractions[m] = 1;
      else for (let i = 0; i < size; i++) points[i * members + m] = value[i];
    });
    points.fill(calls, size * members);
    const [rows] = await objective([points]);
    asked.forEach(({ done, value }, m) => {
      if (!done) asked[m] = searches[m].next(columnOf(rows, m, members, value));
    });
    await pause(mean(fractions));
  }
  return asked.map(({ value }) => value as Result);
}

function columnOf(rows: HostArray, member: number, members: number, point: Vector): Evaluation {
  const size = point.length;
  let isUsable = Number.isFinite(rows[size * members + member]);
  const vectorAt = (row: number): Vector => {
    const vector = point.slice();
    for (let i = 0; i < size; i++) {
      vector[i] = rows[(row + i) * members + member];
      isUsable &&= Number.isFinite(vector[i]);
    }
    return vector;
  };
  const gradient = vectorAt(0);
  const [value, observations] = [rows[size * members + member], rows[(size + 1) * members + member]];
  const curvature = rows.length > (size + 2) * members ? point.map((_, i) => vectorAt(size + 2 + i * size)) : [];
  return { point, value: isUsable ? value : Infinity, gradient, observations, curvature };
}

/** Runs a search that has coordinates of its own. `convert` evaluates one of its points in the outer ones. */
export function* inCoordinates<Result>(
  search: Search<Result>,
  convert: (point: Vector) => Search<Evaluation>,
): Search<Result> {
  let asked = search.next();
  while (!asked.done) asked = search.next(yield* convert(asked.value));
  return asked.value;
}
