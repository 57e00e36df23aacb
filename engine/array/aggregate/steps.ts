import {
  Axis,
  AxisCollection,
  AxisReference,
  type Group,
  type Label,
  Labels,
  ofOneKind,
  resolveKey,
  resolveKeyOn,
} from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { isFloat, pick } from '../../graph/index.ts';
import { type Cells, type Parts, restoreAxes } from './cells.ts';
import { reduceSegments } from './segments.ts';

/** What one argument of an aggregate asks for: a whole axis, one group (its axis goes) or several (it stays). */
export type Target = Axis | Group | Group[];

/** Values on their way through an aggregate. */
export interface Intermediate {
  readonly parts: Parts;
  readonly axes: AxisCollection;
}

export interface Aggregation {
  /** The operation, for messages. */
  readonly name: string;
  readonly reducer: (cells: Cells) => Parts;
  readonly skipna: boolean;
  /** The label that whole axes keep, if they stay. */
  readonly kept?: Label;
  /** Whether the aggregate of no values is an error. */
  readonly needsValues?: boolean;
}

/** Reads the axes and groups of a call; `byName` holds those given as `{ axis: key }`. */
export function targetsOf(
  axes: AxisCollection,
  args: readonly unknown[],
  byName: readonly [string, unknown][] = [],
): Target[] {
  const isLabel = (value: unknown): boolean => axes.list.some((axis) => axis.positionOf(value) >= 0);
  const positional = args.flatMap((arg): Target[] => {
    if (arg instanceof Axis || arg instanceof AxisReference || axes.isaxis(arg)) return [axes.axis(arg as Axis)];
    if (typeof arg === 'number' && axes.has(arg) && !isLabel(arg)) return [axes.axis(arg)];
    const listsAxes = Array.isArray(arg) && arg.length > 0 && arg.every((item) => axes.isaxis(item) && !isLabel(item));
    return listsAxes || arg instanceof AxisCollection ? [...axes.sel(arg)] : [resolveKey(axes, arg)];
  });
  return [...positional, ...byName.map(([name, key]) => resolveKeyOn(axes.axis(name), key))];
}

export const axisOf = (target: Target): Axis => (target instanceof Axis ? target : [target].flat()[0].axis);

/** What a `By` form aggregates: the axes that it doesn't mention, then its groups. */
export function complementOf(axes: AxisCollection, targets: readonly Target[]): Target[] {
  const mentioned = targets.map(axisOf);
  return [
    ...axes.list.filter((axis) => !mentioned.includes(axis)),
    ...targets.filter((target) => !(target instanceof Axis)),
  ];
}

/** Aggregates the targets in turn, as LArray does: neighbouring whole axes at once, and each axis' groups apart. */
export function aggregateInSteps(
  start: Intermediate,
  targets: readonly Target[],
  aggregation: Aggregation,
): Intermediate {
  // Groups replace their axis, so each is followed by its first position.
  let places = start.axes.list;
  let current = start;
  const positionOf = (target: Target): number => {
    const at = places.indexOf(axisOf(target));
    if (at >= 0) return at;
    throw new ArgumentError(`${aggregation.name} was given ${axisOf(target).title} more than once.`);
  };
  for (let i = 0; i < targets.length; ) {
    const target = targets[i];
    const dropped: number[] = [];
    if (target instanceof Axis) {
      for (; targets[i] instanceof Axis; i++) {
        dropped.push(positionOf(targets[i]));
        places = places.with(dropped.at(-1) as number, undefined as never);
      }
      current = overAxes(
        current,
        dropped.toSorted((a, b) => a - b),
        aggregation,
      );
    } else {
      dropped.push(positionOf(targets[i++]));
      current = overGroups(current, dropped[0], target, aggregation);
    }
    if (current.axes.length < places.length) places = places.filter((_, at) => !dropped.includes(at));
  }
  return current;
}

const skips = ({ skipna }: Aggregation, parts: Parts): boolean => skipna && isFloat(parts[0].dtype);

function checkHasValues({ name, needsValues }: Aggregation, length: number, what: () => string): void {
  if (needsValues && length === 0) throw new ArgumentError(`${name} needs at least one value, but ${what()} is empty.`);
}

export function overAxes(
  { parts, axes: { list } }: Intermediate,
  dropped: readonly number[],
  aggregation: Aggregation,
): Intermediate {
  for (const at of dropped) checkHasValues(aggregation, list[at].length, () => list[at].title);
  const result = aggregation.reducer({ parts, axes: dropped, skipNaN: skips(aggregation, parts) });
  const { kept } = aggregation;
  if (kept === undefined)
    return { parts: result, axes: new AxisCollection(list.filter((_, at) => !dropped.includes(at))) };
  return {
    parts: result.map((part) => restoreAxes(part, dropped)),
    axes: new AxisCollection(
      list.map((axis, at) => (dropped.includes(at) ? new Axis(axis.name, Labels.of([kept])) : axis)),
    ),
  };
}

function overGroups(
  { parts, axes: { list } }: Intermediate,
  at: number,
  target: Group | Group[],
  aggregation: Aggregation,
): Intermediate {
  const groups = [target].flat();
  if (groups[0].axis !== list[at])
    throw new ArgumentError(`${aggregation.name} was given groups of ${list[at].title} twice.`);
  for (const group of groups) checkHasValues(aggregation, group.length, () => `the group ${group}`);
  const segments = groups.map((group) => group.positions);
  const result = reduceSegments(parts, at, segments, (layout) =>
    aggregation.reducer({ ...layout, skipNaN: skips(aggregation, parts) }),
  );
  if (!Array.isArray(target))
    return { parts: result.map((part) => pick(part, at, 0)), axes: new AxisCollection(list.toSpliced(at, 1)) };
  const axis = new Axis(list[at].name, Labels.of(ofOneKind(groups.map((group) => group.tick))));
  return { parts: result, axes: new AxisCollection(list.with(at, axis)) };
}
