import { type AxisCollection, type AxisRefs, combineAxes, combinedName, type Group } from '../axes/index.ts';
import { LabelError } from '../errors/index.ts';
import { data, pick, reshape, take, transpose } from '../graph/index.ts';
import { coordinatesOf } from './cells.ts';
import {
  checkInteger,
  checkOptions,
  contentOf,
  expectArray,
  isPlainObject,
  LabelledArray,
  move,
  moveContent,
  operation,
  type Scalar,
  toArray,
  type Without,
  wrap,
} from './core.ts';
import { scalarsOf } from './values.ts';

/** A list whose items are made when they are asked for. */
export interface LazyList<Item> extends Iterable<Item> {
  readonly length: number;
  /** The item at a position, which counts from the end if it is negative. */
  at(position: number): Item | undefined;
}

/** Options of `keys`, `values` and `items`. */
export interface IterationOptions {
  /** False goes from the last label to the first. */
  ascending?: boolean;
}

/** Gives the reader of the item at each row-major position of some of an array's axes. */
type Reader<Item> = (array: LabelledArray, along: AxisCollection) => (position: number) => Item;

const readKeys: Reader<Group[]> = (_, along) => (position) =>
  coordinatesOf(position, along.shape).map((at, i) => along.list[i].isel(at));

const readValues: Reader<Scalar | LabelledArray> = (array, along) => {
  const others = array.axes.without(along);
  const order = array.axes.indices([...along, ...others]);
  const ordered = moveContent(contentOf(array), (node) => transpose(node, order));
  if (others.length === 0) {
    const values = scalarsOf(ordered);
    return (position) => values[position];
  }
  return (position) => {
    const coordinates = coordinatesOf(position, along.shape);
    return wrap(
      moveContent(ordered, (node) => coordinates.reduce((rest, at) => pick(rest, 0, at), node)),
      others,
    );
  };
};

const readItems: Reader<unknown> = (array, along) => {
  const [key, value] = [readKeys(array, along), readValues(array, along)];
  return (position) => [key(position), value(position)];
};

function listing<Item>(name: string, reader: Reader<Item>) {
  return (array: LabelledArray, ...args: unknown[]): LazyList<Item> => {
    const [refs, options] = isPlainObject(args[0]) ? [undefined, args[0]] : args;
    const { ascending = true } = checkOptions(name, options as IterationOptions, ['ascending']);
    const along = refs === undefined || refs === null ? array.axes : array.axes.sel(refs as AxisRefs);
    const read = reader(array, along);
    const length = along.size;
    const itemAt = (position: number): Item => read(ascending ? position : length - 1 - position);
    return {
      length,
      at: (i) => (checkInteger('A position', i) < -length || i >= length ? undefined : itemAt((i + length) % length)),
      *[Symbol.iterator]() {
        for (let position = 0; position < length; position++) yield itemAt(position);
      },
    };
  };
}

const values = listing('values', readValues);

const iflat = operation('iflat', (array: LabelledArray, key: unknown): LabelledArray => {
  const { size, list } = expectArray(array, 'iflat').axes;
  const given = toArray(key);
  const positions = scalarsOf(contentOf(given)).map((value) => {
    const position = checkInteger("iflat's position", value);
    if (position < -size || position >= size)
      throw new LabelError(`There is no position ${position} among ${size} values.`);
    return (position + size) % size;
  });
  const isList = given.ndim === 1 && !(key instanceof LabelledArray);
  const axes = isList ? [combineAxes(list, combinedName(list)).subaxis(positions)] : given.axes;
  return move(array, axes, (node) =>
    take(reshape(node, [size]), 0, data(Int32Array.from(positions), given.shape, 'int32')),
  );
});

export interface IterationMethods<Names extends string> {
  /** Each combination of labels of some axes, or of all: one group for each axis, which `sel(...key)` takes. */
  keys(options?: IterationOptions): LazyList<Group<Names>[]>;
  keys(axes: AxisRefs<Names>, options?: IterationOptions): LazyList<Group<Names>[]>;
  /** Each value, as a plain one; or, for each key of only some axes, the array that is left. */
  values<Value extends Scalar = number>(options?: IterationOptions): LazyList<Value>;
  values<Name extends Names>(axes: Name | readonly Name[], options?: IterationOptions): LazyList<Rest<Names, Name>>;
  values(axes: AxisRefs<Names>, options?: IterationOptions): LazyList<LabelledArray | number>;
  /** The pairs of `keys` and `values`. */
  items<Value extends Scalar = number>(options?: IterationOptions): LazyList<[Group<Names>[], Value]>;
  items<Name extends Names>(
    axes: Name | readonly Name[],
    options?: IterationOptions,
  ): LazyList<[Group<Names>[], Rest<Names, Name>]>;
  items(axes: AxisRefs<Names>, options?: IterationOptions): LazyList<[Group<Names>[], LabelledArray | number]>;
  /** Goes along the first axis, as `values(0)`. */
  [Symbol.iterator](): Iterator<LabelledArray | number>;
  /** The values at row-major positions: on a combined axis for a list, or on the axes of an array of positions. */
  iflat(positions: number | readonly number[] | LabelledArray): LabelledArray;
}

type Rest<Names extends string, Name> = [Without<Names, Name>] extends [never]
  ? number
  : LabelledArray<Without<Names, Name>>;

export const iterationMethods = {
  keys: listing('keys', readKeys),
  values,
  items: listing('items', readItems),
  [Symbol.iterator]: (array: LabelledArray) => values(array, array.ndim > 0 ? 0 : undefined)[Symbol.iterator](),
  iflat,
};
