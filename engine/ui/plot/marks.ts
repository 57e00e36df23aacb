import uPlot from 'uplot';
import { FONT_SIZE } from './axes.ts';
import type { Figure, SeriesFigure } from './figure.ts';
import type { Layer } from './layer.ts';
import { slackOf } from './notes.ts';
import { isStacked, type Pile, pitchOf } from './scales.ts';
import { colourOf, faded, type Theme } from './theme.ts';

const FEW_IN_A_FAN = 48;
const BAR_SHARE = 0.82;
const BAND_OPACITY = 18;
/** The arrowheads that mark values beyond the scale: their size, and the least distance between two. */
const ARROW = { size: 4.5, gap: 14 };

type Point = [number, number];

/** Draws in the units of a plot's scales, whichever way the plot lies. */
export class Pen {
  readonly #plot: uPlot;
  readonly #theme: Theme;
  readonly #hidden: ReadonlySet<number>;

  constructor(plot: uPlot, theme: Theme, hidden: ReadonlySet<number>) {
    this.#plot = plot;
    this.#theme = theme;
    this.#hidden = hidden;
  }

  /** Bands, areas and bars, which lie under the lines. */
  drawFills(figure: SeriesFigure, { feet, tops }: Pile): void {
    const { kind, x, options } = figure;
    for (const [low, high] of figure.bands) {
      for (const [i, colour] of this.#shown(high, figure))
        this.#fillBetween(high.x.places, [low.values[i], high.values[i]], options.step, faded(colour, BAND_OPACITY));
    }
    const shown = this.#shown(figure, figure);
    for (const [slot, [i, colour]] of shown.entries()) {
      const ends = [feet[i], tops[i]];
      if (kind === 'area') this.#fillBetween(x.places, ends, options.step, faded(colour, isStacked(figure) ? 55 : 22));
      if (kind === 'bar') this.#drawBars(figure, ends, isStacked(figure) ? [0, 1] : [slot, shown.length], colour);
    }
  }

  /** The more lines a fan has, the fainter each is, so that its density shows. Lines that all coincide are one full line. */
  drawFan(figure: SeriesFigure): void {
    const { fan, options, names } = figure;
    if (!fan) return;
    const members = fan.values.length / names.length;
    // A canvas draws a line of one device pixel many times faster than a wider one.
    const width = fan.values.length > FEW_IN_A_FAN ? 1 / uPlot.pxRatio : 1.25;
    const opacity = Math.min(75, (options.quantiles ? 130 : 260) / Math.sqrt(members * width));
    const isSingle = names.map((_, series) => {
      const [first, ...others] = fan.values.slice(series * members, (series + 1) * members);
      return others.every((line) => fan.x.places.every((_, at) => Object.is(line[at], first[at])));
    });
    for (const [i, colour] of this.#shown(fan, figure)) {
      if (isSingle[Math.floor(i / members)]) {
        if (i % members === 0) this.#stroke(this.#lineThrough(fan.x.places, fan.values[i], options.step), colour, 2);
        continue;
      }
      const strength = fan.isSwept ? 0.35 + (1.15 * (i % members)) / Math.max(1, members - 1) : 1;
      const path = this.#lineThrough(fan.x.places, fan.values[i], options.step);
      this.#stroke(path, faded(colour, Math.min(100, opacity * strength)), width);
    }
  }

  /** A line that may double back, which uPlot's own may not. */
  drawPaths(figure: SeriesFigure): void {
    for (const [i, colour] of this.#shown(figure, figure))
      this.#stroke(this.#lineThrough(figure.x.places, figure.values[i], figure.options.step), colour, 1.25);
  }

  /** A value with no neighbour would make a line of no length. */
  drawLoneValues(figure: SeriesFigure, { tops }: Pile): void {
    for (const [i, colour] of this.#shown(figure, figure)) {
      const [path, values] = [new Path2D(), tops[i]];
      for (let j = 0; j < values.length; j++) {
        if (this.#canShow(values[j - 1]) || this.#canShow(values[j + 1]) || !this.#canShow(values[j])) continue;
        this.#addCircle(path, this.#pixelAt(figure.x.places[j], values[j]), 3);
      }
      this.#fill(path, colour);
    }
  }

  drawPoints(figure: SeriesFigure): void {
    const { points } = figure;
    if (!points) return;
    for (const [i, colour] of this.#shown(points, figure)) {
      const [path, values] = [new Path2D(), points.values[i]];
      for (const [j, place] of points.x.places.entries())
        if (this.#canShow(values[j])) this.#addCircle(path, this.#pixelAt(place, values[j]), 3.5);
      this.#fill(path, points.values.length > 1 ? colour : this.#theme.text);
      this.#stroke(path, this.#theme.background, 1);
    }
  }

  /** An arrowhead at the edge points to each value beyond it. */
  drawOverflows(figure: SeriesFigure, { tops }: Pile): void {
    const { min = 0, max = 0, distr } = this.#plot.scales.y;
    if (min > max) return;
    const slack = distr === 3 ? 1e-6 * min : slackOf([min, max]);
    const shown = this.#shown(figure, figure);
    const isGrouped = figure.kind === 'bar' && !isStacked(figure);
    const pitch = isGrouped ? pitchOf(figure) : 0;
    for (const [slot, [i, colour]] of shown.entries()) {
      const path = new Path2D();
      const shift = BAR_SHARE * pitch * ((slot + 0.5) / shown.length - 0.5);
      let last: Point = [-Infinity, -Infinity];
      for (const [j, place] of figure.x.places.entries()) {
        const value = tops[i][j];
        const sign = value > max + slack ? 1 : value < min - slack && (distr !== 3 || value > 0) ? -1 : 0;
        const at = sign === 0 ? last : this.#pixelAt(place + shift, sign > 0 ? max : min);
        if (!(Math.hypot(at[0] - last[0], at[1] - last[1]) >= ARROW.gap * uPlot.pxRatio)) continue;
        this.#addArrow(path, at, sign);
        last = at;
      }
      this.#stroke(path, this.#theme.background, 2.5);
      this.#fill(path, colour);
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
      const type = { font: `600 ${FONT_SIZE * uPlot.pxRatio}px ${font}`, textAlign: side > 0 ? 'left' : 'right' };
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

  /**
   * The lines of a layer that aren't hidden, with their colours. Where it has so many for each series of the figure,
   * they go with that series.
   */
  #shown(layer: Layer, figure: SeriesFigure): [number, string][] {
    const each = layer.values.length / figure.names.length;
    const isOwn = each === 1 || layer === figure.fan;
    return layer.values.flatMap((_, i): [number, string][] => {
      const series = isOwn ? Math.floor(i / each) : i;
      return isOwn && this.#hidden.has(series) ? [] : [[i, colourOf(this.#theme, series, isOwn ? figure : layer)]];
    });
  }

  #canShow(value: number): boolean {
    return Number.isFinite(value) && (value > 0 || this.#plot.scales.y.distr !== 3);
  }

  #drawBars(layer: Layer, [feet, tops]: ArrayLike<number>[], [slot, slots]: number[], colour: string): void {
    const [path, width] = [new Path2D(), BAR_SHARE * pitchOf(layer)];
    const atLeastOne = (size: number): number => (size < 0 ? Math.min(size, -1) : Math.max(size, 1));
    for (const [i, place] of layer.x.places.entries()) {
      if (!this.#canShow(tops[i]) || tops[i] === feet[i]) continue;
      const start = place + width * (slot / slots - 0.5);
      const [a, b] = [this.#pixelAt(start, feet[i]), this.#pixelAt(start + width / slots, tops[i])];
      path.rect(...a, atLeastOne(b[0] - a[0]), atLeastOne(b[1] - a[1]));
    }
    this.#fill(path, colour);
  }

  /** The corners of a line from one index up to another. */
  #corners(places: number[], values: ArrayLike<number>, [start, end]: number[], isStepped = false): Point[] {
    const corners: Point[] = [];
    for (let i = start; i < end; i++) {
      if (isStepped && i > start) {
        if (values[i] === values[i - 1] && i < end - 1) continue;
        corners.push(this.#pixelAt(places[i], values[i - 1]));
      }
      corners.push(this.#pixelAt(places[i], values[i]));
    }
    return corners;
  }

  #lineThrough(places: number[], values: ArrayLike<number>, isStepped?: boolean): Path2D {
    const path = new Path2D();
    for (const run of runsOf(places.length, (i) => this.#canShow(values[i]) && Number.isFinite(places[i])))
      trace(path, this.#corners(places, values, run, isStepped));
    return path;
  }

  #fillBetween(
    places: number[],
    [low, high]: ArrayLike<number>[],
    isStepped: boolean | undefined,
    colour: string,
  ): void {
    const path = new Path2D();
    for (const run of runsOf(places.length, (i) => Number.isFinite(low[i] + high[i]))) {
      const [under, over] = [low, high].map((values) => this.#corners(places, values, run, isStepped));
      trace(path, over.concat(under.reverse()));
    }
    this.#fill(path, colour);
  }

  #addArrow(path: Path2D, [x, y]: Point, sign: number): void {
    const size = ARROW.size * uPlot.pxRatio;
    const [dx, dy] = this.#plot.scales.x.ori === 1 ? [sign * size, 0] : [0, -sign * size];
    const [baseX, baseY] = [x - dx / 2, y - dy / 2];
    path.moveTo(x + dx, y + dy);
    path.lineTo(baseX + dy, baseY + dx);
    path.lineTo(baseX - dy, baseY - dx);
    path.closePath();
  }

  #addCircle(path: Path2D, [x, y]: [number, number], radius: number): void {
    path.moveTo(x + radius * uPlot.pxRatio, y);
    path.arc(x, y, radius * uPlot.pxRatio, 0, 2 * Math.PI);
  }

  #pixelAt(place: number, value: number): Point {
    const plot = this.#plot;
    const [x, y] = [
      plot.valToPos(withinReach(place, plot.scales.x), 'x', true),
      plot.valToPos(withinReach(value, plot.scales.y), 'y', true),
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

/** A canvas drops a path with a point too far outside it, and a logarithmic scale has no place for zero. */
export function withinReach(value: number, { distr, min = 0, max = 0 }: uPlot.Scale): number {
  if (distr === 3) return value > 0 ? value : min / 10;
  const reach = 1000 * Math.abs(max - min);
  return Math.max(min - reach, Math.min(max + reach, value));
}

/** The stretches of indices at which something holds, each from its first up to the one after its last. */
function runsOf(length: number, holds: (index: number) => boolean): number[][] {
  const runs: number[][] = [];
  for (let start = 0, end = 0; start < length; start = ++end) {
    while (end < length && holds(end)) end++;
    if (end > start) runs.push([start, end]);
  }
  return runs;
}

function trace(path: Path2D, corners: readonly Point[]): void {
  path.moveTo(...corners[0]);
  for (const [x, y] of corners) path.lineTo(x, y);
}
