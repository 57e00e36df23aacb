import { type DType, type HostContent, isComplex, storageOf } from '../../array/index.ts';
import { FormatError, LimitError } from '../../errors/index.ts';
import { allocate, bytesPerValue, convert, isFloat, type RealDType } from '../../graph/index.ts';
import type { Body } from './body.ts';
import type { Header } from './header.ts';
import type { Rows } from './rows.ts';

/** Moves the values to the storage of their dtype, refusing any that it would change. */
export function contentOf(
  rows: Rows,
  { valueColumns }: Header,
  { values, lines }: Body,
  asked: DType | undefined,
): HostContent {
  const real = values.real.view();
  const dtype = asked ?? values.dtypeOf(real);
  const storage = storageOf(dtype);
  const where = (at: number): string =>
    rows.where(lines.at(Math.floor(at / valueColumns.length)), valueColumns[at % valueColumns.length]);
  const misfit = isFloat(storage) ? -1 : firstMisfit(real, storage);
  if (misfit >= 0 && asked) throw new FormatError(`${where(misfit)}: ${real[misfit]} does not fit the dtype ${dtype}.`);
  if (misfit >= 0) {
    throw new LimitError(
      `${where(misfit)}: whole numbers are exact only below 2^53. Pass dtype: 'float64' to round them.`,
    );
  }
  // The list's own storage is kept unless much of it is spare.
  const isReady = bytesPerValue(storage) === 8 && real.buffer.byteLength < 1.3 * real.byteLength;
  const parts = [isReady ? real : allocate(storage, real.length)];
  if (!isReady) parts[0].set(real);
  if (isComplex(dtype)) parts.push(allocate(storage, real.length));
  for (const [at, value] of values.imaginary) {
    if (!isComplex(dtype)) throw new FormatError(`${where(at)}: a complex number does not fit the dtype ${dtype}.`);
    parts[1][at] = value;
  }
  return { dtype, parts, table: dtype === 'label' ? values.texts.texts : undefined };
}

function firstMisfit(values: Float64Array, dtype: RealDType): number {
  for (let at = 0; at < values.length; at++) {
    if (!Number.isSafeInteger(values[at]) || (dtype !== 'int64' && convert(values[at], dtype) !== values[at]))
      return at;
  }
  return -1;
}
