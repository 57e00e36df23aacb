import { type Axis, DiscreteAxis, type Label } from '../../index.ts';
import { labelOf, textOf } from '../base/text.ts';

/** Where the labels of an axis lie along one side of a plot. */
export interface Ruler {
  /** Numbers and dates lie at their values, and other labels at their positions. */
  readonly kind: 'numbers' | 'dates' | 'labels';
  readonly places: number[];
  /** The values of labels that lie by position, where they are evenly spaced numbers or dates. */
  readonly even?: Values;
  textAt(index: number): string;
  placeOf(label: Label): number;
}

/** The labels of an axis of numbers, or of dates in milliseconds. */
export interface Values {
  readonly kind: 'numbers' | 'dates';
  readonly places: number[];
}

const ISO_DATE = /^\d{4}-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?Z?)?)?$/;
/** Months are of unequal length, and still count as evenly spaced. */
const UNEVENNESS = { numbers: 0.01, dates: 0.15 };

const isDate = (label: Label): boolean => label instanceof Date || (typeof label === 'string' && ISO_DATE.test(label));
/** `2001-02` may be a month, or a season that ends in the next year. */
const isSeason = (label: Label): boolean =>
  typeof label === 'string' && label.length === 7 && (Number(label.slice(2, 4)) + 1) % 100 === Number(label.slice(5));

/** A date that is still text, as it comes from a file, is read as UTC like any other. */
function numberOf(label: Label): number {
  if (typeof label !== 'string' || !isDate(label)) return Number(label);
  return Date.parse(label.length > 10 ? label.replace(' ', 'T').replace(/Z?$/, 'Z') : label);
}

export const isNumeric = (axis: Axis): boolean =>
  axis.length > 0 && (typeof axis.labelAt(0) === 'number' || isDate(axis.labelAt(0)));

export const isTime = (axis: Axis): boolean =>
  axis instanceof DiscreteAxis ||
  /^(time|t|year|date)\b/i.test(axis.name ?? '') ||
  (axis.length > 0 && isDate(axis.labelAt(0)));

/** `undefined` unless every label is a finite number, or every label a date. */
export function valuesOf(axis: Axis): Values | undefined {
  if (!isNumeric(axis) || (isSeason(axis.labelAt(0)) && axis.labels.every(isSeason))) return undefined;
  const kind = isDate(axis.labelAt(0)) ? 'dates' : 'numbers';
  const places: number[] = [];
  for (let i = 0; i < axis.length; i++) {
    const label = axis.labelAt(i);
    places.push(numberOf(label));
    if (!(kind === 'dates' ? isDate(label) : typeof label === 'number') || !Number.isFinite(places[i]))
      return undefined;
  }
  return { kind, places };
}

export const rises = (places: readonly number[]): boolean => places.every((at, i) => i === 0 || at > places[i - 1]);

export function isEven({ kind, places }: Values): boolean {
  const step = (places[places.length - 1] - places[0]) / (places.length - 1);
  return places.every((place, i) => Math.abs(place - places[0] - i * step) < step * UNEVENNESS[kind]);
}

export const leastGapOf = (places: readonly number[]): number =>
  places.reduce((least, at, i) => (i > 0 ? Math.min(least, at - places[i - 1]) : least), Infinity);

/** The positions that put an axis in rising order, where it falls, or where it is time and may be `shuffled`. */
export function orderOf(axis: Axis, shuffled: boolean): number[] | undefined {
  const places = valuesOf(axis)?.places;
  if (!places || rises(places) || !(rises(places.toReversed()) || (shuffled && isTime(axis)))) return undefined;
  return [...places.keys()].sort((a, b) => places[a] - places[b]);
}

/** A number with no more digits than tell it from its neighbours, and else about six. */
export function shortLabelOf(axis: Axis, position: number): string {
  const label = axis.shownAt(position);
  if (typeof label !== 'number' || Number.isInteger(label)) return labelOf(axis, position);
  const gap = Math.abs(label - Number(axis.labelAt(position > 0 ? position - 1 : axis.length - 1)));
  const needed = Math.ceil(Math.log10(Math.abs(label) / gap)) + 2;
  return String(Number(label.toPrecision(Number.isFinite(needed) ? Math.min(15, Math.max(6, needed)) : 6)));
}

/** Labels lie by position where that is asked for, or where they are no rising run of numbers or dates. */
export function rulerOf(axis: Axis, byPosition = false): Ruler {
  const textAt = (index: number): string => shortLabelOf(axis, index);
  const values = valuesOf(axis);
  if (values && !byPosition && rises(values.places)) return { ...values, textAt, placeOf: numberOf };
  const places = Array.from({ length: axis.length }, (_, i) => i);
  const even = values && isEven(values) ? values : undefined;
  return { kind: 'labels', places, even, textAt, placeOf: (label) => positionOf(axis, label) };
}

/**
 * Cuts a time axis with uneven gaps into `count` equal cells, each of which shows the nearest label. Gives those
 * labels' positions, and the cells' ruler.
 */
export function evenCellsOf(axis: Axis, count: number): { positions: number[]; ruler: Ruler } | undefined {
  const values = isTime(axis) && axis.length > 2 ? valuesOf(axis) : undefined;
  if (!values || !rises(values.places) || isEven(values)) return undefined;
  const { kind, places } = values;
  const [first, span] = [places[0], places[places.length - 1] - places[0]];
  const centres = Array.from({ length: count }, (_, i) => first + (span * i) / (count - 1));
  let nearest = 0;
  const positions = centres.map((centre) => {
    while (places[nearest + 1] - centre < centre - places[nearest]) nearest++;
    return nearest;
  });
  const ruler: Ruler = {
    kind: 'labels',
    places: [...centres.keys()],
    even: { kind, places },
    textAt: (cell) => shortLabelOf(axis, positions[cell]),
    placeOf: (label) => ((numberOf(label) - first) / span) * (count - 1),
  };
  return { positions, ruler };
}

/** A number between two labels lies between their positions. */
function positionOf(axis: Axis, label: Label): number {
  if (axis.has(label)) return axis.index(label);
  if (typeof label !== 'number' || !isNumeric(axis)) return axis.labels.map(textOf).indexOf(textOf(label));
  const at = (position: number): number => Number(axis.labelAt(position));
  for (let i = 1; i < axis.length; i++) {
    const share = (label - at(i - 1)) / (at(i) - at(i - 1));
    if (share >= 0 && share <= 1) return i - 1 + share;
  }
  return Number.NaN;
}

/** The axis that runs across unless another is asked for. */
export function defaultX(axes: readonly Axis[]): Axis {
  const isNamedTime = ({ name }: Axis): boolean => /^(time|t|year|date)\b/i.test(name ?? '');
  const long = axes.filter((axis) => axis.length > 1);
  return (
    axes.find((axis) => isNamedTime(axis) && (axis.length > 1 || axis instanceof DiscreteAxis)) ??
    long.find(isTime) ??
    long.findLast(isNumeric) ??
    long.at(-1) ??
    axes[0]
  );
}
