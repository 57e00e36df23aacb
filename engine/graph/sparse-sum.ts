import { isFloat, type RealDType } from './dtype.ts';
import { cast, map } from './elementwise.ts';
import { literal } from './leaves.ts';
import { arrange, broadcast, gather, reshape, scatter, slice, transpose, view } from './movement.ts';
import type { MapNode, Node, ViewNode } from './node.ts';
import { rowOf } from './ops/index.ts';
import { range } from './shape.ts';
import type { SparseMatrix } from './sparse-matrix.ts';
import {
  declareSparse,
  isZeroNumber,
  matrixOf,
  operandsKeepingZero,
  type Sparsity,
  sparsityOf,
  wholeAxisOf,
} from './sparsity.ts';
import { inOrder } from './walk.ts';

/** Bounds the recursion. A factor that lies deeper is read as a dense array is. */
const DEEPEST = 200;

/** A matrix's dense values, which a sum over it never computes. */
export function sparseNode(matrix: SparseMatrix): Node {
  const { values, shape } = matrix;
  const numbers = values.dtype === 'bool' ? cast(values, 'int32') : values;
  const inputs = [numbers, flatPositionsOf(matrix)];
  const flat: Node = { kind: 'scatter', dtype: numbers.dtype, shape: [shape[0] * shape[1]], inputs, axis: 0 };
  return declareSparse(cast({ kind: 'reshape', dtype: flat.dtype, shape, inputs: [flat] }, values.dtype), matrix);
}

function flatPositionsOf({ rows, columns, shape }: SparseMatrix): Node {
  return map('add', map('mul', rows, literal(shape[1], 'int32')), columns);
}

/**
 * Where `x` is sparse along one of `axes`, a smaller node with the same sum over them, made of its stored values alone.
 * It is only gathers, products and a scatter, so every pass and backend takes it as it would any other graph.
 */
export function storedTerms(x: Node, axes: readonly number[], skipNaN: boolean): Node | undefined {
  const sparsity = sparsityOf(x);
  if (!sparsity?.axes.some((axis) => axes.includes(axis))) return undefined;
  const [summed, kept] = axes.includes(sparsity.axes[0]) ? sparsity.axes : sparsity.axes.toReversed();
  // Spikes are followed from each cell that sends. Other values are best collected by each cell that receives.
  const isSent = axes.includes(kept) || hasSpikes(x, summed, kept);
  const [rows, columns] = isSent ? [summed, kept] : [kept, summed];
  const entries = new Entries(sparsity.matrix, rows !== sparsity.axes[0], isSent);
  const values = entries.of(x, rows, columns);
  const terms = skipNaN ? map('where', map('isnan', values), literal(0, x.dtype), values) : values;
  if (axes.includes(kept)) return terms;
  const laid = (list: Node): Node => arrange(list, x.shape.length, [rows]);
  const { ordered } = entries;
  return isSent
    ? swapped(scatter(terms, summed, laid(ordered.columns), x.shape[kept]), summed, kept)
    : scatter(terms, kept, laid(ordered.rows), x.shape[kept], laid(ordered.starts));
}

/** Whether a product has a factor along the summed axis alone that may be mostly zeros. It decides only speed. */
function hasSpikes(product: Node, summed: number, kept: number): boolean {
  const isSending = ({ shape }: Node): boolean => shape[summed] > 1 && shape[kept] === 1;
  const factorsOf = (x: Node): readonly Node[] =>
    isSending(x) ? [] : x.kind === 'cast' ? x.inputs : operandsKeepingZero(x);
  return inOrder([product], factorsOf).some((x) => isSending(x) && mayBeSpikes(x));
}

/** A mask, a choice, a count or a model's state may be; the result of arithmetic or a list of floats is taken not to. */
function mayBeSpikes(node: Node): boolean {
  let x = node;
  while (isFloat(x.dtype) && ['view', 'reshape', 'cast', 'gather'].includes(x.kind)) [x] = x.inputs;
  if (x.kind !== 'map' || !isFloat(x.dtype)) return x.kind !== 'data' || !isFloat(x.dtype);
  return ['where', 'mul', 'div', 'maximum'].includes(x.op) || rowOf(x.op).isDiscreteDraw === true;
}

/** The values of `x` at the places where its matrix stores one, in the matrix's order. */
export const storedValuesOf = (x: Node, { matrix, axes }: Sparsity): Node =>
  new Entries(matrix, false, false).of(x, ...axes);

