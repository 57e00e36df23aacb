import uPlot from 'uplot';
import type { Figure, Layer, SeriesFigure } from './figure.ts';
import { colourOf, faded, type Theme } from './theme.ts';

const BAR_SHARE = 0.82;
const BAND_OPACITY = 18;

/** The values of each series at its foot and at its top. */
export interface Pile {
  readonly feet: ArrayLike<number>[];
  readonly tops: ArrayLike<number>[];
}

const isStacked = ({ kind, options }: SeriesFigure): boolean => options.stack ?? kind === 'area';

/** Positive values pile upwards from zero, and negative ones downwards. */
export function pileOf(figure: SeriesFigure): Pile {
  const { values, x } = figure;
  const [above, below] = [new Float64Array(x.places.length), new Float64Array(x.places.length)];
  if (!isStacked(figure)) return { feet: values.map(() => above), tops: values };
  const feet: Float64Array[] = [];
  const tops = values.map((series) => {
    const foot = above.map((height, i) => (series[i] < 0 ? below[i] : height));
    feet.push(foot);
    return foot.map((height, i) => {
      if (Number.isFinite(series[i])) (series[i] < 0 ? below : above)[i] += series[i];
      return height + series[i];
    });
  });
  return { feet, tops };
}

/** Draws in the units of a plot's scales, whichever way the plot lies. */
export class Pen {
  readonly #plot: uPlot;
  readonly #theme: Theme;

  constructor(plot: uPlot, theme: Theme) {
    this.#plot = plot;
    this.#theme = theme;
  }

  /** Areas and bands, which lie under the lines. */
  drawFills(figure: SeriesFigure, { feet, tops }: Pile): void {
    const count = figure.values.length;
    for (const [low, high] of figure.bands) {
      for (const [i, values] of high.values.entries())
        this.#fillBetween(high.x.places, low.values[i], values, faded(colourOf(this.#theme, i, count), BAND_OPACITY));
    }
    for (const [i, top] of tops.entries()) {
      const colour = colourOf(this.#theme, i, count);
      if (!this.#plot.series[i + 1].show) continue;
      if (figure.kind === 'area')
        this.#fillBetween(figure.x.places, feet[i], top, faded(colour, isStacked(figure) ? 55 : 22));
      if (figure.kind === 'bar') this.#drawBars(feet[i], top, isStacked(figure) ? [0, 1] : [i, count], colour);
    }
  }

  /** A line that may double back, which uPlot's own may not. */
  drawPaths({ x, values }: Layer): void {
    for (const [i, series] of values.entries()) {
      const path = new Path2D();
      for (const [j, place] of x.places.entries()) path.lineTo(...this.#pixelAt(place, series[j]));
      if (this.#plot.series[i + 1].show) this.#stroke(path, colourOf(this.#theme, i, values.length), 1.25);
    }
  }

  drawPoints({ x, values }: Layer): void {
    for (const [i, series] of values.entries()) {
      const path = new Path2D();
      for (const [j, place] of x.places.entries()) this.#addCircle(path, this.#pixelAt(place, series[j]), 3.5);
      this.#fill(path, values.length > 1 ? colourOf(this.#theme, i, values.length) : this.#theme.text);
      this.#stroke(path, this.#theme.background, 1);
    }
  }

  drawMarks(figure: Figure): void {
    const { ctx, bbox } = this.#plot;
    const { text, background, font } = this.#theme;
    for (const { x, y, label } of figure.options.marks ?? []) {
      const [across, up] = [figure.x.placeOf(x ?? 0), figure.kind === 'heatmap' ? figure.y.placeOf(y ?? 0) : Number(y)];
      const at = this.#pixelAt(across, up);
      const path = new Path2D();
      if (x !== undefined && y !== undefined) this.#addCircle(path, at, 6);
      else if (Number(x === undefined) === this.#plot.scales.x.ori) {
        at[1] = bbox.top + 10 * uPlot.pxRatio;
        path.rect(at[0], bbox.top, 0, bbox.height);
      } else {
        at[0] = bbox.left;
        path.rect(bbox.left, at[1], bbox.width, 0);
      }
      this.#stroke(path, background, 3.5);
      this.#stroke(path, text, 1.25);
      if (!label) continue;
      const side = at[0] > bbox.left + 0.7 * bbox.width ? -1 : 1;
      const where = [at[0] + side * 10 * uPlot.pxRatio, at[1]] as const;
      const type = { font: `600 ${11.5 * uPlot.pxRatio}px ${font}`, textAlign: side > 0 ? 'left' : 'right' };
      Object.assign(ctx, type, {
        textBaseline: 'middle',
        fillStyle: text,
        strokeStyle: background,
        lineWidth: 3 * uPlot.pxRatio,
      });
      ctx.strokeText(label, ...where);
      ctx.fillText(label, ...where);
    }
  }

  /** Runs some drawing that must stay inside the axes, or within a `margin` of pixels around them. */
  clipped(margin: number, draw: () => void): void {
    const { ctx, bbox } = this.#plot;
    ctx.save();
    ctx.beginPath();
    const extra = margin * uPlot.pxRatio;
    ctx.rect(bbox.left - extra, bbox.top - extra, bbox.width + 2 * extra, bbox.height + 2 * extra);
    ctx.clip();
    ctx.lineJoin = 'round';
    draw();
    ctx.restore();
  }

  #drawBars(feet: ArrayLike<number>, tops: ArrayLike<number>, [slot, slots]: number[], colour: string): void {
    const path = new Path2D();
    for (let i = 0; i < tops.length; i++) {
      const start = i + BAR_SHARE * (slot / slots - 0.5);
      const [a, b] = [this.#pixelAt(start, feet[i]), this.#pixelAt(start + BAR_SHARE / slots, tops[i])];
      path.rect(...a, b[0] - a[0], b[1] - a[1]);
    }
    this.#fill(path, colour);
  }

  /** A value that is missing breaks the shape in two. */
  #fillBetween(places: number[], low: ArrayLike<number>, high: ArrayLike<number>, colour: string): void {
    const path = new Path2D();
    for (let start = 0, end = 0; start < places.length; start = ++end) {
      while (end < places.length && Number.isFinite(low[end] + high[end])) end++;
      if (start === end) continue;
      path.moveTo(...this.#pixelAt(places[start], low[start]));
      for (let i = start; i < end; i++) path.lineTo(...this.#pixelAt(places[i], high[i]));
      for (let i = end - 1; i > start; i--) path.lineTo(...this.#pixelAt(places[i], low[i]));
    }
    this.#fill(path, colour);
  }

  #addCircle(path: Path2D, [x, y]: [number, number], radius: number): void {
    path.moveTo(x + radius * uPlot.pxRatio, y);
    path.arc(x, y, radius * uPlot.pxRatio, 0, 2 * Math.PI);
  }

  #pixelAt(place: number, value: number): [number, number] {
    const plot = this.#plot;
    const { distr, min = 0 } = plot.scales.y;
    const [x, y] = [
      plot.valToPos(place, 'x', true),
      plot.valToPos(distr === 3 ? Math.max(value, min / 10) : value, 'y', true),
    ];
    return plot.scales.x.ori === 1 ? [y, x] : [x, y];
  }

  #fill(path: Path2D, colour: string): void {
    this.#plot.ctx.fillStyle = colour;
    this.#plot.ctx.fill(path);
  }

  #stroke(path: Path2D, colour: string, width: number): void {
    Object.assign(this.#plot.ctx, { strokeStyle: colour, lineWidth: width * uPlot.pxRatio }).stroke(path);
  }
}
