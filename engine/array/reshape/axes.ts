import {
  type AxesLike,
  Axis,
  type AxisCollection,
  type AxisLike,
  type AxisNames,
  type AxisRef,
  type AxisRefs,
  broadcastAxes,
  type Label,
  matchAxes,
  type NewLabels,
  toAxes,
} from '../../axes/index.ts';
import { ArgumentError, AxisError, listOf } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import { checkOptions, expectArray, LabelledArray, type NamesOf, operation, toArray, type Without } from '../core.ts';
import { namedArguments } from './arguments.ts';
import { expanded, reordered, withAxes } from './movements.ts';

type ByName<Names extends string, Value> = { readonly [Name in Names]?: Value };
type OnlyKeys<Given, Names> = Given & { readonly [Key in Exclude<keyof Given, Names>]: never };
type NameOf<Ref> = Ref extends string ? Ref : Ref extends number ? string : AxisNames<Ref>;

export interface AxesMethods<Names extends string> {
  /** Puts the given axes first, or last if they follow `'...'`. With none, reverses the order of the axes. */
  transpose(...axes: (AxisRefs<Names> | '...')[]): LabelledArray<Names>;
  /** The array with its axes in reverse order. */
  readonly T: LabelledArray<Names>;
  /** Renames one axis, or several: `rename({ old: 'new' })`. */
  rename<Old extends AxisRef<Names>, const New extends string | Axis | null>(
    axis: Old,
    name: New,
  ): LabelledArray<Without<Names, NameOf<Old>> | NameOf<New>>;
  rename<const Renames extends ByName<Names, string | Axis>>(
    renames: OnlyKeys<Renames, Names>,
  ): LabelledArray<Exclude<Names, keyof Renames> | NameOf<Renames[keyof Renames]>>;
  rename(renames: ReadonlyMap<AxisRef<Names>, string | Axis>): LabelledArray;
  /** Replaces one axis, several (`{ old: axis }`) or all (a list) by others of the same length. */
  setAxes<Old extends AxisRef<Names>, const New extends AxisLike>(
    old: Old,
    axis: New,
  ): LabelledArray<Without<Names, NameOf<Old>> | AxisNames<New>>;
  setAxes<const Axes extends AxesLike>(axes: Axes): LabelledArray<AxisNames<Axes>>;
  setAxes<const Changes extends ByName<Names, AxisLike>>(
    changes: OnlyKeys<Changes, Names>,
  ): LabelledArray<Exclude<Names, keyof Changes> | AxisNames<Changes[keyof Changes]>>;
  /** Replaces all the labels of an axis by a list or a string, or some by `{ old: new }` or a function. */
  setLabels(axis: AxisRef<Names>, labels: NewLabels): LabelledArray<Names>;
  setLabels(
    changes:
      | ByName<Names | (string & {}), NewLabels>
      | ReadonlyMap<AxisRef | Label, NewLabels>
      | ((label: never) => Label),
  ): LabelledArray<Names>;
  /** Turns axes (all by default) into wildcards, which match any axis of their name and length. */
  ignoreLabels(axes?: AxisRefs<Names>): LabelledArray<Names>;
  /** The same values in row-major order, under other axes of the same total size. */
  reshape<const Axes extends AxesLike>(axes: Axes): LabelledArray<AxisNames<Axes>>;
  /** `reshape` to the axes of another array. */
  reshapeLike<Other extends string>(other: LabelledArray<Other>): LabelledArray<Other>;
  /** Repeats the values along the given axes that the array lacks, copying nothing. The given axes come last. */
  expand<const Axes extends AxesLike>(axes: Axes): LabelledArray<Names | AxisNames<Axes>>;
  /** Lays the array out like `target`: its other axes first, and a wildcard of length 1 for each that it lacks. */
  broadcastWith<const Target extends LabelledArray | AxesLike>(
    target: Target,
    options?: { checkCompatible?: boolean },
  ): LabelledArray<Names | (Target extends LabelledArray ? NamesOf<Target> : AxisNames<Target>)>;
}

