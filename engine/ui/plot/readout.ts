import { abbreviate } from '../base/abbreviate.ts';
import { childrenOf, clamp, h, setAttribute, setText } from '../base/dom.ts';
import { briefly, counted, withUnit } from '../base/text.ts';
import type { Cursor } from './chart.ts';
import type { Figure, SeriesFigure } from './figure.ts';
import { extentOf } from './scales.ts';
import type { Size } from './size.ts';
import { colourOf, type Theme } from './theme.ts';
import { CHARACTER_WIDTH } from './ticks.ts';

const ROW_HEIGHT = 17;
/** A column takes about this many pixels, and the box this much of the plot's width. */
const COLUMN_WIDTH = 150;
const WIDTH_SHARE = 0.5;

/** A line of the read-out. */
export interface Reading {
  readonly name: string;
  readonly text: string;
  readonly series?: number;
}

/** The value of each series that isn't hidden. Of more than `most`, those whose values are nearest the cursor's. */
export function readingsOf(
  figure: SeriesFigure,
  { x, y }: Cursor,
  hidden: ReadonlySet<number>,
  most: number,
): Reading[] {
  const { names, values, yLabel, fan, options } = figure;
  const write = (value: number): string => briefly(figure.isPyramid ? Math.abs(value) : value);
  const textOf = (series: number): string => {
    if (!fan || options.quantiles) {
      const band =
        options.quantiles && figure.bands[0].map((end) => briefly(Number(end.values[series][x].toPrecision(3))));
      return band ? `${write(values[series][x])} (${band.join(' to ')})` : write(values[series][x]);
    }
    const members = fan.values.length / names.length;
    const at = Math.min(Math.round((x * fan.x.places.length) / figure.x.places.length), fan.x.places.length - 1);
    const ends = extentOf([fan.values.slice(series * members, (series + 1) * members).map((member) => member[at])]);
    return ends[0] > ends[1] ? 'NaN' : [...new Set(ends.map(write))].join(' to ');
  };
  const readingOf = (series: number): Reading => ({
    name: names[series] || yLabel || 'value',
    text: textOf(series),
    series,
  });
  const shown = [...names.keys()].filter((series) => !hidden.has(series));
  if (shown.length <= most) return shown.map(readingOf);
  const heightOf = (series: number): number => (Number.isNaN(values[series][x]) ? -Infinity : values[series][x]);
  shown.sort((a, b) => heightOf(b) - heightOf(a) || a - b);
  const count = most - 1;
  const first = clamp(shown.indexOf(y) - (count >> 1), 0, shown.length - count);
  return [
    ...shown.slice(first, first + count).map(readingOf),
    { name: `and ${counted(shown.length - count, 'other')}`, text: '' },
  ];
}

/** What a read-out is made from. `value` is a heatmap's, which is fetched apart. */
export interface ReadoutState {
  readonly figure: Figure;
  readonly cursor: Cursor;
  readonly hidden: ReadonlySet<number>;
  readonly value: number | undefined;
}

/** The box that gives the values at the cursor. */
export class Readout {
  readonly element = h('div', { class: 'readout', 'aria-live': 'off', hidden: true });

  show({ figure, cursor, hidden, value }: ReadoutState, theme: Theme, { width, height }: Size, isLeft: boolean): void {
    const mostRows = Math.max(3, Math.floor((height - 50) / ROW_HEIGHT));
    const mostColumns = clamp(Math.floor((width * WIDTH_SHARE) / COLUMN_WIDTH), 1, 3);
    const readings: Reading[] =
      figure.kind === 'heatmap'
        ? [
            { name: figure.yLabel, text: figure.y.textAt(cursor.y) },
            { name: withUnit('value', figure.unit), text: value === undefined ? '' : briefly(value) },
          ]
        : readingsOf(figure, cursor, hidden, mostRows * mostColumns);
    const columns = Math.max(1, Math.ceil(readings.length / mostRows));
    const characters = Math.max(14, Math.floor((width * WIDTH_SHARE) / columns / CHARACTER_WIDTH) - 10);
    const lines = [{ name: figure.xLabel, text: figure.x.textAt(cursor.x) }, ...readings];
    const names = abbreviate(
      lines.map(({ name }) => name),
      characters,
    );
    const rows = childrenOf(this.element, lines.length, () => h('div', {}, h('i'), h('span'), h('b')));
    for (const [i, { text, series }] of (lines as Reading[]).entries()) {
      const [swatch, name, shown] = [...rows[i].children] as HTMLElement[];
      const isKeyed = series !== undefined && figure.kind !== 'heatmap' && figure.names.length > 1;
      swatch.hidden = !isKeyed;
      if (isKeyed) swatch.style.backgroundColor = colourOf(theme, series, figure);
      setText(name, names[i]);
      setText(shown, text);
      setAttribute(rows[i], 'class', isKeyed && series === cursor.y && 'nearest');
    }
    this.element.style.columnCount = columns > 1 ? String(columns) : '';
    this.element.classList.toggle('left', isLeft);
  }
}
