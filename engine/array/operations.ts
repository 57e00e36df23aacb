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
    if (!current) return implementation(...args);
    return intercepting(undefined, () => current(name, args, () => implementation(...args)));
  };
  operations.set(name, declared);
  return declared as F;
}

export const findOperation = (name: string): Implementation | undefined => operations.get(name);

export const operationNames = (): string[] => [...operations.keys()];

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
