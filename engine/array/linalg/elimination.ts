import {
  broadcast,
  cast,
  concat,
  gather,
  literal,
  loop,
  map,
  type Node,
  positionsAlong,
  reduce,
  slice,
  take,
  variable,
} from '../../graph/index.ts';
import { keepWhere, restoreAxes } from '../aggregate/cells.ts';
import { firstWhere } from '../sorting/order.ts';

/** Inverts the square matrices in the last two axes of a float node. A singular matrix gives NaN throughout. */
export function invert(matrices: Node): Node {
  const { shape, dtype } = matrices;
  const [rows, columns] = [2, 1].map((back) =>
    positionsAlong(shape[shape.length - 1], shape.length - back, shape.length),
  );
  return eliminate(matrices, broadcast(cast(map('eq', rows, columns), dtype), shape));
}

/**
 * Solves for each column of `sides`. Equations are first brought to one scale, so that their units don't choose the
 * pivots, and so that a pivot which is only rounding error can be told from a small one.
 */
export function solveSystems(matrices: Node, sides: Node): Node {
  const rank = matrices.shape.length;
  const largest = (x: Node, axis: number): Node => restoreAxes(reduce('max', map('absolute', x), [axis]), [axis]);
  // Dividing by a power of two rounds nothing.
  const size = largest(matrices, rank - 1);
  const scale = map('div', size, map('mul', map('frexpMantissa', size), literal(2, size.dtype)));
  const scaled = map('div', matrices, scale);
  const rounding = matrices.shape[rank - 1] * (matrices.dtype === 'float32' ? 2 ** -24 : 2 ** -53);
  return eliminate(
    scaled,
    map('div', sides, scale),
    map('mul', largest(scaled, rank - 2), literal(rounding, scale.dtype)),
  );
}

/**
 * Gauss-Jordan elimination with partial pivoting: one step of a loop for each column. A system gives NaN unless each
 * pivot is above its column's entry in `noise`, or else above 0.
 */
function eliminate(matrices: Node, sides: Node, noise?: Node): Node {
  const { shape, dtype } = matrices;
  const rank = shape.length;
  const [rowAxis, columnAxis, n] = [rank - 2, rank - 1, shape[rank - 1]];
  if (n === 0) return sides;
  const rows = positionsAlong(n, rowAxis, rank);
  const initial = concat([matrices, sides], columnAxis);

  const k = variable([], 'int32');
  const table = variable(initial.shape, dtype);
  const columnOf = (x: Node): Node => restoreAxes(take(x, columnAxis, k), [columnAxis]);
  const column = columnOf(table);
  const sizes = keepWhere(map('ge', rows, k), map('absolute', column), -1);
  const largest = restoreAxes(reduce('max', sizes, [rowAxis]), [rowAxis]);
  const pivotAt = restoreAxes(firstWhere(map('or', map('eq', sizes, largest), map('isnan', sizes)), rowAxis), [
    rowAxis,
  ]);
  const pivot = keepWhere(
    map('gt', largest, noise ? columnOf(noise) : literal(0, dtype)),
    gather(column, rowAxis, pivotAt),
    NaN,
  );
  const pivotRow = map('div', gather(table, rowAxis, pivotAt), pivot);
  // Row k takes the place that the pivot's row leaves.
  const swapped = map('where', map('eq', rows, pivotAt), k, rows);
  const cleared = map('sub', gather(table, rowAxis, swapped), map('mul', gather(column, rowAxis, swapped), pivotRow));
  const next = map('where', map('eq', rows, k), pivotRow, cleared);

  const { carries } = loop({
    index: k,
    start: literal(0, 'int32'),
    steps: n,
    carries: [{ variable: table, initial, next }],
    tapes: [],
  });
  return slice(carries[0], columnAxis, n, sides.shape[columnAxis]);
}
