import {
  Axis,
  AxisCollection,
  type AxisRefs,
  checkListable,
  combineAxes as combinedAxis,
  combinedName,
  listPositions,
  type SplitOptions,
  splitAxis,
} from '../../axes/index.ts';
import { AxisError, quote } from '../../errors/index.ts';
import { type Node, range, reduce, reshape, sizeOf, slice } from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import { areEqual } from '../aggregate/cells.ts';
import { checkOptions, expectArray, isPlainObject, type LabelledArray, move, nodesOf, operation } from '../core.ts';
import { sortedByLabel } from '../sorting/labels.ts';
import { holdsOptions } from './arguments.ts';
import { reordered, selectAlong, withAxes } from './movements.ts';
import { type FillOptions, placed } from './reindex.ts';

export interface CombineOptions {
  /** What joins the names and the labels. `'_'` by default. */
  sep?: string;
  /** Gives a wildcard axis, with no labels. */
  wildcard?: boolean;
}

export interface SplitAxesOptions extends SplitOptions, FillOptions {
  /** Sorts the combined labels first. */
  sort?: boolean;
}

export interface CombineMethods<Names extends string> {
  /**
   * Merges axes (all by default) into one, which stands where the first of them did. A list of lists makes one axis
   * each; an object `{ name: axes }` names them too.
   */
  combineAxes(options?: CombineOptions): LabelledArray;
  combineAxes(
    axes: AxisRefs<Names> | readonly AxisRefs<Names>[] | Readonly<Record<string, AxisRefs<Names>>>,
    options?: CombineOptions,
  ): LabelledArray;
  /**
   * Splits axes with labels such as `'a0_b1'`, by default those with `sep` in their name. An object `{ axis: names }`
   * names the new axes. Combinations that are lacking hold `fillValue`.
   */
  splitAxes(options?: SplitAxesOptions): LabelledArray;
  splitAxes(axes: AxisRefs<Names>, options?: SplitAxesOptions): LabelledArray;
  splitAxes(names: { readonly [Name in Names]?: readonly string[] }, options?: SplitAxesOptions): LabelledArray;
  /** Drops the axes along which the values don't change. It evaluates the array at once. */
  compact(): LabelledArray;
}

/** Merges the axes at `chosen` into one, which takes the place of the leftmost. */
export function merged(
  array: LabelledArray,
  chosen: readonly number[],
  { sep, wildcard }: CombineOptions = {},
  name?: string,
): LabelledArray {
  const { list } = array.axes;
  const parts = new AxisCollection(chosen.map((at) => list[at])).list;
  const first = Math.min(list.length, ...chosen);
  const axis = combinedAxis(parts, name ?? combinedName(parts, sep), sep, wildcard);
  return withAxes(
    reordered(array, [...range(first), ...chosen]),
    list.filter((_, at) => !chosen.includes(at)).toSpliced(first, 0, axis),
  );
}

/** Parts a first argument that may be left out from options, when both may be objects. */
function whichAndOptions<Options extends object>(
  name: string,
  args: readonly unknown[],
  known: readonly string[],
): [unknown, Options] {
  const [which, options] = args.length === 1 && holdsOptions(args[0], known) ? [undefined, args[0]] : args;
  return [which, checkOptions(name, options as Options, known)];
}

const combineAxes = operation('combineAxes', (array: LabelledArray, ...args: unknown[]) => {
  const { axes } = expectArray(array, 'combineAxes');
  const [which = range(axes.length), options] = whichAndOptions<CombineOptions>('combineAxes', args, [
    'sep',
    'wildcard',
  ]);
  const lists = Array.isArray(which) && which.some(Array.isArray) ? which : [which];
  const merges = isPlainObject(which) ? Object.entries(which) : lists.map((refs) => [undefined, refs] as const);
  return merges.reduce(
    (result, [name, refs]) => merged(result, result.axes.indices(axes.sel(refs)), options, name),
    array,
  );
});

const splitAxes = operation('splitAxes', (array: LabelledArray, ...args: unknown[]) => {
  const { axes } = expectArray(array, 'splitAxes');
  const [which, options] = whichAndOptions<SplitAxesOptions>('splitAxes', args, [
    'sep',
    'names',
    'regex',
    'sort',
    'fillValue',
  ]);
  if (isPlainObject(which)) {
    return Object.entries(which).reduce(
      (result, [name, names]) => split(result, axes.axis(name), { ...options, names: names as string[] }),
      array,
    );
  }
  const chosen =
    which === undefined
      ? axes.list.filter(({ name }) => name?.includes(options.sep ?? '_'))
      : axes.sel(which as AxisRefs).list;
  return chosen.reduce((result, axis) => split(result, axis, options), array);
});

function split(
  unsorted: LabelledArray,
  axis: Axis,
  { sort, fillValue = NaN, ...how }: SplitAxesOptions,
): LabelledArray {
  const at = unsorted.axes.index(axis);
  const array = checkFlag('sort', sort, false) ? sortedByLabel(unsorted, at, true) : unsorted;
  const groups = splitAxis(array.axes.list[at], how);
  const newAxes = groups.map((group) => group.axis);
  const axes = new AxisCollection(array.axes.list.toSpliced(at, 1, ...newAxes));
  const positions = groups.map((group) => listPositions(group.positions));
  const sources = new Array<number>(checkListable(sizeOf(newAxes.map(({ length }) => length)))).fill(-1);
  for (let i = 0; i < axis.length; i++) {
    const place = newAxes.reduce((flat, { length }, part) => flat * length + positions[part][i], 0);
    if (sources[place] >= 0)
      throw new AxisError(
        `Can't split ${axis.title}, which has the label ${quote(array.axes.list[at].labelAt(i))} twice.`,
      );
    sources[place] = i;
  }
  if (sources.length === axis.length) return withAxes(selectAlong(array, at, sources), axes);
  return placed(array, [{ at, axis: new Axis(null, sources.length), sources }], fillValue, axes);
}

const compact = operation('compact', (array: LabelledArray) => {
  const nodes = nodesOf(expectArray(array, 'compact'));
  const first = (node: Node, at: number): Node => slice(node, at, 0, 1);
  const candidates = array.size === 0 ? [] : range(array.ndim);
  const tests = candidates.map((at) =>
    reduce(
      'min',
      areEqual(
        nodes,
        nodes.map((node) => first(node, at)),
      ),
      candidates,
    ),
  );
  const isConstant = evaluateSync(tests);
  const constant = candidates.filter((at) => isConstant[at][0]);
  const axes = array.axes.without(constant);
  return move(array, axes, (node) => reshape(constant.reduce(first, node), axes.shape));
});

export const combineMethods = { combineAxes, splitAxes, compact };
