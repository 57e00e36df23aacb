/** What a Rosenbrock step needs of the equations: their exact derivatives, and a solver for `I / gamma - h J`. */
import { data, mapIn, type Node } from '../../../graph/index.ts';
import { packScalars } from '../../../graph/pack.ts';
import type { Equations, Point } from '../equations.ts';
import type { Field } from '../stages.ts';
import type { Vector } from '../vectors.ts';
import { derivativeByTime, jacobianOfArrays, jacobianOfScalars } from './jacobian.ts';
import { factoriseSmall } from './small-lu.ts';
import { factoriseSparse } from './sparse-lu.ts';

/**
 * Neither solver pivots, so that members can share lanes and the pattern of zeros is known beforehand. A pivot near zero
 * spoils the error estimate, and the step is tried again with a smaller `h`, which makes the diagonal dominant.
 */
export function linearise(equations: Equations, start: Point, gamma: number): Pick<Field, 'solve' | 'drift'> {
  if (equations.layout.size === 0) return {};
  const solve = (equations.layout.isPacked ? packedSolver : scalarSolver)(equations, start, gamma);
  return { solve, drift: equations.at(start, derivativeByTime(equations)) };
}

function scalarSolver(equations: Equations, start: Point, gamma: number): (right: Vector) => Vector {
  const f = mapIn(start.h.dtype);
  const { pattern, entries } = jacobianOfScalars(equations);
  const [values, back] = [equations.at(start, entries).values(), f('neg', start.h)];
  const rows = pattern.map((columns, i) => {
    const entryAt = (j: number): Node => {
      const product = f('mul', back, values.next().value as Node);
      return i === j ? f('add', product, 1 / gamma) : product;
    };
    return new Map(columns.map((j) => [j, entryAt(j)]));
  });
  return factoriseSmall(rows);
}

function packedSolver(equations: Equations, start: Point, gamma: number): (right: Vector) => Vector {
  const f = mapIn(start.h.dtype);
  const { pattern, entries } = (equations.layout.isOfScalars ? jacobianOfScalars : jacobianOfArrays)(equations);
  const values = equations.at(start, Array.isArray(entries) ? packScalars(entries) : entries);
  const isDiagonal = Uint8Array.from(pattern.flatMap((columns, i) => columns.map((j) => +(i === j))));
  const diagonal = f('where', data(isDiagonal, values.shape, 'bool'), 1 / gamma, 0);
  const solve = factoriseSparse(pattern, f('sub', diagonal, f('mul', start.h, values)));
  return ([right]) => [solve(right)];
}
