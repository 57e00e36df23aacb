import { describeValue, type LabelledArray, nodeOf, toArray, wrap } from '../array/index.ts';
import { ArgumentError, isPlainObject, quote } from '../errors/index.ts';
import { differentiate, literal, map, type Node } from '../graph/index.ts';
import { floatNodeOf, refuseDiscreteDraws, scalarResult } from './checks.ts';

/** What a derivative can be taken by: an array or a number, or an object of them. */
export type Differentiable = LabelledArray | number | { readonly [name: string]: Differentiable };

/** The same structure with an array for each number: what the function is given, and the form of its gradient. */
export type ArraysOf<T> = T extends LabelledArray
  ? T
  : T extends number
    ? LabelledArray<never>
    : { [Name in keyof T]: ArraysOf<T[Name]> };

/** An argument, in which a number may stand for an array. */
type Given<T> = T extends LabelledArray ? T | number : { readonly [Name in keyof T]: Given<T[Name]> };

/**
 * Turns a function of arrays with a 0-d result into one that gives `{ value, grad }`: the result, and its derivative by
 * the first argument. That is an array, a number or an object of them, and `grad` has its structure and axes. Both are
 * lazy, and share their work when computed together.
 */
export function valueAndGrad<X extends Differentiable = LabelledArray, Rest extends unknown[] = []>(
  f: (x: X, ...rest: Rest) => LabelledArray,
): (x: Given<X>, ...rest: Rest) => { value: LabelledArray<never>; grad: ArraysOf<X> } {
  if (typeof f !== 'function') throw new ArgumentError(`grad takes a function, not ${describeValue(f)}.`);
  return (x, ...rest) => {
    const sources = new Map<LabelledArray, string>();
    const argument = mapLeaves(x, 'the argument', (leaf, name) => {
      const node = floatNodeOf(toArray(leaf));
      // A node of its own, so that another use of the same array within `f` stays a constant.
      const source = wrap(map('mul', node, literal(1, node.dtype)), toArray(leaf).axes);
      sources.set(source, name);
      return source;
    });
    const arrays = [...sources.keys()];
    const output = floatNodeOf(scalarResult("The function's result", f(argument as X, ...rest)));
    for (const [source, name] of sources) refuseDiscreteDraws(name, nodeOf(source), output);
    const { outputs, gradients } = differentiate(
      [output],
      arrays.map((source) => nodeOf(source)),
    );
    const grad = mapLeaves(x, '', () => wrap(gradients.shift() as Node, (arrays.shift() as LabelledArray).axes));
    return { value: wrap(outputs[0], []), grad: grad as ArraysOf<X> };
  };
}

/** As `valueAndGrad`, for the gradient alone. It can be applied again: `grad(grad(f))` is a second derivative. */
export function grad<X extends Differentiable = LabelledArray, Rest extends unknown[] = []>(
  f: (x: X, ...rest: Rest) => LabelledArray,
): (x: Given<X>, ...rest: Rest) => ArraysOf<X> {
  const both = valueAndGrad(f);
  return (x, ...rest) => both(x, ...rest).grad;
}

function mapLeaves(tree: unknown, name: string, change: (leaf: unknown, name: string) => unknown): unknown {
  if (!isPlainObject(tree)) return change(tree, name);
  return Object.fromEntries(Object.entries(tree).map(([key, value]) => [key, mapLeaves(value, quote(key), change)]));
}
