/** Warns where an array may not say what its table does. */
import { FormatError, listOf, quote, warn } from '../../errors/index.ts';
import type { TableOptions } from './options.ts';
import { type Factor, follows, isTime, isUnique, placesOf } from './relations.ts';
import { isCode, type Roles } from './roles.ts';
import type { Column } from './survey.ts';

/** SDMX's, Statistics Canada's and the OECD's names for the power of ten that values are counted in. */
const MULTIPLIER = /^(?:UNIT.?MULT(?:IPLIER)?|SCALAR_(?:FACTOR|ID)|POWER.?CODE(?: CODE)?)(?:$|:)/i;
const TIMES_ONE = /^(?:0(?:[.,]0*)?(?::.*)?|units?|_Z|NA|)$/i;

/** Columns with more labels than this hold identifiers, which nobody types. */
const MOST_COMPARED = 10_000;

export const isMultiplier = ({ name }: Column): boolean => MULTIPLIER.test(name);

/** The values are read as they are written, in thousands or millions perhaps. */
export function warnOfMultiplier(multipliers: readonly Factor[], where: string): void {
  const scaled = multipliers.find(({ keys }) => keys.some((key) => !TIMES_ONE.test(String(key).trim())));
  if (!scaled) return;
  const { name, keys } = scaled;
  const cause =
    keys.length > 1
      ? `differs between rows (${listOf(keys)}) and is not applied, so the values are not on one scale`
      : `is ${quote(keys[0])} and is not applied`;
  warn(
    `${where}: the multiplier ${quote(name)} ${cause}. To scale the values, read that column too, with values. ` +
      `To keep them as they are written, pass drop: [${multipliers.map((own) => quote(own.name)).join(', ')}].`,
    FormatError,
  );
}

/** Warns of the `unused` columns that hold data, unless the options or the table's form say to leave them out. */
export function warnOfUnused(
  unused: readonly Column[],
  axes: readonly Factor[],
  roles: Roles,
  options: TableOptions,
  where: string,
): void {
  if (options.values !== undefined || roles.isDeclared) return;
  const holdsData = (column: Column): boolean => {
    const { kind, keys, name, position } = column;
    if (keys.length < 2 || !name || position === roles.rowNumbers?.position || isMultiplier(column)) return false;
    if (options.axes) return kind === 'boolean';
    // Text, a code or a year that follows from an axis only describes its labels.
    const describes = kind === 'text' || kind === 'date' || isCode(column) || isTime(column);
    return !describes || !axes.some((axis) => follows(column, axis));
  };
  const lost = unused.filter(holdsData);
  if (lost.length === 0) return;
  const names = lost.map(({ name }) => quote(name)).join(', ');
  const [{ name, kind }] = lost;
  const dtype = kind === 'text' || kind === 'date' ? ", dtype: 'label'" : '';
  warn(
    `${where}: the array leaves out ${lost.length > 1 ? 'the columns' : 'the column'} ${names}. Read such a column by itself, ` +
      `as with { axes: [${axes.map((axis) => quote(axis.name)).join(', ')}], values: ${quote(name)}${dtype} }, or name it in drop.`,
    FormatError,
  );
}

/** One label that is typed in two ways has its rows split between them, so the two never have the same other labels. */
export function warnOfSplitLabels(factors: readonly Factor[], rows: number, where: (column: number) => string): void {
  if (factors.length < 2 || rows >= placesOf(factors)) return;
  for (const factor of factors.filter(({ keys }) => keys.length <= MOST_COMPARED)) {
    const { keys, codes, position } = factor;
    const firsts = new Map<string, number>();
    const folded = keys.map((key, code) => {
      const plain = String(key).normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').replace(/\.$/, '');
      if (!firsts.has(plain)) firsts.set(plain, code);
      return firsts.get(plain) as number;
    });
    const second = folded.findIndex((first, code) => first !== code);
    if (second < 0) continue;
    const joined = { ...factor, codes: codes.map((code) => folded[code]) };
    if (!isUnique(factors.with(factors.indexOf(factor), joined), rows)) continue;
    warn(
      `${where(position)}: ${quote(keys[folded[second]])} and ${quote(keys[second])} are read as two labels, but differ only ` +
        'in case, spacing, width or a full stop. If they are one, spell them alike in the file.',
      FormatError,
    );
  }
}
