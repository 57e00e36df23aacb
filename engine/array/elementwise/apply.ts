import { dateOf, type Label } from '../../axes/index.ts';
import { ArgumentError, listOf } from '../../errors/index.ts';
import { broadcast, cast, commonShape, map, type Node, type OpName } from '../../graph/index.ts';
import { COMPLEX_OPS, type Complex as ComplexNodes, complexPower } from '../complex/index.ts';
import {
  type Content,
  castContent,
  commonDTypeOf,
  complexOf,
  contentOfNode,
  contentOfScalar,
  defaultFloat,
  graphOperandOf,
  holdsFloat64,
  isComplex,
  lookUp,
  numbersOf,
  promoteContents,
  realNodeOf,
} from '../core.ts';

/** An aligned operand of any dtype, or a JS number. */
export type Value = Content | number;

const EQUALITIES = ['eq', 'ne'];
const ORDERINGS = ['lt', 'le', 'gt', 'ge'];

const contentOfValue = (value: Value): Content => (typeof value === 'number' ? contentOfScalar(value) : value);

/** Applies a row of the table of operations to real values, complex values or labels. */
export const apply = (op: OpName, ...values: Value[]): Content => applyTo(op, values.map(contentOfValue));

export function applyTo(op: OpName, contents: readonly Content[]): Content {
  if (contents.some(holdsText) && [...EQUALITIES, ...ORDERINGS].includes(op)) return compareLabels(op, contents);
  if (contents.some(hasTwoParts)) return applyComplex(op, contents);
  const operands = contents.map((content) => graphOperandOf(content, op));
  const result = map(op, ...operands);
  if (result.dtype !== 'float64' || defaultFloat() === 'float64') return contentOfNode(result);
  const numbers = contents.map((content) => (content.table ? numbersOf(content, op) : content));
  if (holdsFloat64(numbers)) return contentOfNode(result);
  const isWeak = (i: number): boolean => i > 0 && typeof operands[i] === 'number';
  return contentOfNode(
    map(op, ...numbers.map(({ nodes }, i) => (isWeak(i) ? operands[i] : cast(nodes[0], 'float32')))),
  );
}

/** `a` where the condition holds, and `b` elsewhere. */
export function select(condition: Content, a: Value, b: Value): Content {
  const [holds] = castContent(condition, 'bool').nodes;
  const [first, second] = promoteContents([a, b].map(contentOfValue));
  return { ...first, nodes: first.nodes.map((node, part) => map('where', holds, node, second.nodes[part])) };
}

function applyComplex(op: string, contents: readonly Content[]): Content {
  const numbers = contents.map((content) => numbersOf(content, op));
  if (!Object.hasOwn(COMPLEX_OPS, op)) realNodeOf(castContent(numbers[0], commonDTypeOf(numbers)), op);
  const operands = promoteContents(numbers).map(({ nodes: [re, im] }) => ({ re, im }));
  const exponent = op === 'pow' && !isComplex(numbers[1].dtype) ? numbers[1].weak : undefined;
  const result: ComplexNodes | Node =
    exponent === undefined ? COMPLEX_OPS[op](...operands) : complexPower(operands[0], exponent);
  return 'kind' in result ? contentOfNode(result) : contentOfParts(result.re, result.im);
}

/** Complex values from real and imaginary parts of one float dtype. */
export function contentOfParts(...parts: [Node, Node]): Content {
  const shape = commonShape(parts.map((part) => part.shape));
  return { dtype: complexOf(parts[0].dtype), nodes: parts.map((part) => broadcast(part, shape)) };
}

const hasTwoParts = ({ dtype }: Content): boolean => isComplex(dtype);

const holdsText = ({ table }: Content): boolean => table?.some((label) => typeof label !== 'number') ?? false;

/** Beside dates, text such as `'2020-03-15'` stands for a date. */
export function withDates(contents: readonly Content[]): readonly Content[] {
  if (!contents.some(({ table }) => table?.[0] instanceof Date)) return contents;
  return contents.map((content) => ({ ...content, table: content.table?.map((label) => dateOf(label) ?? label) }));
}

/** Whether one operand is all text and the other all numbers, so that none of their values are equal. */
export function areTextAndNumbers(contents: readonly Content[]): boolean {
  const isAll =
    (kind: string) =>
    ({ table }: Content) =>
      table ? table.length > 0 && table.every((label) => typeof label === kind) : kind === 'number';
  return contents.some(isAll('string')) && contents.some(isAll('number'));
}

function compareLabels(op: OpName, contents: readonly Content[]): Content {
  const promoted = promoteContents(withDates(contents));
  const codes = promoted.map(({ nodes }) => nodes[0]);
  if (EQUALITIES.includes(op)) return contentOfNode(map(op, ...codes));
  const ranks = ranksOf(op, promoted[0].table ?? []);
  return contentOfNode(map(op, ...codes.map((node) => lookUp(ranks, 'int32', node))));
}

/** The place of each of some distinct labels in their order. */
function ranksOf(op: OpName, labels: readonly Label[]): number[] {
  const other = labels.find((label) => typeof label !== typeof labels[0]);
  if (other !== undefined) {
    throw new ArgumentError(`${op} can't order values of different kinds, such as ${listOf([labels[0], other])}.`);
  }
  const ranks = new Array<number>(labels.length);
  const order = [...labels.keys()].sort((a, b) => (labels[a] < labels[b] ? -1 : 1));
  for (const [rank, code] of order.entries()) ranks[code] = rank;
  return ranks;
}
