import type { SeriesFigure } from './figure.ts';
import type { Layer } from './layer.ts';
import { leastGapOf } from './ruler.ts';
import { roundStep } from './ticks.ts';

/** The least and greatest of some values that a scale can show. With none, they are the wrong way round. */
export function extentOf(lists: readonly ArrayLike<number>[], isLog = false): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (!Number.isFinite(value) || (isLog && value <= 0)) continue;
      if (value < least) least = value;
      if (value > most) most = value;
    }
  }
  return [least, most];
}

/** Ends further out than this would overflow when they are subtracted. */
const LARGEST = 1e307;

/** Round ends around an extent, which reach zero if it is near and don't pass it needlessly. */
export function roundedOut(extent: [number, number], isLog: boolean): [number, number] {
  if (extent[0] > extent[1]) return isLog ? [1, 10] : [0, 1];
  const [least, most] = extent.map((end) => Math.max(-LARGEST, Math.min(LARGEST, end)));
  if (isLog)
    return [Math.max(-307, Math.floor(Math.log10(least))), Math.floor(Math.log10(most) + 1)].map(tenTo) as never;
  if (least === 0 && most === 0) return [0, 1];
  const size = Math.max(Math.abs(least), Math.abs(most));
  const margin = most - least > 1e-12 * size ? (most - least) / 25 : size / 10;
  const step = roundStep(margin);
  return [
    least >= 0 && least <= most / 4 ? 0 : step * Math.floor((least - margin) / step),
    most <= 0 && most >= least / 4 ? 0 : step * Math.ceil((most + margin) / step),
  ];
}

const tenTo = (exponent: number): number => Number(`1e${exponent}`);

const overlaysOf = ({ bands, points, fan }: SeriesFigure): Layer[] =>
  [...bands.flat(), points, fan].filter((layer) => layer !== undefined);

/** How far apart the bars of a figure stand. */
export const pitchOf = ({ x }: Layer): number => (x.places.length > 1 ? leastGapOf(x.places) : 1);

export function xRangeOf(figure: SeriesFigure): [number, number] {
  const { x, kind, options } = figure;
  if (x.kind === 'labels') return [-0.5, x.places.length - 0.5];
  const places = [figure, ...overlaysOf(figure)].map((layer) => layer.x.places);
  const [least, most] = extentOf(places, figure.isLogX);
  const [first, last] = options.xRange ?? (options.against ? roundedOut([least, most], figure.isLogX) : [least, most]);
  if (figure.isLogX) {
    const [start, end] = extentOf([[first > 0 ? first : least, last]], true);
    return start < end ? [start, end] : start === end ? [end / 10, end] : [1, 10];
  }
  if (kind === 'bar') return [first - pitchOf(figure) / 2, last + pitchOf(figure) / 2];
  if (options.xRange || options.against) return [first, last];
  const margin = least === most ? (x.kind === 'dates' ? 86_400_000 : 1) : figure.points ? (most - least) / 60 : 0;
  return [least - margin, most + margin];
}

/** The values of the series that aren't hidden, with their bands, dots and fans. `tops` are those of their pile. */
export function shownValuesOf(
  figure: SeriesFigure,
  tops: readonly ArrayLike<number>[],
  hidden: ReadonlySet<number>,
): ArrayLike<number>[] {
  const count = figure.names.length;
  return [tops, ...overlaysOf(figure).map((layer) => layer.values)].flatMap((values) =>
    values.filter((_, i) => values.length % count !== 0 || !hidden.has(Math.floor((i * count) / values.length))),
  );
}

export function yRangeOf({ kind, options }: SeriesFigure, values: readonly ArrayLike<number>[]): [number, number] {
  const { log = false } = options;
  // A logarithmic scale can't reach zero.
  const [min, max] = [options.min, options.max].map((end) => (log && !(Number(end) > 0) ? undefined : end));
  const ends = [min, max].filter((end) => end !== undefined);
  const [least, most] = roundedOut(extentOf([...values, ends, kind === 'line' ? [] : [0]], log), log);
  const range: [number, number] = [min ?? least, max ?? most];
  return range[0] === range[1] ? roundedOut(range, log) : range;
}

/** The values of each series at its foot and at its top. */
export interface Pile {
  readonly feet: ArrayLike<number>[];
  readonly tops: ArrayLike<number>[];
}

export const isStacked = ({ kind, options }: SeriesFigure): boolean => options.stack ?? kind === 'area';

/** Positive values pile upwards from zero, and negative ones downwards. A hidden series takes no room. */
export function pileOf(figure: SeriesFigure, hidden: ReadonlySet<number>): Pile {
  const { values, x } = figure;
  const [above, below] = [new Float64Array(x.places.length), new Float64Array(x.places.length)];
  if (!isStacked(figure)) return { feet: values.map(() => above), tops: values };
  const feet: Float64Array[] = [];
  const tops = values.map((series, which) => {
    const foot = above.map((height, i) => (series[i] < 0 ? below[i] : height));
    feet.push(foot);
    return foot.map((height, i) => {
      if (Number.isFinite(series[i]) && !hidden.has(which)) (series[i] < 0 ? below : above)[i] += series[i];
      return height + series[i];
    });
  });
  return { feet, tops };
}
