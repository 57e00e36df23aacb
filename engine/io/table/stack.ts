import { isPeriod } from './dates.ts';
import type { Heading, Line } from './heading.ts';
import { isNumeral } from './notation.ts';

/** A header on two rows: the upper one names groups of columns, and the lower one the columns in each group. */
export interface Stack {
  /** The first column of values. */
  first: number;
  /** The two labels of each column. */
  levels: [upper: string[], lower: string[]];
}

/** A column that no row reaches, for a pair of labels that the header lacks. */
const ABSENT = 2 ** 29;

/** The header on two rows that starts at a line, if there is one. An upper label is repeated, or is written once for its group. */
export function stackAt(lines: readonly Line[], index: number): Heading | undefined {
  if (index < 0 || index + 2 >= lines.length) return undefined;
  const [top, bottom, third] = lines.slice(index, index + 3);
  const lower = bottom.texts;
  const lastOf = new Map(lower.map((text, column) => [text, column]));
  const first = lower.findIndex((text, column) => text && top.texts[column] && lastOf.get(text) !== column);
  if (first < 1 || top.texts.length > lower.length || bottom.line !== top.line + 1) return undefined;
  let group = '';
  const upper = lower.map((_, column) => (group = top.texts[column] || group));
  const [groups, members] = [upper, lower].map((level) => new Set(level.slice(first)));
  const names = lower.map((text, column) => `${upper[column]} ${text}`.trim());
  const count = lower.length - first;
  // An empty column in a table with one row of header would otherwise pass for a second member of a group.
  const filled = lower.slice(first).filter(Boolean).length;
  const isGrid = groups.size > 1 && groups.size < filled && 2 * count > groups.size * members.size;
  if (!isGrid || new Set(names.slice(first)).size < count) return undefined;
  // pandas names the two axes in the corner, and the columns of labels on a third line.
  const hasNameLine = third.texts.length <= first;
  const isData = [...members].some((text) => isNumeral(text) && !isPeriod(text));
  if (isData && !hasNameLine && top.texts[first - 1] && lower[first - 1]) return undefined;
  const corners = [top, bottom].map(({ texts }) => (texts[first - 1] ?? '').split(/\\(.*)/s));
  const labelNames = lower
    .slice(0, first)
    .map((text, column) => (hasNameLine ? third.texts[column] : text || top.texts[column])?.split('\\')[0] ?? '');
  const body = lines.slice(index + (hasNameLine ? 3 : 2));
  const texts = [...labelNames, ...names.slice(first)];
  return {
    line: (hasNameLine ? third : bottom).line,
    texts,
    body,
    margin: texts.findIndex((text, column) => text || body[0]?.texts[column]),
    corner: -1,
    columnNames: corners.map(
      ([name, marked], i) => marked ?? (hasNameLine || (i === 0 && lower[first - 1]) ? name : ''),
    ),
    stack: { first, levels: [upper, lower] },
  };
}

/** The labels of the two axes that some columns span, and the column for each pair of them, in row-major order. */
export function gridOf({ levels }: Stack, columns: readonly number[]): { across: string[][]; valueColumns: number[] } {
  const across = levels.map((level) => [...new Set(columns.map((column) => level[column]))]);
  const [groups, members] = across.map((labels) => new Map(labels.map((label, i) => [label, i])));
  const valueColumns = new Array<number>(groups.size * members.size).fill(ABSENT);
  for (const column of columns) {
    valueColumns[Number(groups.get(levels[0][column])) * members.size + Number(members.get(levels[1][column]))] =
      column;
  }
  return { across, valueColumns };
}
