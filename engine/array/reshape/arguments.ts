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
  let count = 0;
  while (count < leading.length && count < args.length && !isPlainObject(args[count])) count++;
  const named: Record<string, unknown> = {};
  for (let i = 0; i < count; i++) if (args[i] !== undefined) named[leading[i]] = args[i];
  if (args[count] === undefined) return named as T;
  const open = leading.filter((key) => !(key in named));
  return { ...checkOptions(name, args[count] as T, [...open, ...others]), ...named };
}

/** For a call whose first argument may be an object too: whether this one holds its options instead. */
export function holdsOptions(value: unknown, known: readonly string[]): boolean {
  return isPlainObject(value) && Object.keys(value).every((key) => known.includes(key));
}
