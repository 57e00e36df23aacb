import { LimitError } from '../errors/index.ts';
import { convert, type HostArray, type RealDType } from './dtype.ts';
import type { DataNode, Node, Source, VariableNode } from './node.ts';
import { type Shape, sizeOf } from './shape.ts';

/** Kernels index with int32. */
export const MAX_VALUES = 2 ** 31 - 1;

/** A large model has a hundred thousand 0-d leaves, which share this. */
const NONE: readonly never[] = [];

let mostValues = MAX_VALUES;

/** Builds a graph that will be rewritten before it runs, such as whole histories for summaries. Check the result's sizes. */
export function withoutSizeLimit<T>(build: () => T): T {
  const before = mostValues;
  mostValues = Infinity;
  try {
    return build();
  } finally {
    mostValues = before;
  }
}

export function checkSize(shape: Shape): Shape {
  const size = sizeOf(shape);
  if (size > mostValues) {
    throw new LimitError(
      `An array of shape ${shape.join(' x ')} would have ${size.toExponential(2)} values; the limit is ${MAX_VALUES}. ` +
        'Select or aggregate before combining the axes.',
    );
  }
  return shape;
}

/** Takes ownership of `values`, which must be of the dtype's storage type and never change again. */
export function data(values: HostArray, shape: Shape, dtype: RealDType): DataNode {
  return fromSource({ values }, shape, dtype);
}

export function fromSource(source: Source, shape: Shape, dtype: RealDType): DataNode {
  return { kind: 'data', dtype, shape, inputs: [], source };
}

export function scalar(value: number, dtype: RealDType, isOperand = false): Node {
  return { kind: 'scalar', dtype, shape: NONE, inputs: NONE, value: convert(value, dtype), isOperand };
}

export function literal(value: number, dtype: RealDType): Node {
  return { kind: 'literal', dtype, shape: NONE, inputs: NONE, value: convert(value, dtype) };
}

export function iota(length: number): Node {
  return { kind: 'iota', dtype: 'int32', shape: checkSize([length]), inputs: [] };
}

export function variable(shape: Shape, dtype: RealDType): VariableNode {
  return { kind: 'variable', dtype, shape: checkSize(shape), inputs: [] };
}
