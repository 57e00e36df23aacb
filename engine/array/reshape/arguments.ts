import { checkOptions, isPlainObject } from '../core.ts';

/**
 * Reads the arguments of a call in which the `leading` ones may come by position or by name, and the `others` by name
 * alone, in a trailing object.
 */
export function namedArguments<T extends object>(
  name: string,
  args: readonly unknown[],
  leading: readonly string[],
  others: readonly string[] = [],
): T {
  const objectAt = args.findIndex(isPlainObject);
  const count = Math.min(leading.length, objectAt < 0 ? args.length : objectAt);
  const given = leading
    .slice(0, count)
    .map((key, i) => [key, args[i]])
    .filter(([, value]) => value !== undefined);
  const open = leading.filter((key) => !given.some(([taken]) => taken === key));
  return { ...checkOptions(name, args[count] as T, [...open, ...others]), ...Object.fromEntries(given) };
}

/** For a call whose first argument may be an object too: whether this one holds its options instead. */
export function holdsOptions(value: unknown, known: readonly string[]): boolean {
  return isPlainObject(value) && Object.keys(value).every((key) => known.includes(key));
}
