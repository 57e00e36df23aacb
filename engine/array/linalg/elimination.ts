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

/**
 * Inverts the square matrices in the last two axes of a float node, by Gauss-Jordan elimination with partial pivoting:
 * one step of a loop for each column. A singular matrix gives NaN throughout.
 */
export function invert(matrices: Node): Node {
  const { shape, dtype } = matrices;
  const rank = shape.length;
  const [rowAxis, columnAxis, n] = [rank - 2, rank - 1, shape[rank - 1]];
  if (n === 0) return matrices;
  const rows = positionsAlong(n, rowAxis, rank);
  const identity = broadcast(cast(map('eq', rows, positionsAlong(n, columnAxis, rank)), dtype), shape);
  const initial = concat([matrices, identity], columnAxis);

  const k = variable([], 'int32');
  const table = variable(initial.shape, dtype);
  const column = restoreAxes(take(table, columnAxis, k), [columnAxis]);
  const sizes = keepWhere(map('ge', rows, k), map('absolute', column), -1);
  const largest = restoreAxes(reduce('max', sizes, [rowAxis]), [rowAxis]);
  const pivotAt = restoreAxes(firstWhere(map('or', map('eq', sizes, largest), map('isnan', sizes)), rowAxis), [
    rowAxis,
  ]);
  const pivot = keepWhere(map('gt', largest, literal(0, dtype)), gather(column, rowAxis, pivotAt), NaN);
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
  return slice(carries[0], columnAxis, n, n);
}
