import { normal, randint, uniform } from './laws.ts';
import { choice, permutation } from './samples.ts';
import { seed } from './source.ts';

export type { ChoiceOptions } from './samples.ts';
export type { RandomOptions } from './source.ts';

/**
 * Random arrays. Give a call `{ seed }`, or call `random.seed(n)` first, for the same values on every run and backend.
 *
 *     random.normal(170, 8, { axes: 'person=0..999', seed: 1 })
 */
export const random = Object.freeze({ uniform, normal, randint, choice, permutation, seed });
