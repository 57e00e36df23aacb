import { type AxisCollection, type AxisRef, checkListable, type Group, positionAt } from '../../axes/index.ts';
import { ArgumentError, checkOptions } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { expectArray, type LabelledArray, type Operand, operation } from '../core.ts';
import { assign } from './assign.ts';
import type { KeysByAxis, OnlyAxes, OpenKeys, PositionalKey, Selected, SelectionKey } from './keys.ts';
import { truePositions } from './masks.ts';
import {
  Coordinates,
  type FixedPick,
  labelPicks,
  type Pick,
  pairUp,
  pickOf,
  pointsAxis,
  positionPicks,
} from './picks.ts';
import { select, sortPicks } from './select.ts';

type LabelKeys<Names extends string> = (SelectionKey | KeysByAxis<Names>)[];
type PositionKeys<Names extends string> = (PositionalKey | null | '...' | KeysByAxis<Names, PositionalKey>)[];

export interface SelectionMethods<Names extends string> {
  /**
   * Selects by label. One label drops its axis; a list, slice or group keeps it. Each key finds its own axis, or is
   * given one in an object: `a.sel(2017, 'female')`, `a.sel({ age: slice(0, 9) })`. A bool array is a mask, and the
   * axes of an array of labels take the place of the axis that it selects on.
   */
  sel<const Keys extends SelectionKey[]>(...keys: Keys): LabelledArray<Selected<Names, Keys>>;
  sel<const Keys extends OpenKeys<Names>>(keys: OnlyAxes<Keys, Names>): LabelledArray<Selected<Names, Keys>>;
  sel(...keys: LabelKeys<Names>): LabelledArray<Names>;
  /**
   * Selects by position: a key for each axis in order (`null` keeps one whole, `'...'` as many as it can), or an
   * object of them. Negative positions count from the end, and a slice leaves out its stop.
   */
  isel<const Keys extends (PositionalKey | null | '...')[]>(...keys: Keys): LabelledArray<Selected<Names, Keys>>;
  isel<const Keys extends OpenKeys<Names, PositionalKey>>(
    keys: OnlyAxes<Keys, Names>,
  ): LabelledArray<Selected<Names, Keys>>;
  /** The same as `sel` with an object. */
  filter<const Keys extends OpenKeys<Names>>(keys: OnlyAxes<Keys, Names>): LabelledArray<Selected<Names, Keys>>;
  /** As `sel`, but lists are paired up into points, along one new axis such as `region_year`. */
  points(...keys: LabelKeys<Names>): LabelledArray;
  /** As `points`, by position. */
  ipoints(...keys: PositionKeys<Names>): LabelledArray;
  /** Selects positions along one axis, the first by default. */
  take(positions: PositionalKey, options?: { axis?: AxisRef<Names> }): LabelledArray;
  /** Keeps the labels at which a condition holds. A list of booleans is laid along `axis`, the first by default. */
  compress(condition: PositionalKey, options?: { axis?: AxisRef<Names> }): LabelledArray<Names>;
  /** The array without some labels. */
  drop(...labels: LabelKeys<Names>): LabelledArray<Names>;
  /** For each axis, a group with the labels of the values other than zero. `a.sel(...groups)` selects those points. */
  nonzero(): Group<Names>[];
  /**
   * A new array with `value` at the places that `sel` would select. The value is broadcast to them by axis name, and
   * widens the dtype if it needs to.
   */
  set(...args: [key: LabelKeys<Names>[0], ...keys: LabelKeys<Names>, value: Operand]): LabelledArray<Names>;
  /** As `set`, at the places that `isel` would select. */
  iset(...args: [...keys: PositionKeys<Names>, value: Operand]): LabelledArray<Names>;
  /** As `set`, at the places that `points` would select. */
  setPoints(...args: [...keys: LabelKeys<Names>, value: Operand]): LabelledArray<Names>;
  /** As `set`, at the places that `ipoints` would select. */
  isetPoints(...args: [...keys: PositionKeys<Names>, value: Operand]): LabelledArray<Names>;
}

type Picker = (axes: AxisCollection, keys: readonly unknown[]) => Pick[];
type Method = (array: LabelledArray, ...args: never[]) => unknown;

const byDim = (a: Pick, b: Pick): number => ('dim' in a ? a.dim : -1) - ('dim' in b ? b.dim : -1);

const paired =
  (picker: Picker): Picker =>
  (axes, keys) =>
    pairUp(axes, picker(axes, keys).sort(byDim));

function reader(name: string, picker: Picker): Method {
  return operation(name, (array: LabelledArray, ...keys: unknown[]) =>
    select(array, picker(expectArray(array, name).axes, keys)),
  );
}

function writer(name: string, picker: Picker): Method {
  return operation(name, (array: LabelledArray, ...args: unknown[]) => {
    if (args.length < 2)
      throw new ArgumentError(`${name} takes a key and then a value. The key {} stands for everything.`);
    return assign(array, picker(expectArray(array, name).axes, args.slice(0, -1)), args.at(-1));
  });
}

const alongOneAxis =
  (name: string): Picker =>
  (axes, [key, options]) => {
    const { axis = 0 } = checkOptions(name, options as { axis?: AxisRef }, ['axis']);
    return [pickOf(axes, key, axes.index(axis), true)];
  };

function complementPicks(axes: AxisCollection, keys: readonly unknown[]): Pick[] {
  const [fixed, indexed] = sortPicks(axes, labelPicks(axes, keys));
  if (indexed.length > 0) throw new ArgumentError('drop takes labels, groups and masks of one axis, not points.');
  return fixed.map(({ dim, positions }) => {
    const dropped = new Uint8Array(axes.shape[dim]);
    for (let i = 0; i < positions.length; i++) dropped[positionAt(positions, i)] = 1;
    return { dim, positions: range(checkListable(dropped.length)).filter((i) => !dropped[i]), form: 'list' };
  });
}

function nonzero(array: LabelledArray): Group[] {
  const lists = truePositions(expectArray(array, 'nonzero'));
  const points = pointsAxis(
    array.axes,
    lists.map((positions, dim): FixedPick => ({ dim, positions, form: 'list' })),
  );
  return lists.map((positions, dim) => new Coordinates(array.axis(dim), positions, points));
}

export const selectionMethods = {
  sel: reader('sel', labelPicks),
  isel: reader('isel', positionPicks),
  filter: reader('filter', labelPicks),
  points: reader('points', paired(labelPicks)),
  ipoints: reader('ipoints', paired(positionPicks)),
  take: reader('take', alongOneAxis('take')),
  compress: reader('compress', alongOneAxis('compress')),
  drop: reader('drop', complementPicks),
  nonzero: operation('nonzero', nonzero),
  set: writer('set', labelPicks),
  iset: writer('iset', positionPicks),
  setPoints: writer('setPoints', paired(labelPicks)),
  isetPoints: writer('isetPoints', paired(positionPicks)),
};
