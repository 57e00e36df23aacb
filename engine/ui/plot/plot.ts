import type { LabelledArray } from '../../index.ts';
import { childrenOf, clamp, h, setAttribute, setText } from '../base/dom.ts';
import { OrdinateElement } from '../base/element.ts';
import { counted } from '../base/text.ts';
import type { Chart, Cursor } from './chart.ts';
import { type Figure, figureOf } from './figure.ts';
import { Legend, readoutOf } from './legend.ts';
import { checkPlotOptions, expectPlottable, KINDS, type PlotOptions } from './options.ts';
import STYLES from './plot.css?raw';
import { Swatches, type Theme } from './theme.ts';

/** An arrow key crosses a long axis in about this many presses. */
const KEY_STEPS = 50;
const MOST_NAMES_READ = 6;
const ARROWS = new Map(Object.entries({ ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }));

/** `<ordinate-plot>`: lines, bars, areas or a heatmap of an array. Set `data` again and again for a live view. */
export class PlotElement extends OrdinateElement {
  #data: LabelledArray | undefined;
  #options: PlotOptions = {};
  #figure: Figure | undefined;
  #chart: Chart | undefined;
  #theme: Theme | undefined;
  #width = 0;
  #cursor: Cursor | undefined;
  /** A heatmap's value at the cursor, which is fetched only when it is asked for. */
  #value: number | undefined;
  #hasFailed = false;
  readonly #title = h('b', { part: 'title' });
  readonly #note = h('span', { class: 'muted' });
  readonly #legend = new Legend();
  readonly #holder = h('div', { class: 'chart', role: 'img', tabindex: 0, hidden: true });
  readonly #readout = h('div', { class: 'readout', 'aria-live': 'off', hidden: true });
  readonly #compute = this.coalesced(() => this.#refigure());
  readonly #redraw = this.coalesced(() => this.#draw());
  readonly #lookUp = this.coalesced(() => this.#fetchValue());
  readonly #swatches = new Swatches(() => {
    this.#theme = undefined;
    this.#redraw();
  });
  readonly #observer = new ResizeObserver(([{ contentRect }]) => {
    if (Math.floor(contentRect.width) === this.#width) return;
    this.#width = Math.floor(contentRect.width);
    requestAnimationFrame(this.#redraw);
  });

  /** @internal */
  constructor() {
    super(STYLES);
    const header = h('div', { class: 'header', part: 'header' }, this.#title, this.#legend.element, this.#note);
    this.root.append(header, h('div', { class: 'stage' }, this.#holder, this.#readout), this.#swatches.element);
    this.#legend.element.hidden = true;
    this.#holder.addEventListener('keydown', (event) => this.#onKey(event));
    this.#holder.addEventListener('blur', () => {
      this.#readout.ariaLive = 'off';
      this.#showCursor(undefined);
    });
    for (const type of ['pointerdown', 'pointermove'] as const)
      this.#holder.addEventListener(type, (event) => event.buttons === 1 && this.#drawAt(this.#chart?.cellAt(event)));
  }

  /** The array to plot. Arrays that come faster than they can be drawn are skipped. */
  get data(): LabelledArray | undefined {
    return this.#data;
  }

  set data(data: LabelledArray | undefined) {
    if (data) expectPlottable('The data of a plot', data);
    this.#data = data;
    this.#compute();
  }

  get options(): PlotOptions {
    return this.#options;
  }

  set options(options: PlotOptions | undefined) {
    this.#options = checkPlotOptions(options ?? {});
    this.#compute();
  }

  /** @internal */
  override connectedCallback(): void {
    super.connectedCallback();
    this.#observer.observe(this);
    this.#redraw();
  }

  /** @internal */
  disconnectedCallback(): void {
    this.#observer.disconnect();
    this.#chart?.clear();
    this.#theme = undefined;
  }

  async #refigure(): Promise<void> {
    const data = this.#data;
    if (this.#hasFailed) this.clearError();
    this.#hasFailed = true;
    try {
      const [figure, library] = data ? await Promise.all([figureOf(data, this.#options), import('./chart.ts')]) : [];
      if (library) this.#chart ??= new library.Chart(this.#holder, (cursor) => this.#showCursor(cursor));
      this.#figure = figure;
      this.#hasFailed = false;
    } finally {
      if (this.#hasFailed) this.#figure = undefined;
      this.#draw();
    }
  }

  #draw(): void {
    const [figure, chart] = [this.#figure, this.#chart];
    this.#holder.hidden = !figure;
    this.#legend.element.hidden = !figure;
    setText(this.#title, figure?.title ?? '');
    setText(this.#note, figure?.note ?? (this.#data?.size === 0 ? 'There are no values to plot.' : ''));
    this.#width ||= this.clientWidth;
    if (!figure || !chart || !this.isConnected || this.#width === 0) return;
    this.#theme ??= this.#swatches.read();
    chart.show(figure, this.#theme, this.#width);
    this.#legend.show(figure, this.#theme, chart);
    setAttribute(this.#holder, 'aria-label', descriptionOf(figure));
    this.#holder.classList.toggle('drawable', Boolean(figure.options.drawable));
    this.#showCursor(this.#cursor);
  }

  #showCursor(cursor: Cursor | undefined): void {
    this.#cursor = cursor;
    this.#showReadout();
    if (!this.#readout.hidden) this.#lookUp();
  }

  async #fetchValue(): Promise<void> {
    const [figure, cursor] = [this.#figure, this.#cursor];
    if (figure?.kind !== 'heatmap' || !cursor) return;
    // A live field may have moved on and let go of these values.
    this.#value = await figure.valueAt(cursor.y, cursor.x).catch(() => undefined);
    this.#showReadout();
  }

  #showReadout(): void {
    const [figure, cursor] = [this.#figure, this.#cursor];
    const lines = cursor && figure && !figure.options.drawable ? readoutOf(figure, cursor, this.#value) : [];
    this.#readout.hidden = lines.length === 0;
    if (!cursor || !figure) return;
    const [first, last] = figure.options.xRange ?? [figure.x.places[0], figure.x.places.at(-1) as number];
    this.#readout.classList.toggle('left', figure.x.places[cursor.x] > (first + last) / 2);
    const rows = childrenOf(this.#readout, lines.length, () => h('div', {}, h('span'), h('b')));
    for (const [i, row] of rows.entries()) for (const [j, text] of lines[i].entries()) setText(row.children[j], text);
  }

  #onKey(event: KeyboardEvent): void {
    const [figure, arrow] = [this.#figure, ARROWS.get(event.key)];
    if (!figure || !(arrow || (event.key === ' ' && figure.options.drawable))) return;
    event.preventDefault();
    const isHeatmap = figure.kind === 'heatmap';
    const [across, up] = arrow ?? [0, 0];
    const moved = (from: number | undefined, by: number, { length }: number[]): number =>
      from === undefined ? length >> 1 : clamp(from + by * Math.ceil(length / KEY_STEPS), 0, length - 1);
    const x = moved(this.#cursor?.x, isHeatmap ? across : across + up, figure.x.places);
    const y = isHeatmap ? moved(this.#cursor?.y, figure.risesUp ? up : -up, figure.y.places) : 0;
    this.#readout.ariaLive = 'polite';
    this.#chart?.moveCursor({ x, y });
    if (!arrow) this.#drawAt({ x, y });
  }

  #drawAt(cell: Cursor | undefined): void {
    const figure = this.#figure;
    if (cell && figure?.kind === 'heatmap' && figure.options.drawable)
      this.emit('ordinate-draw', { x: cell.x * figure.steps.x, y: cell.y * figure.steps.y });
  }
}

function descriptionOf(figure: Figure): string {
  const { kind, title, xLabel, yLabel } = figure;
  const names = kind === 'heatmap' ? [] : figure.names;
  const what = names.length > MOST_NAMES_READ ? counted(names.length, 'line') : names.join(', ') || yLabel || 'values';
  return `${title ? `${title}. ` : ''}${KINDS[kind]} plot of ${what} by ${xLabel || 'position'}`;
}
