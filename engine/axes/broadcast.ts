import { AxisError, quote } from '../errors/index.ts';
import type { Axis } from './axis.ts';
import { AxisCollection } from './collection.ts';

export interface Broadcast {
  /** The axes of the first collection, then those that each of the others adds. */
  readonly axes: AxisCollection;
  /** For each collection, the place of each of its axes in `axes`. */
  readonly targets: readonly (readonly number[])[];
}

/** A loop brings the same two collections together at each turn. */
const meetings = new WeakMap<AxisCollection, WeakMap<AxisCollection, Broadcast>>();

/** Joins collections by axis name, and anonymous axes by position. Axes that meet must have the same labels. */
export function broadcastAxes(collections: readonly AxisCollection[]): Broadcast {
  if (collections.length !== 2) return join(collections);
  const met = meetings.get(collections[0]) ?? new WeakMap<AxisCollection, Broadcast>();
  if (!met.has(collections[1])) meetings.set(collections[0], met.set(collections[1], join(collections)));
  return met.get(collections[1]) as Broadcast;
}

function join(collections: readonly AxisCollection[]): Broadcast {
  const joined: Axis[] = [];
  const targets = collections.map(({ list }) => {
    const places = matchAxes(joined, list);
    return list.map((axis, i) => {
      if (places[i] < 0) return joined.push(axis) - 1;
      joined[places[i]] = meet(joined[places[i]], axis);
      return places[i];
    });
  });
  const same = collections.find(({ list }) => list.length === joined.length && list.every((a, i) => a === joined[i]));
  return { axes: same ?? new AxisCollection(joined), targets };
}

/** For each of `axes`, the place among `known` of the axis that it stands for, or -1. No place is given twice. */
export function matchAxes(known: readonly Axis[], axes: readonly Axis[]): number[] {
  const places = axes.map((axis) => known.indexOf(axis));
  axes.forEach(({ name }, i) => {
    if (places[i] < 0 && name !== null) places[i] = known.findIndex((a, at) => a.name === name && !places.includes(at));
  });
  axes.forEach((axis, i) => {
    if (places[i] >= 0 || i >= known.length || places.includes(i)) return;
    const namesAnonymous = known[i].name === null && known.length === axes.length && known[i].iscompatible(axis);
    if (axis.name === null || namesAnonymous) places[i] = i;
  });
  return places;
}

/** Of two axes that stand for each other, the one that says more. */
function meet(first: Axis, second: Axis): Axis {
  if (first === second) return first;
  if (!first.iscompatible(second)) throw mismatch(first, second);
  const stretches = first.length === 1 && second.length !== 1;
  const yields = first.iswildcard && (stretches || (!second.iswildcard && first.length === second.length));
  const kept = yields ? second : first;
  const name = first.name ?? second.name;
  return kept.name === name ? kept : kept.rename(name);
}

/** The error for two axes that should have had the same labels. */
export function mismatch(first: Axis, second: Axis): AxisError {
  const at = first.iswildcard || second.iswildcard ? -1 : first.source.firstDifference(second.source);
  const difference =
    at < 0
      ? ''
      : ` They first differ at position ${at}: ${quote(first.shownAt(at))} against ${quote(second.shownAt(at))}.`;
  const unitOf = (axis: Axis): string => ('unit' in axis && axis.unit ? ` in ${quote(axis.unit)}` : '');
  const [one, other] = [first, second].map((axis) => `[${axis.length}] ${axis.labelsSummary}${unitOf(axis)}`);
  return new AxisError(
    `The labels of ${(first.name === null ? second : first).title} don't match: ${one} against ${other}.${difference} ` +
      'Use align or reindex to match them by label, or ignoreLabels to match them by position.',
  );
}
