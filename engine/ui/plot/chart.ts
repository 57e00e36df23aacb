import uPlot from 'uplot';
import UPLOT_STYLES from 'uplot/dist/uPlot.min.css?raw';
import { adoptStyles, h } from '../base/dom.ts';
import type { Figure, HeatFigure, SeriesFigure } from './figure.ts';
import { Pen, type Pile, pileOf } from './marks.ts';
import { axisFor, extentOf, roundedOut } from './scales.ts';
import { colourOf, type Theme } from './theme.ts';

const HEIGHT = 280;
/** A dot on the edge of the plot is drawn whole. */
const DOT_MARGIN = 5;
const TALLEST_FIELD = 520;
const SMALLEST_FIELD = 48;
/** How much more width than height the axes take. */
const AXES_SKEW = 15;
/** Lines of no more points than this show them. */
const FEW_POINTS = 12;

/** The positions, on the x and y rulers, that the pointer or the keyboard is at. */
export interface Cursor {
  readonly x: number;
  readonly y: number;
}

/** What only a new uPlot can change. */
function formOf(figure: Figure, theme: Theme): string {
  const { kind, x, xLabel, yLabel, options } = figure;
  const own = kind === 'heatmap' ? figure.risesUp : figure.names;
  return JSON.stringify([kind, x.kind, xLabel, yLabel, own, options.log, options.horizontal, !options.against, theme]);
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
  #pile!: Pile;

  constructor(holder: HTMLElement, onCursor: (cursor: Cursor | undefined) => void) {
    this.#holder = holder;
    this.#onCursor = onCursor;
    adoptStyles(holder.getRootNode() as ShadowRoot, UPLOT_STYLES);
  }

  show(figure: Figure, theme: Theme, width: number): void {
    const isNew = figure !== this.#figure;
    this.#figure = figure;
    if (figure.kind !== 'heatmap') this.#pile = pileOf(figure);
    else if (isNew) this.#showImage(figure);
    const size = sizeFor(figure, width);
    const form = formOf(figure, theme);
    if (this.#plot && form === this.#form) {
      if (size.width !== this.#plot.width || size.height !== this.#plot.height) this.#plot.setSize(size);
      this.#plot.setData(this.#data);
      // Labels can move on while their places stay, which uPlot would not notice.
      if (figure.x.kind === 'labels') this.#plot.redraw(false, true);
      return;
    }
    this.clear();
    this.#form = form;
    const own = figure.kind === 'heatmap' ? this.#heatmapOptions(figure, theme) : this.#seriesOptions(figure, theme);
    this.#plot = new uPlot({ ...size, ...this.#commonOptions(theme), ...own }, this.#data, this.#holder);
    if (figure.kind === 'heatmap') this.#plot.under.append(this.#field);
  }

  /** uPlot listens to the window until it is destroyed. */
  clear(): void {
    this.#plot?.destroy();
    this.#plot = undefined;
  }

  isShown(series: number): boolean {
    return this.#plot?.series[series + 1]?.show ?? true;
  }

  toggle(series: number): void {
    this.#plot?.setSeries(series + 1, { show: !this.isShown(series) });
  }

  /** Puts the cursor at some positions, as the pointer would. */
  moveCursor({ x, y }: Cursor): void {
    const plot = this.#plot as uPlot;
    const place = this.#figure.x.places[x];
    const [along, up] = [plot.valToPos(place, 'x'), this.#figure.kind === 'heatmap' ? plot.valToPos(y, 'y') : 1];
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

  get #data(): uPlot.AlignedData {
    const figure = this.#figure;
    if (figure.kind === 'heatmap' || figure.options.against)
      return [[0, 1], ...(figure.kind === 'heatmap' ? [0] : figure.values).map(() => [null, null])];
    const isShowable = (value: number): boolean => Number.isFinite(value) && (value > 0 || !figure.options.log);
    const withGaps = (values: ArrayLike<number>): (number | null)[] => {
      const list = new Array(values.length);
      for (let i = 0; i < values.length; i++) list[i] = isShowable(values[i]) ? values[i] : null;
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

  #commonOptions(theme: Theme): Partial<uPlot.Options> {
    const onCursor = ({ cursor: { left = -1, top = -1, idx } }: uPlot): void => {
      const isHeatmap = this.#figure.kind === 'heatmap';
      const onSeries = typeof idx === 'number' && !this.#figure.options.against ? { x: idx, y: 0 } : undefined;
      this.#onCursor(left < 0 ? undefined : isHeatmap ? this.#cellAt(left, top) : onSeries);
    };
    const draw = (plot: uPlot, margin: number, work: (pen: Pen, figure: Figure) => void): void => {
      const pen = new Pen(plot, theme);
      pen.clipped(margin, () => work(pen, this.#figure));
    };
    const under = (pen: Pen, figure: Figure): void => {
      if (figure.kind !== 'heatmap') pen.drawFills(figure, this.#pile);
    };
    const over = (pen: Pen, figure: Figure): void => {
      if (figure.kind !== 'heatmap' && figure.options.against) pen.drawPaths(figure);
      if (figure.kind !== 'heatmap' && figure.points) pen.drawPoints(figure.points);
      pen.drawMarks(figure);
    };
    return {
      ms: 1,
      tzDate: (time) => uPlot.tzDate(new Date(time), 'Etc/UTC'),
      legend: { show: false },
      padding: [10, 16, 0, 0],
      hooks: {
        setCursor: [onCursor],
        drawAxes: [(plot) => draw(plot, 0, under)],
        draw: [(plot) => draw(plot, DOT_MARGIN, over)],
      },
    };
  }

  #seriesOptions(figure: SeriesFigure, theme: Theme): Omit<uPlot.Options, 'width' | 'height'> {
    const { kind, names, x, xLabel, yLabel, options } = figure;
    const isSideways = kind === 'bar' && Boolean(options.horizontal);
    const series = names.map((_, i): uPlot.Series => {
      const stroke = colourOf(theme, i, names.length);
      const show = (): boolean => kind === 'line' && this.#figure.x.places.length <= FEW_POINTS && !options.xRange;
      const points = { show, size: 6, fill: stroke };
      return {
        stroke,
        pxAlign: 0,
        width: names.length > 8 ? 1 : 2,
        points,
        ...(kind === 'bar' && { paths: () => null }),
      };
    });
    const isUnsigned = isSideways && Boolean(options.stack) && names.length === 2 && isPyramid(figure);
    return {
      series: [{}, ...series],
      cursor: { y: false, drag: { x: false, y: false }, ...(kind === 'bar' && { points: { show: false } }) },
      scales: {
        x: { time: x.kind === 'dates', ori: isSideways ? 1 : 0, dir: 1, range: () => this.#xRange() },
        y: { distr: options.log ? 3 : 1, ori: isSideways ? 0 : 1, range: () => this.#yRange() },
      },
      axes: [
        axisFor('x', { label: xLabel, isUpright: isSideways, ruler: () => this.#figure.x, hasGrid: false }, theme),
        axisFor('y', { label: yLabel, isUpright: !isSideways, hasGrid: true, isUnsigned }, theme),
      ],
    };
  }

  #heatmapOptions({ xLabel, yLabel, risesUp }: HeatFigure, theme: Theme): Omit<uPlot.Options, 'width' | 'height'> {
    const rulerOn = (side: 'x' | 'y') => () => (this.#figure as HeatFigure)[side];
    const rangeOn = (side: 'x' | 'y') => (): [number, number] => [-0.5, rulerOn(side)().places.length - 0.5];
    return {
      series: [{}, {}],
      cursor: { drag: { x: false, y: false }, points: { show: false } },
      scales: { x: { time: false, range: rangeOn('x') }, y: { dir: risesUp ? 1 : -1, range: rangeOn('y') } },
      axes: [
        axisFor('x', { label: xLabel, isUpright: false, ruler: rulerOn('x'), hasGrid: false }, theme),
        axisFor('y', { label: yLabel, isUpright: true, ruler: rulerOn('y'), hasGrid: false }, theme),
      ],
    };
  }

  #xRange(): [number, number] {
    const figure = this.#figure as SeriesFigure;
    const { x, options } = figure;
    if (x.kind === 'labels') return [-0.5, x.places.length - 0.5];
    const [least, most] = extentOf([figure, ...overlaysOf(figure)].map((layer) => layer.x.places));
    if (options.against) return [...(options.xRange ?? roundedOut([least, most], false))];
    const margin = least === most ? 1 : figure.points ? (most - least) / 60 : 0;
    return [...(options.xRange ?? ([least - margin, most + margin] as const))];
  }

  #yRange(): [number, number] {
    const figure = this.#figure as SeriesFigure;
    const { min, max, log = false } = figure.options;
    const shown = this.#pile.tops.filter((_, i) => this.isShown(i));
    const others = overlaysOf(figure).flatMap((layer) => layer.values);
    const [least, most] = roundedOut(extentOf([...shown, ...others, figure.kind === 'line' ? [] : [0]], log), log);
    return [min ?? least, max ?? most];
  }
}

const overlaysOf = ({ bands, points }: SeriesFigure) => [...bands.flat(), ...(points ? [points] : [])];

/** One series lies wholly left of zero, and the other wholly right. */
function isPyramid({ values }: SeriesFigure): boolean {
  const extents = values.map((series) => extentOf([series]));
  return extents.some(([, most]) => most <= 0) && extents.some(([least]) => least >= 0);
}

/** A square field stays square, allowing for the room that its axes take. */
function sizeFor(figure: Figure, room: number): { width: number; height: number } {
  const { height } = figure.options;
  if (figure.kind !== 'heatmap' || !figure.isSquare || figure.x.places.length < SMALLEST_FIELD)
    return { width: room, height: height ?? HEIGHT };
  const side = Math.min(room - AXES_SKEW, height ?? TALLEST_FIELD);
  return { width: side + AXES_SKEW, height: side };
}
