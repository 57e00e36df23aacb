import { ArgumentError, type Axis, array, axis, type LabelledArray, log10, type Slice, slice } from '../../index.ts';
import { counted, factOf, labelOf, titleOf, withUnit } from '../base/text.ts';
import { coloursOf, type PlotKind, type PlotOptions } from './options.ts';
import { defaultX, isNumeric, type Ruler, rulerOf } from './ruler.ts';

/** Past these, every nth is drawn, and the plot says so. */
const MOST = { series: 100, values: 5e5, bars: 2000, pixels: 4096 };
/** An axis with more labels than this makes too many lines to tell apart. */
const FEW_LABELS = 24;

/** Some series over one ruler. */
export interface Layer {
  readonly x: Ruler;
  readonly names: string[];
  readonly values: ArrayLike<number>[];
}

interface Frame {
  readonly options: PlotOptions;
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** What has been left out. */
  readonly note: string;
}

export interface SeriesFigure extends Frame, Layer {
  readonly kind: Exclude<PlotKind, 'heatmap'>;
  readonly points: Layer | undefined;
  readonly bands: [Layer, Layer][];
}

export interface HeatFigure extends Frame {
  readonly kind: 'heatmap';
  /** Its two axes are of one length, and neither is time. */
  readonly isSquare: boolean;
  readonly x: Ruler;
  readonly y: Ruler;
  /** Numbers rise upwards, and other labels read downwards. */
  readonly risesUp: boolean;
  /** How many positions of each axis one pixel stands for. */
  readonly steps: { x: number; y: number };
  readonly image: ImageBitmap;
  readonly range: [number, number];
  readonly unit: string | undefined;
  valueAt(y: number, x: number): Promise<number>;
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
  const kind = options.kind ?? defaultKind(source, x);
  const frame = { options, title: options.title ?? factOf(data, 'title') ?? '' };
  const unit = options.unit ?? factOf(data, 'unit');
  if (kind === 'heatmap') return { ...frame, ...(await heatmapOf(source, x, options)), unit };

  const across = x ?? defaultX(source.axes.list);
  const { layer, note } = await layerOf(source, across, { ...options, kind });
  const overlay = async (other: LabelledArray): Promise<Layer> => {
    const own = (await layerOf(other, other.axis(across.name ?? 0), { backend: options.backend })).layer;
    if (layer.x.kind !== 'labels') return own;
    const places = other.axis(across.name ?? 0).labels.map(layer.x.placeOf);
    return { ...own, x: { ...own.x, places } };
  };
  const { points, bands = [], against } = options;
  const xs = against && Array.from((await overlay(against)).values[0]);
  return {
    ...frame,
    ...layer,
    ...(xs && { x: { kind: 'numbers', places: xs, textAt: (i) => String(xs[i]), placeOf: Number } }),
    kind,
    note,
    xLabel: options.xLabel ?? (against ? (factOf(against, 'title') ?? '') : titleOf(across)),
    yLabel: withUnit(options.yLabel ?? '', unit),
    points: points && (await overlay(points)),
    bands: await Promise.all(bands.map(([low, high]) => Promise.all([overlay(low), overlay(high)]))),
  };
}

function defaultKind({ axes }: LabelledArray, x = defaultX(axes.list)): PlotKind {
  const long = axes.list.filter((each) => each.length > 1);
  if (long.length === 2 && long.every((each) => each.length > FEW_LABELS)) return 'heatmap';
  return (isNumeric(x) && x.length > 1) || x.length > 4 * FEW_LABELS ? 'line' : 'bar';
}

const stepFor = (length: number, most: number): number => Math.ceil(length / most);
const every = (step: number): Slice<number> => slice(null, null, step);
const thinned = (step: number, noun: string): string[] => (step > 1 ? [`one ${noun} in ${step}`] : []);
const noteOn = (parts: string[]): string => (parts.length > 0 ? `Showing ${parts.join(' and ')}` : '');

