import type { Language, Value } from './language.ts';

/**
 * How operands are promoted, and what comes out.
 * - `same`: the common dtype, bool included.
 * - `number`: the common dtype, with bool counted as int64.
 * - `float`: float32 if that is the common dtype, else float64.
 * - `bits`: the common dtype, which must be bool or an integer.
 * - `compare`: operands in the common dtype, and a bool result.
 * - `select`: a bool condition, then operands in the common dtype.
 */
export type DTypeRule = 'same' | 'number' | 'float' | 'bits' | 'compare' | 'select';

/** Builds graph nodes for a derivative. Numbers are literals of the dtype beside them. */
export type Apply<N> = (op: string, ...operands: (N | number)[]) => N;

/** Everything about one element-wise operation. */
export interface Op {
  readonly arity: number;
  readonly rule: DTypeRule;
  /** The meaning, in float64 on values of the operands' dtype; storing rounds it. Bool is 0 or 1. */
  readonly evaluate: (...args: number[]) => number;
  /** The meaning for operands of a dtype where it differs. An int32 result wraps when stored. */
  readonly evaluateAs?: { readonly [D in Value['dtype']]?: (...args: number[]) => number };
  readonly lower: (k: Language, ...args: Value[]) => Value;
  /**
   * The partial derivative by each operand, given the operands and then the result; `undefined` where it is zero.
   * A bool stands for 0 or 1. Absent where the operation is flat or not of floats.
   */
  readonly partials?: <N>(f: Apply<N>, ...argsThenResult: N[]) => readonly (N | number | undefined)[];
  /** A draw from a discrete law, which a gradient must refuse rather than take as flat. */
  readonly isDiscreteDraw?: boolean;
}
