import uPlot from 'uplot';
import UPLOT_STYLES from 'uplot/dist/uPlot.min.css?raw';
import { adoptStyles, h } from '../base/dom.ts';
import { axisFor } from './axes.ts';
import type { Figure, SeriesFigure } from './figure.ts';
import type { HeatFigure } from './heatmap.ts';
import { Pen, withinReach } from './marks.ts';
import { overflowsIn } from './notes.ts';
import { type Pile, pileOf, shownValuesOf, xRangeOf, yRangeOf } from './scales.ts';
import { isSideways, type Size } from './size.ts';
import { colourOf, type Theme } from './theme.ts';
import { logTicks, numberTicks, type Range, type Room, rulerTicks, type Ticks } from './ticks.ts';

/** A dot on the edge of the plot is drawn whole. */
const DOT_MARGIN = 6;
/** Lines of no more points than this show them. */
const FEW_POINTS = 12;
/** Among more lines than this, each is thin and the one at the pointer stands out. */
const FEW_LINES = 8;

/** Where the pointer or the keyboard is: a position on the x ruler, and one on a heatmap's y ruler or a series. */
export interface Cursor {
  readonly x: number;
  readonly y: number;
}

type Form = Omit<uPlot.Options, 'width' | 'height'>;

/** What only a new uPlot can change. */
function formOf(figure: Figure, theme: Theme, width: number): string {
  const { kind, x, xLabel, yLabel, options } = figure;
  const own = kind === 'heatmap' ? figure.risesUp : [figure.names, figure.isLogX];
  const { log, horizontal, step, fan, quantiles, against } = options;
  const manner = [log, horizontal, step, fan, quantiles, !against, isSideways(figure, width)];
  return JSON.stringify([kind, x.kind, xLabel, yLabel, own, manner, theme]);
}

/** Draws figures with uPlot. One that follows another of the same form only replaces the data, so frames are cheap. */
export class Chart {
  readonly #holder: HTMLElement;
  readonly #onCursor: (cursor: Cursor | undefined) => void;
  /** A heatmap's image is handed to a canvas of its own, so that it never passes through this thread's memory. */
  readonly #field = h('canvas', { class: 'field' });
  #plot: uPlot | undefined;
  #form = '';
  #figure!: Figure;
  #hidden: ReadonlySet<number> = new Set();
  #pile!: Pile;
  #yRange: [number, number] = [0, 1];
  /** The series that the keyboard has chosen, which the pointer would choose by its height. */
  #chosen: number | undefined;

  constructor(holder: HTMLElement, onCursor: (cursor: Cursor | undefined) => void) {
    this.#holder = holder;
    this.#onCursor = onCursor;
    adoptStyles(holder.getRootNode() as ShadowRoot, UPLOT_STYLES);
    holder.addEventListener('pointermove', () => {
      this.#chosen = undefined;
    });
  }

