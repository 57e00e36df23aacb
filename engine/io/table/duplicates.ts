import { type HostContent, isComplex, storageOf } from '../../array/index.ts';
import { ArgumentError, LimitError } from '../../errors/index.ts';
import { allocate, isFloat } from '../../graph/index.ts';
import { defaultFloat } from '../../runtime/index.ts';
import type { ColumnOptions } from './options.ts';
import { combine, type Factor } from './relations.ts';

export interface LabelledRows {
  content: HostContent;
  factors: readonly Factor[];
  count: number;
}

/** Joins the rows that have the same labels. A missing value is passed over, unless all in its place are missing. */
export function joinDuplicates(
  { content, factors, count: rows }: LabelledRows,
  how: NonNullable<ColumnOptions['duplicates']>,
): LabelledRows {
  const adds = how === 'sum' || how === 'mean';
  if (adds && content.table) throw new ArgumentError(`Text has no ${how}. Pass duplicates: 'first' or 'last'.`);
  const { groups, count } = combine(factors, rows);
  const isWhole = !isFloat(storageOf(content.dtype)) && !isComplex(content.dtype);
  const dtype = adds && isWhole ? (how === 'sum' ? 'int64' : defaultFloat()) : content.dtype;
  const width = rows && content.parts[0].length / rows;
  const parts = content.parts.map((part) => {
    const joined = new Float64Array(count * width).fill(Number.NaN);
    const terms = new Int32Array(count * width);
    for (let row = 0, from = 0; row < rows; row++) {
      for (let to = groups[row] * width, end = to + width; to < end; to++, from++) {
        if (Number.isNaN(content.parts[0][from])) continue;
        if (terms[to]++ === 0 || how === 'last') joined[to] = part[from];
        else if (adds) joined[to] += part[from];
        if (dtype === 'int64' && !Number.isSafeInteger(joined[to]))
          throw new LimitError("A sum of rows is past 2^53, where whole numbers are not exact. Pass dtype: 'float64'.");
      }
    }
    const stored = allocate(storageOf(dtype), joined.length);
    stored.set(how === 'mean' ? joined.map((sum, at) => sum / terms[at]) : joined);
    return stored;
  });
  const regrouped = factors.map((factor) => {
    const codes = new Int32Array(count);
    for (let row = 0; row < rows; row++) codes[groups[row]] = factor.codes[row];
    return { ...factor, codes };
  });
  return { content: { ...content, dtype, parts }, factors: regrouped, count };
}
