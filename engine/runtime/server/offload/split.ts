/** Sets a program's 64-bit work apart, so that the rest can run on a GPU. No result changes, and no dtype. */

import {
  fromSource,
  inOrder,
  isWide,
  map,
  type Node,
  type OpName,
  outerInputsOf,
  type Program,
  rewrite,
  rowOf,
  sizeOf,
  substitute,
} from '../../../graph/index.ts';
import { type Subprogram, subprogramOf, wholeOf } from '../subprograms.ts';

/** A program as a GPU would run it. The parts before and after run on the CPU. */
export interface GpuSplit {
  /** The 64-bit work that ends in 32-bit or bool values, such as a float64 param cast to float32. */
  readonly before?: Subprogram;
  readonly main: Subprogram;
  /** The 64-bit results that are made from the GPU's integers: a count, say, or a float32 sum over that count. */
  readonly after?: Subprogram;
}

const isWideNode = (node: Node): boolean => isWide(node.dtype);
const narrows = (node: Node): boolean => node.kind !== 'loop' && !isWideNode(node) && node.inputs.some(isWideNode);
const blankFor = ({ shape, dtype }: Node): Node => fromSource({}, shape, dtype);

/**
 * Gives `undefined` if there is 64-bit work that can't be set apart: in the steps of a loop, or in results that are made
 * from 64-bit arrays. No int64 scalar of the call is larger than `largestScalar`.
 */
export function splitForGpu(whole: Program, largestScalar = 1): GpuSplit | undefined {
  if (!inOrder(whole.roots).some(isWideNode)) return { main: wholeOf(whole) };
  const program = withSmallIntegers(whole, largestScalar);
  const wide = program.roots.filter(isWideNode);
  if (wide.length === 0) return splitOffBefore(program.roots, program);

  const handed = inOrder(program.roots, (node) => (isWideNode(node) ? node.inputs : [])).filter(
    (node) => !isWideNode(node) && node.inputs.length > 0,
  );
  if (!wide.every(comesOfIntegers) || handed.length === 0) return undefined;
  const split = splitOffBefore(handed, program);
  const blanks = handed.map(blankFor);
  const last = substitute(program.roots, new Map(handed.map((node, i) => [node, blanks[i]])));
  return split && { ...split, after: subprogramOf(last, program, blanks) };
}

function splitOffBefore(roots: readonly Node[], program: Program): GpuSplit | undefined {
  const edge = inOrder(roots, (node) => (narrows(node) ? [] : outerInputsOf(node))).filter(narrows);
  const blanks = edge.map(blankFor);
  const rest = substitute(roots, new Map(edge.map((node, i) => [node, blanks[i]])));
  if (inOrder(rest).some(isWideNode)) return undefined;
  return {
    before: edge.length > 0 ? subprogramOf(edge, program, []) : undefined,
    main: subprogramOf(rest, program, blanks),
  };
}

/** Whether a result is 64-bit only because of NumPy's rules for integers and masks. */
function comesOfIntegers(root: Node): boolean {
  const nodes = inOrder([root], (node) => (isWideNode(node) ? node.inputs : []));
  const isGiven = (node: Node): boolean => isWideNode(node) && (node.kind === 'data' || node.kind === 'result');
  return !nodes.some(isGiven) && nodes.some(({ dtype }) => dtype === 'int32' || dtype === 'bool');
}

const INT32_RANGE = 2 ** 31;
const CHOOSING: readonly OpName[] = ['where', 'minimum', 'maximum'];

/** How far from 0 the result of an operation can be, given that of its operands. */
const GROWTH: { readonly [Op in OpName]?: (a: number, b: number) => number } = {
  add: (a, b) => a + b,
  sub: (a, b) => a + b,
  mul: (a, b) => a * b,
  neg: (a) => a,
  absolute: (a) => a,
  floorDiv: (a) => a,
  mod: (_, b) => b,
};

/** The same program, with the int64 work that can't pass 2^31 done in int32: counts, positions, `where(mask, 1, 2)`. */
function withSmallIntegers(program: Program, largestScalar: number): Program {
  const bounds = new Map<Node, number>();
  const scalars = new Map<Node, Node>();
  const widened = (x: Node): Node => ({ kind: 'cast', dtype: 'int64', shape: x.shape, inputs: [x] });
  const narrowOf = (x: Node): Node =>
    x.kind === 'cast' && x.dtype === 'int64' && x.inputs[0].dtype === 'int32' ? x.inputs[0] : x;

  const roots = rewrite(program.roots, (node, original) => {
    const bound = boundOf(original, (x) => bounds.get(x) as number, largestScalar);
    bounds.set(original, original.dtype === 'int32' ? Math.min(bound, INT32_RANGE) : bound);
    const inputs = node.inputs.map(narrowOf);
    if (node.kind === 'loop' || inputs.some(({ dtype }) => dtype === 'int64')) return node;
    if (node.dtype !== 'int64')
      return comparedIn32Bits(inputs.every((x, i) => x === node.inputs[i]) ? node : { ...node, inputs });
    const chooses = node.kind === 'map' ? CHOOSING.includes(node.op) : !('op' in node || node.kind === 'scatter');
    if (!(bound <= INT32_RANGE) || (bound === INT32_RANGE && (!chooses || inputs.length === 0))) return node;
    if (node.kind === 'cast' && inputs[0].dtype === 'int32') return node;
    const narrow: Node = { ...node, dtype: 'int32', inputs };
    if (node.kind === 'scalar') scalars.set(node, narrow);
    return widened(narrow);
  });
  return { ...program, roots, scalars: program.scalars.map((node) => scalars.get(node) ?? node) };
}

/** float32 and int32 can be compared exactly without the float64 that they were promoted to. */
function comparedIn32Bits(node: Node): Node {
  if (node.kind !== 'map' || rowOf(node.op).rule !== 'compare' || node.inputs[0].dtype !== 'float64') return node;
  const sources = node.inputs.map((input) => (input.kind === 'cast' ? input.inputs[0] : input));
  return sources.some(isWideNode) ? node : map(node.op, ...sources);
}

/** How far from 0 an integer or a bool can be. */
function boundOf(node: Node, of: (input: Node) => number, largestScalar: number): number {
  if (node.dtype === 'bool') return 1;
  if (node.dtype !== 'int32' && node.dtype !== 'int64') return Infinity;
  const [first, second] = node.inputs;
  const largest = (inputs: readonly Node[]): number => inputs.reduce((most, x) => Math.max(most, of(x)), 0);
  switch (node.kind) {
    case 'literal':
      return Math.abs(node.value);
    case 'scalar':
      return node.dtype === 'int64' ? largestScalar : Infinity;
    case 'iota':
      return node.shape[0];
    case 'argsort':
      return first.shape[node.axis];
    case 'cast':
    case 'view':
    case 'reshape':
    case 'gather':
      return of(first);
    case 'concat':
      return largest(node.inputs);
    case 'map':
      if (CHOOSING.includes(node.op)) return largest(node.inputs);
      return GROWTH[node.op]?.(of(first), second ? of(second) : 0) ?? Infinity;
    case 'reduce':
      if (sizeOf(first.shape) === 0 || node.op === 'prod') return Infinity;
      return of(first) * (node.op === 'sum' ? sizeOf(first.shape) / sizeOf(node.shape) : 1);
    case 'scan':
    case 'scatter':
      return node.kind === 'scan' && node.op === 'prod' ? Infinity : of(first) * first.shape[node.axis];
    default:
      return Infinity;
  }
}
