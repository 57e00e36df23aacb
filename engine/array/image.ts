import { ArgumentError, describeValue, LimitError, OrdinateError } from '../errors/index.ts';
import { cast, map, type Node, scalar } from '../graph/index.ts';
import { type ComputeOptions, draw } from '../runtime/index.ts';
import { checkOptions, type LabelledArray, nodeOf, wrap } from './core.ts';
import { COMPUTE_KEYS, compute } from './values.ts';

/** The largest texture that every WebGPU device has. */
const LONGEST_SIDE = 8192;
const SHADES = 256;

/** Options of `toImage()`. */
export interface ImageOptions extends ComputeOptions {
  /** The value that gets the first colour. By default the least finite one. */
  min?: number;
  /** The value that gets the last colour. By default the greatest finite one. */
  max?: number;
  /** Two or more evenly spaced colours, each as `'#rrggbb'`. By default black to white. */
  palette?: readonly string[];
}

/** What `toImage()` gives: the picture, and the values at the two ends of its palette. */
export interface ArrayImage {
  image: ImageBitmap;
  min: number;
  max: number;
}

async function toImage(array: LabelledArray, given?: ImageOptions): Promise<ArrayImage> {
  const keys = ['min', 'max', 'palette', ...COMPUTE_KEYS];
  const { min, max, palette = ['#000000', '#ffffff'], ...options } = checkOptions('toImage', given, keys);
  const { shape } = array;
  if (shape.length !== 2 || array.size === 0)
    throw new ArgumentError(`toImage needs two axes with some labels, but the shape is [${shape.join(', ')}].`);
  if (Math.max(...shape) > LONGEST_SIDE)
    throw new LimitError(`An image has at most ${LONGEST_SIDE} pixels a side, not ${shape.join(' x ')}.`);
  const unfit = [min, max].find((end) => end !== undefined && !Number.isFinite(end));
  if (unfit !== undefined) throw new ArgumentError(`min and max are finite numbers, not ${describeValue(unfit)}.`);
  const colours = shadesOf(palette);
  if (!globalThis.ImageBitmap) throw new OrdinateError('toImage needs a browser.');

  const own = nodeOf(array, 'toImage');
  const values = cast(own, own.dtype === 'float64' || own.dtype === 'int64' ? 'float64' : 'float32');
  const found = min === undefined || max === undefined ? await rangeOf(values, array, options) : [];
  const [low, high] = [min ?? found[0], max ?? found[1]];
  const levels = map('div', map('sub', values, scalar(low, values.dtype)), scalar(high - low || 1, values.dtype));
  return { image: await draw(cast(levels, 'float32'), colours, options), min: low, max: high };
}

async function rangeOf(values: Node, { axes }: LabelledArray, options: ComputeOptions): Promise<number[]> {
  const finite = wrap(map('where', map('isfinite', values), values, scalar(Number.NaN, values.dtype)), axes);
  return (await compute([finite.min(), finite.max()], options)).map((end) => end.item() || 0);
}

/** Blends a palette into packed RGBA pixels. */
function shadesOf(palette: readonly string[]): Uint32Array {
  if (!Array.isArray(palette) || palette.length < 2 || !palette.every((colour) => /^#[\da-f]{6}$/i.test(colour)))
    throw new ArgumentError("A palette is a list of two or more colours, each as '#rrggbb'.");
  const channel = (stop: number, at: number): number =>
    Number.parseInt(palette[stop].slice(1 + 2 * at, 3 + 2 * at), 16);
  const bytes = Uint8ClampedArray.from({ length: 4 * SHADES }, (_, i) => {
    const place = ((i >> 2) * (palette.length - 1)) / (SHADES - 1);
    const share = place % 1;
    return i % 4 === 3
      ? 255
      : (1 - share) * channel(Math.floor(place), i % 4) + share * channel(Math.ceil(place), i % 4);
  });
  return new Uint32Array(bytes.buffer);
}

export interface ImageMethods {
  /**
   * Colours an array of two axes, one pixel for each value, with the first axis running down. NaN is transparent. On
   * WebGPU it is drawn from the device's buffer: given `min` and `max`, nothing is read back. It needs a browser.
   */
  toImage(options?: ImageOptions): Promise<ArrayImage>;
}

export const imageMethods = { toImage };