const swapped = (x: Node, a: number, b: number): Node => transpose(x, range(x.shape.length).with(a, b).with(b, a));

/** Reads nodes at the places where a matrix stores its values. */
class Entries {
  /** The matrix, with its values in the order in which they are read. */
  readonly ordered: SparseMatrix;
  readonly #matrix: SparseMatrix;
  readonly #isTransposed: boolean;
  readonly #passesZeros: boolean;
  readonly #known = new Map<Node, Map<string, Node>>();

  constructor(matrix: SparseMatrix, isTransposed: boolean, passesZeros: boolean) {
    this.#passesZeros = passesZeros;
    this.#matrix = matrix;
    this.#isTransposed = isTransposed;
    this.ordered = isTransposed ? matrix.transposed : matrix;
  }

  /** The entries of `x` lie along its axis `rows`, and its axis `columns` is left with length 1. */
  of(x: Node, rows: number, columns: number, depth = 0): Node {
    const known = this.#known.get(x) ?? new Map<string, Node>();
    const key = `${rows} ${columns}`;
    this.#known.set(x, known.set(key, known.get(key) ?? this.#read(x, rows, columns, depth + 1)));
    return known.get(key) as Node;
  }

  #read(x: Node, rows: number, columns: number, depth: number): Node {
    const { ordered } = this;
    const laid = (list: Node): Node => arrange(list, x.shape.length, [rows]);
    if (matrixOf(x) === this.#matrix && rows === +this.#isTransposed) return laid(ordered.values);
    if (x.shape.length === 0) return x;
    const [hasRows, hasColumns] = [rows, columns].map((axis, i) => x.shape[axis] === ordered.shape[i]);
    if (!hasColumns) return hasRows ? gather(x, rows, laid(ordered.rows), laid(ordered.starts)) : x;
    if (!hasRows) return gather(swapped(x, rows, columns), rows, laid(ordered.columns));
    if (depth < DEEPEST && !matrixOf(x)) {
      if (x.kind === 'cast') return this.#cast(this.of(x.inputs[0], rows, columns, depth), x.dtype);
      if (x.kind === 'map') {
        const inputs = x.inputs.map((input) => this.of(input, rows, columns, depth));
        // The compiler must see a zero to pass over it.
        if (x.op === 'where' && isZeroNumber(inputs[2])) inputs[2] = literal(0, x.dtype);
        return map(this.#opOf(x), ...inputs);
      }
      const moved = x.kind === 'view' ? this.#throughView(x, rows, columns, depth) : undefined;
      if (moved) return moved;
    }
    const order = range(x.shape.length).flatMap((axis) =>
      axis === rows ? [rows, columns] : axis === columns ? [] : axis,
    );
    const flat = reshape(transpose(x, order), x.shape.with(rows, x.shape[rows] * x.shape[columns]).with(columns, 1));
    return gather(flat, rows, laid(flatPositionsOf(ordered)));
  }

  #cast(x: Node, dtype: RealDType): Node {
    const isStored = x.kind === 'view' && x.inputs[0] === this.ordered.values && isFloat(dtype) && x.dtype !== dtype;
    return isStored ? view(this.ordered.valuesAs(dtype), x.shape, x.maps) : cast(x, dtype);
  }

  /** Against finite weights `chain` is the same product, and it shows the compiler that a zero may be passed over. */
  #opOf({ op, dtype, inputs }: MapNode): MapNode['op'] {
    const isWeight = (x: Node): boolean => {
      const { matrix, isBare } = sparsityOf(x) ?? {};
      return matrix === this.#matrix && isBare === true && matrix.isFinite && matrix.values.dtype === dtype;
    };
    return this.#passesZeros && op === 'mul' && isFloat(dtype) && inputs.some(isWeight) ? 'chain' : op;
  }

  #throughView(x: ViewNode, rows: number, columns: number, depth: number): Node | undefined {
    const shape = x.shape.with(rows, this.ordered.values.shape[0]).with(columns, 1);
    const repeated = [rows, columns].find((axis) => x.shape[axis] > 1 && x.maps.every((each) => each.axis !== axis));
    if (repeated !== undefined) return broadcast(this.of(slice(x, repeated, 0, 1), rows, columns, depth), shape);
    const [a, b] = [rows, columns].map((axis) => x.maps.findIndex((_, i) => wholeAxisOf(x, i) === axis));
    return a < 0 || b < 0 ? undefined : view(this.of(x.inputs[0], a, b, depth), shape, x.maps);
  }
}
