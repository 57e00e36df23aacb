import { type AxisCollection, Deferred } from '../../axes/index.ts';
import { ArgumentError, listOf, warn } from '../../errors/index.ts';
import { broadcast, OPS, type OpName, sameShape } from '../../graph/index.ts';
import {
  type Aligned,
  alignOperands,
  alignTo,
  type Content,
  checkOptions,
  isPlainObject,
  isscalar,
  LabelledArray,
  moveContent,
  type NamesOf,
  type Operand,
  operation,
  promoteContents,
  toArray,
  wrap,
} from '../core.ts';
import { DeferredOperation } from '../selection/x.ts';
import { applyTo, areTextAndNumbers, select } from './apply.ts';

/** Options of every element-wise function. */
export interface ElementwiseOptions<Mask = Operand, Out = Operand> {
  /** Where to apply the function. Other places keep the value of `out`, or are NaN without it. */
  where?: Mask;
  /** The array whose places are replaced, in a new array with its axes. The dtype widens where it must. */
  out?: Out;
}

/** An element-wise function of one operand. */
export type Unary<Extra = unknown> = <X extends Operand, Mask extends Operand = never, Out extends Operand = never>(
  x: X,
  options?: ElementwiseOptions<Mask, Out> & Extra,
) => LabelledArray<NamesOf<X | Mask | Out>>;

/** An element-wise function of two operands, which are broadcast by axis name. */
export type Binary<Extra = unknown> = <
  A extends Operand,
  B extends Operand,
  Mask extends Operand = never,
  Out extends Operand = never,
>(
  a: A,
  b: B,
  options?: ElementwiseOptions<Mask, Out> & Extra,
) => LabelledArray<NamesOf<A | B | Mask | Out>>;

/** The method by which a holder of arrays, such as a session, applies an element-wise function to each of them. */
export const ITEMWISE: unique symbol = Symbol('itemwise');

export interface Container {
  [ITEMWISE](name: string, args: readonly unknown[]): unknown;
}

/** An operator of arithmetic. With a session on either side, it applies to each of the session's arrays. */
export type Arithmetic = (<S extends Container>(a: S, b: Operand | Container) => S) &
  (<S extends Container>(a: Operand, b: S) => S) &
  Binary;

type Options = Record<string, unknown>;

/** Computes on aligned operands. `extra` holds the function's own options, where they are given, aligned likewise. */
export type Computation = (
  operands: readonly Content[],
  extra: Readonly<Record<string, Content | undefined>>,
) => Content;

const names: string[] = [];

/** The operations that work on each element alone, and so also on plain numbers. */
export const ELEMENTWISE_NAMES: readonly string[] = names;

/** Declares an element-wise function, which takes `where`, `out` and its own options, `keys`. */
export function elementwise<F>(name: string, arity: number, compute: Computation, keys: readonly string[] = []): F {
  const known = [...keys, 'where', 'out'];
  names.push(name);
  return operation(name, (...args: unknown[]): unknown => {
    if (args.length === arity && args.every(isNumeric)) {
      const { axes, contents } = alignOperands(args);
      return filling(axes, compute(contents, {}));
    }
    const operands = args.slice(0, arity);
    if (operands.length < arity || args.length > arity + 1 || operands.some(isPlainObject)) {
      throw new ArgumentError(`${name} takes ${arity === 1 ? 'one operand' : `${arity} operands`}, and then options.`);
    }
    const container = operands.find((x) => ITEMWISE in Object(x)) as Container | undefined;
    if (container) return container[ITEMWISE](name, args);
    const options: Options = checkOptions(name, args[arity] as Options, known);
    const given = known.filter((key) => options[key] !== undefined && options[key] !== null);
    const all = [...operands, ...given.map((key) => options[key])];
    if (waitsForAxes(operands, all)) return new DeferredOperation(name, args);
    const { axes, contents } = align(all, options.out);
    if ((name === 'eq' || name === 'ne') && areTextAndNumbers(contents.slice(0, 2))) {
      warn(
        `${name} compares text with numbers along ${listOf(axes.displayNames)}, and '1' never equals 1. ` +
          "Put the number in quotes, or convert the labels with the axis' astype.",
      );
    }
    const extra = Object.fromEntries(given.map((key, i) => [key, contents[arity + i]]));
    let result = compute(contents.slice(0, arity), extra);
    if (extra.where) result = select(extra.where, result, extra.out ?? NaN);
    else if (extra.out) [result] = promoteContents([result, extra.out]);
    return filling(axes, result);
  }) as F;
}

/** The usual operand, which can be no option, container or text. */
const isNumeric = (x: unknown): boolean => typeof x === 'number' || (x instanceof LabelledArray && x.dtype !== 'label');

function filling(axes: AxisCollection, result: Content): LabelledArray {
  const isFull = sameShape(result.nodes[0].shape, axes.shape);
  return wrap(isFull ? result : moveContent(result, (node) => broadcast(node, axes.shape)), axes);
}

/** `X.age + 1` has no array in which to find its axis, until it is used with one. */
function waitsForAxes(operands: readonly unknown[], all: readonly unknown[]): boolean {
  return operands.some((x) => x instanceof Deferred) && all.every((x) => x instanceof Deferred || isscalar(x));
}

/** With an array as `out`, the result has its axes, and an operand may bring no other. */
function align(operands: readonly unknown[], out: unknown): Aligned {
  if (out === undefined || out === null || isscalar(out)) return alignOperands(operands);
  const { axes } = toArray(out);
  return axes.length === 0 ? alignOperands(operands) : { axes, contents: operands.map((x) => alignTo(x, axes)) };
}

/** The function of one row in the table of operations. */
function fromTable<F>(op: OpName): F {
  return elementwise(op, OPS[op].arity, (operands) => applyTo(op, operands));
}

export const unary: (op: OpName) => Unary = fromTable;
export const binary: (op: OpName) => Arithmetic = fromTable;
