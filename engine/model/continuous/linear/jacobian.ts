/** The exact derivatives of a system's slope, in forward mode. They read the equations' blank point. */
import {
  batch,
  data,
  inOrder,
  iota,
  Linearisation,
  literal,
  map,
  mapIn,
  type Node,
  range,
  reshape,
  take,
  variable,
} from '../../../graph/index.ts';
import type { Equations } from '../equations.ts';
import type { Vector } from '../vectors.ts';
import { type Pattern, patternOf } from './pattern.ts';

export interface Jacobian<Entries> {
  readonly pattern: Pattern;
  /** Row by row. */
  readonly entries: Entries;
}

const POLYNOMIAL_OPS = new Set(['add', 'sub', 'mul', 'neg']);

/**
 * A slope may be finite where its derivative is not, as `sqrt(x)` is at 0. The step then goes without that derivative,
 * and error control makes up for it.
 */
function finiteOrZero(derivatives: readonly Node[]): Node[] {
  const risky = new Set<Node>();
  for (const node of inOrder(derivatives)) {
    const isRisky = node.kind === 'map' && !POLYNOMIAL_OPS.has(node.op);
    if (isRisky || node.inputs.some((input) => risky.has(input))) risky.add(node);
  }
  return derivatives.map((x) => (risky.has(x) ? mapIn(x.dtype)('where', map('isfinite', x), x, 0) : x));
}

export function derivativeByTime({ slope, blank: { t } }: Equations): Vector | undefined {
  const { tangents } = new Linearisation(slope).along(new Map([[t, literal(1, t.dtype)]]));
  if (tangents.every((tangent) => !tangent)) return undefined;
  return finiteOrZero(tangents.map((tangent) => tangent ?? literal(0, t.dtype)));
}

/** A column at a time. Each costs only as much as the rules that read its state. */
export function jacobianOfScalars({ states, derivatives }: Equations): Jacobian<Node[]> {
  const { dtype } = states[0];
  const linear = new Linearisation(derivatives);
  const [zero, one] = [literal(0, dtype), literal(1, dtype)];
  const rows = states.map(() => new Map<number, Node>());
  for (const [j, state] of states.entries()) {
    for (const [i, tangent] of linear.along(new Map([[state, one]])).tangents.entries()) {
      if (tangent || i === j) rows[i].set(j, tangent ?? zero);
    }
  }
  return {
    pattern: rows.map((row) => [...row.keys()]),
    entries: finiteOrZero(rows.flatMap((row) => [...row.values()])),
  };
}

/** Columns that share no row are found together, along one direction (Curtis, Powell and Reid 1974). */
export function jacobianOfArrays({
  slope: [slope],
  blank: {
    y: [y],
  },
}: Equations): Jacobian<Node> {
  const pattern = patternOf(slope, y);
  const colours = colour(pattern);
  const count = 1 + colours.reduce((a, b) => Math.max(a, b));
  const direction = variable([], 'int32');
  const seed = mapIn(y.dtype)('where', map('eq', data(colours, y.shape, 'int32'), direction), 1, 0);
  const [tangent] = new Linearisation([slope]).along(new Map([[y, seed]])).tangents;
  const [compressed] = batch([tangent ?? mapIn(y.dtype)('mul', seed, 0)], direction, iota(count));
  const places = Int32Array.from(pattern.flatMap((columns, i) => columns.map((j) => i * count + colours[j])));
  const entries = take(reshape(compressed, [pattern.length * count]), 0, data(places, [places.length], 'int32'));
  return { pattern, entries: finiteOrZero([entries])[0] };
}

/** Gives each column the first colour that no column in any of its rows has. */
function colour(pattern: Pattern): Int32Array {
  const size = pattern.length;
  if (pattern.some((columns) => 2 * columns.length > size)) return Int32Array.from(range(size));
  const rowsOf = pattern.map((): number[] => []);
  for (const [i, columns] of pattern.entries()) for (const j of columns) rowsOf[j].push(i);
  const colours = new Int32Array(size).fill(-1);
  const barredFor = new Int32Array(size).fill(-1);
  for (let j = 0; j < size; j++) {
    for (const i of rowsOf[j]) for (const other of pattern[i]) if (other < j) barredFor[colours[other]] = j;
    colours[j] = barredFor.findIndex((column) => column !== j);
  }
  return colours;
}
