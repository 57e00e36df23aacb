/**
 * Fixed points of a map by pseudo-transient continuation: implicit steps along the map's own drift, which lengthen until
 * they are Newton's. It sets out towards the state that the start leads to, keeps conserved sums, and still converges
 * on a state that is unstable.
 */

/** A map of states. Each is a row-major matrix of `size` rows, with a column for each of some independent `members`. */
export interface StepMap {
  readonly size: number;
  readonly members: number;
  after(state: Float64Array, steps: number): Promise<Float64Array>;
  /** For each row, the next state when that row alone has its nudges added. */
  nudged(state: Float64Array, nudges: Float64Array): Promise<Float64Array>;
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
/** Of a member's largest value: a few hundred roundings. */
const TOLERANCE = 1e-13;
/** Keeps a state that only drifts from reaching values beside which its drift is lost in rounding. */
const LONGEST_STRETCH = 1e9;

const largestOf = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export function findFixedPoint(map: StepMap, start: Float64Array): Promise<FixedPoint> {
  const isSolvable = map.size <= LARGEST_SOLVED && map.size * start.length <= MOST_JACOBIAN_VALUES;
  return isSolvable ? byContinuation(map, start) : byStepping(map, start);
}

async function driftAt(map: StepMap, state: Float64Array): Promise<Float64Array> {
  return (await map.after(state, 1)).map((next, i) => next - state[i]);
}

/** The largest value of each member, at the start or now. */
function scalesOf({ members }: StepMap, start: Float64Array, state: Float64Array): Float64Array {
  const scales = new Float64Array(members);
  for (const [i, value] of state.entries()) {
    scales[i % members] = Math.max(scales[i % members], Math.abs(value), Math.abs(start[i]));
  }
  return scales;
}

function judged(map: StepMap, start: Float64Array, values: Float64Array, drift: Float64Array): FixedPoint {
  const scales = scalesOf(map, start, values);
  const moving = drift.findIndex((change, i) => !(Math.abs(change) <= TOLERANCE * scales[i % map.members]));
  return { values, worst: moving < 0 ? undefined : Math.floor(moving / map.members) };
}

async function byStepping(map: StepMap, start: Float64Array): Promise<FixedPoint> {
  let state = start;
  for (let steps = 256; ; steps *= 2) {
    const point = judged(map, start, state, await driftAt(map, state));
    if (point.worst === undefined || steps * state.length > MOST_STEPPED_VALUES || !(largestOf(state) < Infinity))
      return point;
    state = await map.after(state, steps);
  }
}

async function byContinuation(map: StepMap, start: Float64Array): Promise<FixedPoint> {
  let [state, drift] = [start, await driftAt(map, start)];
  let jacobian: Float64Array | undefined;
  let [first, stretch] = [0, 1];
  for (let iteration = 0; ; iteration++) {
    const point = judged(map, start, state, drift);
    if (point.worst === undefined || iteration === MOST_ITERATIONS) return point;
    jacobian ??= await jacobianAt(map, start, state, drift);
    first ||= 0.1 / largestOf(jacobian) < Infinity ? 0.1 / largestOf(jacobian) : 1;
    const length = first * stretch;
    const move = implicitStep(map, jacobian, drift, length);
    const trial = state.map((value, i) => value + move[i]);
    const trialDrift = await driftAt(map, trial);
    // Were the map linear, the drift there would be the move over the step's length.
    const surprise = largestOf(trialDrift.map((change, i) => change - move[i] / length));
    const isTrusted = surprise <= 0.25 * largestOf(drift);
    stretch = isTrusted ? Math.min(2 * stretch, LONGEST_STRETCH) : stretch / 3;
    if (isTrusted) [state, drift, jacobian] = [trial, trialDrift, undefined];
  }
}

/** The drift's derivatives by forward differences, laid out by nudged row, then changed row, then member. */
async function jacobianAt(
  map: StepMap,
  start: Float64Array,
  state: Float64Array,
  drift: Float64Array,
): Promise<Float64Array> {
  const { size, members } = map;
  const nudges = state.map((value, i) => 2 ** Math.round(Math.log2(Math.abs(value) + Math.abs(start[i]) || 1) - 24));
  return (await map.nudged(state, nudges)).map((next, at) => {
    const [nudgedRow, i] = [Math.floor(at / (size * members)), at % (size * members)];
    const slope = (next - state[i] - drift[i]) / nudges[nudgedRow * members + (i % members)];
    return Math.floor(i / members) === nudgedRow ? slope - 1 : slope;
  });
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
