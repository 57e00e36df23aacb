/** Solves with a sparse matrix: rounds of elimination on lists of values, then a dense inverse for what is left. */
import {
  arrange,
  broadcast,
  concat,
  data,
  gather,
  literal,
  loop,
  map,
  mapIn,
  type Node,
  positionsAlong,
  reduce,
  reshape,
  scatter,
  slice,
  take,
  variable,
} from '../../../graph/index.ts';
import { type Elimination, planElimination, type Round } from './elimination.ts';
import type { Pattern } from './pattern.ts';

type Solve = (right: Node) => Node;

const table = (positions: ArrayLike<number>): Node => data(Int32Array.from(positions), [positions.length], 'int32');
const at = (list: Node, positions: ArrayLike<number>): Node => gather(list, 0, table(positions));
const padded = (list: Node, zeros: number): Node => concat([list, broadcast(literal(0, list.dtype), [zeros])], 0);

/** Terms that are each taken from one place of a list. They are put in the order of those places, so each is one sum. */
class Deductions {
  readonly #order: Int32Array;
  readonly #places: Node;
  readonly #starts: Node;

  constructor(places: readonly number[], length: number) {
    const starts = new Int32Array(length + 1);
    for (const place of places) starts[place + 1]++;
    for (let place = 0; place < length; place++) starts[place + 1] += starts[place];
    const next = starts.slice();
    this.#order = new Int32Array(places.length);
    for (let term = 0; term < places.length; term++) this.#order[next[places[term]]++] = term;
    this.#places = table(this.#order.map((term) => places[term]));
    this.#starts = table(starts);
  }

  /** One factor of each term, from its position in a list. */
  factors(list: Node, positionOf: (term: number) => number): Node {
    return at(list, this.#order.map(positionOf));
  }

  from(list: Node, a: Node, b: Node): Node {
    if (this.#order.length === 0) return list;
    return map('sub', list, scatter(map('mul', a, b), 0, this.#places, list.shape[0], this.#starts));
  }
}

/** `values` has the pattern's entries, row by row. */
export function factoriseSparse(pattern: Pattern, values: Node): Solve {
  const plan = planElimination(pattern);
  const order = [...plan.rounds.flatMap(({ pivots }) => pivots.map(({ row }) => row)), ...plan.core];
  const ranks = new Int32Array(order.length);
  for (const [rank, unknown] of order.entries()) ranks[unknown] = rank;

  /** The solver for the unknowns from the rank `first` on, whose matrix is `left`. */
  const solverFrom = (number: number, first: number, left: Node): Solve => {
    const round = plan.rounds[number];
    const positionOf = (unknown: number): number => ranks[unknown] - first;
    if (!round) return denseSolver(plan, left, positionOf);
    const rest = (values: Node): Solve => solverFrom(number + 1, first + round.pivots.length, values);
    return roundSolver(round, left, order.length - first, positionOf, rest);
  };
  const solve = solverFrom(0, 0, values);
  return plan.rounds.length === 0 ? solve : (right) => at(solve(at(right, order)), ranks);
}

/** Of `size` unknowns, the round's pivots come first. */
function roundSolver(
  { pivots, lower, upper, kept, filled, products }: Round,
  values: Node,
  size: number,
  positionOf: (unknown: number) => number,
  solverOfRest: (values: Node) => Solve,
): Solve {
  const count = pivots.length;
  const valuesOf = (entries: Round['lower']): Node =>
    at(
      values,
      entries.map(({ place }) => place),
    );
  const inverses = mapIn(values.dtype)('div', 1, valuesOf(pivots));
  const pivotOf = lower.map(({ column }) => positionOf(column));
  const multipliers = map('mul', valuesOf(lower), at(inverses, pivotOf));

  const update = new Deductions(products.to, kept.length + filled);
  const solveRest = solverOfRest(
    update.from(
      padded(at(values, kept), filled),
      update.factors(multipliers, (i) => products.lower[i]),
      update.factors(values, (i) => upper[products.upper[i]].place),
    ),
  );

  const forward = new Deductions(
    lower.map(({ row }) => positionOf(row) - count),
    size - count,
  );
  const backward = new Deductions(
    upper.map(({ row }) => positionOf(row)),
    count,
  );
  const [ofLower, ofUpper] = [forward.factors(multipliers, (i) => i), backward.factors(values, (i) => upper[i].place)];
  return (right) => {
    if (count === size) return map('mul', right, inverses);
    const eliminated = forward.factors(right, (i) => pivotOf[i]);
    const rest = solveRest(forward.from(slice(right, 0, count, size - count), ofLower, eliminated));
    const solved = backward.factors(rest, (i) => positionOf(upper[i].column) - count);
    return concat([map('mul', backward.from(slice(right, 0, 0, count), ofUpper, solved), inverses), rest], 0);
  };
}

/** With the inverse, a solve is one product, where substitution would be a loop of short steps. */
function denseSolver({ core, entries }: Elimination, values: Node, positionOf: (unknown: number) => number): Solve {
  const size = core.length;
  if (size === 0) return (right) => right;
  const places = new Int32Array(size * size).fill(entries.length);
  for (const { row, column, place } of entries) places[positionOf(row) * size + positionOf(column)] = place;
  const inverse = invert(take(padded(values, 1), 0, data(places, [size, size], 'int32')));
  return (right) => reduce('sum', map('mul', inverse, arrange(right, 2, [1])), [1]);
}

/** Gauss-Jordan elimination in place: each column of the matrix gives way to one of the inverse. */
function invert(matrix: Node): Node {
  const [size] = matrix.shape;
  const f = mapIn(matrix.dtype);
  const [k, held] = [variable([], 'int32'), variable(matrix.shape, matrix.dtype)];
  const [isRow, isColumn] = [0, 1].map((axis) => map('eq', positionsAlong(size, axis, 2), k));
  const [row, column] = [0, 1].map((axis) => gather(held, axis, reshape(k, [1, 1])));
  const scaled = f('div', f('where', isColumn, 1, row), gather(row, 1, reshape(k, [1, 1])));
  const next = f('where', isRow, scaled, f('sub', f('where', isColumn, 0, held), f('mul', column, scaled)));
  const carries = [{ variable: held, initial: matrix, next }];
  return loop({ index: k, start: literal(0, 'int32'), steps: size, carries, tapes: [] }).carries[0];
}
