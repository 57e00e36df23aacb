import {
  Axis,
  type AxisCollection,
  broadcastAxes,
  combinedName,
  Deferred,
  Group,
  isList,
  joinGroups,
  Labels,
  labelText,
  listPositions,
  type PositionKey,
  type Positions,
  plainPosition,
  positionAt,
  resolveKey,
  resolveKeyOn,
  Slice,
} from '../../axes/index.ts';
import { ArgumentError, AxisError, isPlainObject, listOf } from '../../errors/index.ts';
import { data } from '../../graph/index.ts';
import { LabelledArray, toArray, valuesNow, wrap } from '../core.ts';
import { arrayPick, isKnown } from './array-keys.ts';

/** The same positions of one axis for every element of the others. `dim` is the position of the axis in the array. */
export interface FixedPick {
  readonly dim: number;
  readonly positions: Positions;
  /** A scalar drops the axis; lists are what `points` pairs up. */
  readonly form: 'scalar' | 'list' | 'slice';
}

/** Positions held in an int32 array, whose axes take the place of the axis. */
export interface ArrayPick {
  readonly dim: number;
  readonly index: LabelledArray;
  /** The positions are computed in a model's loop or on a device, so nothing has checked their range. */
  readonly unchecked?: boolean;
}

/** A bool array over some of the axes. */
export interface MaskPick {
  readonly dims: readonly number[];
  readonly mask: LabelledArray;
}

export type Pick = FixedPick | ArrayPick | MaskPick;

/** One coordinate of some points, as `nonzero` gives them. Selecting such groups together pairs them up. */
export class Coordinates extends Group {
  readonly points: Axis;

  constructor(axis: Axis, positions: readonly number[], points: Axis) {
    super(axis, positions, { positional: true, positions });
    this.points = points;
  }
}

/** What label keys pick. Each finds its own axis, unless it stands in an object under the name of one. */
export function labelPicks(axes: AxisCollection, keys: readonly unknown[]): Pick[] {
  const picks: Pick[] = [];
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (isPlainObject(key)) byName(axes, key, false, picks);
    else if (!isWhole(axes, key)) picks.push(pickOf(axes, key, ownerOf(axes, key)));
  }
  return checkDistinct(axes, picks);
}

/** The one axis that has a number among its labels, if that is so. Text may be syntax or a date, and is left to `resolveKey`. */
function ownerOf({ list }: AxisCollection, key: unknown): number | undefined {
  const owners = typeof key === 'number' ? list.filter((axis) => axis.positionOf(key) >= 0) : [];
  return owners.length === 1 ? list.indexOf(owners[0]) : undefined;
}

/** Labels find their own axes, so a key for "all the rest" asks for nothing. */
function isWhole(axes: AxisCollection, key: unknown): boolean {
  if (key instanceof Slice) return key.start === null && key.stop === null && key.step === null;
  return key === '...' && !axes.list.some((axis) => axis.has(key));
}

/** What position keys pick: one for each axis in order, where `'...'` skips as many as it can; or an object of them. */
export function positionPicks(axes: AxisCollection, keys: readonly unknown[]): Pick[] {
  const ordered = keys.filter((key) => !isPlainObject(key));
  const gap = ordered.indexOf('...');
  const spare = axes.length - ordered.length + Number(gap >= 0);
  if (spare < 0) throw new AxisError(`There are ${ordered.length} positions for the axes ${listOf(axes.ids)}.`);
  const picks = ordered.flatMap((key, i) =>
    key === null || i === gap ? [] : pickOf(axes, key, gap >= 0 && i > gap ? i + spare - 1 : i, true),
  );
  return checkDistinct(axes, [...picks, ...keys.filter(isPlainObject).flatMap((key) => byName(axes, key, true))]);
}

function byName(axes: AxisCollection, keys: Record<string, unknown>, positional: boolean, picks: Pick[] = []): Pick[] {
  for (const name of Object.keys(keys)) picks.push(pickOf(axes, keys[name], axes.index(name), positional));
  return picks;
}

/** One key, on the axis at `dim` if that is given. */
export function pickOf(axes: AxisCollection, key: unknown, dim?: number, positional = false): Pick {
  const start = dim === undefined || positional ? -1 : plainPosition(axes.list[dim], key);
  if (start >= 0) return { dim: dim as number, positions: { start, step: 1, length: 1 }, form: 'scalar' };
  if (key instanceof Deferred) return pickOf(axes, settle(toArray(key, axes)), dim, positional);
  if (key instanceof LabelledArray) {
    return key.dtype === 'bool' ? maskPick(axes, key) : arrayPick(axes, key, dim, positional);
  }
  if (key instanceof Group && (key.key instanceof LabelledArray || key.key instanceof Deferred)) {
    return pickOf(axes, key.key, dim ?? axes.index(key.axis), key.positional);
  }
  const flagged = isFlags(key) ? flagsPick(axes, key, dim) : undefined;
  if (flagged) return flagged;
  const group = groupOf(axes, key, dim, positional);
  const form = group.isScalar ? 'scalar' : group.key instanceof Slice ? 'slice' : 'list';
  const pick = { dim: axes.list.indexOf(group.axis), positions: group.positions, form } as const;
  return key instanceof Coordinates ? along(key.points, pick) : pick;
}

