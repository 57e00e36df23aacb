import { type Axis, AxisCollection, type AxisRef, broadcastAxes } from '../../axes/index.ts';
import { ArgumentError, AxisError, listOf } from '../../errors/index.ts';
import { cast, concat, map, type Node, range, reshape, sizeOf, slice } from '../../graph/index.ts';
import { wrapParts } from '../aggregate/call.ts';
import {
  checkOptions,
  contentOf,
  fractionsOf,
  type LabelledArray,
  numbersOf,
  type Operand,
  operation,
  promoteContents,
  toArray,
} from '../core.ts';
import { expanded, reordered } from '../reshape/movements.ts';
import { solveSystems } from './elimination.ts';

export interface SolveOptions {
  /** The axis of the unknowns, which the solution has. */
  over: AxisRef;
  /** The axis of the equations. It is needed only where several axes could be that one. */
  rows?: AxisRef;
}

/**
 * The `x` for which `sum(A * x, over)` is `b`. `A` has an axis of equations as long as `over`; its other axes and those
 * of `b` broadcast. A system that is singular, to within rounding, gives NaN.
 *
 *     solve(A, b, { over: 'j' })
 */
export const solve = operation('solve', (A: Operand, b: Operand, options: SolveOptions): LabelledArray => {
  const { over, rows } = checkOptions('solve', options, ['over', 'rows']);
  if (over === undefined) throw new ArgumentError("solve needs the axis of the unknowns, as in { over: 'j' }.");
  const [matrix, right] = [toArray(A), toArray(b)];
  const unknowns = matrix.axis(over);
  const equations = equationsOf(matrix.axes, right.axes, unknowns, rows);
  const { axes, targets } = broadcastAxes([matrix.axes, right.axes]);
  const [i, j] = [equations, unknowns].map((axis) => matrix.axes.list.indexOf(axis));
  if (targets[1].includes(j))
    throw new AxisError(`solve needs b along ${equations.title}, but it has ${unknowns.title}.`);

  // The axes that only `b` has become columns, which share one elimination.
  const systems = range(matrix.ndim).filter((at) => at !== i && at !== j);
  const columns = range(axes.length).slice(matrix.ndim);
  const listed = (...places: number[]): AxisCollection => new AxisCollection(places.map((at) => axes.list[at]));
  const operands = [expanded(matrix, listed(...systems, i, j)), expanded(right, listed(...systems, i, ...columns))];
  const { length } = unknowns;
  const leading = listed(...systems).shape;
  const [left, sides] = promoteContents(operands.map((array) => numbersOf(contentOf(array), 'solve'))).map(
    ({ nodes }, isSide) =>
      nodes.map((node) =>
        reshape(cast(node, fractionsOf(node.dtype)), [
          ...leading,
          length,
          isSide ? sizeOf(listed(...columns).shape) : length,
        ]),
      ),
  );
  const solved = listed(...systems, j, ...columns);
  const parts = solveParts(left, sides, leading.length).map((part) => reshape(part, solved.shape));
  const order = [...systems, j, ...columns];
  return reordered(
    wrapParts(parts, solved),
    order.toSorted((p, q) => p - q).map((at) => order.indexOf(at)),
  );
});

/** A + iB multiplies as the real matrix [[A, -B], [B, A]] does. */
function solveParts([re, im]: Node[], sides: Node[], rowAxis: number): Node[] {
  if (!im) return [solveSystems(re, sides[0])];
  const halves = [concat([re, map('neg', im)], rowAxis + 1), concat([im, re], rowAxis + 1)];
  const whole = solveSystems(concat(halves, rowAxis), concat(sides, rowAxis));
  const n = re.shape[rowAxis];
  return [0, n].map((start) => slice(whole, rowAxis, start, n));
}

function equationsOf(matrix: AxisCollection, right: AxisCollection, unknowns: Axis, given?: AxisRef): Axis {
  let found = (given === undefined ? matrix.list : [matrix.axis(given)]).filter(
    (axis) => axis !== unknowns && axis.length === unknowns.length,
  );
  for (const clue of [(axis: Axis) => right.has(axis), (axis: Axis) => axis.hasLabelsOf(unknowns)]) {
    if (found.some(clue)) found = found.filter(clue);
  }
  if (found.length === 1) return found[0];
  throw new AxisError(
    found.length === 0
      ? `solve needs as many equations as ${unknowns.title} has unknowns, but ${listOf(matrix.ids)} are ${matrix.shape.join(' x ')}.`
      : `The equations could lie along ${listOf(found.map((axis) => axis.name))}. Tell solve which with { rows }.`,
  );
}
