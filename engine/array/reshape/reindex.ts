import {
  type AxesLike,
  Axis,
  AxisCollection,
  type AxisNames,
  type AxisRef,
  type AxisRefs,
  checkListable,
  Group,
  type Join,
  type LabelsLike,
  axis as makeAxis,
  toAxes,
  toAxis,
} from '../../axes/index.ts';
import { LabelError, warn } from '../../errors/index.ts';
import { arrange, broadcast, data, filled, map, type Node, reshape } from '../../graph/index.ts';
import {
  alignTo,
  checkOptions,
  combine,
  contentOf,
  expectArray,
  isPlainObject,
  type LabelledArray,
  move,
  type NamesOf,
  type Operand,
  operation,
  toArray,
} from '../core.ts';
import { expanded, selectAlong, withAxes } from './movements.ts';

export interface FillOptions {
  /** What stands where there was no value: NaN by default, which makes an integer array float64. */
  fillValue?: Operand;
}

export interface AlignOptions<Names extends string = string> extends FillOptions {
  /** `'outer'` by default. */
  join?: Join;
  /** The axes to align; by default all that the arrays share. */
  axes?: AxisRefs<Names>;
}

export interface ReindexMethods<Names extends string> {
  /** Gives axes other labels, moving each value with its label and filling the new ones. A list of axes may add some. */
  reindex(axis: AxisRef<Names>, labels: LabelsLike, options?: FillOptions): LabelledArray<Names>;
  reindex<const Axes extends AxesLike>(axes: Axes, options?: FillOptions): LabelledArray<Names | AxisNames<Axes>>;
  reindex(labels: { readonly [Name in Names]?: LabelsLike }, options?: FillOptions): LabelledArray<Names>;
  /** Reindexes both arrays so that the axes they share have the same labels, and they can be combined. */
  align<Other extends Operand>(
    other: Other,
    options?: AlignOptions<Names>,
  ): [LabelledArray<Names>, LabelledArray<NamesOf<Other>>];
}

/** For one axis: what replaces it, and for each new label the old position, or -1. */
export interface Placement {
  readonly at: number;
  readonly axis: Axis;
  readonly sources: readonly number[];
}

/** Moves values to new places along some axes. The places that get none hold `fillValue`, which may widen the dtype. */
export function placed(
  array: LabelledArray,
  placements: readonly Placement[],
  fillValue: unknown,
  axes?: AxisCollection,
): LabelledArray {
  let moved = array;
  let present: Node | undefined;
  for (const { at, axis, sources } of placements) {
    const positions = sources.map((position) => Math.max(position, 0));
    const list = moved.axes.list.with(at, axis);
    const blank = (node: Node): Node => filled(node.shape.with(at, axis.length), 0, node.dtype);
    moved = array.axes.shape[at] === 0 ? move(moved, list, blank) : withAxes(selectAlong(moved, at, positions), list);
    if (!sources.includes(-1)) continue;
    const found = arrange(
      data(
        Uint8Array.from(sources, (position) => +(position >= 0)),
        [axis.length],
        'bool',
      ),
      array.ndim,
      [at],
    );
    present = present ? map('and', present, found) : found;
  }
  const { shape } = axes ?? moved.axes;
  const mask = present && reshape(broadcast(present, moved.shape), shape);
  return combine([contentOf(moved), alignTo(fillValue, axes ?? moved.axes)], axes ?? moved.axes, ([values, fill]) =>
    mask ? map('where', mask, reshape(values, shape), fill) : reshape(values, shape),
  );
}

/** Reindexes each axis to the one at its position in `list`. */
function reindexed(array: LabelledArray, list: readonly Axis[], fillValue: unknown): LabelledArray {
  const placements = array.axes.list.flatMap((old, at) => {
    const axis = list[at];
    if (old.hasLabelsOf(axis)) return [];
    return {
      at,
      axis,
      sources: Array.from({ length: checkListable(axis.length) }, (_, i) => old.positionOf(axis.labelAt(i))),
    };
  });
  return placed(array, placements, fillValue, new AxisCollection(list));
}

function axisOfLabels(old: Axis, labels: unknown): Axis {
  const isDefinition =
    labels instanceof Group || (typeof labels === 'string' && labels.includes('=') && !old.has(labels));
  const axis = labels instanceof Axis || isDefinition ? toAxis(labels) : makeAxis(old.name, labels as LabelsLike);
  return axis.name === old.name ? axis : axis.rename(old.name);
}

function warnIfDisjoint(old: Axis, axis: Axis): void {
  if (old.length === 0 || axis.length === 0 || axis.labels.some((label) => old.has(label))) return;
  warn(
    `reindex keeps no value: ${old.title} has ${old.labelsSummary}, and none of ${axis.labelsSummary}. ` +
      'To give the same values other labels, use setLabels.',
    LabelError,
  );
}

const reindex = operation('reindex', (array: LabelledArray, which: unknown, ...rest: unknown[]) => {
  const { axes } = expectArray(array, 'reindex');
  const hasLabels = rest[0] !== undefined && !isPlainObject(rest[0]);
  const { fillValue = NaN } = checkOptions('reindex', rest[+hasLabels] as FillOptions, ['fillValue']);
  const list = [...axes.list];
  const change = (ref: unknown, labels: unknown): void => {
    const at = axes.index(ref as AxisRef);
    list[at] = axisOfLabels(axes.list[at], labels);
    warnIfDisjoint(axes.list[at], list[at]);
  };
  const added: Axis[] = [];
  if (hasLabels) change(which, rest[0]);
  else if (isPlainObject(which)) for (const [name, labels] of Object.entries(which)) change(name, labels);
  else if (which instanceof Group) change(which.axis, which);
  else {
    const mayAdd = Array.isArray(which) || which instanceof AxisCollection;
    for (const axis of toAxes(which as AxesLike)) {
      if (mayAdd && !axes.has(axis)) added.push(axis);
      else change(axis, axis);
    }
  }
  return reindexed(expanded(array, new AxisCollection(added)), [...list, ...added], fillValue);
});

const align = operation('align', (array: LabelledArray, other: unknown, options?: AlignOptions) => {
  const { fillValue = NaN, ...how } = checkOptions('align', options, ['join', 'fillValue', 'axes']);
  const both = [expectArray(array, 'align'), toArray(other)];
  return array.axes.align(both[1].axes, how).map(({ list }, i) => reindexed(both[i], list, fillValue));
});

export const reindexMethods = { reindex, align };
