import { abbreviate } from '../base/abbreviate.ts';
import { childrenOf, clamp, h, setAttribute, setText } from '../base/dom.ts';
import { toDigits, withUnit } from '../base/text.ts';
import type { Figure, SeriesFigure } from './figure.ts';
import type { HeatFigure } from './heatmap.ts';
import { coloursOf } from './options.ts';
import { colourOf, rampAt, type Theme } from './theme.ts';

/** More series than this that go by a number get a ramp for a legend. */
const MOST_ORDERED_KEYS = 12;
const LONGEST_KEY = 36;

/** The ends of a scale of colours, with the digits that it takes to show how far apart they are. */
export function endsOf([least, most]: readonly number[]): string[] {
  const closeness = Math.max(Math.abs(least), Math.abs(most)) / (most - least);
  const digits = Number.isFinite(closeness) ? clamp(Math.ceil(Math.log10(Math.abs(closeness))) + 2, 3, 15) : 6;
  const wholeDigits = (end: number): number => (Math.abs(end) < 1e15 ? String(Math.round(Math.abs(end))).length : 0);
  return [least, most].map((end) => toDigits(end, Math.max(digits, wholeDigits(end))));
}

export interface LegendListener {
  onToggle(series: number): void;
  onPoint(series: number | undefined): void;
}

/** Names the series, or gives the scale of a heatmap's colours. A click on a name hides its series. */
export class Legend {
  readonly #keys = h('div', { class: 'keys' });
  readonly #ends = [h('span'), h('span')];
  readonly #ramp = h('i');
  readonly #scale = h('div', { class: 'scale' }, this.#ends[0], this.#ramp, this.#ends[1]);
  readonly element = h('div', { class: 'legend', part: 'legend', hidden: true }, this.#keys, this.#scale);
  readonly #listener: LegendListener;

  constructor(listener: LegendListener) {
    this.#listener = listener;
  }

  show(figure: Figure, hidden: ReadonlySet<number>, theme: Theme): void {
    const isRamp = figure.kind === 'heatmap' || (figure.isOrdered && figure.names.length > MOST_ORDERED_KEYS);
    this.element.hidden = figure.options.legend === false;
    this.#scale.hidden = !isRamp;
    this.#keys.hidden = isRamp;
    if (figure.kind === 'heatmap') this.#showColours(figure);
    else if (isRamp) this.#showOrder(figure);
    else this.#showKeys(figure, hidden, theme);
  }

  /** Values beyond a fixed end get that end's colour. */
  #showColours({ options, range, unit }: HeatFigure): void {
    const [least, most] = endsOf(range);
    const [under, over] = [options.min === undefined ? '' : '≤ ', options.max === undefined ? '' : '≥ '];
    this.#showRamp(coloursOf(options.palette), [under + least, withUnit(over + most, unit)]);
  }

  #showOrder({ names }: SeriesFigure): void {
    const stops = Array.from({ length: 11 }, (_, i) => rampAt(i / 10));
    this.#showRamp(stops, [names[0], names[names.length - 1]]);
  }

  #showRamp(colours: readonly string[], texts: string[]): void {
    this.#ramp.style.backgroundImage = `linear-gradient(to right, ${colours})`;
    for (const [i, end] of this.#ends.entries()) setText(end, texts[i]);
  }

  #showKeys(figure: SeriesFigure, hidden: ReadonlySet<number>, theme: Theme): void {
    const { names, title, yLabel } = figure;
    const isNamedElsewhere = names.length === 1 && Boolean(title || yLabel);
    const count = names.some(Boolean) && !isNamedElsewhere ? names.length : 0;
    const keys = childrenOf(this.#keys, count, () => this.#keyFor(this.#keys.childElementCount));
    const texts = abbreviate(names, LONGEST_KEY);
    for (const [i, key] of keys.entries()) {
      const [swatch, name] = [...key.children] as HTMLElement[];
      swatch.style.backgroundColor = colourOf(theme, i, figure);
      setText(name, texts[i] || '(empty)');
      setAttribute(key, 'title', texts[i] !== names[i] && names[i]);
      setAttribute(key, 'aria-pressed', String(!hidden.has(i)));
    }
  }

  #keyFor(series: number): HTMLElement {
    const { onToggle, onPoint } = this.#listener;
    const [enter, leave] = [() => onPoint(series), () => onPoint(undefined)];
    const events = { onclick: () => onToggle(series), onpointerenter: enter, onpointerleave: leave };
    return h('button', { type: 'button', ...events }, h('i'), h('span'));
  }
}
