import { type LabelledArray, type Operand, operation } from '../../array/index.ts';
import { ModelError } from '../../errors/index.ts';
import type { Law } from '../../graph/index.ts';
import { call, constant, type Term } from './terms.ts';

interface LawRow {
  readonly parameters: readonly string[];
  readonly mean: (...parameters: Term[]) => Term;
}

export const LAWS: Record<Law, LawRow> = {
  normal: { parameters: [], mean: () => constant(0) },
  uniform: { parameters: [], mean: () => constant(0.5) },
  bernoulli: { parameters: ['p'], mean: (p) => p },
  poisson: { parameters: ['rate'], mean: (rate) => rate },
  binomial: { parameters: ['n', 'p'], mean: (n, p) => call('mul', n, p) },
};

export const isLaw = (name: string): name is Law => Object.hasOwn(LAWS, name);

/** What tells one draw of a model from the others. */
export interface Stream {
  /** The history for whose elements it draws. */
  readonly history: string;
  readonly id: number;
}

/**
 * The stream of a history's nth draw. It comes from the history's name (by FNV-1a), so that adding another history to a
 * model leaves these draws as they were.
 */
export function streamOf(history: string, nth: number): Stream {
  let id = 0x811c9dc5;
  for (const character of `${nth} ${history}`) id = Math.imul(id ^ (character.codePointAt(0) as number), 0x01000193);
  return { history, id };
}

/** A model sees the call while it traces an update, and never lets it through. */
function declare<Args extends Operand[]>(law: Law): (...args: Args) => LabelledArray {
  return operation(law, (): never => {
    throw new ModelError(`${law}() draws inside a model's update only. Elsewhere, use random.`);
  });
}

/** In an update: a standard normal draw for each element of the history and step. */
export const normal = declare<[]>('normal');

/** In an update: a uniform draw in [0, 1) for each element of the history and step. */
export const uniform = declare<[]>('uniform');

/** In an update: 1 with probability `p`, else 0, for each element of the history and step. */
export const bernoulli = declare<[p: Operand]>('bernoulli');

/** In an update: an exact Poisson count for each element of the history and step. */
export const poisson = declare<[rate: Operand]>('poisson');

/** In an update: an exact binomial count for each element of the history and step. */
export const binomial = declare<[n: Operand, p: Operand]>('binomial');
