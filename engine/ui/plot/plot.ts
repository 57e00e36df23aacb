import { type LabelledArray, OrdinateError } from '../../index.ts';
import { nextTurn } from '../../io/files/task.ts';
import { clamp, h, setAttribute, setText } from '../base/dom.ts';
import { OrdinateElement } from '../base/element.ts';
import { counted } from '../base/text.ts';
import type { Chart, Cursor } from './chart.ts';
import { type Figure, figureOf } from './figure.ts';
import { Legend } from './legend.ts';
import { gapsIn } from './notes.ts';
import { checkPlotOptions, expectPlottable, KINDS, type PlotOptions } from './options.ts';
import STYLES from './plot.css?raw';
import { Readout } from './readout.ts';
import { heightOf, isSideways, type Size, sizeIn } from './size.ts';
import { Swatches, type Theme } from './theme.ts';

/** An arrow key crosses a long axis in about this many presses. */
const KEY_STEPS = 50;
const MOST_NAMES_READ = 6;
/** The legend and the first chart of this many series are too much for one task. */
const MANY_SERIES = 32;
const RETRY_MS = 30_000;
const ARROWS = new Map(Object.entries({ ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }));

let library: Promise<typeof import('./chart.ts')> | undefined;

/** A failure is kept for a while, since a live plot asks at every frame. */
function loadLibrary(): Promise<typeof import('./chart.ts')> {
  library ??= import('./chart.ts').catch((cause) => {
    setTimeout(() => {
      library = undefined;
    }, RETRY_MS);
    const message = 'The script that draws plots could not be loaded. Check the connection, and reload the page.';
    throw Object.assign(new OrdinateError(message), { cause });
  });
  return library;
}

