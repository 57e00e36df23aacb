import { childrenOf, h, setAttribute, setText } from '../base/dom.ts';
import { briefly, withUnit } from '../base/text.ts';
import type { Chart, Cursor } from './chart.ts';
import type { Figure, HeatFigure, SeriesFigure } from './figure.ts';
import { coloursOf } from './options.ts';
import { colourOf, type Theme } from './theme.ts';

const MOST_KEYS = 12;

/** Names the series, or gives the scale of a heatmap's colours. A click on a name hides its series. */
export class Legend {
  readonly #keys = h('div', { class: 'keys' });
  readonly #ends = [h('span'), h('span')];
  readonly #ramp = h('i');
  readonly #scale = h('div', { class: 'scale' }, this.#ends[0], this.#ramp, this.#ends[1]);
  readonly element = h('div', { class: 'legend', part: 'legend' }, this.#keys, this.#scale);

  show(figure: Figure, theme: Theme, chart: Chart): void {
    const isRamp = figure.kind === 'heatmap' || figure.names.length > MOST_KEYS;
    this.element.hidden = figure.options.legend === false;
    this.#scale.hidden = !isRamp;
    this.#keys.hidden = isRamp;
    if (figure.kind === 'heatmap') this.#showColours(figure);
    else if (isRamp) this.#showOrder(figure, theme);
    else this.#showKeys(figure, theme, chart);
  }

  #showColours({ options, range, unit }: HeatFigure): void {
    const [least, most] = range.map((end) => briefly(Number(end.toPrecision(3))));
    this.#showRamp(coloursOf(options.palette), [least, withUnit(most, unit)]);
  }

  #showOrder({ names }: SeriesFigure, theme: Theme): void {
    const stops = Array.from({ length: MOST_KEYS }, (_, i) => colourOf(theme, i, MOST_KEYS));
    this.#showRamp(stops, [names[0], names[names.length - 1]]);
  }

  #showRamp(colours: readonly string[], texts: string[]): void {
    this.#ramp.style.backgroundImage = `linear-gradient(to right, ${colours})`;
    for (const [i, end] of this.#ends.entries()) setText(end, texts[i]);
  }

  #showKeys({ names, title, yLabel }: SeriesFigure, theme: Theme, chart: Chart): void {
    const isNamedElsewhere = names.length === 1 && Boolean(title || yLabel);
    const count = names.some(Boolean) && !isNamedElsewhere ? names.length : 0;
    const keys = childrenOf(this.#keys, count, () => h('button', { type: 'button' }, h('i'), h('span')));
    for (const [i, key] of keys.entries()) {
      const [swatch, name] = [...key.children] as HTMLElement[];
      swatch.style.backgroundColor = colourOf(theme, i, count);
      setText(name, names[i] || '(empty)');
      setAttribute(key, 'aria-pressed', String(chart.isShown(i)));
      key.onclick = () => {
        chart.toggle(i);
        key.ariaPressed = String(chart.isShown(i));
      };
    }
  }
}

/** The lines of the read-out at a cursor: where it is, then each series' value there. */
export function readoutOf(figure: Figure, { x, y }: Cursor, value?: number): string[][] {
  if (!(x in figure.x.places)) return [];
  const across = [figure.xLabel, figure.x.textAt(x)];
  if (figure.kind === 'heatmap') {
    const own = [withUnit('value', figure.unit), value === undefined ? '' : briefly(value)];
    return [across, [figure.yLabel, figure.y.textAt(y)], own];
  }
  const { names, values, yLabel } = figure;
  return [across, ...names.slice(0, MOST_KEYS).map((name, i) => [name || yLabel || 'value', briefly(values[i][x])])];
}
