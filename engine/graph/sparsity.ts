// A sparse matrix is in the graph as its dense values, so that every operation takes it. This follows it through the
// views and products that keep its zeros, up to a sum that can then leave them out (`sparse-sum.ts`).
import { LimitError } from '../errors/index.ts';
import { checkSize, MAX_VALUES } from './leaves.ts';
import type { Node, ViewNode } from './node.ts';
import { sizeOf } from './shape.ts';
import type { SparseMatrix } from './sparse-matrix.ts';

/** Where a node counts as zero: wherever `matrix`, laid along two of its axes, stores nothing. */
export interface Sparsity {
  readonly matrix: SparseMatrix;
  /** Those of the matrix's rows and of its columns. */
  readonly axes: readonly [number, number];
  /** The node is the matrix itself, perhaps moved or cast. */
  readonly isBare: boolean;
}

/** For the operations that keep a zero, how many of their first operands it may be in. */
const KEEPING_ZERO: Readonly<Record<string, number>> = { mul: 2, div: 1, neg: 1, absolute: 1, sign: 1, sqrt: 1 };
/** How far up a graph a matrix is followed. It bounds the recursion, and the time that each sum spends looking. */
const MOST_VISITS = 64;

const matrices = new WeakMap<Node, SparseMatrix>();
let isAnyMade = false;

/** Declares that a 2-d node has a matrix's values. */
export function declareSparse(node: Node, matrix: SparseMatrix): Node {
  matrices.set(node, matrix);
  isAnyMade = true;
  return node;
}

export const matrixOf = (node: Node): SparseMatrix | undefined => matrices.get(node);

/** The axis of a view that runs along the whole of one of its input's, in order; or -1. */
export function wholeAxisOf({ maps, shape, inputs: [input] }: ViewNode, inputAxis: number): number {
  const { axis, start, step } = maps[inputAxis];
  const isAlone = maps.every((other, i) => i === inputAxis || other.axis !== axis);
  return start === 0 && step === 1 && shape[axis] === input.shape[inputAxis] && isAlone ? axis : -1;
}

export const isZeroNumber = (x: Node): boolean => (x.kind === 'literal' || x.kind === 'scalar') && x.value === 0;

/** The operands that make a node zero wherever they are. */
export function operandsKeepingZero(node: Node): readonly Node[] {
  if (node.kind !== 'map') return [];
  const { op, inputs } = node;
  return op === 'where' && isZeroNumber(inputs[2]) ? inputs.slice(0, 2) : inputs.slice(0, KEEPING_ZERO[op] ?? 0);
}

export function sparsityOf(root: Node): Sparsity | undefined {
  let visits = 0;
  const find = (node: Node): Sparsity | undefined => {
    const matrix = matrices.get(node);
    if (matrix) return { matrix, axes: [0, 1], isBare: true };
    if (visits++ > MOST_VISITS) return undefined;
    if (node.kind === 'cast') return find(node.inputs[0]);
    if (node.kind === 'view') {
      const inner = find(node.inputs[0]);
      const [rows, columns] = inner?.axes.map((axis) => wholeAxisOf(node, axis)) ?? [];
      return inner && rows >= 0 && columns >= 0 ? { ...inner, axes: [rows, columns] } : undefined;
    }
    for (const operand of operandsKeepingZero(node)) {
      const inner = operand.shape.length > 1 ? find(operand) : undefined;
      if (inner?.axes.every((axis) => operand.shape[axis] === node.shape[axis])) return { ...inner, isBare: false };
    }
  };
  return isAnyMade ? find(root) : undefined;
}

/** A sparse node may be too large ever to be dense. That is an error only once something needs all of its values. */
export function checkSizeUnlessSparse(node: Node): Node {
  if (sizeOf(node.shape) > MAX_VALUES && !sparsityOf(node)) checkSize(node.shape);
  return node;
}

/** For nodes that are about to be evaluated. */
export function checkFitDense(nodes: readonly Node[]): void {
  const shape = isAnyMade && nodes.find((node) => node.shape.length > 1 && sizeOf(node.shape) > MAX_VALUES)?.shape;
  if (!shape) return;
  throw new LimitError(
    `This needs all the values of a sparse array of shape ${shape.join(' x ')}, zeros included; the limit is ${MAX_VALUES}. ` +
      "Only products and sums over one of its axes keep it sparse, as in sum(W * x, 'pre').",
  );
}