/** `<ordinate-plot>`: lines, bars, areas or a heatmap of an array. Set `data` again and again for a live view. */
export class PlotElement extends OrdinateElement {
  #data: LabelledArray | undefined;
  #options: PlotOptions = {};
  #figure: Figure | undefined;
  #chart: Chart | undefined;
  #theme: Theme | undefined;
  /** The room for the chart, once it has been measured. */
  #room: Size | undefined;
  /** The series that the reader has hidden. They stay so for as long as the series keep their names. */
  #hidden = new Set<number>();
  #cursor: Cursor | undefined;
  /** A heatmap's value at the cursor, which is fetched only when it is asked for. */
  #value: number | undefined;
  readonly #title = h('b', { part: 'title' });
  readonly #note = h('p', { class: 'note muted', part: 'note' });
  readonly #legend = new Legend({
    onToggle: (series) => {
      if (!this.#hidden.delete(series)) this.#hidden.add(series);
      this.#chart?.highlight(undefined);
      this.#draw();
    },
    onPoint: (series) => this.#chart?.highlight(this.#hidden.has(series as number) ? undefined : series),
  });
  readonly #holder = h('div', { class: 'chart', role: 'img', tabindex: 0, hidden: true });
  readonly #readout = new Readout();
  readonly #stage = h('div', { class: 'stage' }, this.#holder, this.#readout.element);
  readonly #compute = this.coalesced(() => this.#refigure(), 'figure');
  readonly #redraw = this.coalesced(() => this.#draw());
  readonly #lookUp = this.coalesced(() => this.#fetchValue());
  readonly #swatches = new Swatches(() => {
    this.#theme = undefined;
    this.#redraw();
  });
  readonly #observer = new ResizeObserver(() => {
    const { clientWidth, clientHeight } = this.#stage;
    if (clientWidth === this.#room?.width && clientHeight === this.#room.height) return;
    this.#room = undefined;
    requestAnimationFrame(this.#redraw);
  });

  /** @internal */
  constructor() {
    super(STYLES);
    const header = h('div', { class: 'header', part: 'header' }, this.#title, this.#legend.element);
    this.root.append(header, this.#stage, this.#note, this.#swatches.element);
    this.#holder.addEventListener('keydown', (event) => this.#onKey(event));
    this.#holder.addEventListener('blur', () => {
      this.#readout.element.ariaLive = 'off';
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

  /** How the array is plotted. */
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
    this.#observer.observe(this.#stage);
    this.#redraw();
  }

  /** @internal */
  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#observer.disconnect();
    this.#chart?.clear();
    this.#theme = undefined;
    this.#room = undefined;
  }

  async #refigure(): Promise<void> {
    const data = this.#data;
    let figure: Figure | undefined;
    try {
      if (!data) return;
      const [made, { Chart }] = await Promise.all([figureOf(data, this.#options), loadLibrary()]);
      if (!this.#chart && made && namesOf(made).length >= MANY_SERIES && this.#layOut(made)) await nextTurn();
      this.#chart ??= new Chart(this.#holder, (cursor) => this.#showCursor(cursor));
      figure = made && made.kind !== 'heatmap' ? { ...made, notes: [...made.notes, ...gapsIn(made)] } : made;
    } finally {
      if (namesOf(figure).join('\n') !== namesOf(this.#figure).join('\n')) this.#hidden = new Set();
      this.#figure = figure;
      this.#draw();
    }
  }

  #draw(): void {
    const [figure, chart] = [this.#figure, this.#chart];
    this.#holder.hidden = !figure;
    setText(this.#title, figure?.title ?? '');
    if (!figure || !chart) {
      this.#legend.element.hidden = true;
      this.#stage.style.height = '';
      setText(this.#note, this.#data?.size === 0 ? 'There are no values to plot.' : '');
      this.#showCursor(undefined);
      return;
    }
    const layout = this.#layOut(figure);
    if (!layout) return;
    const overflows = chart.show(figure, this.#hidden, layout.theme, layout.size);
    setText(this.#note, [...figure.notes, ...overflows].join(' '));
    setAttribute(this.#holder, 'aria-label', descriptionOf(figure));
    this.#holder.classList.toggle('drawable', Boolean(figure.options.drawable));
    this.#showCursor(this.#cursor);
  }

  /** Shows the legend and measures what it leaves for the chart, unless the element takes no room. */
  #layOut(figure: Figure): { theme: Theme; size: Size } | undefined {
    const width = this.#room?.width ?? this.#stage.clientWidth;
    if (!this.isConnected || width === 0) return undefined;
    this.#theme ??= this.#swatches.read();
    this.#legend.show(figure, this.#hidden, this.#theme);
    return { theme: this.#theme, size: sizeIn(figure, this.#roomFor(figure, width)) };
  }

  /** Asks for the figure's own height, and takes what the page gives. */
  #roomFor(figure: Figure, width: number): Size {
    const { style } = this.#stage;
    const height = `${heightOf(figure, width)}px`;
    const flexGrow = figure.options.height ? '0' : '';
    if (style.height !== height || style.flexGrow !== flexGrow) this.#room = undefined;
    Object.assign(style, { height, flexGrow });
    this.#room ??= { width, height: this.#stage.clientHeight };
    return this.#room;
  }

  #showCursor(cursor: Cursor | undefined): void {
    if (cursor?.y !== this.#cursor?.y && this.#figure) this.#chart?.highlight(cursor?.y);
    this.#cursor = cursor;
    this.#showReadout();
    if (!this.#readout.element.hidden) this.#lookUp();
  }

  async #fetchValue(): Promise<void> {
    const [figure, cursor] = [this.#figure, this.#cursor];
    if (figure?.kind !== 'heatmap' || !cursor) return;
    // A live field may have moved on and let go of these values.
    this.#value = await figure.valueAt(cursor.y, cursor.x).catch(() => undefined);
    this.#showReadout();
  }

  #showReadout(): void {
    const [figure, cursor, theme, room] = [this.#figure, this.#cursor, this.#theme, this.#room];
    const isInside = figure && cursor && cursor.x in figure.x.places && cursor.y < rowsOf(figure);
    this.#readout.element.hidden = !isInside || Boolean(figure.options.drawable);
    if (!isInside || !theme || !room || this.#readout.element.hidden) return;
    const isLeft = !isSideways(figure, room.width) && Boolean(this.#chart?.isCursorRight);
    this.#readout.show({ figure, cursor, hidden: this.#hidden, value: this.#value }, theme, room, isLeft);
  }

  /** Left and right go along x. Up and down go up a heatmap, or from series to series. */
  #onKey(event: KeyboardEvent): void {
    const [figure, arrow] = [this.#figure, ARROWS.get(event.key)];
    if (!figure || !(arrow || (event.key === ' ' && figure.options.drawable))) return;
    event.preventDefault();
    const [right, up] = arrow ?? [0, 0];
    const lies = isSideways(figure, this.#room?.width ?? 0);
    const [along, between] = lies ? [figure.options.horizontal ? up : -up, -right] : [right, up];
    const moved = (from: number | undefined, by: number, length: number, stride: number): number =>
      from === undefined ? length >> 1 : clamp(from + by * stride, 0, length - 1);
    const [columns, rows] = [figure.x.places.length, rowsOf(figure)];
    const x = moved(this.#cursor?.x, rows === 1 ? along || between : along, columns, Math.ceil(columns / KEY_STEPS));
    const stride = figure.kind === 'heatmap' ? Math.ceil(rows / KEY_STEPS) * (figure.risesUp ? 1 : -1) : -1;
    const y = moved(this.#cursor?.y, between, rows, stride);
    this.#readout.element.ariaLive = 'polite';
    this.#chart?.moveCursor({ x, y });
    if (!arrow) this.#drawAt({ x, y });
  }

  #drawAt(cell: Cursor | undefined): void {
    const figure = this.#figure;
    if (cell && figure?.kind === 'heatmap' && figure.options.drawable)
      this.emit('ordinate-draw', figure.positionsAt(cell.y, cell.x));
  }
}

const namesOf = (figure: Figure | undefined): string[] => (figure && figure.kind !== 'heatmap' ? figure.names : []);
const rowsOf = (figure: Figure): number => (figure.kind === 'heatmap' ? figure.y.places : figure.names).length;

function descriptionOf(figure: Figure): string {
  const { kind, title, xLabel, yLabel } = figure;
  const names = namesOf(figure);
  const what = names.length > MOST_NAMES_READ ? counted(names.length, 'line') : names.join(', ') || yLabel || 'values';
  return `${title ? `${title}. ` : ''}${KINDS[kind]} plot of ${what} by ${xLabel || 'position'}`;
}
