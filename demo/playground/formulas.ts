/** The playground's formulas are those of a model, with a few spellings from mathematics added. */
import { calc, OrdinateError } from 'ordinate';
import { NAME, type Piece, PlacedError, piecesOf, type Span } from './pieces.ts';

/** The functions that give a number from numbers. Others may make an array of any size. */
export const FUNCTIONS = `abs sign sqrt exp expm1 ln log log2 log10 log1p pow hypot floor ceil round minimum maximum
  clip where sin cos tan arcsin arccos arctan arctan2 sinh cosh tanh`.split(/\s+/);
export const DRAWS = 'normal uniform poisson binomial bernoulli exponential gamma negativeBinomial'.split(' ');
export const CONSTANTS = ['pi', 'e'];

const NAMES = new RegExp(`(?<![\\p{ID_Continue}.])${NAME}`, 'gu');
const TOKENS = new RegExp(`${NAMES.source}|.`, 'gsu');

/** The signs of printed mathematics, which come with a formula that is pasted from a paper. */
const SIGNS = new Map(
  Object.entries({
    '^': '**',
    '−': '-',
    '–': '-',
    '×': '*',
    '⋅': '*',
    '÷': '/',
    '≤': '<=',
    '≥': '>=',
    '²': '**2',
    '³': '**3',
  }),
);

const after = (formula: Piece, token: Span): string => formula.text.slice(token.end - formula.start).trimStart()[0];

export const callsIn = (formula: Piece): Piece[] =>
  piecesOf(formula, NAMES).filter((name) => after(formula, name) === '(');

export const variablesIn = (formula: Piece): Piece[] =>
  piecesOf(formula, NAMES).filter((name) => after(formula, name) !== '(');

/** A formula as a model takes it. */
export interface Translation {
  readonly text: string;
  /** Where a part of `text` was written. */
  placeOf(span: Span): Span;
}

/** `ln` becomes `log`, and `SIGNS` become operators. The bare name of a history in `present` is read at the present step. */
export function translate(formula: Piece, present?: { has(name: string): boolean }): Translation {
  let text = '';
  const origins: Span[] = [];
  for (const token of piecesOf(formula, TOKENS)) {
    let spelling = SIGNS.get(token.text) ?? token.text;
    if (spelling === 'ln' && after(formula, token) === '(') spelling = 'log';
    else if (present?.has(spelling) && after(formula, token) !== '[') spelling += '[k]';
    text += spelling;
    while (origins.length < text.length) origins.push(token);
  }
  const placeOf = ({ start, end }: Span): Span => ({
    start: origins[start]?.start ?? formula.end,
    end: origins[Math.max(start, end - 1)]?.end ?? formula.end,
  });
  return { text, placeOf };
}

/** A model's message, for one who writes equations. The editor marks the place, so the message needn't draw it. */
export const reworded = (message: string): string =>
  message
    .replace(/\nAt column \d+ of the formula:.*/s, '')
    .replace(/Expected an operator, but found ','\./, '$& A decimal is written with a point, like 0.5.')
    .replace(/Expected an operator, but found '\p{ID_Continue}+'\./u, '$& A product needs its sign, like 2 * x.')
    .replace(/Write == to compare; options.*/, 'A condition is like x < 1 or x >= 1.');

/** Whether a formula is arithmetic on numbers alone, which is safe to work out whoever wrote it. */
export const isArithmetic = (formula: Piece): boolean =>
  variablesIn(formula).every(({ text }) => CONSTANTS.includes(text)) &&
  callsIn(formula).every(({ text }) => FUNCTIONS.includes(text)) &&
  !/[[{'"]|\.\s*[^\d\s]\w*\s*\(/.test(formula.text);

/** The value of a number, or of arithmetic such as `ln(2) / 10`. */
export function numberIn(piece: Piece): number {
  if (piece.text !== '' && Number.isFinite(Number(piece.text))) return Number(piece.text);
  if (piece.text === '' || !isArithmetic(piece)) throw new PlacedError('A number belongs here.', piece);
  const { text, placeOf } = translate(piece);
  let value: number;
  try {
    value = Number(calc(Object.assign([text], { raw: [text] })).item());
  } catch (error) {
    if (!(error instanceof OrdinateError)) throw error;
    throw new PlacedError(reworded(error.message), 'span' in error ? placeOf(error.span as Span) : piece);
  }
  if (Number.isFinite(value)) return value;
  throw new PlacedError(`This comes to ${value}, and a finite number belongs here.`, piece);
}
