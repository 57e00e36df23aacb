import { isComplex, LabelledArray, toArray } from '../array/index.ts';
import type { Axis } from '../axes/index.ts';
import { ArgumentError, describeValue, quote } from '../errors/index.ts';
import { type DataNode, type Node, seedWords } from '../graph/index.ts';
import { entriesOf, type ItemsLike } from '../session/index.ts';

export type Precision = 'float32' | 'float64';
export type Arrays = Readonly<Record<string, LabelledArray>>;

/** What inference is done on: a model, or params alone. It knows the options of the call that it serves. */
export interface Subject {
  /** The numeric params, checked but not converted. */
  readonly params: Arrays;
  readonly dtype: Precision;
  readonly seed: number;
  /** The axes that the call's params and `init` have, and the model by itself has not. */
  addedAxes(): readonly Axis[];
  /** The graph of a run, with the `free` arrays in the place of those params. Each `seedOffset` gives other draws. */
  unroll(free: Arrays, seedOffset?: Node): Unrolled;
  /** Calls a function of the run's arrays. A reduction in it that names no axis leaves the `spared` ones alone. */
  call<T>(work: (scope: Arrays) => T, scope: Arrays, spared: readonly string[]): T;
}

export interface Unrolled {
  /** Each over all the stops: time first, then its own axes, then the added ones. */
  readonly histories: Arrays;
  readonly params: Arrays;
  readonly failures?: Failures;
}

/** A member whose solver fails is NaN from there on. These nodes tell why. */
export interface Failures {
  readonly checks: readonly Node[];
  /** Given their values, throws what a run would. */
  judge(values: readonly DataNode[]): void;
}

export function seedOf(given: number | undefined): number {
  const seed = given ?? Math.floor(Math.random() * 2 ** 32);
  seedWords(seed);
  return seed;
}

/** The subject of a function that has no model behind it. */
export function paramsAlone(given: unknown, dtype: Precision, seed: number): Subject {
  if (typeof given !== 'object' || given === null) {
    throw new ArgumentError(`params must give each param its start, as in { mu: 0 }, not ${describeValue(given)}.`);
  }
  const params = Object.fromEntries(
    entriesOf(given as ItemsLike).map(([name, value]) => {
      const isReal = value instanceof LabelledArray && !isComplex(value.dtype) && value.dtype !== 'label';
      if (isReal || typeof value === 'number') return [name, toArray(value)];
      throw new ArgumentError(
        `The param ${quote(name)} must be a number or a labelled array of real numbers, not ${describeValue(value)}.`,
      );
    }),
  );
  const fixed = Object.fromEntries(Object.entries(params).map(([name, value]) => [name, value.astype(dtype)]));
  return {
    params,
    dtype,
    seed,
    addedAxes: () => [],
    unroll: (free) => ({ histories: {}, params: { ...fixed, ...free } }),
    call: (work, scope) => work(scope),
  };
}
