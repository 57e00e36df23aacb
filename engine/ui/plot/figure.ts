import { ArgumentError, type Axis, axis, type LabelledArray } from '../../index.ts';
import { briefly, counted, factOf, titleOf, withUnit } from '../base/text.ts';
import { type HeatFigure, heatmapOf } from './heatmap.ts';
import { every, type Layer, type LayerOptions, layerOf, stepFor } from './layer.ts';
import { showing } from './notes.ts';
import type { PlotKind, PlotOptions } from './options.ts';
import { defaultX, isNumeric, shortLabelOf } from './ruler.ts';
import { extentOf } from './scales.ts';

/** An axis with more labels than this makes too many lines to tell apart. */
const FEW_LABELS = 24;
const MOST_IN_FANS = { series: 300, values: 6e4 };
/** The ends of the bands around a median, outermost first. */
const PERCENTILES = [
  [5, 95],
  [25, 75],
];

export interface Frame {
  readonly options: PlotOptions;
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Sentences on what is drawn, and on what has been left out. */
  readonly notes: string[];
}

/** The members of each series in turn. */
export interface Fan extends Layer {
  /** The members go by the value of a param, so they are drawn from faint to strong. */
  readonly isSwept: boolean;
}

export interface SeriesFigure extends Frame, Layer {
  readonly kind: Exclude<PlotKind, 'heatmap'>;
  readonly points: Layer | undefined;
  readonly bands: [Layer, Layer][];
  readonly fan: Fan | undefined;
  readonly isLogX: boolean;
  /** One series lies wholly left of zero and the other wholly right, so both directions count up. */
  readonly isPyramid: boolean;
}

/** All that a chart draws, already computed. */
export type Figure = SeriesFigure | HeatFigure;

/** Works out what to draw, with the values computed in the worker. An array with no values has no figure. */
export async function figureOf(data: LabelledArray, options: PlotOptions): Promise<Figure | undefined> {
  if (data.dtype === 'label' || data.dtype.startsWith('complex'))
    throw new ArgumentError(`Only real numbers can be plotted, and this array's dtype is ${data.dtype}.`);
  if (data.size === 0) return undefined;
  const source = data.ndim === 0 ? data.reshape([axis(1)]) : data;
  const x = options.x === undefined ? undefined : source.axis(options.x);
  const kind = options.kind ?? ((options.fan ?? options.quantiles) ? 'line' : defaultKind(source, x));
  const title = options.title ?? factOf(data, 'title') ?? '';
  const unit = options.unit ?? factOf(data, 'unit');
  if (kind === 'heatmap') return { options, title, unit, ...(await heatmapOf(source, x, options)) };
  const yLabel = withUnit(options.yLabel ?? '', unit);
  return { options, title, yLabel, kind, ...(await seriesOf(source, x, { ...options, kind })) };
}

function defaultKind({ axes }: LabelledArray, x = defaultX(axes.list)): PlotKind {
  const long = axes.list.filter((each) => each.length > 1);
  if (long.length === 2 && long.every((each) => each.length > FEW_LABELS)) return 'heatmap';
  return (isNumeric(x) && x.length > 1) || x.length > 4 * FEW_LABELS ? 'line' : 'bar';
}

async function seriesOf(source: LabelledArray, given: Axis | undefined, options: PlotOptions) {
  const { kind, backend, against, points, fan, quantiles } = options;
  const spread = fan ?? quantiles;
  const members = spread === undefined ? undefined : source.axis(spread);
  const x = given ?? defaultX(source.axes.list.filter((each) => each !== members));
  if (!x || x === members) throw new ArgumentError(`A plot needs an axis to run across other than '${spread}'.`);
  if (members && against) throw new ArgumentError('fan and quantiles cannot be used with against.');
  const across = (other: LabelledArray): Axis => (other.axes.list.includes(x) ? x : other.axis(x.name ?? 0));
  const centre = members ? source.median(members) : source;
  const layer = await layerOf(centre, across(centre), { areBars: kind === 'bar', backend });

  const overlay = async (other: LabelledArray, most?: LayerOptions['most']): Promise<Layer> => {
    const isByLabel = layer.x.kind === 'labels';
    const own = await layerOf(other, across(other), { backend, most, keepsOrder: isByLabel });
    if (!isByLabel) return own;
    const step = stepFor(across(other).length, own.x.places.length);
    const places = own.x.places.map((_, i) => layer.x.placeOf(across(other).labelAt(i * step)));
    return { ...own, x: { ...own.x, places } };
  };
  const fanOf = async (along: Axis): Promise<Fan> => {
    const count = source.size / x.length / along.length;
    if (count > layer.names.length) throw new ArgumentError(`${counted(count, 'fan')} are too many to draw.`);
    const step = stepFor(along.length, MOST_IN_FANS.series / count);
    const few = source.transpose('...', along).take(every(step), { axis: along });
    const own = await overlay(few, MOST_IN_FANS);
    const omissions = step > 1 ? [`${Math.ceil(along.length / step)} of ${counted(along.length, 'line')}`] : [];
    return { ...own, omissions: [...omissions, ...own.omissions], isSwept: isSwept(along) };
  };
  const ends = quantiles ? PERCENTILES.map((pair) => pair.map((share) => source.percentile(share, quantiles))) : [];
  const [xs, dots, bands, lines] = await Promise.all([
    against && overlay(against).then(({ values }) => Array.from(values[0])),
    points && overlay(points),
    Promise.all([...ends, ...(options.bands ?? [])].map(([low, high]) => Promise.all([overlay(low), overlay(high)]))),
    members && fan ? fanOf(members) : undefined,
  ]);
  const path = xs && { kind: 'numbers' as const, places: xs, textAt: (i: number) => briefly(xs[i]), placeOf: Number };
  const ruler = path ?? layer.x;
  return {
    ...layer,
    x: ruler,
    xLabel: options.xLabel ?? (against ? (factOf(against, 'title') ?? '') : titleOf(x)),
    notes: [...(members ? notesOn(members, options) : []), ...showing(lines?.omissions ?? layer.omissions)],
    points: dots,
    bands,
    fan: lines,
    isLogX: Boolean(options.logX) && ruler.kind === 'numbers' && kind !== 'bar',
    isPyramid: kind === 'bar' && Boolean(options.horizontal && options.stack) && isTwoSided(layer),
  };
}

/** Trials and draws are only counted, whereas a param's values mean something. */
const isSwept = (members: Axis): boolean =>
  isNumeric(members) &&
  members.length > 1 &&
  !members.iswildcard &&
  !/^(trial|draw|chain|patient|run)/.test(members.name ?? '');

function notesOn(members: Axis, { fan, quantiles }: PlotOptions): string[] {
  const [first, last] = [0, members.length - 1].map((position) => shortLabelOf(members, position));
  const order = isSwept(members) ? `, from ${first} (faint) to ${last} (strong)` : '';
  return [
    ...(fan ? [`One thin line for each ${fan}${order}.`] : []),
    ...(quantiles ? [`The median over ${quantiles}, in bands that hold 50% and 90% of the values.`] : []),
  ];
}

function isTwoSided({ values }: Layer): boolean {
  const extents = values.map((series) => extentOf([series]));
  return values.length === 2 && extents.some(([, most]) => most <= 0) && extents.some(([least]) => least >= 0);
}
