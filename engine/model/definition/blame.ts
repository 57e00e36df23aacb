import { didYouMean, listOf, ModelError, OrdinateError, quote, reword } from '../../errors/index.ts';
import { withPlace } from '../../formula/index.ts';
import type { Term } from './terms.ts';

/** The errors that name their history already. */
const blamed = new WeakSet<Error>();

/** Runs `work` on one field of a history. An error then says so, in its message and as `history` and `field`. */
export function inField<T>(history: string, field: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof OrdinateError && !blamed.has(error)) {
      blamed.add(Object.assign(error, { history, field }));
      reword(error, `In the ${field} of ${quote(history)}: ${error.message}`);
    }
    throw error;
  }
}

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