function groupOf(axes: AxisCollection, key: unknown, dim: number | undefined, positional: boolean): Group {
  if (dim === undefined) return joinGroups(resolveKey(axes, key));
  const axis = axes.list[dim];
  return positional && !(key instanceof Group) ? axis.isel(key as PositionKey) : joinGroups(resolveKeyOn(axis, key));
}

/** A condition on labels is worked out at once, which keeps their 64-bit numbers out of the array's graph. */
function settle(key: LabelledArray): LabelledArray {
  return key.dtype === 'bool' && isKnown(key) ? wrap(data(valuesNow(key)[0], key.shape, 'bool'), key.axes) : key;
}

function maskPick(axes: AxisCollection, mask: LabelledArray): MaskPick {
  const dims = broadcastAxes([axes, mask.axes]).targets[1];
  const stray = mask.axes.list.find((axis, i) => axis.length !== axes.shape[dims[i]]);
  if (stray) throw new AxisError(`The mask has ${stray.title}, but the axes of the array are ${listOf(axes.ids)}.`);
  return { dims, mask };
}

const isFlags = (key: unknown): key is boolean[] =>
  isList(key) && key.length > 0 && Array.prototype.every.call(key, (flag) => typeof flag === 'boolean');

/** A list of booleans is a mask over the one axis of its length, unless they are labels. */
function flagsPick(axes: AxisCollection, flags: boolean[], dim?: number): FixedPick | undefined {
  const candidates = dim === undefined ? axes.list : [axes.list[dim]];
  if (candidates.some((axis) => axis.has(flags[0]))) return undefined;
  const fitting = candidates.filter((axis) => axis.length === flags.length);
  if (fitting.length !== 1) {
    const lengths = candidates.map((axis) => `${axis.title} has ${axis.length}`).join(', ');
    throw new ArgumentError(`A list of ${flags.length} booleans must fit exactly one axis, but ${lengths}.`);
  }
  return { dim: axes.list.indexOf(fitting[0]), positions: flags.flatMap((flag, i) => (flag ? i : [])), form: 'list' };
}

function checkDistinct(axes: AxisCollection, picks: Pick[]): Pick[] {
  if (picks.length < 2) return picks;
  const dims = picks.flatMap((pick) => ('mask' in pick ? pick.dims : pick.dim));
  const twice = dims.find((dim, i) => dims.indexOf(dim) < i);
  if (twice === undefined) return picks;
  throw new AxisError(
    `There are two keys for ${axes.list[twice].title}. To select several labels, put them in a list.`,
  );
}

/** The same positions, laid along the axis of some points. */
export function along(points: Axis, { dim, positions }: FixedPick): ArrayPick {
  const values = new Int32Array(listPositions(positions));
  return { dim, index: wrap(data(values, [points.length], 'int32'), [points]) };
}

/** The axis of some points, whose labels join those of their coordinates. */
export function pointsAxis(axes: AxisCollection, coordinates: readonly FixedPick[]): Axis {
  const sources = coordinates.map(({ dim }) => axes.list[dim]);
  const [{ positions }] = coordinates;
  if (sources.length === 1) return sources[0].subaxis(positions);
  const labelAt = (i: number): string =>
    sources.map((axis, j) => labelText(axis.shownAt(positionAt(coordinates[j].positions, i)))).join('_');
  return new Axis(combinedName(sources), new Labels(positions.length, labelAt));
}

/** Pairs up the lists among the picks, so that they name points rather than a block. */
export function pairUp(axes: AxisCollection, picks: readonly Pick[]): Pick[] {
  const lists = picks.filter((pick): pick is FixedPick => 'form' in pick && pick.form === 'list');
  if (lists.length < 2) return [...picks];
  if (lists.some(({ positions }) => positions.length !== lists[0].positions.length)) {
    const lengths = lists.map(({ dim, positions }) => `${positions.length} for ${axes.list[dim].title}`);
    throw new ArgumentError(`Points need lists of one length, but there are ${lengths.join(' and ')}.`);
  }
  const points = pointsAxis(axes, lists);
  return picks.map((pick) => (lists.includes(pick as FixedPick) ? along(points, pick as FixedPick) : pick));
}
