import { type AxisRefs, broadcastAxes, type Group } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { describeValue, LabelledArray, type Operand, type Scalar, toArray } from '../core.ts';
import type { IterationOptions, LazyList } from '../iteration.ts';
import { namedArguments } from './arguments.ts';
import { expanded } from './movements.ts';

export interface ZipOptions extends IterationOptions {
  /** The axes to go along, in order. By default every axis of every array. */
  axes?: AxisRefs;
}

type Zipped = (LabelledArray | Scalar)[];

function zip<Item>(
  name: string,
  values: readonly unknown[],
  args: unknown[],
  item: (key: Group[], row: Zipped) => Item,
): LazyList<Item> {
  if (!Array.isArray(values)) throw new ArgumentError(`${name} takes a list of arrays, not ${describeValue(values)}.`);
  const { axes, ascending } = namedArguments<ZipOptions>(name, args, ['axes'], ['ascending']);
  const all = broadcastAxes(values.flatMap((value) => (value instanceof LabelledArray ? value.axes : []))).axes;
  const along = axes === undefined ? all : all.sel(axes);
  const listOf = (array: LabelledArray): LazyList<unknown> => {
    const whole = expanded(array, along);
    return whole.values(range(whole.ndim).slice(whole.ndim - along.length), { ascending });
  };
  const lists = values.map((value) => (value instanceof LabelledArray ? listOf(value) : undefined));
  const keys = expanded(toArray(0), along).keys({ ascending });
  const at = (i: number): Item | undefined => {
    const key = keys.at(i);
    return key && item(key, lists.map((list, j) => (list ? list.at(i) : values[j])) as Zipped);
  };
  return {
    length: keys.length,
    at,
    *[Symbol.iterator]() {
      for (let i = 0; i < keys.length; i++) yield at(i) as Item;
    },
  };
}

/** Goes through several arrays at once, giving a list of their values or parts at each step. Numbers are repeated. */
export function zipArrayValues(values: readonly Operand[], options?: ZipOptions | AxisRefs): LazyList<Zipped>;
export function zipArrayValues(values: readonly Operand[], ...args: unknown[]): LazyList<Zipped> {
  return zip('zipArrayValues', values, args, (_, row) => row);
}

/** As `zipArrayValues`, giving `[key, values]`, where the key has one group for each axis. */
export function zipArrayItems(values: readonly Operand[], options?: ZipOptions | AxisRefs): LazyList<[Group[], Zipped]>;
export function zipArrayItems(values: readonly Operand[], ...args: unknown[]): LazyList<[Group[], Zipped]> {
  return zip('zipArrayItems', values, args, (key, row) => [key, row]);
}
