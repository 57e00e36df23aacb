import {
  type AxesLike,
  Axis,
  AxisCollection,
  type AxisNames,
  type AxisRefs,
  checkLabel,
  findPoint,
  isLabel,
  type Label,
  Labels,
  labelText,
  toAxes,
  toAxis,
  uniqueLabels,
  unravel,
} from '../../axes/index.ts';
import { ArgumentError, AxisError, listOf } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import {
  castContent,
  contentOf,
  type DType,
  describeValue,
  isPlainObject,
  isscalar,
  LabelledArray,
  type Metadata,
  type NamesOf,
  type Operand,
  operation,
  readNewValues,
  toArray,
  wrap,
} from '../core.ts';
import { creationOptions } from '../creation/array.ts';
import { namedArguments } from './arguments.ts';
import { joined } from './join.ts';
import { expanded, withAxes } from './movements.ts';

export interface StackOptions<Axes = AxesLike> {
  /** The new axis or axes. A bare name takes its labels from the keys of the elements; with no keys it is a wildcard. */
  axes?: Axes;
  /** The axes of the result, in order. By default those of the elements, then the new ones. */
  resAxes?: AxesLike;
  dtype?: DType;
  meta?: Metadata;
}

/** A label of the new axis, or one for each of several. */
type StackKey = Label | readonly Label[];

/** What `stack` joins: a list, or values under their labels in an object, a `Map` or a list of pairs. */
export type Elements<Value> =
  | readonly Value[]
  | readonly (readonly [StackKey, Value])[]
  | Readonly<Record<string, Value>>
  | ReadonlyMap<StackKey, Value>;

type ValueIn<Given> = Given extends LabelledArray
  ? Given
  : Given extends ReadonlyMap<unknown, infer Value> | readonly (readonly [unknown, infer Value])[]
    ? Value
    : Given extends readonly (infer Value)[]
      ? Value
      : Given[keyof Given];

/** The names of the axes that `stack` adds. */
export type StackedNames<Axes> = Axes extends readonly (infer Item)[]
  ? StackedNames<Item>
  : Axes extends string
    ? Axes extends `${string}${'=' | ',' | '..'}${string}`
      ? AxisNames<Axes>
      : Axes
    : AxisNames<Axes>;

/** Joins values along new last axes, one value for each of their labels in row-major order. */
export function stacked(values: readonly unknown[], axes: readonly Axis[], dtype?: DType): LabelledArray {
  const shape = axes.map((axis) => axis.length);
  if (values.every(isscalar)) return wrap(readNewValues(values, shape, dtype), axes);
  const pieces = values.map((value) => ({ value: isscalar(value) ? value : toArray(value), length: 1 }));
  const flat = joined(pieces, new Axis(null, values.length));
  const own = flat.axes.list.slice(0, -1);
  const taken = axes.find(({ name }) => name !== null && own.some((axis) => axis.name === name));
  if (taken)
    throw new AxisError(
      `The elements to stack have ${taken.title} already. Name the new axis otherwise, or use append.`,
    );
  return withAxes(dtype ? wrap(castContent(contentOf(flat), dtype), flat.axes) : flat, [...own, ...axes]);
}

/** Each element with its labels, if the elements have labels. */
function entriesOf(elements: unknown): [keys: unknown[], value: unknown][] | undefined {
  const isPair = (item: unknown): boolean =>
    Array.isArray(item) && item.length === 2 && [item[0]].flat().every(isLabel);
  if (isPlainObject(elements)) {
    // An object's keys are all text, even where they were written as numbers.
    const areNumbers = Object.keys(elements).every((key) => Number.isInteger(+key) && String(+key) === key);
    return Object.entries(elements).map(([key, value]) => [[areNumbers ? +key : key], value]);
  }
  if (!(elements instanceof Map || Array.isArray(elements))) {
    throw new ArgumentError(`stack takes a list, an object or a Map of elements, not ${describeValue(elements)}.`);
  }
  const items = [...elements];
  return elements instanceof Map || (items.length > 0 && items.every(isPair))
    ? items.map(([key, value]) => [[key].flat(), value])
    : undefined;
}

/** The new axes that `stack` was asked for, and the element for each combination of their labels. */
export function readElements(elements: unknown, given: unknown): { axes: Axis[]; values: unknown[] } {
  const entries = entriesOf(elements);
  const isName = (item: unknown): item is string | null =>
    item === null || (typeof item === 'string' && !/[=,]|\.\./.test(item));
  const definitions: unknown[] =
    given === undefined
      ? (entries?.[0]?.[0] ?? [0]).map(() => null)
      : Array.isArray(given)
        ? given
        : isName(given)
          ? [given]
          : [...toAxes(given as AxesLike)];
  const odd = entries?.find(([keys]) => keys.length !== definitions.length);
  if (odd)
    throw new ArgumentError(
      `The key ${listOf(odd[0])} doesn't have one label for each of ${definitions.length} new axes.`,
    );
  const axes = definitions.map((item, i) => {
    if (!isName(item)) return toAxis(item);
    return new Axis(
      item,
      entries ? Labels.of(uniqueLabels(entries.map(([keys]) => checkLabel(keys[i])))) : (elements as unknown[]).length,
    );
  });
  const { size, displayNames } = new AxisCollection(axes);
  const places = entries?.map(([keys]) =>
    axes.reduce((flat, axis, i) => flat * axis.length + positionOfKey(axis, keys[i]), 0),
  );
  const values = new Map(
    entries ? entries.map(([, value], i) => [places?.[i], value]) : (elements as unknown[]).entries(),
  );
  if (entries && values.size < size) {
    const gap = range(values.size + 1).find((place) => !values.has(place)) as number;
    throw new ArgumentError(
      `stack has no element for ${listOf(unravel(gap, axes).map((at, i) => axes[i].labelAt(at)))}.`,
    );
  }
  const count = (entries ?? (elements as unknown[])).length;
  if (count !== size)
    throw new ArgumentError(`stack was given ${count} elements for the ${size} labels of ${listOf(displayNames)}.`);
  return { axes, values: range(size).map((place) => values.get(place)) };
}

function positionOfKey(axis: Axis, key: unknown): number {
  const exact = findPoint(axis, key);
  const position = exact >= 0 ? exact : axis.labels.findIndex((label) => labelText(label) === String(key));
  if (position < 0) throw axis.missing(key);
  return position;
}

/**
 * Joins arrays or numbers along a new last axis, broadcasting them to the union of their axes.
 *
 *     stack({ low, high }, { axes: 'variant' })
 */
export const stack: <const Given extends Elements<Operand> | LabelledArray, const Axes extends AxesLike = never>(
  elements: Given,
  options?: StackOptions<Axes>,
) => LabelledArray<NamesOf<ValueIn<Given>> | StackedNames<Axes>> = operation(
  'stack',
  (elements: unknown, ...args: unknown[]) => {
    const {
      axes: given,
      resAxes,
      dtype,
      meta,
    } = namedArguments<StackOptions>('stack', args, ['axes'], ['resAxes', 'dtype', 'meta']);
    creationOptions('stack', { dtype, meta });
    let result: LabelledArray;
    if (elements instanceof LabelledArray) result = expanded(elements, elements.axes.sel((given ?? 0) as AxisRefs));
    else {
      const { axes, values } = readElements(elements, given);
      result = stacked(values, axes, dtype);
    }
    if (resAxes !== undefined) result = expanded(result, toAxes(resAxes));
    return wrap(castContent(contentOf(result), dtype ?? result.dtype), result.axes, meta) as never;
  },
);
