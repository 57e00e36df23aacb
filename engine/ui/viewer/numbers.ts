import { ArgumentError, Complex, type DType, type Scalar } from '../../index.ts';
import { textOf } from '../base/text.ts';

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

/** As many decimals as a sample needs, the same for all so that points line up, within about six digits. */
function automatic(sample: readonly number[]): (value: number) => string {
  const finite = sample.filter(Number.isFinite);
  const largest = Math.max(...finite.map(Math.abs), 0);
  const most = Math.min(MOST_AUTO_DIGITS, Math.max(1, 4 - Math.floor(Math.log10(largest || 1))));
  let digits = 0;
  const fits = (value: number): boolean => Math.abs(Number(value.toFixed(digits)) - value) <= 1e-7 * Math.abs(value);
  while (digits < most && !finite.every(fits)) digits++;
  const plain = fixed(digits, most);
  return (value) => {
    const size = Math.abs(value);
    if (size >= 1e15 || (size > 0 && size < 1e-4)) return value.toExponential(2);
    const isDwarfed = size < 10 ** (LEAST_AUTO_DIGITS - 1 - most) && !fits(value);
    return isDwarfed ? String(Number(value.toPrecision(LEAST_AUTO_DIGITS))) : plain(value);
  };
}

/** Writes the values of an array, of which `sample` has some. */
export function writerFor(format: NumberFormat, digits: number, sample: readonly Scalar[]): (value: Scalar) => string {
  const writers = {
    auto: () => automatic(sample.flatMap((value) => (value instanceof Complex ? [value.re, value.im] : Number(value)))),
    fixed: () => fixed(digits, digits),
    scientific: () => (value: number) => value.toExponential(digits),
    percent: () => fixed(digits, digits, 'percent'),
  };
  const finite = writers[format]();
  const real = (value: number): string => (Number.isFinite(value) ? finite(value) : fixed(0, 0)(value));
  return (value) => {
    if (value instanceof Complex) return `${real(value.re)}${value.im < 0 ? '-' : '+'}${real(Math.abs(value.im))}j`;
    return typeof value === 'number' ? real(value) : textOf(value);
  };
}

/** A value with all its digits, as `parseValue` reads it back. */
export function exactly(value: Scalar, dtype: DType): string {
  if (dtype !== 'float32' || typeof value !== 'number') return textOf(value);
  const shortest = [6, 7, 8].map((digits) => Number(value.toPrecision(digits)));
  return String(shortest.find((short) => Math.fround(short) === value) ?? Number(value.toPrecision(9)));
}

/** All the digits, in groups as the grid has them. */
export function inFull(value: Scalar, dtype: DType): string {
  const text = exactly(value, dtype);
  return typeof value === 'number' ? text.replace(/^-?\d{5,}/, (whole) => BigInt(whole).toLocaleString('en-US')) : text;
}

const WORDS = new Map([
  ...['', 'nan', '#n/a'].map((word) => [word, Number.NaN] as const),
  ...['inf', 'infinity', '∞'].flatMap((word) => [[word, Infinity] as const, [`-${word}`, -Infinity] as const]),
]);
const TRUTHS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false, '': false }));

/** The later of a point and a comma is the decimal mark. `1,234` goes by the reader's language. */
function withDecimalPoint(text: string): string {
  const writesCommas = (0.5).toLocaleString().includes(',');
  const isGrouped = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text);
  if (isGrouped && !(writesCommas && /^[^,.]*,\d+$/.test(text))) return text.replaceAll(',', '');
  return /^[+-]?(\d*|\d{1,3}(\.\d{3})+),\d+(e[+-]?\d+)?$/.test(text)
    ? text.replaceAll('.', '').replace(',', '.')
    : text;
}

function parseNumber(text: string): number | undefined {
  if (WORDS.has(text)) return WORDS.get(text);
  const [, digits, percent] =
    /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)(%?)$/.exec(
      withDecimalPoint(text.replace(/%$/, '')) + (text.endsWith('%') ? '%' : ''),
    ) ?? [];
  if (digits === undefined) return undefined;
  return percent ? Number((Number(digits) / 100).toPrecision(15)) : Number(digits);
}

function parseComplex(text: string): Complex | undefined {
  const bare = text.replace(/^\((.*)\)$/, '$1');
  const split = /[ij]$/.test(bare) ? Math.max(0, bare.search(/(?<=[^e])[+-]/)) : bare.length;
  const [re, im] = [bare.slice(0, split), bare.slice(split, -1)].map((part) => parseNumber(part || '0'));
  return re === undefined || im === undefined ? undefined : new Complex(re, im);
}

/** What was typed or pasted, as a value for an array of some dtype. */
export function parseValue(text: string, dtype: DType): Scalar {
  if (dtype === 'label') return text;
  const plain = text.toLowerCase().replace(/\s/g, '').replaceAll('−', '-');
  const value =
    dtype === 'bool' ? TRUTHS.get(plain) : dtype.startsWith('complex') ? parseComplex(plain) : parseNumber(plain);
  if (value !== undefined) return dtype === 'float32' ? Math.fround(value as number) : value;
  throw new ArgumentError(`'${text.slice(0, 40)}' is not ${dtype === 'bool' ? 'true or false' : 'a number'}.`);
}
