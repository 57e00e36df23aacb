import { type AxesLike, type AxisCollection, type AxisNames, toAxes } from '../../axes/index.ts';
import { ArgumentError, AxisError } from '../../errors/index.ts';
import { reshape, type Shape, sameShape, sizeOf } from '../../graph/index.ts';
import {
  type ArrayData,
  castContent,
  checkDType,
  checkOptions,
  contentOf,
  type DType,
  describeValue,
  expectArray,
  isPlainObject,
  LabelledArray,
  type Metadata,
  moveContent,
  type NamesOf,
  type Operand,
  operation,
  readNewValues,
  shapeOfData,
  toArray,
  wrap,
} from '../core.ts';

/** Options of the functions that make an array. */
export interface CreationOptions {
  /** The type of the values. */
  dtype?: DType;
  /** Facts to keep with the array, such as `title`. The object is copied. */
  meta?: Metadata;
}

/** Checks a creation function's options, among which are its own `keys`. */
export function creationOptions<T extends CreationOptions>(name: string, given: T | undefined, keys = ['dtype']): T {
  const options = checkOptions(name, given, [...keys, 'meta']);
  if (options.dtype !== undefined) checkDType(options.dtype);
  if (options.meta !== undefined) checkMeta(options.meta);
  return options;
}

function checkMeta(meta: unknown): Metadata {
  if (isPlainObject(meta)) return meta;
  throw new ArgumentError(`meta is an object such as { title: 'Births' }, not ${describeValue(meta)}.`);
}

function fromData<const Axes extends AxesLike>(
  data: ArrayData | LabelledArray,
  axes: Axes,
  options?: CreationOptions,
): LabelledArray<AxisNames<Axes>>;
function fromData(data: ArrayData, options?: CreationOptions): LabelledArray;
function fromData(data: unknown, given?: AxesLike | CreationOptions, options?: CreationOptions): LabelledArray {
  if (isPlainObject(given)) return fromData(data as ArrayData, null as never, given);
  const { dtype, meta } = creationOptions('array', options);
  const shape = data instanceof LabelledArray ? data.shape : shapeOfData(data);
  const axes = toAxes((given as AxesLike | undefined) ?? shape);
  checkShape(shape, axes);
  if (!(data instanceof LabelledArray)) return wrap(readNewValues(data, axes.shape, dtype), axes, meta);
  const content = castContent(contentOf(data), dtype ?? data.dtype);
  return wrap(
    moveContent(content, (node) => reshape(node, axes.shape)),
    axes,
    meta,
  );
}

function checkShape(shape: Shape, axes: AxisCollection): void {
  // Lists can't show the lengths that follow an empty axis.
  const visible = sizeOf(shape) === 0 ? axes.shape.slice(0, shape.length) : axes.shape;
  if (sameShape(shape, visible) || (shape.length === 1 && shape[0] === axes.size)) return;
  const wanted = axes.displayNames.map((name, i) => `${name} [${axes.shape[i]}]`).join(', ') || 'none';
  const found = shape.length > 1 ? `has the shape ${shape.join(' x ')}` : `has ${sizeOf(shape)} values`;
  throw new AxisError(`The data ${found}, but its axes are ${wanted}: ${axes.size} values, nested or flat.`);
}

/**
 * Makes an array from a copy of nested lists, or of flat values in row-major order. Whole numbers give int64, other
 * numbers float64 (or the dtype given to `configure`), and text gives `label`; a typed array keeps its type. Without
 * axes it gets anonymous ones.
 *
 *     array([[1, 2], [3, 4]], ['sex=F,M', 'year=2020,2021'], { dtype: 'float32' })
 */
export const array = operation('array', fromData);

/** An array as it is; or else a number, nested lists, or the labels of an axis or group, as an array. */
export const asarray = operation(
  'asarray',
  <X extends Operand>(value: X, options?: { meta?: Metadata }): LabelledArray<NamesOf<X>> => {
    const { meta } = creationOptions('asarray', options, []);
    const result = toArray(value);
    return (meta ? wrap(contentOf(result), result.axes, meta) : result) as LabelledArray<NamesOf<X>>;
  },
);

const astype = operation('astype', (value: Operand, dtype: DType): LabelledArray => {
  const source = toArray(value);
  return wrap(castContent(contentOf(source), checkDType(dtype)), source.axes);
});

const withMeta = operation('withMeta', (source: LabelledArray, meta: Metadata): LabelledArray => {
  return wrap(contentOf(expectArray(source, 'withMeta')), source.axes, { ...source.meta, ...checkMeta(meta) });
});

const copy = operation('copy', (source: LabelledArray): LabelledArray => withMeta(source, {}));

export interface CopyMethods<Names extends string> {
  /** The values as another dtype. Integers cut off fractions and take NaN as 0; a real dtype drops imaginary parts. */
  astype(dtype: DType): LabelledArray<Names>;
  /** The same array with these entries added to a copy of its metadata. */
  withMeta(meta: Metadata): LabelledArray<Names>;
  /** An equal array with metadata of its own. The values are shared, since they never change. */
  copy(): LabelledArray<Names>;
}

export const copyMethods = { astype, withMeta, copy };
