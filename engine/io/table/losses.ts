/** Warns of what a table says that the array read from it doesn't. */
import { FormatError, listOf, quote, warn } from '../../errors/index.ts';
import type { TableOptions } from './options.ts';
import { type Factor, follows, isTime } from './relations.ts';
import { isCode, type Roles } from './roles.ts';
import type { Column } from './survey.ts';

/** SDMX's, Statistics Canada's and the OECD's names for the power of ten that values are counted in. */
const MULTIPLIER = /^(?:UNIT.?MULT(?:IPLIER)?|SCALAR_(?:FACTOR|ID)|POWER.?CODE(?: CODE)?)(?:$|:)/i;
const TIMES_ONE = /^(?:0(?:[.,]0*)?(?::.*)?|units?|_Z|NA|)$/i;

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