const transpose = operation('transpose', (array: LabelledArray, ...refs: AxisRefs[]) => {
  const { axes } = expectArray(array, 'transpose');
  const all = range(axes.length);
  const given = refs.flat().flatMap((ref) => (ref === '...' && !axes.has('...') ? -1 : axes.indices(ref)));
  const twice = given.find((at, i) => given.indexOf(at) < i);
  if (twice !== undefined) throw new AxisError(`transpose was given ${axes.list[twice]?.title ?? "'...'"} twice.`);
  const others = all.filter((at) => !given.includes(at));
  return reordered(array, refs.length === 0 ? all.reverse() : given.flatMap((at) => (at < 0 ? others : at)));
});

/** Declares an operation that changes nothing but the axes, by the collection's method of that purpose. */
function relabelling(
  name: string,
  method: 'rename' | 'replace' | 'setLabels',
): (array: LabelledArray) => LabelledArray {
  return operation(name, (array: LabelledArray, ...args: unknown[]) => {
    const { axes } = expectArray(array, name);
    const changed: AxisCollection = Reflect.apply(axes[method], axes, args);
    const at = axes.shape.findIndex((length, i) => length !== changed.shape[i]);
    if (at < 0) return withAxes(array, changed);
    throw new AxisError(
      `${name} can't replace ${axes.list[at].title}, of length ${axes.shape[at]}, by one of length ${changed.shape[at]}.`,
    );
  });
}

const ignoreLabels = operation('ignoreLabels', (array: LabelledArray, ...args: unknown[]) => {
  const { axes } = expectArray(array, 'ignoreLabels');
  const chosen = axes.indices(
    namedArguments<{ axes?: AxisRefs }>('ignoreLabels', args, ['axes']).axes ?? range(axes.length),
  );
  return withAxes(
    array,
    axes.list.map((axis, at) => (chosen.includes(at) ? axis.ignoreLabels() : axis)),
  );
});

const reshape = operation('reshape', (array: LabelledArray, target: AxesLike) => {
  const axes = toAxes(target);
  if (axes.size === expectArray(array, 'reshape').size) return withAxes(array, axes);
  throw new ArgumentError(
    `Can't reshape ${array.size} values to the axes ${listOf(axes.displayNames)}, which hold ${axes.size}.`,
  );
});

const broadcastWith = operation(
  'broadcastWith',
  (array: LabelledArray, target: LabelledArray | AxesLike, options?: { checkCompatible?: boolean }) => {
    const { checkCompatible } = checkOptions('broadcastWith', options, ['checkCompatible']);
    const { list } = expectArray(array, 'broadcastWith').axes;
    const wanted = target instanceof LabelledArray ? target.axes : toAxes(target);
    if (checkFlag('checkCompatible', checkCompatible, false)) broadcastAxes([array.axes, wanted]);
    const places = matchAxes(list, wanted.list);
    const extra = range(list.length).filter((at) => !places.includes(at));
    return withAxes(reordered(array, [...extra, ...places.filter((at) => at >= 0)]), [
      ...extra.map((at) => list[at]),
      ...places.map((at, i) => list[at] ?? new Axis(wanted.list[i].name, 1)),
    ]);
  },
);

export const axesGetters = { T: transpose };
export const axesMethods = {
  transpose,
  rename: relabelling('rename', 'rename'),
  setAxes: relabelling('setAxes', 'replace'),
  setLabels: relabelling('setLabels', 'setLabels'),
  ignoreLabels,
  reshape,
  reshapeLike: operation('reshapeLike', (array: LabelledArray, other: unknown) =>
    reshape(array, expectArray(other, 'reshapeLike').axes),
  ),
  expand: operation('expand', (array: unknown, axes: AxesLike) => expanded(toArray(array), toAxes(axes))),
  broadcastWith,
};
