/**
 * Fixed points of a map by pseudo-transient continuation: implicit steps along the map's own drift, which lengthen until
 * they are Newton's. It sets out towards the state that the start leads to, keeps conserved sums, and still converges
 * on a state that is unstable.
 */

/** A map of states. Each is a row-major matrix of `size` rows, with a column for each of some independent `members`. */
export interface StepMap {
  readonly size: number;
  readonly members: number;
  /** Whether a row's drift is the difference of two states, and so no finer than their rounding. */
  isDifference(row: number): boolean;
  /** How far one step moves a state. */
  drift(state: Float64Array): Promise<Float64Array>;
  /** The drift's derivatives, laid out by the row that varies, then the row that drifts, then the member. */
  jacobian(state: Float64Array): Promise<Float64Array>;
  after(state: Float64Array, steps: number): Promise<Float64Array>;
}

export interface FixedPoint {
  readonly values: Float64Array;
  /** Where none was found, a row that still changes. */
  readonly worst?: number;
}

/** A larger Jacobian is too slow to solve, and only a stable state can be found, by stepping. */
const LARGEST_SOLVED = 400;
const MOST_JACOBIAN_VALUES = 2 ** 25;
const MOST_STEPPED_VALUES = 2 ** 32;
const MOST_ITERATIONS = 400;
/** A few hundred roundings. */
const TOLERANCE = 1e-13;
/** What is settled for, where the rounding of large terms that cancel keeps the iterations from getting closer. */
const LAST_TOLERANCE = 1e-9;
/** Values under this share of a member's largest count as that large. */
const SMALLEST_SCALE = 1e-6;
/** Keeps a state that only drifts from reaching values beside which its drift is lost in rounding. */
const LONGEST_STRETCH = 1e11;

const largestOf = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export const isSolvable = ({ size, members }: StepMap): boolean =>
  size <= LARGEST_SOLVED && size * size * members <= MOST_JACOBIAN_VALUES;

export function findFixedPoint(map: StepMap, start: Float64Array): Promise<FixedPoint> {
  return isSolvable(map) ? byContinuation(map, start) : byStepping(map, start);
}

/** The largest value of each member, at the start or now. */
function scalesOf({ members }: StepMap, start: Float64Array, state: Float64Array): Float64Array {
  const scales = new Float64Array(members);
  for (const [i, value] of state.entries()) {
    scales[i % members] = Math.max(scales[i % members], Math.abs(value), Math.abs(start[i]));
  }
  return scales;
}

function judged(map: StepMap, values: Float64Array, drift: Float64Array, allowed: (i: number) => number): FixedPoint {
  const moving = drift.findIndex((change, i) => !(Math.abs(change) <= allowed(i) && Math.abs(values[i]) < Infinity));
  return { values, worst: moving < 0 ? undefined : Math.floor(moving / map.members) };
}

async function byStepping(map: StepMap, start: Float64Array): Promise<FixedPoint> {
  let state = start;
  for (let steps = 256; ; steps *= 2) {
    const scales = scalesOf(map, start, state);
    const point = judged(map, state, await map.drift(state), (i) => TOLERANCE * scales[i % map.members]);
    if (point.worst === undefined || steps * state.length > MOST_STEPPED_VALUES || !(largestOf(state) < Infinity))
      return point;
    state = await map.after(state, steps);
  }
}

/**
 * How much each drift would change if every value changed by its own size. A drift is judged against this and not against
 * the state, so that neither a slow rate nor a short step makes a state look settled.
 */
function sensitivitiesOf(map: StepMap, start: Float64Array, state: Float64Array, jacobian: Float64Array): Float64Array {
  const { members } = map;
  const largest = scalesOf(map, start, state);
  const sums = new Float64Array(state.length);
  for (let at = 0; at < jacobian.length; at++) {
    const varied = Math.floor(at / state.length) * members + (at % members);
    const scale = Math.max(Math.abs(state[varied]), Math.abs(start[varied]), SMALLEST_SCALE * largest[at % members]);
    sums[at % state.length] += Math.abs(jacobian[at]) * scale;
  }
  return sums;
}

async function byContinuation(map: StepMap, start: Float64Array): Promise<FixedPoint> {
  let [state, drift] = [start, await map.drift(start)];
  let jacobian: Float64Array | undefined;
  let [first, stretch] = [0, 1];
  for (let iteration = 0; ; iteration++) {
    // A slope that is infinite, as that of a root at 0, is left to the next step.
    jacobian ??= (await map.jacobian(state)).map((slope) => (Number.isFinite(slope) ? slope : 0));
    const sensitivities = sensitivitiesOf(map, start, state, jacobian);
    const tolerance = iteration < MOST_ITERATIONS ? TOLERANCE : LAST_TOLERANCE;
    const rounding = (i: number): number =>
      map.isDifference(Math.floor(i / map.members)) ? Number.EPSILON * Math.abs(state[i]) : 0;
    const point = judged(map, state, drift, (i) => tolerance * sensitivities[i] + rounding(i));
    if (point.worst === undefined || iteration === MOST_ITERATIONS) return point;
    first ||= 0.1 / largestOf(jacobian) < Infinity ? 0.1 / largestOf(jacobian) : 1;
    const length = first * stretch;
    const move = implicitStep(map, jacobian, drift, length);
    const trial = state.map((value, i) => value + move[i]);
    const trialDrift = await map.drift(trial);
    // Were the map linear, the drift there would be the move over the step's length.
    const surprise = largestOf(
      trialDrift.map((change, i) => Math.max(0, Math.abs(change - move[i] / length) - rounding(i))),
    );
    const isTrusted = surprise <= 0.25 * largestOf(drift);
    stretch = isTrusted ? Math.min(2 * stretch, LONGEST_STRETCH) : stretch / 3;
    if (isTrusted) [state, drift, jacobian] = [trial, trialDrift, undefined];
  }
}

/** Solves `(1 / length - jacobian) move = drift` for each member. */
function implicitStep(
  { size, members }: StepMap,
  jacobian: Float64Array,
  drift: Float64Array,
  length: number,
): Float64Array {
  const move = new Float64Array(drift.length);
  for (let member = 0; member < members; member++) {
    const rows = Array.from({ length: size }, (_, i) =>
      Float64Array.from({ length: size + 1 }, (_, j) =>
        j === size ? drift[i * members + member] : +(i === j) / length - jacobian[(j * size + i) * members + member],
      ),
    );
    for (const [i, value] of solve(rows).entries()) move[i * members + member] = value;
  }
  return move;
}

/** Gauss-Jordan elimination with partial pivoting, on rows that end in their right-hand side. */
function solve(rows: Float64Array[]): number[] {
  const size = rows.length;
  for (let column = 0; column < size; column++) {
    let best = column;
    for (let i = column; i < size; i++) if (Math.abs(rows[i][column]) > Math.abs(rows[best][column])) best = i;
    const pivot = rows[best];
    [rows[best], rows[column]] = [rows[column], pivot];
    for (const row of rows) {
      const factor = row === pivot ? 0 : row[column] / pivot[column];
      for (let j = column; factor !== 0 && j <= size; j++) row[j] -= factor * pivot[j];
    }
  }
  return rows.map((row, i) => row[size] / row[i]);
}
