import { checkChoice, checkOptions } from '../errors/index.ts';
import { defaultFloat } from '../runtime/index.ts';
import { type Precision, paramsAlone, type Subject, seedOf } from './subject.ts';
import type { InferenceOptions } from './types.ts';

/** A model's side of a call. */
export interface Source {
  /** The options of a run that it takes, beside `params`, `seed` and `dtype`. */
  readonly keys: readonly string[];
  subjectOf(options: InferenceOptions & { readonly seed: number; readonly dtype: Precision }): Subject;
}

const SHARED_KEYS = ['params', 'seed', 'dtype', 'backend', 'signal', 'onProgress'];

/** Checks the options of the call `name`, whose own are `keys`. Without a `source` it is about its params alone. */
export function openCall<Options extends InferenceOptions>(
  name: string,
  source: Source | undefined,
  given: unknown,
  keys: readonly string[],
): { options: Options; subject: Subject } {
  const options = checkOptions(name, given as Options, [...keys, ...SHARED_KEYS, ...(source?.keys ?? [])]) as Options;
  const dtype = checkChoice('dtype', options.dtype ?? defaultFloat(), ['float64', 'float32'] as const);
  const seed = seedOf(options.seed);
  const subject = source ? source.subjectOf({ ...options, dtype, seed }) : paramsAlone(options.params, dtype, seed);
  return { options, subject };
}
