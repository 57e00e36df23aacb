import type { LabelledArray, NamesOf, Operand } from '../core.ts';
import type { Binary, ElementwiseOptions, Unary } from './declare.ts';
import * as functions from './functions.ts';
import { type ClipOptions, clip, frexp, where } from './others.ts';

type Functions = typeof functions;

type UnaryMethod<Names extends string, Extra> = <Mask extends Operand = never, Out extends Operand = never>(
  options?: ElementwiseOptions<Mask, Out> & Extra,
) => LabelledArray<Names | NamesOf<Mask | Out>>;

type BinaryMethod<Names extends string, Extra> = <
  B extends Operand,
  Mask extends Operand = never,
  Out extends Operand = never,
>(
  b: B,
  options?: ElementwiseOptions<Mask, Out> & Extra,
) => LabelledArray<Names | NamesOf<B | Mask | Out>>;

/** Mapping over the functions themselves gives each method its function's doc comment. */
type FunctionMethods<Names extends string> = {
  [Name in keyof Functions]: Parameters<Functions[Name]>['length'] extends 1 | 2
    ? UnaryMethod<Names, Functions[Name] extends Unary<infer Extra> ? Extra : never>
    : BinaryMethod<Names, Functions[Name] extends Binary<infer Extra> ? Extra : never>;
};

export interface ElementwiseMethods<Names extends string> extends FunctionMethods<Names> {
  /** With this array as the condition: `a` where it holds, and `b` elsewhere. */
  where<A extends Operand, B extends Operand>(
    a: A,
    b: B,
    options?: ElementwiseOptions,
  ): LabelledArray<Names | NamesOf<A | B>>;
  /** Raises values to at least `minval`, and lowers them to at most `maxval`. */
  clip<Min extends Operand = never, Max extends Operand = never>(
    options: ClipOptions<Min, Max>,
  ): LabelledArray<Names | NamesOf<Min | Max>>;
  /** Splits values into a fraction and a power of two. */
  frexp(): [fraction: LabelledArray<Names>, exponent: LabelledArray<Names>];
}

export const elementwiseMethods = { ...functions, where, clip, frexp };
