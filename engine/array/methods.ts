import { LabelledArray } from './labelled-array.ts';
import type { Implementation } from './operations.ts';

type Members<T> = { readonly [Name in keyof LabelledArray]?: T };

/**
 * Gives `LabelledArray` a topic's functions as methods, with the array as their first argument. Declare their types
 * beside the call, in `declare module './labelled-array.ts' { interface LabelledArray<Names> { ... } }`.
 */
export function defineMethods(functions: Members<Implementation>): void {
  for (const name of Reflect.ownKeys(functions)) {
    const call = functions[name as keyof LabelledArray] as (...args: unknown[]) => unknown;
    function value(this: LabelledArray, ...args: unknown[]): unknown {
      return call(this, ...args);
    }
    Object.defineProperty(LabelledArray.prototype, name, { value, configurable: true, writable: true });
  }
}

/** As `defineMethods`, for read-only properties. */
export function defineGetters(functions: Members<(array: LabelledArray) => unknown>): void {
  for (const [name, read] of Object.entries(functions)) {
    function get(this: LabelledArray): unknown {
      return read(this);
    }
    Object.defineProperty(LabelledArray.prototype, name, { get, configurable: true });
  }
}

/** Compilers that lower `using` fall back on the registered symbol where the engine has none of its own. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