/** The other axes become one, each of whose combinations is a series. */
async function layerOf(
  source: LabelledArray,
  x: Axis,
  { kind, backend }: PlotOptions,
): Promise<{ layer: Layer; note: string }> {
  const areBars = kind === 'bar';
  const at = source.axes.list.indexOf(x);
  const others = source.axes.list.filter((_, i) => i !== at);
  const count = source.size / x.length;
  const skip = stepFor(count, MOST.series);
  const shown = Math.ceil(count / skip);
  const step = stepFor(x.length, (areBars ? MOST.bars : MOST.values) / shown);
  const order = [...source.shape.keys()].filter((i) => i !== at);
  const whole = source.transpose(...order, at).reshape([axis(count), x]);
  const matrix = skip * step > 1 ? whole.isel(every(skip), every(step)) : whole;
  const flat = await matrix.data({ backend });
  const [, length] = matrix.shape;
  const layer = {
    x: rulerOf(matrix.axis(1), areBars),
    names: Array.from({ length: shown }, (_, i) => nameOf(others, i * skip)),
    values: Array.from({ length: shown }, (_, i) => flat.subarray(i * length, (i + 1) * length)),
  };
  const series = skip > 1 ? [`${shown} of ${counted(count, 'line')}`] : [];
  return { layer, note: noteOn([...series, ...thinned(step, 'point')]) };
}

/** A bare number says little, so it comes after its axis's name. */
function nameOf(axes: readonly Axis[], combination: number): string {
  let rest = combination;
  const parts = axes.toReversed().map((each) => {
    const label = labelOf(each, rest % each.length);
    rest = Math.floor(rest / each.length);
    return each.iswildcard && each.length === 1 ? '' : isNumeric(each) && each.name ? `${each.name} ${label}` : label;
  });
  return parts.reverse().filter(Boolean).join(' · ');
}

async function heatmapOf(
  source: LabelledArray,
  given: Axis | undefined,
  options: PlotOptions,
): Promise<Omit<HeatFigure, 'options' | 'title' | 'unit'>> {
  const { list } = source.axes;
  const chosen = options.y === undefined ? undefined : source.axis(options.y);
  const long = list.filter((each) => list.length === 2 || each.length > 1 || each === given || each === chosen);
  if (long.length !== 2) {
    throw new ArgumentError(
      `A heatmap needs two axes, and this array has ${source.axes.displayNames.join(', ')}. Select or aggregate first.`,
    );
  }
  const isTime = (each: Axis): boolean => each.name === 'time';
  const x = given ?? long.find((each) => (chosen ? each !== chosen : isTime(each))) ?? long[1];
  const y = long[1 - long.indexOf(x)];
  const steps = { x: stepFor(x.length, MOST.pixels), y: stepFor(y.length, MOST.pixels) };
  const matrix = source
    .transpose(list.indexOf(y), list.indexOf(x), '...')
    .reshape([y, x])
    .isel(every(steps.y), every(steps.x));
  const scale = (value: number | undefined): number | undefined => (options.log && value ? Math.log10(value) : value);
  const { image, min, max } = await (options.log ? log10(matrix) : matrix).toImage({
    min: scale(options.min),
    max: scale(options.max),
    palette: coloursOf(options.palette),
    backend: options.backend,
  });
  return {
    kind: 'heatmap',
    x: rulerOf(matrix.axis(1), true),
    y: rulerOf(matrix.axis(0), true),
    isSquare: x.length === y.length && !long.some(isTime),
    risesUp: isNumeric(y),
    xLabel: options.xLabel ?? titleOf(x),
    yLabel: options.yLabel ?? titleOf(y),
    note: noteOn([...thinned(steps.y, 'row'), ...thinned(steps.x, 'column')]),
    steps,
    image,
    valueAt: async (...at) => (await matrix.ipoints(...at.map((position) => array([position]))).data())[0],
    range: options.log ? [10 ** min, 10 ** max] : [min, max],
  };
}
