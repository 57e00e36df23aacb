import { ArgumentError, Complex, type DType, type Scalar } from '../../index.ts';
import { type DecimalMark, readersMarks } from './locale.ts';

const WORDS = new Map([
  ...['', 'nan', 'na', '#n/a'].map((word) => [word, Number.NaN] as const),
  ...['inf', 'infinity', '∞'].flatMap((word) => [[word, Infinity] as const, [`-${word}`, -Infinity] as const]),
]);
const TRUTHS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false, '': false }));

/** Thousands come in threes with one separator throughout, so that `10 20 30` is no number. */
function grammarFor(decimal: DecimalMark, other: DecimalMark): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}(?<gap>[${other}\s'’])\d{3}(?:\k<gap>\d{3})*`;
  return new RegExp(
    String.raw`^(?<sign>[+-]?) ?(?=[${decimal}]?\d)(?<whole>${grouped}|\d*)(?:[${decimal}](?<fraction>\d*))?(?:e(?<power>[+-]?\d+))?\s?(?<percent>%?)$`,
  );
}

const GRAMMARS = { '.': grammarFor('.', ','), ',': grammarFor(',', '.') };

/** A spreadsheet copies money as it shows it: `-$1,200.00` or `1.200,00 €`. */
const withoutCurrency = (text: string): string => text.replace(/(?<=^[+-]?)\p{Sc}\s?|\s?\p{Sc}$/u, '');

function parseNumber(text: string, mark: DecimalMark): number | undefined {
  if (WORDS.has(text)) return WORDS.get(text);
  const parts = GRAMMARS[mark].exec(withoutCurrency(text))?.groups;
  if (!parts) return undefined;
  const { sign, whole, fraction = '', power = 0, percent } = parts;
  const value = Number(`${sign}${whole.replace(/\D/g, '')}.${fraction}e${Number(power) - (percent ? 2 : 0)}`);
  return Number.isFinite(value) ? value : undefined;
}

function parseComplex(text: string, mark: DecimalMark): Complex | undefined {
  const bare = text.replace(/^\((.*)\)$/, '$1');
  const split = /[ij]$/.test(bare) ? Math.max(0, bare.search(/(?<=[^e])[+-]/)) : bare.length;
  const [re, im] = [bare.slice(0, split), bare.slice(split, -1)].map((part) => parseNumber(part.trim() || '0', mark));
  return re === undefined || im === undefined ? undefined : new Complex(re, im);
}

function parseValue(text: string, dtype: DType, mark: DecimalMark): Scalar | undefined {
  const plain = text.trim().toLowerCase().replaceAll('−', '-');
  if (dtype === 'bool') return TRUTHS.get(plain);
  if (dtype.startsWith('complex')) return parseComplex(plain, mark);
  const value = parseNumber(plain, mark);
  return dtype === 'float32' && value !== undefined ? Math.fround(value) : value;
}

const quoted = (text: string): string => `'${text.slice(0, 40)}'`;

/**
 * What was typed or pasted, as values for an array of some dtype. The whole block has one decimal mark: the reader's,
 * unless a number can only be read with the other.
 */
export function parseBlock(texts: readonly (readonly string[])[], dtype: DType): (readonly Scalar[])[] {
  if (dtype === 'label') return [...texts];
  const usual = readersMarks().decimal;
  const misfits: string[] = [];
  for (const mark of [usual, usual === '.' ? ',' : '.'] as const) {
    const values = texts.map((row) => row.map((text) => parseValue(text, dtype, mark)));
    const row = values.findIndex((own) => own.includes(undefined));
    if (row < 0) return values as Scalar[][];
    misfits.push(texts[row][values[row].indexOf(undefined)]);
  }
  const isValue = (text: string): boolean =>
    (parseValue(text, dtype, '.') ?? parseValue(text, dtype, ',')) !== undefined;
  const stray = misfits.find((text) => !isValue(text));
  if (stray !== undefined)
    throw new ArgumentError(`${quoted(stray)} is not ${dtype === 'bool' ? 'true or false' : 'a number'}.`);
  throw new ArgumentError(`${misfits.map(quoted).join(' and ')} have different decimal marks, so nothing was pasted.`);
}
