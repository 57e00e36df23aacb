import { ArgumentError } from '../errors/index.ts';
import { floatOf, isFloat, promote, promoteWithNumber, type RealDType } from './dtype.ts';
import { literal, scalar } from './leaves.ts';
import { broadcast, joinTwoShapes } from './movement.ts';
import type { Node } from './node.ts';
import { type OpName, rowOf } from './ops/index.ts';
import type { Shape } from './shape.ts';
import { checkSizeUnlessSparse } from './sparsity.ts';

/** A JS number takes the dtype of the nodes beside it, and becomes a run-time scalar. */
export type Operand = Node | number;

/** Up to here, multiplying out a power is as accurate as `pow`, and far quicker. */
const LARGEST_MULTIPLIED_POWER = 3;
/** Whole and half powers up to here are part of a formula's shape, as in a Hill function. Compiled in, they are much quicker. */
const LARGEST_COMPILED_POWER = 16;

/** What an operation does to numbers of one dtype. */
export function meaningOf(op: OpName, dtype: RealDType): (...args: number[]) => number {
  const { evaluate, evaluateAs } = rowOf(op);
  return evaluateAs?.[dtype] ?? evaluate;
}

/** Applies a row of the table of operations, promoting and broadcasting the operands. */
export function map(op: OpName, ...operands: Operand[]): Node {
  const { rule } = rowOf(op);
  const values = rule === 'select' ? operands.slice(1) : operands;
  const common = commonDType(values);
  if (rule === 'compare' && common === 'float64' && mixesNarrowTypes(values))
    return compareMixed(op, values[0] as Node, values[1] as Node);

  const dtype = operandDType(op, common);
  const power = operands[1];
  const inputs = operands as Node[];
  let shape: Shape = [];
  for (let i = 0; i < operands.length; i++) {
    const operand = operands[i];
    const wanted = rule === 'select' && i === 0 ? 'bool' : dtype;
    inputs[i] = typeof operand === 'number' ? scalar(operand, wanted, true) : cast(operand, wanted);
    shape = joinTwoShapes(shape, inputs[i].shape);
  }
  if (op === 'pow' && typeof power === 'number' && Number.isInteger(2 * power)) {
    if (Math.abs(power) <= LARGEST_COMPILED_POWER) inputs[1] = literal(power, dtype);
    if (Number.isInteger(power) && power >= 1 && power <= LARGEST_MULTIPLIED_POWER) {
      return new Array<Node>(power).fill(inputs[0]).reduce((product, factor) => map('mul', product, factor));
    }
  }
  return checkSizeUnlessSparse({ kind: 'map', op, dtype: rule === 'compare' ? 'bool' : dtype, shape, inputs });
}

/** The dtype that operands promote to. Numbers alone give int64 if they are all whole, else float64. */
export function commonDType(operands: readonly Operand[]): RealDType {
  let dtype: RealDType = 'bool';
  for (let i = 0; i < operands.length; i++) {
    if (typeof operands[i] !== 'number') dtype = promote(dtype, (operands[i] as Node).dtype);
  }
  for (let i = 0; i < operands.length; i++) {
    if (typeof operands[i] === 'number') dtype = promoteWithNumber(dtype, operands[i] as number);
  }
  return dtype;
}

function operandDType(op: OpName, common: RealDType): RealDType {
  const { rule } = rowOf(op);
  if (rule === 'float') return floatOf(common);
  if (rule === 'number' && common === 'bool') return 'int64';
  if (rule === 'bits' && isFloat(common)) {
    throw new ArgumentError(`${op} takes bool or integer values, not ${common}. Compare them first, or use astype.`);
  }
  return common;
}

function mixesNarrowTypes(operands: readonly Operand[]): boolean {
  const has = (dtype: RealDType): boolean => operands.some((x) => typeof x !== 'number' && x.dtype === dtype);
  return has('float32') && has('int32');
}

/**
 * Compares float32 with int32 exactly, without the float64 that would keep it off the GPU. Rounding the integer keeps
 * the order unless it makes the two equal, and then the float is whole and the integers decide.
 */
function compareMixed(op: OpName, a: Node, b: Node): Node {
  const [roundedA, roundedB] = [cast(a, 'float32'), cast(b, 'float32')];
  const castsExactly = map('lt', a.dtype === 'float32' ? a : b, literal(2 ** 31, 'float32'));
  const tied = map('and', map('eq', roundedA, roundedB), castsExactly);
  const belowTop = (x: Node, rounded: Node): Node =>
    x.dtype === 'int32' ? map('minimum', rounded, literal(2 ** 31 - 128, 'float32')) : x;
  const byFloats = map(op, belowTop(a, roundedA), belowTop(b, roundedB));
  const rounded = map('where', castsExactly, map(op, roundedA, roundedB), byFloats);
  return map('where', tied, map(op, cast(a, 'int32'), cast(b, 'int32')), rounded);
}

export function cast(x: Node, dtype: RealDType): Node {
  if (x.dtype === dtype) return x;
  // Converting numbers here keeps a float64 param from drawing a float32 run on to the CPU path.
  if (x.kind === 'scalar' && (dtype !== 'int64' || Math.abs(x.value) <= Number.MAX_SAFE_INTEGER)) {
    return scalar(x.value, dtype);
  }
  if (x.kind === 'literal' && dtype !== 'int64') return literal(x.value, dtype);
  if (x.kind === 'view' && x.inputs[0].shape.length === 0) return broadcast(cast(x.inputs[0], dtype), x.shape);
  return { kind: 'cast', dtype, shape: x.shape, inputs: [x] };
}

/** One number everywhere, which takes no memory. */
export function filled(shape: Shape, value: number, dtype: RealDType): Node {
  return broadcast(scalar(value, dtype), shape);
}
