import type { RealDType, Reduction } from '../../graph/index.ts';
import type { Buffer, Operation, Subroutine } from './expr.ts';

/** A local of the generated function. Only a loop's counter and state are written more than once. */
export interface Register {
  readonly id: number;
  readonly dtype: RealDType;
  /** Holds one value for each SIMD lane. An operation with a vector among its operands repeats the others. */
  readonly isVector: boolean;
  /** Set where the register holds a constant. */
  readonly known?: number;
}

/** Lane `i` is at `base + offset + stride * i`; or, where `base` is a vector, at its lane `i` plus `offset`. */
export interface Place {
  readonly buffer: Buffer;
  readonly base: Register;
  /** In elements, and never negative. */
  readonly offset: number;
  readonly stride: number;
}

export type Definition =
  | { readonly kind: 'constant'; readonly value: number }
  | { readonly kind: 'scalar'; readonly slot: number }
  | { readonly kind: 'argument'; readonly name: string }
  | { readonly kind: 'lane' }
  | { readonly kind: 'copy'; readonly source: Register }
  | { readonly kind: 'op'; readonly op: Operation; readonly args: readonly Register[] }
  | { readonly kind: 'load'; readonly place: Place }
  | { readonly kind: 'across'; readonly op: Reduction; readonly source: Register }
  | {
      readonly kind: 'call';
      readonly routine: Subroutine;
      readonly args: readonly Register[];
      readonly when: Register;
      readonly otherwise: Register;
    };

/** The last form of a kernel, which each backend prints almost line for line. */
export type Statement =
  | { readonly kind: 'define'; readonly target: Register; readonly as: Definition; readonly isMutable?: boolean }
  | { readonly kind: 'assign'; readonly target: Register; readonly source: Register }
  | {
      readonly kind: 'store';
      readonly place: Place;
      readonly value: Register;
      readonly when: Register;
      readonly adds: boolean;
    }
  | {
      readonly kind: 'loop';
      readonly counter: Register;
      readonly from: Register;
      readonly to: Register;
      readonly body: readonly Statement[];
      /** Tested after the body. A vector goes on while any lane does. */
      readonly again: Register;
    };

export interface Code {
  readonly parameters: readonly Register[];
  readonly body: readonly Statement[];
  /** The registers of the values that were asked for. */
  readonly results: readonly Register[];
}
