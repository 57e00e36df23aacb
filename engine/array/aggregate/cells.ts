import {
  arrange,
  broadcast,
  cast,
  isFloat,
  isWide,
  literal,
  map,
  type Node,
  type RealDType,
  range,
  reduce,
  reshape,
  scalar,
  sizeOf,
  transpose,
} from '../../graph/index.ts';

/** One real node, or the real and imaginary parts of complex values. */
export type Parts = readonly Node[];

/** Values about to be aggregated. */
export interface Cells {
  readonly parts: Parts;
  /** The axes that the aggregate drops. */
  readonly axes: readonly number[];
  /** False where a cell only pads a group to the length of the longest. Broadcasts to the parts. */
  readonly present?: Node;
  /** Whether NaN counts as absent. Never set for values that began as integers, which spares them the test. */
  readonly skipNaN: boolean;
}

/** True where a value, or either part of it, is NaN. */
export const isMissing = (parts: Parts): Node =>
  parts.map((part) => map('isnan', part)).reduce((a, b) => map('or', a, b));

/** True where two values are equal in every part. */
export const areEqual = (a: Parts, b: Parts): Node =>
  a.map((part, i) => map('eq', part, b[i])).reduce((x, y) => map('and', x, y));

/** `x` where `mask` holds and `otherwise` elsewhere, in the dtype of `x`. */
export function keepWhere(mask: Node | undefined, x: Node, otherwise: number): Node {
  return mask ? map('where', mask, x, literal(otherwise, x.dtype)) : x;
}

/** Which cells count, or `undefined` if all do. */
export function counted({ parts, present, skipNaN }: Cells): Node | undefined {
  if (!skipNaN) return present;
  const known = map('not', isMissing(parts));
  return present ? map('and', present, known) : known;
}

/** How many cells lie behind each value of the result, padding included. */
export const widthOf = ({ parts, axes }: Cells): number => sizeOf(axes.map((axis) => parts[0].shape[axis]));

/** How many cells count for each value of the result. It broadcasts to the result. */
export function countOf(cells: Cells, dtype: RealDType): Node {
  const mask = counted(cells);
  if (!mask) return scalar(widthOf(cells), dtype);
  const shape = mask.shape.map((length, axis) => (cells.axes.includes(axis) ? cells.parts[0].shape[axis] : length));
  // Counting in the width of the values keeps both sums in the same SIMD lanes; float32 itself is exact to 2^24 only.
  const ones = cast(broadcast(mask, shape), isWide(dtype) ? 'float64' : 'int32');
  return cast(reduce('sum', ones, cells.axes), dtype);
}

const keptAxes = (rank: number, dropped: readonly number[]): number[] =>
  range(rank).filter((axis) => !dropped.includes(axis));

/** Puts the dropped axes back into a result, with length 1, so that it broadcasts to the values it came from. */
export function restoreAxes(result: Node, dropped: readonly number[]): Node {
  const rank = result.shape.length + dropped.length;
  return arrange(result, rank, keptAxes(rank, dropped));
}

/** Joins `axes` into one, which comes last. */
export function intoRows(x: Node, axes: readonly number[]): Node {
  const kept = keptAxes(x.shape.length, axes);
  const lengthOf = (axis: number): number => x.shape[axis];
  return reshape(transpose(x, [...kept, ...axes]), [...kept.map(lengthOf), sizeOf(axes.map(lengthOf))]);
}

/** The dtype in which sums and products are taken: NumPy widens bool and int32. */
export const accumulatorOf = (dtype: RealDType): RealDType => (isFloat(dtype) ? dtype : 'int64');
