import { ArgumentError, AxisError, didYouMean, LabelError, quote } from '../errors/index.ts';
import { Axis } from './axis.ts';
import { mismatch } from './broadcast.ts';
import { dateHint, datesWithin, hasDates, ValueKey } from './by-value.ts';
import { AxisCollection } from './collection.ts';
import { warnOfDoubts } from './doubts.ts';
import { type AnyGroup, Group } from './group.ts';
import { type ArrayKey, isArrayKey, isList, locateLabels, locatePositions, Missing, Pointer } from './key.ts';
import { labelCode } from './label.ts';
import { hasKeySyntax, type ParsedKey, parseKey } from './parse-key.ts';
import { listPositions } from './positions.ts';
import { AxisReference, Deferred } from './reference.ts';
import { Slice, slice } from './slice.ts';

interface Naming {
  readonly name?: string | null;
  readonly positional?: boolean;
}

/** One group that a key asks for, before its axis is settled. */
interface Request extends Naming {
  /** The one axis that it can be on, where the key says so. */
  readonly axis?: Axis;
  readonly readings: readonly unknown[];
}

/**
 * The group, or the list of groups, that a key stands for, on the one axis of `axes` that has its labels.
 * The groups' `axis` is the collection's own object.
 */
export function resolveKey(axes: AxisCollection, key: unknown): Group | Group[] {
  return resolve(axes, key, false);
}

/** As `resolveKey`, where the axis is given. A group of another axis stands for its labels. */
export function resolveKeyOn<Name extends string>(axis: Axis<Name>, key: unknown): Group<Name> | Group<Name>[] {
  return resolve(new AxisCollection([axis]), key, true) as Group<Name> | Group<Name>[];
}

/** The position of a number or a text that is simply one label of the axis, with nothing to parse or warn of; or -1. */
export function plainPosition(axis: Axis, key: unknown): number {
  const isPlain = typeof key === 'number' || (typeof key === 'string' && !hasDates(axis));
  return isPlain && !axis.source.hasRepeats ? axis.positionOf(key) : -1;
}

/** One group with the labels of several, in order. */
export function joinGroups<Name extends string>(groups: Group<Name> | Group<Name>[]): Group<Name> {
  if (!Array.isArray(groups)) return groups;
  return groups[0].axis.groupAt(groups.flatMap((group) => listPositions(group.positions)));
}

/** The group of a label or position, a list of them or a slice, with no string syntax. */
export function groupOn<Name extends string>(axis: Axis<Name>, key: unknown, naming: Naming = {}): Group<Name> {
  const group = locate(axis, { name: naming.name, positional: naming.positional, readings: [key] });
  if (group instanceof Missing) throw axis.missing(group.label);
  return group;
}

function resolve(axes: AxisCollection, key: unknown, given: boolean): Group | Group[] {
  const asked = requestsOf(axes, key, given);
  const requests = Array.isArray(asked) ? asked : [asked];
  const stated = [...new Set(requests.flatMap((request) => request.axis ?? []))];
  if (stated.length > 1) {
    throw new AxisError(`A list of groups must be on one axis, not on ${stated.map((a) => a.title).join(' and ')}.`);
  }
  const candidates = stated.length > 0 ? stated : axes.list;
  const attempts = candidates.map((axis) => requests.map((request) => locate(axis, request)));
  const fitting = attempts.filter((groups): groups is Group[] => groups.every((group) => group instanceof Group));
  const isWithin = ({ axis, key }: Group, i: number): boolean => {
    const [asked] = requests[i].readings;
    if (asked instanceof ValueKey) return asked.reaches(axis);
    return [key, asked].flatMap(partsOf).every((part) => axis.reaches(part));
  };
  const best = fitting.length > 1 ? fitting.filter((groups) => groups.every(isWithin)) : fitting;
  if (best.length === 1) {
    best[0].forEach(warnOfDoubts);
    return Array.isArray(asked) ? best[0] : best[0][0];
  }
  throw fitting.length === 0 ? unknownLabel(candidates, attempts, requests) : ambiguous(key, fitting);
}

function locate<Name extends string>(axis: Axis<Name>, request: Request): Group<Name> | Missing {
  let missing: Missing | undefined;
  for (const key of request.readings) {
    const found = request.positional ? undefined : positionsByValue(axis, key);
    if (found !== undefined) return locate(axis, { name: request.name, positional: true, readings: [found] });
    const positions = request.positional ? locatePositions(axis, key) : locateLabels(axis, key);
    if (!(positions instanceof Missing)) return new Group<Name>(axis, key, { ...request, positions });
    // Of two readings, the one that got further names the label that is really at fault.
    const progress = ({ label }: Missing, reading: unknown): number => partsOf(reading).indexOf(label);
    if (!missing || progress(positions, key) > progress(missing, request.readings[0])) missing = positions;
  }
  return missing as Missing;
}

/** What `between` or `nearest` selects, or a date as text. That is one label only where the axis has no finer ones. */
function positionsByValue(axis: Axis, key: unknown): unknown {
  if (key instanceof ValueKey) return key.positionsOn(axis);
  const dates = datesWithin(axis, key);
  if (!dates?.length) return undefined;
  return dates.length === 1 && axis.positionOf(key) === dates[0] ? dates[0] : dates;
}

const partsOf = (key: unknown): readonly unknown[] =>
  key instanceof Slice ? [key.start, key.stop] : Array.isArray(key) ? key : [key];

