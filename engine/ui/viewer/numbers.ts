import { Complex, type DType, type Scalar } from '../../index.ts';
import { clamp } from '../base/dom.ts';
import { textOf } from '../base/text.ts';
import { localised } from './locale.ts';

export const FORMATS = { auto: 'Auto', fixed: 'Fixed', scientific: 'Scientific', percent: 'Percent' };

/** How a viewer writes numbers. */
export type NumberFormat = keyof typeof FORMATS;

const MOST_AUTO_DIGITS = 6;
/** A small value among large ones still shows this many. */
const LEAST_AUTO_DIGITS = 4;

function fixed(least: number, most: number, style: 'decimal' | 'percent' = 'decimal'): (value: number) => string {
  const options = { minimumFractionDigits: least, maximumFractionDigits: most, style, useGrouping: 'min2' } as const;
  return new Intl.NumberFormat('en-US', options).format;
}

/** How many significant digits of a value are more than the dust of arithmetic. */
const trustedDigitsOf = (dtype: DType): number => (dtype === 'float32' ? 7 : 14);

/** The fewest decimals that write a value in full, or Infinity if that takes many. */
function decimalsOf(value: number, dtype: DType): number {
  const dust = 10 ** -trustedDigitsOf(dtype) * Math.abs(value);
  for (let decimals = 0; decimals <= MOST_AUTO_DIGITS; decimals++)
    if (Math.abs(Number(value.toFixed(decimals)) - value) <= dust) return decimals;
  return Infinity;
}

/**
 * The same number of decimals for all, so that points line up. Values with few decimals, such as sums of money, show them
 * all. Computed ones show about six digits.
 */
function automatic(sample: readonly number[], dtype: DType): (value: number) => string {
  const finite = sample.filter(Number.isFinite);
  const largest = Math.max(...finite.map(Math.abs), 0);
  const most = Math.min(MOST_AUTO_DIGITS, Math.max(1, 4 - Math.floor(Math.log10(largest || 1))));
  const needed = Math.max(0, ...finite.map((value) => decimalsOf(value, dtype)));
  const digits = needed === Infinity ? most : needed;
  const [rounded, full] = [fixed(digits, Math.max(digits, most)), fixed(digits, MOST_AUTO_DIGITS)];
  return (value) => {
    const size = Math.abs(value);
    if (size >= 1e15 || (size > 0 && size < 1e-4)) return value.toExponential(2);
    const own = decimalsOf(value, dtype);
    if (own <= digits) return rounded(Number(value.toFixed(own)));
    if (needed < Infinity && own < Infinity) return full(Number(value.toFixed(own)));
    const isDwarfed = size < 10 ** (LEAST_AUTO_DIGITS - 1 - most);
    return isDwarfed ? String(Number(value.toPrecision(LEAST_AUTO_DIGITS))) : rounded(value);
  };
}

/** Writes the values of an array, of which `sample` has some. */
export function writerFor(
  format: NumberFormat,
  digits: number,
  sample: readonly Scalar[],
  dtype: DType,
): (value: Scalar) => string {
  const writers = {
    auto: () =>
      automatic(
        sample.flatMap((value) => (value instanceof Complex ? [value.re, value.im] : Number(value))),
        dtype,
      ),
    fixed: () => fixed(digits, digits),
    scientific: () => (value: number) => value.toExponential(digits),
    percent: () => fixed(digits, digits, 'percent'),
  };
  const finite = writers[format]();
  const real = (value: number): string => (Number.isFinite(value) ? localised(finite(value)) : fixed(0, 0)(value));
  return (value) => {
    if (value instanceof Complex) return `${real(value.re)}${value.im < 0 ? '-' : '+'}${real(Math.abs(value.im))}j`;
    return typeof value === 'number' ? real(value) : textOf(value);
  };
}

function shortest(value: Scalar, dtype: DType): string {
  if (dtype !== 'float32' || typeof value !== 'number') return textOf(value);
  const roundings = [6, 7, 8].map((digits) => Number(value.toPrecision(digits)));
  return String(roundings.find((short) => Math.fround(short) === value) ?? Number(value.toPrecision(9)));
}

const grouped = (text: string): string => text.replace(/^-?\d{5,}/, (whole) => BigInt(whole).toLocaleString('en-US'));

/** A value with all its digits, as `parseBlock` reads it back. */
export const exactly = (value: Scalar, dtype: DType): string =>
  dtype === 'label' ? textOf(value) : localised(shortest(value, dtype));

/** All the digits, in groups as the grid has them. */
export const inFull = (value: Scalar, dtype: DType): string =>
  dtype === 'label' ? textOf(value) : localised(grouped(shortest(value, dtype)));

/** A sum or a difference, with every digit that means something. `scale` is the size of the terms that went into it. */
export function resultText(value: number, scale: number, dtype: DType): string {
  if (value === 0 || !Number.isFinite(value) || Number.isSafeInteger(value)) return inFull(value, 'float64');
  const cancelled = Math.floor(Math.log10(scale)) - Math.floor(Math.log10(Math.abs(value)));
  const digits = clamp(trustedDigitsOf(dtype) - Math.max(0, cancelled), 1, 17);
  return inFull(Number(value.toPrecision(Number.isFinite(scale) ? digits : MOST_AUTO_DIGITS)), 'float64');
}

/** A mean seldom ends, so it stops at six digits or three decimals, whichever is more. */
export function meanText(value: number): string {
  const digits = clamp(Math.floor(Math.log10(Math.abs(value))) + 4 || 0, MOST_AUTO_DIGITS, 15);
  return inFull(Number(value.toPrecision(digits)), 'float64');
}
