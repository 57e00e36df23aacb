import { sizeOf } from '../../graph/index.ts';
import { isDate } from './dates.ts';
import { parseBoolean } from './labels.ts';
import type { Key } from './rows.ts';

/** A column as its distinct cells, and the position among them of each row's. */
export interface Factor {
  position: number;
  name: string;
  keys: readonly Key[];
  codes: Int32Array;
}

const TIME_NAME = /^(?:year|yr|time|time.?period|period|date|month|quarter|week|day|jahr|jaar|ann[ée]e|año|anno|ano)$/i;
const CYCLE_NAME = /^(?:month|quarter|week|day)$/i;
const LARGEST_LOOKUP = 2 ** 25;
/** Below this share of filled places, an array is nearly all missing. */
const SPARSE = 0.1;

export const isTime = ({ name, keys }: Factor): boolean => TIME_NAME.test(name) || isDate(String(keys[0] ?? ''));

/** Whether a column counts within a longer period, as months do within a year. */
const isCyclic = ({ name, keys }: Factor): boolean =>
  CYCLE_NAME.test(name) && keys.every((key) => !/\d{4}|\d[-/.]\d/.test(String(key)));

/** Numbers the distinct combinations of labels in the order of their first rows. */
export function combine(factors: readonly Factor[], rows: number): { groups: Int32Array; count: number } {
  const groups = new Int32Array(rows);
  let count = Math.min(rows, 1);
  for (const { keys, codes } of factors) {
    const size = count * keys.length;
    const dense = size <= LARGEST_LOOKUP ? new Int32Array(size).fill(-1) : undefined;
    const sparse = new Map<number, number>();
    count = 0;
    for (let row = 0; row < rows; row++) {
      const pair = groups[row] * keys.length + codes[row];
      groups[row] = dense ? dense[pair] : (sparse.get(pair) ?? -1);
      if (groups[row] >= 0) continue;
      groups[row] = count++;
      if (dense) dense[pair] = groups[row];
      else sparse.set(pair, groups[row]);
    }
  }
  return { groups, count };
}

/** The number of places in an array with these axes. */
export const placesOf = (factors: readonly Factor[]): number => sizeOf(factors.map(({ keys }) => keys.length));

/** Whether no two rows have the same labels. */
export const isUnique = (factors: readonly Factor[], rows: number): boolean =>
  placesOf(factors) >= rows && combine(factors, rows).count === rows;

/** Whether each label of `a` always comes with the same label of `b`. */
function determines(a: Factor, b: Factor): boolean {
  if (a.keys.length < b.keys.length) return false;
  const partners = new Int32Array(a.keys.length).fill(-1);
  for (let row = 0; row < a.codes.length; row++) {
    if (partners[a.codes[row]] < 0) partners[a.codes[row]] = b.codes[row];
    else if (partners[a.codes[row]] !== b.codes[row]) return false;
  }
  return true;
}

/** Whether the labels of an axis tell the cells of a column, in the rows that both were read for. */
export const follows = (column: Factor, axis: Factor): boolean =>
  determines({ ...axis, codes: axis.codes.subarray(0, column.codes.length) }, column);

/** Whether `b` adds nothing to `a`, by their nature and not by chance. */
function implies(a: Factor, b: Factor): boolean {
  // A column with blanks, such as one of provinces, can't stand in for one without.
  if ((a.keys.includes('') && !b.keys.includes('')) || !determines(a, b)) return false;
  if (a.keys.length === b.keys.length && a.keys.every((key, i) => key === b.keys[i])) return true;
  // That a year goes with one country is chance, or a gap in the data. A mark such as 'is the latest' does follow from it.
  if (isTime(a) !== isTime(b)) return isTime(a) && b.keys.every((key) => parseBoolean(String(key)) !== undefined);
  if (!isCyclic(a) && !isCyclic(b)) return true;
  // From July to June each month has one year, yet the months alone would be out of order.
  const isFinerThanYears = (own: Factor): boolean => !isCyclic(own) && String(own.keys[0]).length > 4;
  return isFinerThanYears(a) || isFinerThanYears(b) || (isCyclic(a) && /^quarter$/i.test(b.name));
}

/**
 * The columns that deserve an axis. Left out are those with one value, and those that follow from another, as a
 * country's code and its continent do. `extras`, which may be remarks, are taken only while rows have the same labels.
 */
export function independent(factors: readonly Factor[], extras: readonly Factor[], rows: number): Factor[] {
  const varies = ({ keys }: Factor): boolean => keys.length > 1;
  let kept = factors.filter(varies);
  for (const extra of extras.filter(varies)) if (!isUnique(kept, rows)) kept.push(extra);
  if (kept.length === 0) return (factors.length > 0 ? factors : extras).slice(0, 1);
  kept = kept.filter(
    (own, i) => !kept.slice(0, i).some((earlier) => implies(earlier, own) && earlier.keys.length < rows),
  );
  // A column that differs in every row determines all others, but is a mere identifier if they fill a grid without it.
  const others = kept.filter(({ keys }) => keys.length < rows);
  if (others.length > 1 && placesOf(others) <= 2 * rows && isUnique(others, rows)) kept = others;
  for (const own of kept.toReversed()) {
    if (kept.some((other) => other !== own && implies(other, own))) kept = kept.filter((other) => other !== own);
  }
  return kept;
}

/** Two columns that go together, so that an array with an axis for each is nearly all missing. The second is the one to spare. */
export function entangled(factors: readonly Factor[], rows: number): [Factor, Factor] | undefined {
  if (rows === 0 || rows > SPARSE * placesOf(factors)) return undefined;
  for (const [i, a] of factors.entries()) {
    for (const b of factors.slice(i + 1)) {
      const { count } = combine([a, b], rows);
      if (count > 1.2 * (a.keys.length + b.keys.length) || count > SPARSE * placesOf([a, b])) continue;
      const isFirstWorse = !determines(a, b) && (determines(b, a) || (a.keys.includes('') && !b.keys.includes('')));
      return isFirstWorse ? [b, a] : [a, b];
    }
  }
  return undefined;
}

/** Leaves out columns until no two go together. */
export function disentangled(factors: readonly Factor[], rows: number): readonly Factor[] {
  const spare = entangled(factors, rows)?.[1];
  return spare
    ? disentangled(
        factors.filter((own) => own !== spare),
        rows,
      )
    : factors;
}
