/** The laws that a rule can draw from. */
import { ArgumentError } from '../../errors/index.ts';

/** Each law's parameters. A law with none may be given `{ like }`. */
export const LAWS = {
  normal: [],
  uniform: [],
  bernoulli: ['p'],
  poisson: ['rate'],
  binomial: ['n', 'p'],
  exponential: ['rate'],
  gamma: ['shape', 'rate'],
  negativeBinomial: ['mean', 'dispersion'],
  multinomial: ['n', 'p', "'axis'"],
} as const;

export type LawName = keyof typeof LAWS;

export const isLaw = (name: string): name is LawName => Object.hasOwn(LAWS, name);

export const takesArguments = (law: LawName, count: number): boolean =>
  count === LAWS[law].length || (LAWS[law].length === 0 && count === 1);

export function misusedLaw(law: LawName, given: string): ArgumentError {
  const written = LAWS[law].length > 0 ? `${law}(${LAWS[law].join(', ')})` : `${law}() or ${law}({ like: array })`;
  return new ArgumentError(`A draw is written ${written}, not with ${given}.`);
}

/** What tells one draw of a model from the others. */
export interface Stream {
  /** The history for whose elements it draws. */
  readonly history: string;
  readonly id: number;
}

/**
 * The stream of the nth draw of a history, or of the rule `writer` that sets it. It comes from the name (by FNV-1a), so
 * that adding another history to a model leaves these draws as they were.
 */
export function streamOf(history: string, nth: number, writer = history): Stream {
  let id = 0x811c9dc5;
  for (const character of `${nth} ${writer}`) id = Math.imul(id ^ (character.codePointAt(0) as number), 0x01000193);
  return { history, id };
}
