import {
  Axis,
  type AxisCollection,
  type AxisLike,
  type AxisNames,
  type AxisRefs,
  combinedName,
  Labels,
  labelText,
  splitAxis,
  toAxes,
  toAxis,
} from '../../axes/index.ts';
import { ArgumentError, LimitError } from '../../errors/index.ts';
import { type AxisMap, arrange, broadcast, map, type Node, positionsAlong, range, view } from '../../graph/index.ts';
import {
  castContent,
  checkInteger,
  checkOptions,
  contentOf,
  contentOfNode,
  defaultFloat,
  expectArray,
  isPlainObject,
  type LabelledArray,
  move,
  moveContent,
  operation,
  wrap,
} from '../core.ts';
import { select } from '../elementwise/apply.ts';
import { type CreationOptions, creationOptions } from './array.ts';

/** Options of `eye`. */
export interface EyeOptions<Columns = AxisLike> extends CreationOptions {
  /** The second axis. By default it is like the first. */
  columns?: Columns;
  /** Which diagonal: 0 for the main one, more for one above it, less for one below. */
  k?: number;
}

/** Options of `diag`. */
export interface DiagOptions<Names extends string> {
  /** Which diagonal to take: 0 for the main one, more for one above it, less for one below. */
  k?: number;
  /** The axes to take it along: the first two by default, or `null` for all. */
  axes?: AxisRefs<Names> | null;
  /** How many axes to give a diagonal array. Default 2. */
  ndim?: number;
  /** Whether an axis such as `a_b` is split into the diagonal array's axes. Default true. */
  split?: boolean;
}

const MOST_AXES = 32;

/** Where the position along every later axis is that along the first, plus `k`. */
function onDiagonal(shape: readonly number[], k: number): Node {
  const [first, ...others] = shape.map((length, axis) => positionsAlong(length, axis, shape.length));
  const matches = others.map((positions) => map('eq', map('sub', positions, first), k));
  return broadcast(
    matches.reduce((all, match) => map('and', all, match)),
    shape,
  );
}

function eyeOn<const Rows extends AxisLike | AxisCollection | readonly Axis[], const Columns extends AxisLike = never>(
  rows: Rows,
  options?: EyeOptions<Columns>,
): LabelledArray<AxisNames<Rows | Columns>>;
function eyeOn<const Rows extends AxisLike, const Columns extends AxisLike>(
  rows: Rows,
  columns: Columns,
  options?: EyeOptions<never>,
): LabelledArray<AxisNames<Rows | Columns>>;
function eyeOn(rows: AxisLike, second?: AxisLike | EyeOptions, third?: EyeOptions): LabelledArray {
  const options = second === undefined || isPlainObject(second) ? (second ?? third) : { columns: second, ...third };
  const { columns, k = 0, dtype, meta } = creationOptions('eye', options as EyeOptions, ['columns', 'k', 'dtype']);
  const given = toAxes(rows as Axis).list;
  const axes = toAxes(given.length === 1 ? [given[0], toAxis(columns ?? given[0]).copy()] : given);
  if (axes.length !== 2) throw new ArgumentError(`eye takes one axis or two, not ${axes.length}.`);
  return wrap(
    castContent(contentOfNode(onDiagonal(axes.shape, checkInteger('k', k))), dtype ?? defaultFloat()),
    axes,
    meta,
  );
}

/** A matrix with ones on a diagonal and zeros elsewhere, float64 by default. */
export const eye = operation('eye', eyeOn);

/** The identity matrix, with the same axis for its rows and its columns. Point to either by its position. */
export const identity = operation(
  'identity',
  <const Rows extends AxisLike>(axis: Rows, options?: CreationOptions): LabelledArray<AxisNames<Rows>> =>
    eyeOn(toAxis(axis), creationOptions('identity', options)) as LabelledArray<never>,
);

/** The diagonal of an array, on a combined axis such as `a_b`; or, of a 1-d array, the array that has it as its diagonal. */
export const diag = operation(
  'diag',
  <Names extends string>(array: LabelledArray<Names>, options?: DiagOptions<NoInfer<Names>>): LabelledArray => {
    const {
      k = 0,
      axes = [0, 1],
      ndim = 2,
      split = true,
    } = checkOptions('diag', options, ['k', 'axes', 'ndim', 'split']);
    checkInteger('k', k);
    if (expectArray(array, 'diag').ndim !== 1) {
      return takeDiagonal(array, axes === null ? range(array.ndim) : array.axes.indices(axes), k);
    }
    if (k !== 0) throw new ArgumentError('diag puts a 1-d array only on the main diagonal: leave out k.');
    if (checkInteger('ndim', ndim, 2) > MOST_AXES) throw new LimitError(`diag makes at most ${MOST_AXES} axes.`);
    return makeDiagonal(array, ndim, split);
  },
);

function takeDiagonal(array: LabelledArray, chosen: readonly number[], k: number): LabelledArray {
  if (new Set(chosen).size !== chosen.length || chosen.length < 2 || (k !== 0 && chosen.length > 2)) {
    throw new ArgumentError('diag takes two different axes, or more for the main diagonal.');
  }
  const along = chosen.map((position) => array.axes.list[position]);
  const starts = chosen.map((_, i) => Math.max(0, i === 0 ? -k : k));
  const length = Math.max(0, Math.min(...along.map((axis, i) => axis.length - starts[i])));
  const labelAt = (at: number): string => along.map((axis, i) => labelText(axis.shownAt(starts[i] + at))).join('_');
  const diagonal = new Axis(combinedName(along), new Labels(length, labelAt));
  const place = Math.min(...chosen);
  const kept = range(array.ndim).filter((position) => position === place || !chosen.includes(position));
  const axes = kept.map((position) => (position === place ? diagonal : array.axes.list[position]));
  const maps = range(array.ndim).map((position): AxisMap => {
    const start = starts[chosen.indexOf(position)];
    return { axis: kept.indexOf(start === undefined ? position : place), start: start ?? 0, step: 1, wraps: false };
  });
  return move(array, axes, (node) =>
    view(
      node,
      axes.map((axis) => axis.length),
      maps,
    ),
  );
}

function makeDiagonal(array: LabelledArray, ndim: number, split: boolean): LabelledArray {
  const [own] = array.axes;
  const axes = toAxes(
    split && own.name?.includes('_')
      ? splitAxis(own, {}).map(({ axis, labels }) => new Axis(axis.name, Labels.of(labels)))
      : range(ndim).map(() => own.copy()),
  );
  const values = moveContent(contentOf(array), (node) => arrange(node, axes.length, [0]));
  return wrap(castContent(select(contentOfNode(onDiagonal(axes.shape, 0)), values, 0), array.dtype), axes);
}
