import { ArgumentError } from './errors.ts';
import { didYouMean, listOf, quote } from './suggest.ts';

/** Whether a value was written as `{ ... }`, in this realm or another. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A value of the wrong kind, as a message names it. It never prints a whole array. */
export function describeValue(value: unknown): string {
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return quote(value);
  if (value instanceof Promise) return 'a promise (is an await missing?)';
  if (Array.isArray(value)) return 'a list';
  return isPlainObject(value) ? 'an object' : `an object of class ${(value as object).constructor?.name}`;
}

/** Gives a call's options, `{}` if there are none, having refused any key but the `known` ones. */
export function checkOptions<T extends object>(name: string, options: T | undefined, known: readonly string[]): T {
  if (options === undefined) return {} as T;
  if (!isPlainObject(options)) {
    throw new ArgumentError(
      `${name} takes its options (${listOf(known)}) in an object, but was given ${describeValue(options)}.`,
    );
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    throw new ArgumentError(`${name} has no option ${quote(key)}; it has ${listOf(known)}.${didYouMean(key, known)}`);
  }
  return options;
}

/** Parts the arguments of a call that takes any number of them from its trailing options. */
export function splitOptions<T extends object = Record<string, unknown>>(
  name: string,
  args: readonly unknown[],
  known: readonly string[],
): [positional: unknown[], options: T] {
  const last = args.at(-1);
  return isPlainObject(last) ? [args.slice(0, -1), checkOptions(name, last as T, known)] : [[...args], {} as T];
}

/** Gives `value` if it is one of the `choices`. `what` names it in the error. */
export function checkChoice<T>(what: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const hint = typeof value === 'string' ? didYouMean(value, choices) : '';
  throw new ArgumentError(`${what} must be one of ${listOf(choices)}, not ${describeValue(value)}.${hint}`);
}

/** Gives `value` if it is a whole number of at least `least`. `what` names it in the error. */
export function checkInteger(what: string, value: unknown, least = -Infinity): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  const bound = least === -Infinity ? '' : ` of at least ${least}`;
  throw new ArgumentError(`${what} must be a whole number${bound}, not ${describeValue(value)}.`);
}