  /** Draws a figure without its `hidden` series. Gives notes on the values that lie beyond a fixed scale. */
  show(figure: Figure, hidden: ReadonlySet<number>, theme: Theme, size: Size): string[] {
    if (figure.kind === 'heatmap' && figure !== this.#figure) this.#showImage(figure);
    this.#figure = figure;
    this.#hidden = hidden;
    const notes = figure.kind === 'heatmap' ? [] : this.#fit(figure);
    const form = formOf(figure, theme, size.width);
    if (this.#plot && form === this.#form) {
      if (size.width !== this.#plot.width || size.height !== this.#plot.height) this.#plot.setSize(size);
      this.#plot.setData(this.#data);
      // Labels can move on while their places stay, which uPlot would not notice.
      this.#plot.redraw(false, true);
      return notes;
    }
    this.clear();
    this.#form = form;
    const own = figure.kind === 'heatmap' ? this.#heatmapForm(figure, theme) : this.#seriesForm(figure, theme, size);
    this.#plot = new uPlot({ ...size, ...this.#commonForm(theme), ...own }, this.#data, this.#holder);
    if (figure.kind === 'heatmap') this.#plot.under.append(this.#field);
    return notes;
  }

  /** uPlot listens to the window until it is destroyed. */
  clear(): void {
    this.#plot?.destroy();
    this.#plot = undefined;
  }

  get isCursorRight(): boolean {
    return Number(this.#plot?.cursor.left) * uPlot.pxRatio > Number(this.#plot?.bbox.width) / 2;
  }

  /** Dims every line but one, where there are many. */
  highlight(series: number | undefined): void {
    const figure = this.#figure;
    if (figure.kind === 'line' && figure.names.length > FEW_LINES)
      this.#plot?.setSeries(series === undefined ? null : series + 1, { focus: true });
  }

  /** Puts the cursor at some positions, as the pointer would. */
  moveCursor({ x, y }: Cursor): void {
    const plot = this.#plot as uPlot;
    const place = withinReach(this.#figure.x.places[x], plot.scales.x);
    const along = Math.max(0, plot.valToPos(place, 'x'));
    const up = this.#figure.kind === 'heatmap' ? plot.valToPos(y, 'y') : 1;
    this.#chosen = y;
    plot.setCursor(plot.scales.x.ori === 1 ? { left: up, top: along } : { left: along, top: up });
  }

  /** The cell of a heatmap under a point of the screen. */
  cellAt({ clientX, clientY }: MouseEvent): Cursor | undefined {
    const box = this.#plot?.over.getBoundingClientRect();
    return box && this.#cellAt(clientX - box.left, clientY - box.top);
  }

  #cellAt(left: number, top: number): Cursor | undefined {
    const [plot, figure] = [this.#plot, this.#figure];
    if (!plot || figure.kind !== 'heatmap') return undefined;
    const [x, y] = [plot.posToVal(left, 'x'), plot.posToVal(top, 'y')].map((place) => Math.floor(place + 0.5));
    return x in figure.x.places && y in figure.y.places ? { x, y } : undefined;
  }

  #cursorOf(plot: uPlot): Cursor | undefined {
    const { left = -1, top = -1, idx: x } = plot.cursor;
    if (left < 0) return undefined;
    if (this.#figure.kind === 'heatmap') return this.#cellAt(left, top);
    if (typeof x !== 'number' || this.#figure.options.against) return undefined;
    const pointer = plot.scales.x.ori === 1 ? left : top;
    const distances = this.#pile.tops.map((values, i) => {
      const distance = Math.abs(plot.valToPos(values[x], 'y') - pointer);
      return this.#hidden.has(i) || Number.isNaN(distance) ? Infinity : distance;
    });
    return { x, y: this.#chosen ?? distances.indexOf(Math.min(...distances)) };
  }

  #fit(figure: SeriesFigure): string[] {
    this.#pile = pileOf(figure, this.#hidden);
    const values = shownValuesOf(figure, this.#pile.tops, this.#hidden);
    this.#yRange = yRangeOf(figure, values);
    return overflowsIn(figure, values, this.#yRange);
  }

  get #data(): uPlot.AlignedData {
    const figure = this.#figure;
    if (figure.kind === 'heatmap' || figure.options.against)
      return [[0, 1], ...(figure.kind === 'heatmap' ? [0] : figure.values).map(() => [null, null])];
    const { log } = figure.options;
    const scale = { distr: log ? 3 : 1, min: this.#yRange[0], max: this.#yRange[1] };
    const withGaps = (values: ArrayLike<number>, series: number): (number | null)[] => {
      const list = new Array(values.length).fill(null);
      if (this.#hidden.has(series)) return list;
      for (let i = 0; i < values.length; i++)
        if (Number.isFinite(values[i]) && (values[i] > 0 || !log)) list[i] = withinReach(values[i], scale);
      return list;
    };
    return [figure.x.places, ...this.#pile.tops.map(withGaps)];
  }

  #showImage({ image, risesUp }: HeatFigure): void {
    const { width, height } = image;
    if (this.#field.width !== width || this.#field.height !== height) Object.assign(this.#field, { width, height });
    this.#field.classList.toggle('rising', risesUp);
    this.#field.classList.toggle('coarse', Math.min(width, height) <= 256);
    this.#field.getContext('bitmaprenderer')?.transferFromImageBitmap(image);
  }

  #commonForm(theme: Theme): Partial<uPlot.Options> {
    const drawing = (margin: number, work: (pen: Pen, figure: Figure) => void) => (plot: uPlot) => {
      const pen = new Pen(plot, theme, this.#hidden);
      pen.clipped(margin, () => work(pen, this.#figure));
    };
    const under = drawing(0, (pen, figure) => {
      if (figure.kind === 'heatmap') return;
      pen.drawFills(figure, this.#pile);
      pen.drawFan(figure);
    });
    const over = drawing(DOT_MARGIN, (pen, figure) => {
      if (figure.kind !== 'heatmap') {
        if (figure.options.against) pen.drawPaths(figure);
        if (hasLines(figure)) pen.drawLoneValues(figure, this.#pile);
        pen.drawPoints(figure);
        pen.drawOverflows(figure, this.#pile);
      }
      pen.drawMarks(figure);
    });
    return {
      legend: { show: false },
      padding: [10, 20, 0, 0],
      focus: { alpha: 0.25 },
      hooks: { setCursor: [(plot) => this.#onCursor(this.#cursorOf(plot))], drawAxes: [under], draw: [over] },
    };
  }

  #seriesForm(figure: SeriesFigure, theme: Theme, { width }: Size): Form {
    const { kind, names, xLabel, yLabel, options, isLogX } = figure;
    const now = (): SeriesFigure => this.#figure as SeriesFigure;
    const lies = isSideways(figure, width);
    const isDotted = kind === 'line' && hasLines(figure) && !options.step && names.length <= FEW_LINES;
    const show = (): boolean => isDotted && now().x.places.length <= FEW_POINTS && !now().options.xRange;
    const paths = hasLines(figure) ? options.step && uPlot.paths.stepped?.({ align: 1 }) : () => null;
    const series = names.map((_, i): uPlot.Series => {
      const stroke = colourOf(theme, i, figure);
      const points = { show, size: 6, fill: stroke };
      return {
        stroke,
        pxAlign: options.step ? 1 : 0,
        width: names.length > FEW_LINES ? 1.25 : 2,
        points,
        ...(paths && { paths }),
      };
    });
    const across = (range: Range, room: Room): Ticks =>
      isLogX ? logTicks(range, room) : rulerTicks(now().x, range, room);
    const up = (range: Range, room: Room): Ticks =>
      options.log ? logTicks(range, room) : numberTicks(range, room, { isUnsigned: now().isPyramid });
    // Bars that were turned for the sake of their labels read downwards, like a list.
    const dir = lies && !options.horizontal ? -1 : 1;
    return {
      series: [{}, ...series],
      cursor: { y: false, drag: { x: false, y: false }, ...(!hasLines(figure) && { points: { show: false } }) },
      scales: {
        x: { time: false, distr: isLogX ? 3 : 1, ori: lies ? 1 : 0, dir, range: () => xRangeOf(now()) },
        y: { distr: options.log ? 3 : 1, ori: lies ? 0 : 1, range: () => this.#yRange },
      },
      axes: [
        axisFor('x', { label: xLabel, isUpright: lies, hasGrid: false, ticks: across }, theme),
        axisFor('y', { label: yLabel, isUpright: !lies, hasGrid: true, ticks: up }, theme),
      ],
    };
  }

  #heatmapForm({ xLabel, yLabel, risesUp }: HeatFigure, theme: Theme): Form {
    const rulerOn = (side: 'x' | 'y') => (this.#figure as HeatFigure)[side];
    const rangeOn = (side: 'x' | 'y') => (): [number, number] => [-0.5, rulerOn(side).places.length - 0.5];
    const ticksOn = (side: 'x' | 'y') => (range: Range, room: Room) => rulerTicks(rulerOn(side), range, room);
    return {
      series: [{}, {}],
      cursor: { drag: { x: false, y: false }, points: { show: false } },
      scales: { x: { time: false, range: rangeOn('x') }, y: { dir: risesUp ? 1 : -1, range: rangeOn('y') } },
      axes: [
        axisFor('x', { label: xLabel, isUpright: false, hasGrid: false, ticks: ticksOn('x') }, theme),
        axisFor('y', { label: yLabel, isUpright: true, hasGrid: false, ticks: ticksOn('y') }, theme),
      ],
    };
  }
}

/** A fan alone has no line through its middle. */
const hasLines = ({ kind, fan, options }: SeriesFigure): boolean =>
  kind !== 'bar' && (!fan || options.quantiles !== undefined);
