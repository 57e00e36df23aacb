import { quote } from '../errors/index.ts';
import { formulaError } from './place.ts';
import type { Span } from './syntax.ts';

export interface Token extends Span {
  readonly kind: 'number' | 'name' | 'string' | 'symbol' | 'slot' | 'end';
  readonly text: string;
}

/** How a template's slot is shown in a formula's source. */
export const SLOT = '$\u007b…}';

const KINDS = ['number', 'name', 'string', 'symbol'] as const;

/** One group for each of `KINDS`. Only a string's opening quote is matched: a pattern for the rest would use the stack. */
const TOKEN =
  /((?:\d[\d_]*(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)|([\p{ID_Start}_]\p{ID_Continue}*)|(['"])|(\*\*|\/\/|&&|\|\||[=!]==?|[<>]=?|[-+*/%@&|!~?:,.()[\]{}])/uy;

const HINTS: Readonly<Record<string, string>> = {
  '^': ' Write ** for a power, or xor(a, b).',
  '=': ' Write == to compare; options go in an object, as in roll(u, "x", { n: 1 }).',
  $: ' Values are inserted only in the tagged template calc`...`.',
};

/** Splits a formula, given as the pieces of text between its slots. `source` is those pieces joined by `SLOT`. */
export function tokenize(pieces: readonly string[], source: string): Token[] {
  const tokens: Token[] = [];
  let offset = 0;
  for (const [index, piece] of pieces.entries()) {
    if (index > 0) {
      tokens.push({ kind: 'slot', text: SLOT, start: offset, end: offset + SLOT.length });
      offset += SLOT.length;
    }
    for (let at = 0; at < piece.length; ) {
      if (/\s/.test(piece[at])) at++;
      else {
        const token = readToken(piece, at, offset, source);
        tokens.push(token);
        at = token.end - offset;
      }
    }
    offset += piece.length;
  }
  tokens.push({ kind: 'end', text: '', start: offset, end: offset });
  return tokens;
}

function readToken(piece: string, at: number, offset: number, source: string): Token {
  const start = offset + at;
  const fail = (message: string): never => {
    throw formulaError(source, { start, end: start + 1 }, message);
  };
  TOKEN.lastIndex = at;
  const match = TOKEN.exec(piece) ?? fail(`A formula can't hold ${quote(piece[at])}.${HINTS[piece[at]] ?? ''}`);
  const kind = KINDS[match.findLastIndex((group) => group !== undefined) - 1];
  let length = match[0].length;
  if (kind === 'string') {
    while (piece[at + length] !== piece[at]) {
      if (at + length >= piece.length) fail('This string has no closing quote.');
      length += piece[at + length] === '\\' ? 2 : 1;
    }
    length++;
  }
  return { kind, text: piece.slice(at, at + length), start, end: start + length };
}
