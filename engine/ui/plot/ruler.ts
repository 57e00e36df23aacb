import { type Axis, DiscreteAxis, type Label } from '../../index.ts';
import { labelOf, textOf } from '../base/text.ts';

/** Where the labels of an axis lie along one side of a plot. */
export interface Ruler {
  /** Numbers and dates lie at their values, and other labels at their positions. */
  readonly kind: 'numbers' | 'dates' | 'labels';
  readonly places: number[];
  /** The first and last label, where labels that lie by position are evenly spaced numbers. */
  readonly ends?: readonly [number, number];
  textAt(index: number): string;
  placeOf(label: Label): number;
}

export const isNumeric = (axis: Axis): boolean =>
  axis.length > 0 && (typeof axis.labelAt(0) === 'number' || axis.labelAt(0) instanceof Date);

/** Where a run of numbers or dates that only rises can't be made, or `byPosition` is asked for, labels are evenly spaced. */
export function rulerOf(axis: Axis, byPosition = false): Ruler {
  const textAt = (index: number): string => labelOf(axis, index);
  const places: number[] = [];
  for (let i = 0; i < axis.length && !byPosition && isNumeric(axis); i++) {
    const label = axis.labelAt(i);
    if (typeof label === 'string' || Number(label) <= places[i - 1] || !Number.isFinite(Number(label))) break;
    places.push(Number(label));
  }
  if (places.length === axis.length)
    return { kind: axis.labelAt(0) instanceof Date ? 'dates' : 'numbers', places, textAt, placeOf: Number };
  const positions = Array.from({ length: axis.length }, (_, i) => i);
  return {
    kind: 'labels',
    places: positions,
    ends: evenEndsOf(axis),
    textAt,
    placeOf: (label) => positionOf(axis, label),
  };
}

function evenEndsOf(axis: Axis): [number, number] | undefined {
  const [first, last] = [axis.labelAt(0), axis.labelAt(axis.length - 1)];
  if (typeof first !== 'number' || typeof last !== 'number' || !(last > first)) return undefined;
  const step = (last - first) / (axis.length - 1);
  for (let i = 1; i < axis.length; i++) {
    if (!(Math.abs(Number(axis.labelAt(i)) - first - i * step) < step / 100)) return undefined;
  }
  return [first, last];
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
  const isTime = ({ name }: Axis): boolean => /^(time|t|year|date)\b/i.test(name ?? '');
  const long = axes.filter((axis) => axis.length > 1);
  return (
    axes.find((axis) => isTime(axis) && (axis.length > 1 || axis instanceof DiscreteAxis)) ??
    long.find((axis) => axis instanceof DiscreteAxis) ??
    long.findLast(isNumeric) ??
    long.at(-1) ??
    axes[0]
  );
}
