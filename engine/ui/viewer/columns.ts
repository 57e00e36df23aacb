import { clamp } from '../base/dom.ts';
import { cornerOf } from './paint.ts';
import type { Side, Table } from './table.ts';

const CELL_PADDING = 22;
const LABELS_SAMPLED = 50;
const CHARACTERS = { least: 4, most: 40 };
/** The most of the grid's width that the labels of the rows take. */
const HEADERS_SHARE = 0.55;

/** For each axis of a side, the length of its longest label among some spread over the side. */
function longestLabels(side: Side): number[] {
  const count = Math.min(side.length, LABELS_SAMPLED);
  const sample = Array.from({ length: count }, (_, i) =>
    side.labelsAt(Math.round((i * (side.length - 1)) / Math.max(1, count - 1))),
  );
  return side.levels.map((_, level) => Math.max(0, ...sample.map((labels) => labels[level].length)));
}

/** Shares out some room. The widest give way first, so that a column of years stays whole beside one of long names. */
function squeezed(wishes: readonly number[], room: number): number[] {
  let left = room;
  for (const [i, wish] of wishes.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (wishes.length - i));
    if (wish > share) return wishes.map((each) => Math.min(each, share));
    left -= wish;
  }
  return [...wishes];
}

/**
 * The widths in pixels of the columns of labels, and that of each column of values. Where room is short, labels are cut
 * so that a value of so many `characters` stays whole.
 */
export function fitColumns(
  table: Table,
  characters: number,
  digit: number,
  width: number,
): { headers: number[]; column: number } {
  const widthFor = (count: number): number =>
    Math.ceil(clamp(count, CHARACTERS.least, CHARACTERS.most) * digit + CELL_PADDING);
  const value = Math.min(widthFor(characters), Math.max(0.8 * width, CELL_PADDING));
  const longest = longestLabels(table.rows);
  const wishes = cornerOf(table).map((title, i) => widthFor(Math.max(title.length, longest[i] ?? 0)));
  const headers = squeezed(wishes, clamp(width - value, 0, HEADERS_SHARE * width));
  const room = width - headers.reduce((a, b) => a + b);
  const least = Math.max(value, Math.min(room, widthFor(Math.max(0, ...longestLabels(table.columns)))));
  return {
    headers,
    column: Math.ceil(clamp(Math.floor(room / Math.max(1, table.columns.length)), least, 1.75 * least)),
  };
}
