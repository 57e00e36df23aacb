import {
  AxisCollection,
  type AxisJSON,
  axisFromJSON,
  isLabel,
  type LabelJSON,
  labelFromJSON,
  labelToJSON,
  readStored,
  storedField,
} from '../axes/index.ts';
import { ArgumentError, FormatError, LimitError } from '../errors/index.ts';
import { checkSize, data } from '../graph/index.ts';
import {
  Complex,
  checkDType,
  contentOf,
  contentOfNode,
  type DType,
  describeValue,
  evaluateContent,
  isComplex,
  isPlainObject,
  type LabelledArray,
  type Metadata,
  readValues,
  type Scalar,
  storageOf,
  wrap,
} from './core.ts';
import { nodeOfStored, storedOf } from './sparse.ts';
import { scalarsOf } from './values.ts';

/** An array as `JSON.stringify` stores it. */
export interface ArrayJSON {
  format: 'ordinate-array';
  version: 1;
  axes: AxisJSON[];
  dtype: DType;
  /** In row-major order. A complex value takes two places. */
  values: LabelJSON[];
  /** Only for a sparse array, whose `values` are those that it stores: their positions along each of the two axes. */
  positions?: [number[], number[]];
  meta: Record<string, unknown>;
}

const DEEPEST_METADATA = 32;

function toJSON(array: LabelledArray): ArrayJSON {
  const stored = storedOf(array);
  const content = stored
    ? contentOfNode(data(stored.values, [stored.values.length], storageOf(array.dtype)))
    : contentOf(array);
  const values = scalarsOf(content).flatMap((x) => (x instanceof Complex ? [x.re, x.im] : x));
  return {
    format: 'ordinate-array',
    version: 1,
    axes: array.axes.list.map((axis) => axis.toJSON()),
    dtype: array.dtype,
    values: values.map(labelToJSON),
    ...(stored && { positions: [Array.from(stored.rows), Array.from(stored.columns)] }),
    meta: metaToJSON(array.meta),
  };
}

/** Reads an array from `JSON.stringify(array)`, as text or parsed. Damage or an unknown version is a `FormatError`. */
export function arrayFromJSON(json: unknown): LabelledArray {
  return readStored(json, 'ordinate-array', (stored) => {
    const axes = new AxisCollection(storedField<unknown[]>(stored, 'axes', Array.isArray).map(axisFromJSON));
    const dtype = checkDType(stored.dtype);
    const flat = storedField<unknown[]>(stored, 'values', Array.isArray).map(labelFromJSON);
    const isSparse = 'positions' in stored;
    const wanted = (isSparse ? flat.length : axes.size) * (isComplex(dtype) ? 2 : 1);
    if (flat.length !== wanted) {
      throw new FormatError(`This ordinate-array has ${flat.length} values, but its axes and dtype need ${wanted}.`);
    }
    const kind = dtype === 'bool' ? 'boolean' : 'number';
    const fits = (value: Scalar): boolean =>
      typeof value === kind && (!dtype.startsWith('int') || Number.isInteger(value));
    storedField(stored, 'values', () => dtype === 'label' || flat.every(fits));
    const meta = metaFromJSON(storedField(stored, 'meta', isPlainObject));
    if (isSparse) {
      const liesOn = (list: unknown, axis: number): boolean =>
        Array.isArray(list) &&
        list.length === flat.length &&
        list.every((at) => Number.isInteger(at) && at >= 0 && at < axes.shape[axis]);
      const areLists = (lists: unknown): boolean =>
        dtype !== 'label' && Array.isArray(lists) && lists.length === 2 && lists.every(liesOn);
      const [rows, columns] = storedField<number[][]>(stored, 'positions', areLists).map((list) =>
        Int32Array.from(list),
      );
      const [values] = evaluateContent(readValues(flat, [flat.length], dtype));
      return wrap(nodeOfStored({ values, rows, columns }, axes, storageOf(dtype)), axes, meta);
    }
    const shape = checkSize(axes.shape);
    const part = (offset: number) =>
      readValues(
        flat.filter((_, i) => i % 2 === offset),
        shape,
        storageOf(dtype),
      ).nodes[0];
    const content = isComplex(dtype) ? { dtype, nodes: [part(0), part(1)] } : readValues(flat, shape, dtype);
    return wrap(content, axes, meta);
  });
}

function mapEntries(object: Metadata, depth: number, change: (value: unknown, depth: number) => unknown): Metadata {
  const entries = Object.entries(object).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([key, value]) => [key, change(value, depth)]));
}

function deeper(depth: number): number {
  if (depth < DEEPEST_METADATA) return depth + 1;
  throw new LimitError(`Metadata is nested more than ${DEEPEST_METADATA} deep.`);
}

/** Dates and NaN are stored as labels are. An inner object is wrapped, so that it is never taken for one of those. */
function factToJSON(value: unknown, depth: number): unknown {
  if (value === null || isLabel(value)) return value === null ? null : labelToJSON(value);
  if (Array.isArray(value)) return value.map((item) => factToJSON(item, deeper(depth)));
  if (isPlainObject(value)) return { object: mapEntries(value, deeper(depth), factToJSON) };
  throw new ArgumentError(
    `Stored metadata holds text, numbers, dates, lists and objects, not ${describeValue(value)}.`,
  );
}

function factFromJSON(json: unknown, depth: number): unknown {
  if (Array.isArray(json)) return json.map((item) => factFromJSON(item, deeper(depth)));
  if (isPlainObject(json) && isPlainObject(json.object)) return mapEntries(json.object, deeper(depth), factFromJSON);
  return json === null ? null : labelFromJSON(json);
}

export const metaToJSON = (meta: Metadata): Record<string, unknown> => mapEntries(meta, 0, factToJSON);

export const metaFromJSON = (json: Record<string, unknown>): Metadata => mapEntries(json, 0, factFromJSON);

export interface JsonMethods {
  /** What `JSON.stringify` stores and `arrayFromJSON` reads: axes, dtype, metadata and values, NaN and infinities included. */
  toJSON(): ArrayJSON;
}

export const jsonMethods = { toJSON };
