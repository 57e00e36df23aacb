import { type AxesLike, type Axis, type AxisCollection, type AxisNames, type Label, toAxes } from '../axes/index.ts';
import { ArgumentError, AxisError, LimitError, listOf } from '../errors/index.ts';
import {
  allocate,
  type Coordinates,
  type HostArray,
  MAX_VALUES,
  type Node,
  type RealDType,
  SparseMatrix,
  sparseNode,
  sparsityOf,
  storedValuesOf,
} from '../graph/index.ts';
import { evaluateSync } from '../runtime/index.ts';
import {
  type ArrayData,
  checkOptions,
  contentOf,
  describeValue,
  expectArray,
  isList,
  isPlainObject,
  type LabelledArray,
  nodeOf,
  operation,
  readValues,
  shapeOfData,
  wrap,
} from './core.ts';
import { type CreationOptions, creationOptions } from './creation/array.ts';

/** The most labels that an axis of a sparse array may have: the start of each one's values is listed. */
const LONGEST_AXIS = 2 ** 28;

function sparseOf<Names extends string>(array: LabelledArray<Names>): LabelledArray<Names>;
function sparseOf<const Axes extends AxesLike>(
  values: ArrayData,
  labels: Record<string, ArrayLike<Label>>,
  axes: Axes,
  options?: CreationOptions,
): LabelledArray<AxisNames<Axes>>;
function sparseOf(values: unknown, labels?: unknown, given?: AxesLike, options?: CreationOptions): LabelledArray {
  if (labels === undefined) return fromDense(expectArray(values, 'sparse, without labels and axes,'));
  const { dtype, meta } = creationOptions('sparse', options);
  if (given === undefined || !isPlainObject(labels) || shapeOfData(values).length !== 1) {
    throw new ArgumentError(
      'sparse takes a 2-d array; or a list of values, their labels on each axis, and the axes, as in ' +
        "sparse([0.5, 2], { pre: [0, 1], cell: [1, 2] }, ['pre=0..2', 'cell=0..2']).",
    );
  }
  const axes = checkAxes(toAxes(given));
  const [count] = shapeOfData(values);
  const content = readValues(values, [count], dtype);
  const node = nodeOf(wrap(content, toAxes([count])), 'sparse');
  checkOptions('The labels of sparse', labels, axes.displayNames);
  const [rows, columns] = axes.list.map((axis, i) => positionsOf(axis, labels[axes.displayNames[i]], count));
  return wrap(nodeOfStored({ values: evaluateSync([node])[0], rows, columns }, axes, node.dtype), axes, meta);
}

/**
 * A 2-d array that stores only its values that aren't zero, so that `sum(W * x, 'pre')` and `matmul` cost in proportion
 * to those. It is made from a dense array; or from lists, without ever being dense, and then repeats are added.
 *
 *     sparse([0.5, -1], { pre: [0, 2], cell: [1, 1] }, ['pre=0..2', 'cell=0..2'])
 */
export const sparse = operation('sparse', sparseOf);

function checkAxes(axes: AxisCollection): AxisCollection {
  if (axes.length !== 2) throw new AxisError(`A sparse array has two axes, not ${axes.length} (${listOf(axes.ids)}).`);
  const long = axes.list.find((axis) => axis.length > LONGEST_AXIS);
  if (long) throw new LimitError(`A sparse array's axes have up to 2^28 labels, but ${long.title} has ${long.length}.`);
  return axes;
}

function positionsOf(axis: Axis, labels: unknown, count: number): Int32Array {
  if (!isList(labels) || labels.length !== count) {
    const found = isList(labels) ? `${labels.length}` : describeValue(labels);
    throw new ArgumentError(`sparse needs a label of ${axis.title} for each of its ${count} values, but has ${found}.`);
  }
  const positions = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    positions[i] = axis.positionOf(labels[i]);
    if (positions[i] < 0) throw axis.missing(labels[i]);
  }
  return positions;
}

/** The node of a sparse array, from lists in any order whose positions lie within the axes. */
export function nodeOfStored(stored: Coordinates, axes: AxisCollection, dtype: RealDType): Node {
  const [rows, columns] = checkAxes(axes).shape;
  return sparseNode(SparseMatrix.of(stored, [rows, columns], dtype));
}

/** What a sparse array stores, if it is one: as it was made, moved or cast; or too large to be anything else. */
export function storedOf(array: LabelledArray): Coordinates | undefined {
  const { nodes, table } = contentOf(array);
  const sparsity = array.ndim === 2 && nodes.length === 1 && !table ? sparsityOf(nodes[0]) : undefined;
  if (!sparsity || !(sparsity.isBare || array.size > MAX_VALUES)) return undefined;
  const { rows, columns } = sparsity.matrix.stored;
  const [values] = evaluateSync([storedValuesOf(nodes[0], sparsity)]);
  return sparsity.axes[0] === 0 ? { values, rows, columns } : { values, rows: columns, columns: rows };
}

function fromDense(array: LabelledArray): LabelledArray {
  const axes = checkAxes(array.axes);
  const node = nodeOf(array, 'sparse');
  const stored = storedOf(array) ?? nonzero(evaluateSync([node])[0], axes.shape[1], node.dtype);
  return wrap(nodeOfStored(stored, axes, node.dtype), axes, array.meta);
}

function nonzero(all: HostArray, width: number, dtype: RealDType): Coordinates {
  let count = 0;
  for (let i = 0; i < all.length; i++) if (all[i] !== 0) count++;
  const [values, rows, columns] = [allocate(dtype, count), new Int32Array(count), new Int32Array(count)];
  for (let i = 0, place = 0; place < count; i++) {
    if (all[i] === 0) continue;
    values[place] = all[i];
    rows[place] = Math.floor(i / width);
    columns[place++] = i % width;
  }
  return { values, rows, columns };
}
