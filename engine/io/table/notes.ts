import type { Key } from './rows.ts';

/** A row at the end of a table that has no values, or that can't be read. */
export interface OddRow {
  /** Its cells that aren't blank. */
  texts: readonly string[];
  hasFault: boolean;
  /** Whether its last cell is in the table's last column. */
  isAsWide: boolean;
  /** Whether it follows the table's only empty row. */
  isSetApart: boolean;
  followsNote: boolean;
  /** The labels in the table's first column. */
  labels: readonly Key[];
}

const LABELS_COMPARED = 20;

/** A note that says what it is. No label starts so. */
const ANNOUNCED = /^(?:©|#\s|(?:(?:data )?sources?|(?:foot)?notes?|remarks?|quelle|bron|fuente|last updated?)\s*:)/i;
/** How other notes start or read. */
const SIGNS = [
  /^(?:[*#†©]|\(?\d\)|\[\d\]|-{3,}$)/,
  /^(?:sources?|(?:foot)?notes?|remarks?|quelle|bron|fuente)\b/i,
  /:(?:\s|$)/,
  /\s(?:is|are|was|were|has|have|may|see|refers?|includes?|excludes?)\s/,
  /(?:\s\S+){3}\.$|(?:\s\S+){9}/,
];
/** A cell that is a number, perhaps with a bound before it or a flag after it. */
const HOLDS_NUMBER = /^[<>≤≥~(\p{Sc}\s]*[-+−]?[.,]?\d[\d.,\s]*(?:\S{0,3}|e[-+]?\d+)$/iu;

/** Whether a text would be taken for a note if it stood alone below a table. */
export const looksLikeNote = (text: string): boolean => SIGNS.some((sign) => sign.test(text.slice(0, 300)));

const isLikeALabel = (text: string, labels: readonly Key[]): boolean =>
  labels.slice(0, LABELS_COMPARED).some((label) => text.length <= 1.5 * String(label).length);

/** Whether a row with no sign of a note is likelier one than a row that is cut short: some words, and no separator. */
export const isLikelyNote = ({ texts: [first, ...rest], hasFault, labels }: OddRow): boolean =>
  hasFault &&
  rest.length === 0 &&
  first.includes(' ') &&
  !HOLDS_NUMBER.test(first) &&
  (looksLikeNote(first) || /^\S+ \p{Ll}\S* \p{Ll}/u.test(first) || !isLikeALabel(first, labels));

/** Whether a row is a note below the table. One that holds a number, or stands in the table's columns, is data. */
export function isNote({ texts, hasFault, isAsWide, isSetApart, followsNote, labels }: OddRow): boolean {
  const [first, ...rest] = texts;
  const known = labels.slice(0, LABELS_COMPARED).map(String);
  // Its commas may have cut a note into cells: `Source: a survey, 2020`.
  if (ANNOUNCED.test(first) && !known.some((label) => ANNOUNCED.test(label))) return true;
  if (rest.some((text) => HOLDS_NUMBER.test(text)) || (rest.length > 0 && isAsWide)) return false;
  const isMarked = looksLikeNote(first) && !known.some(looksLikeNote);
  if (rest.length > 0)
    return hasFault && (isMarked || ((isSetApart || followsNote) && rest.some((text) => / |^https?:/.test(text))));
  if (isMarked || followsNote) return true;
  // A name alone could be a row of missing values, or one that is cut short.
  return (
    isSetApart &&
    (hasFault || !isLikeALabel(first, labels) || /^(?:legend|key|provisional|special values?)\b/i.test(first))
  );
}
