import { didYouMean, listOf, ModelError, OrdinateError, quote, reword } from '../../errors/index.ts';
import { withPlace } from '../../formula/index.ts';
import type { Term } from './terms.ts';

/** Where in a model something is written. */
export interface Site<Field extends string = string> {
  readonly entry: 'history' | 'event' | 'reaction';
  readonly name: string;
  readonly field: Field;
}

/** The errors that name their site already. */
const blamed = new WeakSet<Error>();

/** Runs `work` on one site. An error then says so, in its message and as `field` and `history`, `event` or `reaction`. */
export function atSite<T>({ entry, name, field }: Site, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof OrdinateError && !blamed.has(error)) {
      blamed.add(Object.assign(error, { [entry]: name, field }));
      const place = entry === 'history' ? `the ${field} of` : `${quote(field)} of the ${entry}`;
      reword(
        error,
        `In ${field === 'definition' && entry !== 'history' ? `the ${entry}` : place} ${quote(name)}: ${error.message}`,
      );
    }
    throw error;
  }
}

export const inField = <T>(history: string, field: string, work: () => T): T =>
  atSite({ entry: 'history', name: history, field }, work);

/** Runs `work` on one term. An error then shows where in its formula the term was written, and has that as `span`. */
export function atTerm<T>({ place }: Term, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw place && error instanceof OrdinateError && !blamed.has(error) ? withPlace(error, place.source, place) : error;
  }
}

/** The error for a name that the model lacks. `kind` is 'param', 'history' or the like. */
export function unknownName(kind: string, name: unknown, known: Iterable<string>): ModelError {
  const names = [...known];
  return new ModelError(`The model has no ${kind} ${quote(name)}; it has ${listOf(names)}.${didYouMean(name, names)}`);
}
