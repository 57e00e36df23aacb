import { type Axis, type AxisCollection, DiscreteAxis, type LabelledArray, type Scalar } from '../../index.ts';

const GROUPED = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 6, useGrouping: 'min2' });
const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

/** A label or value in full. */
export function textOf(value: Scalar): string {
  if (!(value instanceof Date)) return String(value);
  return String(value.toJSON()).replace(/(T00:00:00)?\.000Z$/, '');
}

/** A label, without the dust that arithmetic leaves in a number's last digits. */
export function labelOf(axis: Axis, position: number): string {
  const label = axis.shownAt(position);
  return textOf(typeof label === 'number' && !Number.isInteger(label) ? Number(label.toPrecision(15)) : label);
}

/** About six digits, for a read-out. */
export function briefly(value: number): string {
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (size >= 1e15 || size < 1e-4) return value.toExponential(3).replace(/\.?0+e/, 'e');
  return (size >= 1e5 ? WHOLE : GROUPED).format(value);
}

/** A number rounded to some significant digits, in groups where it is long. */
export function toDigits(value: number, digits: number): string {
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (size >= 1e15 || size < 1e-4) return Number(value.toPrecision(digits)).toExponential();
  return value.toLocaleString('en-US', { maximumSignificantDigits: digits, useGrouping: 'min2' });
}

export const counted = (count: number, noun: string): string =>
  `${WHOLE.format(count)} ${noun}${count === 1 ? '' : 's'}`;

export const withUnit = (name: string, unit: string | null | undefined): string =>
  unit ? (name ? `${name} (${unit})` : unit) : name;

export const unitOf = (axis: Axis): string | null => (axis instanceof DiscreteAxis ? axis.unit : null);

export const titleOf = (axis: Axis): string => withUnit(axis.name ?? '', unitOf(axis));

/** What a reader calls each axis. A table's columns of values make one with no name, which pandas and R call `variable`. */
export function axisNamesOf({ list, names, displayNames }: AxisCollection): string[] {
  const isLone = list.length > 1 && names.filter((name) => name === null).length === 1 && !names.includes('variable');
  return list.map((axis, at) =>
    isLone && axis.name === null && axis.length > 0 && typeof axis.shownAt(0) === 'string'
      ? 'variable'
      : displayNames[at],
  );
}

/** A fact of an array's metadata, if it is text. */
export function factOf({ meta }: Pick<LabelledArray, 'meta'>, key: string): string | undefined {
  const fact = meta[key];
  return typeof fact === 'string' ? fact : undefined;
}
