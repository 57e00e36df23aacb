import { ArgumentError } from '../../index.ts';

/** Refuses anything but an object whose keys are all `known`. */
export function expectKeys<Options extends object>(owner: string, given: Options, known: readonly string[]): Options {
  if (typeof given !== 'object' || given === null) throw new ArgumentError(`The options of ${owner} are an object.`);
  for (const key of Object.keys(given)) expectOneOf(`An option of ${owner}`, key, known);
  return given;
}

export function expectOneOf<Value extends string>(what: string, value: Value, known: readonly string[]): Value {
  if (known.includes(value)) return value;
  const letters = (text: string): string => [...String(text).toLowerCase()].sort().join('');
  const near = known.find((name) => letters(name) === letters(value) || name.startsWith(String(value).slice(0, 3)));
  const hint = near === undefined ? '' : ` Did you mean '${near}'?`;
  throw new ArgumentError(`${what} is one of ${known.join(', ')}, not '${String(value)}'.${hint}`);
}

export function expectBetween(what: string, value: number, least: number, most: number): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  const bounds = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new ArgumentError(`${what} is a number ${bounds}, not ${String(value)}.`);
}

/** A copy, since an input's list of files is emptied when the input is. */
export function expectFiles(files: Iterable<File>): File[] {
  const list = Array.from(files ?? []);
  if (list.length > 0 && list.every((file) => file instanceof File)) return list;
  throw new ArgumentError('Importing takes a list of one or more Files.');
}
