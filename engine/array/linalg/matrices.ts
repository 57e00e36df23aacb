import { type Axis, AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { AxisError, listOf } from '../../errors/index.ts';
import { arrange, cast, concat, MAX_VALUES, map, type Node, range, slice, sparsityOf } from '../../graph/index.ts';
import { partsOf, wrapParts } from '../aggregate/call.ts';
import {
  contentOf,
  fractionsOf,
  type LabelledArray,
  type NamesOf,
  numbersOf,
  type Operand,
  operation,
  promoteContents,
  toArray,
} from '../core.ts';
import { invert } from './elimination.ts';
import { sumOfProducts } from './products.ts';

export interface MatrixMethods<Names extends string> {
  /** The matrix product with another array: see the function `matmul`. */
  matmul(other: Operand): LabelledArray;
  /** The inverse of the matrices in the last two axes: see the function `inverse`. */
  inverse(): LabelledArray<Names>;
}

/** A product too large to index is the sum of at most this many smaller ones. */
const MOST_BLOCKS = 1024;

/** An array, and how many of its axes stand before its matrix or vector. */
function asMatrices(name: string, value: unknown): [array: LabelledArray, stacked: number] {
  const array = toArray(value);
  if (array.ndim === 0) throw new AxisError(`${name} needs arrays with at least one axis. To scale an array, use mul.`);
  return [array, Math.max(0, array.ndim - 2)];
}

/**
 * The matrix product: sums along the last axis of `a` and the one before the last of `b` (or its only one), which are
 * matched by position and need only be of one length. Earlier axes are broadcast by name.
 */
export const matmul = operation('matmul', (a: Operand, b: Operand): LabelledArray => {
  const [[left, leftStack], [right, rightStack]] = [a, b].map((value) => asMatrices('matmul', value));
  const [inner, otherInner] = [left.axes.list[left.ndim - 1], right.axes.list[rightStack]];
  if (inner.length !== otherInner.length) {
    throw new AxisError(
      `matmul can't pair ${inner.title}, of length ${inner.length}, with ${otherInner.title}, of length ${otherInner.length}.`,
    );
  }
  const stack = broadcastAxes(
    [left.axes.list.slice(0, leftStack), right.axes.list.slice(0, rightStack)].map((list) => new AxisCollection(list)),
  );
  const outer: Axis[] = [...stack.axes, ...left.axes.list.slice(leftStack, -1)];
  const columns = right.axes.list.slice(rightStack + 1).map((axis) => (outer.includes(axis) ? axis.copy() : axis));
  const axes = new AxisCollection([...outer, ...columns]);

  const at = outer.length;
  const rank = axes.length + 1;
  const places = [
    [...stack.targets[0], ...range(at + 1).slice(stack.axes.length)],
    [...stack.targets[1], ...range(rank).slice(at)],
  ];
  const factors = promoteContents([left, right].map((array) => numbersOf(contentOf(array), 'matmul')));
  const [x, y] = factors.map(({ nodes }, i) => nodes.map((node) => arrange(node, rank, places[i])));
  // A sparse factor's terms are never all there, so their number has no limit.
  const mostTerms = [...x, ...y].some(sparsityOf) ? axes.size * inner.length : MAX_VALUES;
  const width = Math.max(1, Math.floor(mostTerms / Math.max(1, axes.size)), Math.ceil(inner.length / MOST_BLOCKS));
  const blocks = range(Math.ceil(inner.length / width) || 1).map((block) => {
    const cut = (node: Node): Node => slice(node, at, block * width, Math.min(width, inner.length - block * width));
    return sumOfProducts(x.map(cut), y.map(cut), at);
  });
  return wrapParts(
    blocks.reduce((total, block) => total.map((part, i) => map('add', part, block[i]))),
    axes,
  );
});

/** The inverse of the square matrices in the last two axes, which keep their labels. A singular matrix gives NaN. */
export const inverse = operation('inverse', <A extends Operand>(matrices: A): LabelledArray<NamesOf<A>> => {
  const [array, stacked] = asMatrices('inverse', matrices);
  const [rows, columns] = [stacked, stacked + 1];
  const n = array.shape[rows];
  if (array.shape[columns] !== n) {
    throw new AxisError(
      `inverse needs two last axes of one length, but ${listOf(array.axes.ids)} are ${array.shape.join(' x ')}.`,
    );
  }
  const [re, im] = partsOf(array, 'inverse').map((part) => cast(part, fractionsOf(part.dtype)));
  if (!im) return wrapParts([invert(re)], array.axes) as never;
  // A + iB multiplies as the real matrix [[A, -B], [B, A]] does.
  const whole = invert(concat([concat([re, map('neg', im)], columns), concat([im, re], columns)], rows));
  return wrapParts(
    [0, n].map((start) => slice(slice(whole, rows, start, n), columns, 0, n)),
    array.axes,
  ) as never;
});

export const matrixMethods = { matmul, inverse };
