import type { Label } from '../axes/index.ts';
import { ArgumentError, quote } from '../errors/index.ts';
import {
  allocate,
  cast,
  data,
  filled,
  type HostArray,
  isFloat,
  map,
  type Node,
  promoteWithNumber,
  type RealDType,
  scalar,
  take,
} from '../graph/index.ts';
import { evaluateSync } from '../runtime/index.ts';
import { complexOf, type DType, inDefaultFloat, isComplex, promoteDTypes, storageOf } from './dtype.ts';
import { copyOfLabel, LabelTable } from './label-table.ts';
import { Complex, type Scalar } from './scalar.ts';

/** An array's values without its axes. */
export interface Content {
  readonly dtype: DType;
  /** One node; or the real and imaginary parts, of one shape; or int32 positions in `table`. */
  readonly nodes: readonly Node[];
  readonly table?: readonly Label[];
  /** The JS number (or the real part of the complex one) that this is. It takes the precision of the arrays beside it. */
  readonly weak?: number;
}

export const contentOfNode = (node: Node): Content => ({ dtype: node.dtype, nodes: [node] });

export function contentOfScalar(value: Scalar): Content {
  if (typeof value === 'boolean') return contentOfNode(scalar(+value, 'bool'));
  if (typeof value === 'number') {
    const dtype = isWhole(value) ? 'int64' : 'float64';
    return { dtype, nodes: [scalar(value, dtype)], weak: value };
  }
  if (value instanceof Complex) {
    return { dtype: 'complex128', nodes: [scalar(value.re, 'float64'), scalar(value.im, 'float64')], weak: value.re };
  }
  return { dtype: 'label', nodes: [scalar(0, 'int32')], table: [copyOfLabel(value)] };
}

/** Whether int64 holds a number. It has no negative zero. */
export const isWhole = (value: number): boolean => Number.isSafeInteger(value) && !Object.is(value, -0);

/** The same values, each node put through one movement. */
export function moveContent({ dtype, nodes, table }: Content, movement: (node: Node) => Node): Content {
  return { dtype, nodes: nodes.length === 1 ? [movement(nodes[0])] : nodes.map((node) => movement(node)), table };
}

/** The values of each node, evaluated on this thread if they must be. They are not to be written to. */
export function evaluateContent({ nodes }: Content): HostArray[] {
  const held = nodes.map((node) => (node.kind === 'data' ? node.source.values : undefined));
  return held.every((values) => values !== undefined) ? held : evaluateSync(nodes);
}

/** The dtype that operands promote to, in which a JS number widens an array only where its kind can't hold it. */
export function commonDTypeOf(contents: readonly Content[]): DType {
  let dtype: DType = 'bool';
  for (const content of contents) if (content.weak === undefined) dtype = promoteDTypes(dtype, content.dtype);
  for (const { weak, dtype: own } of contents) {
    if (weak === undefined || dtype === 'label' || isComplex(dtype)) continue;
    dtype = isComplex(own) ? complexOf(storageOf(dtype)) : promoteWithNumber(storageOf(dtype), weak);
  }
  return holdsFloat64(contents) ? dtype : inDefaultFloat(dtype);
}

/** Whether an operand is float64 by itself, and not as a JS number. If none is, fractions take the default dtype. */
export const holdsFloat64 = (contents: readonly Content[]): boolean =>
  contents.some(({ dtype, weak }) => weak === undefined && storageOf(dtype) === 'float64');

/** Brings operands to one dtype, and labels to one table, in which equal labels have equal codes. */
export function promoteContents(contents: readonly Content[]): Content[] {
  const isAlike = ({ dtype, weak, table }: Content): boolean =>
    dtype === contents[0].dtype && weak === undefined && !table;
  if (contents.every(isAlike)) return contents.slice();
  const dtype = commonDTypeOf(contents);
  const promoted = contents.map((content) => castContent(content, dtype));
  if (dtype !== 'label') return promoted;
  const merged = new LabelTable();
  return promoted.map(({ nodes, table = [] }) => {
    const codes = table.map((label) => merged.codeOf(label));
    const isSame = codes.every((code, i) => code === i);
    return { dtype, nodes: isSame ? nodes : [lookUp(codes, 'int32', nodes[0])], table: merged.labels };
  });
}

/** Converts as `astype` does. The result is never weak. */
export function castContent(content: Content, dtype: DType): Content {
  if (content.dtype === dtype) return content.weak === undefined ? content : { dtype, nodes: content.nodes };
  if (dtype === 'label') return labelsOfNumbers(content);
  const [re, im] = numbersOf(content, `A cast to ${dtype}`).nodes;
  const storage = storageOf(dtype);
  if (isComplex(dtype))
    return { dtype, nodes: [cast(re, storage), im ? cast(im, storage) : filled(re.shape, 0, storage)] };
  if (im && dtype === 'bool') return contentOfNode(map('or', cast(re, dtype), cast(im, dtype)));
  return contentOfNode(cast(re, storage));
}

/** Labels that are all numbers, such as years, count as those numbers. `name` is what needs them. */
export function numbersOf(content: Content, name: string): Content {
  const { table, nodes } = content;
  if (!table) return content;
  const other = table.find((label) => typeof label !== 'number' && typeof label !== 'boolean');
  if (other !== undefined) throw new ArgumentError(`${name} needs numbers, but was given the label ${quote(other)}.`);
  const numbers = table.map(Number);
  return contentOfNode(lookUp(numbers, numbers.every(isWhole) ? 'int64' : 'float64', nodes[0]));
}

/** The one node of real values, for an operation `name` that takes no others. */
export function realNodeOf(content: Content, name: string): Node {
  if (isComplex(content.dtype)) {
    throw new ArgumentError(`${name} is not defined for ${content.dtype} values. Take real, imag or absolute first.`);
  }
  return numbersOf(content, name).nodes[0];
}

/** An operand for the graph's `map`, in which a JS number stays weak. */
export function graphOperandOf(content: Content, name: string): Node | number {
  const node = realNodeOf(content, name);
  return content.weak ?? node;
}

export const isInexact = (dtype: DType): boolean => isFloat(storageOf(dtype));

/** `entries[code]` for each of the `codes`. */
export function lookUp(entries: readonly number[], dtype: RealDType, codes: Node): Node {
  return take(vectorOf(entries, dtype), 0, codes);
}

/** A 1-d node with a copy of some numbers. */
export function vectorOf(entries: ArrayLike<number>, dtype: RealDType): Node {
  const values = allocate(dtype, entries.length);
  values.set(entries);
  return data(values, [entries.length], dtype);
}

/** The table depends on the values, so this evaluates them at once. */
function labelsOfNumbers(content: Content): Content {
  const { shape } = realNodeOf(content, 'A cast to label');
  const table = new LabelTable();
  const values = content.weak === undefined ? evaluateContent(content)[0] : [content.weak];
  const codes = Int32Array.from(values, (value) => table.codeOf(content.dtype === 'bool' ? value !== 0 : value));
  return { dtype: 'label', nodes: [data(codes, shape, 'int32')], table: table.labels };
}