function requestsOf(axes: AxisCollection, key: unknown, given: boolean): Request | Request[] {
  const isSyntax = (item: unknown): item is string =>
    typeof item === 'string' && hasKeySyntax(item) && !axes.list.some((axis) => axis.positionOf(item) >= 0);
  if (isSyntax(key)) {
    const parsed = parseKey(key);
    if (!Array.isArray(parsed)) return fromText(axes, parsed);
    return parsed.length > 0 ? parsed.map((part) => fromText(axes, part)) : { readings: [key] };
  }
  if (key instanceof Deferred) return requestsOf(axes, key.evaluate(axes), given);
  if (isArrayKey(key)) return fromMask(axes, key);
  if (key instanceof Axis) return fromGroup(axes, key.sel(slice()), given);
  if (key instanceof Group) return fromGroup(axes, key, given);
  const simple = isList(key) ? Array.from<unknown>(key) : key;
  if (Array.isArray(simple) && simple.some((item) => isSyntax(item) || isCompound(item))) {
    if (simple.some((item) => Array.isArray(item) && item.some(Array.isArray))) {
      throw new ArgumentError('A key is at most a list of lists of labels.');
    }
    return simple.flatMap((item) => requestsOf(axes, item, given));
  }
  if (simple === null || simple === undefined) throw new ArgumentError(`${simple} is not a label, a slice or a group.`);
  const anchor = partsOf(simple).find((part) => part instanceof Pointer || part instanceof Group);
  return { axis: anchor && axisOf(axes, anchor), readings: [simple] };
}

/** The axis that an index or group in a key belongs to: the one of its name, or else the only one that it fits. */
function axisOf(axes: AxisCollection, anchor: Pointer | Group): Axis | undefined {
  const fitting = anchor instanceof Pointer ? axes.list.filter((axis) => anchor.fits(axis)) : [];
  return axes.list[axes.find(anchor.axis)] ?? (fitting.length === 1 ? fitting[0] : undefined);
}

const isCompound = (item: unknown): boolean =>
  item instanceof Group ||
  item instanceof Slice ||
  item instanceof ValueKey ||
  item instanceof Deferred ||
  isList(item) ||
  isArrayKey(item);

function fromMask(axes: AxisCollection, mask: ArrayKey): Request {
  if (mask.dtype !== 'bool' || mask.axes.length !== 1) {
    throw new ArgumentError('Only a bool array with one axis can stand for a group. Select with other arrays first.');
  }
  const [own] = mask.axes.list;
  const axis = axes.axis(own);
  if (axis.length !== own.length || !axis.iscompatible(own)) throw mismatch(axis, own);
  const flags = mask.dataSync();
  return { axis, readings: [axis.labels.filter((_, position) => flags[position])] };
}

function fromText(axes: AxisCollection, { axis, ...request }: ParsedKey): Request {
  if (axis === undefined) return request;
  return { ...request, axis: axes.axis(new AxisReference(axis)) };
}

function fromGroup(axes: AxisCollection, group: AnyGroup, given: boolean): Request {
  const { axis: owner, key, name, positional } = group;
  if (!(owner instanceof Axis)) {
    const axis = given ? axes.list[0] : axes.axis(owner);
    if (positional) return { axis, name, positional, readings: [key] };
    // The key may use the string syntax, or mix slices and labels; it makes one group all the same.
    const bound = joinGroups(resolveKeyOn(axis, key));
    return { axis, name: name ?? bound.name, positional: bound.positional, readings: [bound.key] };
  }
  const axis = given ? axes.list[0] : axes.list[axes.find(owner)];
  if (axis?.hasLabelsOf(owner)) return { axis, name, positional, readings: [key] };
  const { labels } = group;
  return { axis, name, readings: [group.isScalar ? labels[0] : labels] };
}

function unknownLabel(axes: readonly Axis[], attempts: (Group | Missing)[][], requests: Request[]): LabelError {
  const missing = attempts.map((groups) => groups.find((group) => group instanceof Missing)?.label);
  if (axes.length === 1) return axes[0].missing(missing[0]);
  if (missing[0] instanceof ValueKey)
    return new LabelError(`No axis has labels that ${missing[0]} can be compared with.`);
  const has = (axis: Axis, label: unknown): boolean => axis.positionOf(label) >= 0;
  const asked = requests.flatMap((request) => request.readings.flatMap(partsOf));
  const meant = axes.findIndex((axis) => asked.some((label) => has(axis, label)));
  if (meant >= 0) return axes[meant].missing(missing[meant]);
  const label = axes.length > 0 ? missing[0] : asked[0];
  const names = axes.flatMap((axis) => axis.name ?? []);
  const hint =
    dateHint(axes, label) ||
    didYouMean(label, [...names.filter((name) => name !== label), ...axes.flatMap((a) => a.firstLabels)]);
  const listing = axes.map((axis) => `\n ${axis.name ?? '(anonymous)'} [${axis.length}]: ${axis.labelsSummary}`);
  return new LabelError(`${quote(label)} is not a label of any axis.${hint}${listing.join('')}`);
}

function ambiguous(key: unknown, fitting: Group[][]): LabelError {
  const axes = fitting.map(([{ axis }]) => axis);
  const code = isList(key) ? `[${Array.from(key, labelCode).join(', ')}]` : labelCode(key);
  return new LabelError(
    `${code.slice(0, 200)} is ambiguous: it fits ${axes.map((axis) => axis.title).join(' and ')}. ` +
      `Say which, as in X.${axes[0].name ?? 'name'}.sel(...).`,
  );
}
