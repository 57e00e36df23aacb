import type { RealDType } from '../dtype.ts';
import { map, type Operand } from '../elementwise.ts';
import { literal } from '../leaves.ts';
import { broadcast, reshape } from '../movement.ts';
import type { Node } from '../node.ts';
import type { OpName } from '../ops/index.ts';
import { reduce } from '../reductions.ts';
import { range, type Shape } from '../shape.ts';

/** `map`, with numbers compiled in as literals of `dtype`. */
export const mapIn =
  (dtype: RealDType) =>
  (op: string, ...operands: Operand[]): Node =>
    map(op as OpName, ...operands.map((x) => (typeof x === 'number' ? literal(x, dtype) : x)));

/** Arithmetic on positions and counters. */
export const int = mapIn('int32');

export const zeros = (shape: Shape, dtype: RealDType): Node => broadcast(literal(0, dtype), shape);

export const zerosLike = ({ shape, dtype }: Node): Node => zeros(shape, dtype);

/** `x` where the condition holds, and zero elsewhere. */
export const only = (condition: Node, x: Node): Node => mapIn(x.dtype)('where', condition, x, 0);

export const except = (condition: Node, x: Node): Node => mapIn(x.dtype)('where', condition, 0, x);

/** The sum of the terms that exist, if any does. */
export function total(terms: readonly (Node | undefined)[]): Node | undefined {
  const present = terms.filter((term) => term !== undefined);
  return present.length > 0 ? present.reduce((sum, term) => map('add', sum, term)) : undefined;
}

/** Undoes the broadcast of an operand of this shape. */
export function sumTo(x: Node, shape: Shape, skipNaN = false): Node {
  const axes = range(x.shape.length).filter((axis) => x.shape[axis] !== (shape[axis] ?? 1));
  return reshape(reduce('sum', x, axes, { skipNaN }), shape);
}

/**
 * A cotangent times a partial derivative, where zero beats NaN and infinity. That keeps what has no effect on the
 * result, such as the branch of a `where` that isn't taken, out of the gradient however far up the chain.
 */
export function chain(cotangent: Node, partial: Operand): Node {
  if (partial === 1) return cotangent;
  if (partial === -1) return map('neg', cotangent);
  if (typeof partial === 'number') return mapIn(cotangent.dtype)('mul', cotangent, partial);
  return partial.dtype === 'bool' ? only(partial, cotangent) : map('chain', cotangent, partial);
}
