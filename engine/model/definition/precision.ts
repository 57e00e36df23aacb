import { contentOf, type DType, isComplex, type LabelledArray, nodesOf, wrap } from '../../array/index.ts';
import { allocate, cast, data, inOrder, isWide, map, type Node, rowOf, sparsityOf } from '../../graph/index.ts';

/** The precision of a run. */
export type Precision = 'float32' | 'float64';

const conversions = { float32: new WeakMap<Node, Node>(), float64: new WeakMap<Node, Node>() };

/** An array of numbers in a run's precision. Masks and labels stay what they are. */
export function toPrecision(array: LabelledArray, precision: Precision): LabelledArray {
  if (array.dtype === precision || array.dtype === 'bool' || array.dtype === 'label') return array;
  const nodes = nodesOf(array).map((node) => convertNode(node, precision));
  return wrap({ dtype: dtypeLike(array.dtype, precision), nodes }, array.axes);
}

function dtypeLike(dtype: DType, precision: Precision): DType {
  if (!isComplex(dtype)) return precision;
  return precision === 'float32' ? 'complex64' : 'complex128';
}

/** Values on the host are converted once, so that they also reach a device once however many runs read them. */
function convertNode(node: Node, precision: Precision): Node {
  if (node.dtype === precision) return node;
  if (sparsityOf(node)) {
    if (!conversions[precision].has(node)) conversions[precision].set(node, cast(node, precision));
    return conversions[precision].get(node) as Node;
  }
  if (node.kind === 'view' || node.kind === 'reshape') {
    return { ...node, dtype: precision, inputs: [convertNode(node.inputs[0], precision)] };
  }
  if (node.kind !== 'data' || !node.source.values) return cast(node, precision);
  let converted = conversions[precision].get(node);
  if (!converted) {
    const values = allocate(precision, node.source.values.length);
    values.set(node.source.values);
    converted = data(values, node.shape, precision);
    conversions[precision].set(node, converted);
  }
  return converted;
}

export const isSparse = (array: LabelledArray): boolean => sparsityOf(nodesOf(array)[0]) !== undefined;

export const isWideArray = (array: LabelledArray): boolean => isWide(nodesOf(array)[0].dtype);

/** The nodes that `narrowed` leaves alone. */
const settled = new WeakSet<Node>();

const unsettledOf = (roots: readonly Node[]): Node[] =>
  inOrder(roots, (node) => (settled.has(node) ? [] : node.inputs)).filter((node) => !settled.has(node));

/**
 * The result of an operation on 32-bit `operands`, with the 64-bit nodes that promotion gave it made float32.
 * `where(x > 0, 1, 0)` and the mean of a mask are 64-bit by NumPy's rules, which would keep a whole run off the GPU.
 */
export function narrowed(result: LabelledArray, operands: readonly LabelledArray[]): LabelledArray {
  for (const node of unsettledOf(operands.flatMap(nodesOf))) settled.add(node);
  const content = contentOf(result);
  const rebuilt = new Map<Node, Node>();
  const lookUp = (node: Node): Node => rebuilt.get(node) ?? node;
  for (const node of unsettledOf(content.nodes)) rebuilt.set(node, narrowNode(node, node.inputs.map(lookUp)));
  const dtype = isWideArray(result) ? dtypeLike(result.dtype, 'float32') : result.dtype;
  return wrap({ ...content, dtype, nodes: content.nodes.map(lookUp) }, result.axes);
}

function narrowNode(node: Node, inputs: readonly Node[]): Node {
  if (!isWide(node.dtype)) {
    if (inputs.every((input, i) => input === node.inputs[i])) return node;
    return node.kind === 'cast' ? cast(inputs[0], node.dtype) : { ...node, inputs };
  }
  if (node.kind === 'variable') return node;
  if (inputs.length === 0) return convertNode(node, 'float32');
  if (node.kind === 'cast') {
    const truncates = node.dtype === 'int64' && inputs[0].dtype === 'float32';
    return truncates ? map('trunc', inputs[0]) : cast(inputs[0], 'float32');
  }
  if (node.kind === 'map' && rowOf(node.op).rule === 'bits') {
    return cast(map(node.op, ...inputs.map((input) => cast(input, 'int32'))), 'float32');
  }
  return { ...node, dtype: 'float32', inputs };
}
