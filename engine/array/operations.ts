import { InvariantError, OrdinateError } from '../errors/index.ts';

/** Any function or method of the array API; a method's array is its first argument. */
export type Implementation = (...args: never[]) => unknown;

/** Stands between a public call and its implementation, which `proceed` runs. */
export type Interceptor = (name: string, args: readonly unknown[], proceed: () => unknown) => unknown;

const operations = new Map<string, Implementation>();
let interceptor: Interceptor | undefined;

/**
 * Declares one operation of the array API. Its function, its method and its name in formulas all call what this
 * returns, so formulas can find it by name and a model can trace a function that uses it.
 */
export function operation<F extends Implementation>(name: string, implementation: F): F {
  const declared = (...args: never[]): unknown => {
    const current = interceptor;
    try {
      if (!current) return implementation(...args);
      return intercepting(undefined, () => current(name, args, () => implementation(...args)));
    } catch (error) {
      throw blamingCaller(error, declared);
    }
  };
  operations.set(name, declared);
  return declared as F;
}

const blamed = new WeakSet<Error>();

/** A stack holds ten frames. For a user's mistake, theirs should be among them, and ours matter little. */
function blamingCaller(error: unknown, operation: Implementation): unknown {
  if (!(error instanceof OrdinateError) || error instanceof InvariantError || blamed.has(error)) return error;
  blamed.add(error);
  Error.captureStackTrace?.(error, operation);
  return error;
}

export const declaredOperations: ReadonlyMap<string, Implementation> = operations;

/** Shows `next` each operation that `work` calls itself, but not those that the operations call in turn. */
export function intercepting<T>(next: Interceptor | undefined, work: () => T): T {
  const previous = interceptor;
  interceptor = next;
  try {
    return work();
  } finally {
    interceptor = previous;
  }
}
