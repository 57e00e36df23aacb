import { invariant } from './check.ts';
import { isFloat, type RealDType } from './dtype.ts';
import { reshape } from './movement.ts';
import type { Node, Reduction } from './node.ts';
import { storedTerms } from './sparse-sum.ts';

/** The element-wise operation that a reduction repeats. */
export const COMBINER = { sum: 'add', prod: 'mul', min: 'minimum', max: 'maximum' } as const;

/** An int64 sum adds the multiples of this and the remainders apart, so that no partial sum is rounded. */
export const INT64_SPLIT = 2 ** 26;

/** What a reduction of no values gives. */
export function identityOf(op: Reduction, dtype: RealDType): number {
  if (op === 'sum') return 0;
  if (op === 'prod') return 1;
  if (isFloat(dtype)) return op === 'min' ? Infinity : -Infinity;
  if (dtype === 'bool') return op === 'min' ? 1 : 0;
  if (dtype === 'int32') return op === 'min' ? 2 ** 31 - 1 : -(2 ** 31);
  return op === 'min' ? Number.MAX_SAFE_INTEGER : Number.MIN_SAFE_INTEGER;
}

/** Reduces in the dtype of `x`, so cast first where a sum should widen. */
export function reduce(op: Reduction, x: Node, axes: readonly number[], { skipNaN = false } = {}): Node {
  invariant(x.dtype !== 'bool' || op === 'min' || op === 'max', 'bool is cast before it is added or multiplied');
  const skips = skipNaN && isFloat(x.dtype);
  if (axes.length === 0 && !skips) return x;
  const shape = x.shape.filter((_, axis) => !axes.includes(axis));
  const stored = op === 'sum' ? storedTerms(x, axes, skips) : undefined;
  if (stored)
    return reshape(
      reduce(
        op,
        stored,
        axes.filter((axis) => stored.shape[axis] !== 1),
      ),
      shape,
    );
  return {
    kind: 'reduce',
    op,
    dtype: x.dtype,
    shape,
    inputs: [x],
    axes: axes.toSorted((a, b) => a - b),
    skipNaN: skips,
  };
}

export function scan(op: 'sum' | 'prod', x: Node, axis: number): Node {
  invariant(x.dtype !== 'bool', 'bool is cast before it is added or multiplied');
  return { kind: 'scan', op, dtype: x.dtype, shape: x.shape, inputs: [x], axis };
}

export function argsort(x: Node, axis: number): Node {
  return { kind: 'argsort', dtype: 'int32', shape: x.shape, inputs: [x], axis };
}
