import { ArgumentError, type Axis, array, isfinite, type LabelledArray, log10 } from '../../index.ts';
import { counted, titleOf } from '../base/text.ts';
import type { Frame } from './figure.ts';
import { every, stepFor, thinned } from './layer.ts';
import { showing } from './notes.ts';
import { coloursOf, type PlotOptions } from './options.ts';
import { evenCellsOf, isNumeric, isTime, type Ruler, rulerOf } from './ruler.ts';

const MOST_PIXELS = 4096;
/** A time axis with uneven gaps is cut into this many cells. */
const EVEN_CELLS = 600;

export interface HeatFigure extends Frame {
  readonly kind: 'heatmap';
  /** Its two axes are of one length, and neither is time. */
  readonly isSquare: boolean;
  readonly x: Ruler;
  readonly y: Ruler;
  /** Numbers rise upwards, and other labels read downwards. */
  readonly risesUp: boolean;
  readonly image: ImageBitmap;
  readonly range: [number, number];
  readonly unit: string | undefined;
  /** The positions in the array that a pixel shows. */
  positionsAt(y: number, x: number): { x: number; y: number };
  valueAt(y: number, x: number): Promise<number>;
}

/** How one axis becomes pixels. */
function sideOf(axis: Axis) {
  const cells = axis.length <= MOST_PIXELS ? evenCellsOf(axis, Math.max(EVEN_CELLS, axis.length)) : undefined;
  const step = stepFor(axis.length, MOST_PIXELS);
  return { ...cells, step, positionAt: (pixel: number): number => cells?.positions[pixel] ?? pixel * step };
}

export async function heatmapOf(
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
  const x = given ?? long.find((each) => (chosen ? each !== chosen : each.name === 'time')) ?? long[1];
  const y = long[1 - long.indexOf(x)];
  const [up, across] = [y, x].map(sideOf);
  const kept = source
    .transpose(list.indexOf(y), list.indexOf(x), '...')
    .reshape([y, x])
    .isel(every(up.step), every(across.step));
  const matrix = [up, across].reduce(
    (all, { positions }, axis) => (positions ? all.take(positions, { axis }) : all),
    kept,
  );

  const { log, backend } = options;
  const scale = (value: number | undefined): number | undefined => (log && value ? Math.log10(value) : value);
  const scaled = (values: LabelledArray): LabelledArray => (log ? log10(values) : values);
  const colours = { min: scale(options.min), max: scale(options.max), palette: coloursOf(options.palette) };
  // Counting would be the only thing that such a field reads back from the device.
  const staysOnGpu = backend === 'webgpu' && options.min !== undefined && options.max !== undefined;
  const [{ image, min, max }, unfit] = await Promise.all([
    scaled(matrix).toImage({ ...colours, backend }),
    staysOnGpu ? 0 : countUnfit(scaled(kept)),
  ]);
  const fault = log ? 'missing, infinite or not positive' : 'missing or infinite';
  return {
    kind: 'heatmap',
    x: across.ruler ?? rulerOf(kept.axis(1), true),
    y: up.ruler ?? rulerOf(kept.axis(0), true),
    isSquare: x.length === y.length && !long.some(isTime),
    risesUp: isNumeric(y),
    xLabel: options.xLabel ?? titleOf(x),
    yLabel: options.yLabel ?? titleOf(y),
    notes: [
      ...showing([...thinned(up.step, 'row'), ...thinned(across.step, 'column')]),
      ...(unfit > 0 ? [`${counted(unfit, 'value')} ${unfit === 1 ? 'is' : 'are'} ${fault}.`] : []),
    ],
    image,
    positionsAt: (row, column) => ({ x: across.positionAt(column), y: up.positionAt(row) }),
    valueAt: async (...at) => (await matrix.ipoints(...at.map((position) => array([position]))).data())[0],
    range: log ? [10 ** min, 10 ** max] : [min, max],
  };
}

async function countUnfit(values: LabelledArray): Promise<number> {
  return values.dtype.startsWith('float') ? Number((await isfinite(values).not().sum().data())[0]) : 0;
}
