/** Parts of the playground's text that remember where they lie, so that a mistake can be marked there. */
import { FormulaError } from 'ordinate';

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Piece extends Span {
  readonly text: string;
}

/** A mistake, with its place in the text if it has one. */
export class PlacedError extends FormulaError {
  readonly span: Span | undefined;

  constructor(message: string, span?: Span) {
    super(message);
    this.span = span;
  }
}

export const NAME = '[\\p{ID_Start}_]\\p{ID_Continue}*';

export const pieceAt = (text: string, start: number): Piece => ({ text, start, end: start + text.length });

export function piecesOf({ text, start }: Piece, pattern: RegExp): Piece[] {
  return [...text.matchAll(pattern)].map((match) => pieceAt(match[0], start + match.index));
}

/** What the groups of a pattern with the flag `d` match. A group that takes no part is empty. */
export function groupsOf({ text, start, end }: Piece, pattern: RegExp): Piece[] | undefined {
  const places = pattern.exec(text)?.indices?.slice(1);
  return places?.map((place) => (place ? pieceAt(text.slice(...place), start + place[0]) : pieceAt('', end)));
}

/** The parts between the separators that lie outside all brackets, without the space round them. */
export function split({ text, start }: Piece, separators: string): Piece[] {
  const cuts = [-1];
  for (let at = 0, depth = 0; at < text.length; at++) {
    depth += Number('([{'.includes(text[at])) - Number(')]}'.includes(text[at]));
    if (depth === 0 && separators.includes(text[at])) cuts.push(at);
  }
  return cuts.map((cut, i) => {
    const part = text.slice(cut + 1, cuts[i + 1]);
    return pieceAt(part.trim(), start + cut + 1 + part.length - part.trimStart().length);
  });
}

/** A place in words, for those who can't see the mark. */
export function describePlace(text: string, { start }: Span): string {
  const lines = text.slice(0, start).split('\n');
  return `Line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}
