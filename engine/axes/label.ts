import { ArgumentError, isPlainObject, quote } from '../errors/index.ts';
import { Printable } from './printable.ts';

/** What marks one position of an axis. */
export type Label = string | number | boolean | Date;

export function isLabel(value: unknown): value is Label {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean' || value instanceof Date;
}

export function checkLabel(value: unknown): Label {
  if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) return Number(value);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return new Date(value);
  if (isLabel(value) && !(value instanceof Date)) return value;
  throw new ArgumentError(`A label is a string, a number, a boolean or a Date, not ${quote(value)}.`);
}

/** What stands for a label in a `Map` or `Set`: two dates are one label when they are the same instant. */
export function labelKey(label: unknown): unknown {
  return label instanceof Date ? BigInt(label.getTime() || 0) : label;
}

export function sameLabel(a: Label, b: Label): boolean {
  return a === b || Object.is(labelKey(a), labelKey(b));
}

/** A label as text. Dates are in UTC, without their time at midnight. */
export function labelText(label: Label): string {
  if (!(label instanceof Date)) return String(label);
  return String(label.toJSON()).replace(/T00:00:00\.000Z$|(\.000)?Z$/, '');
}

/** Labels that are put together on one axis: all become text if one is, as in `'age=0..4,5+'`. */
export function ofOneKind(labels: Label[]): Label[] {
  return labels.some((label) => typeof label === 'string') ? labels.map(labelText) : labels;
}

/** A label as it is written in code. */
export function labelCode(label: unknown): string {
  if (label instanceof Date) return `new Date('${label.toJSON()}')`;
  if (typeof label !== 'string') return label instanceof Printable ? label.toString() : String(label);
  return `'${JSON.stringify(label).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

/** An object of options as it is written in code. */
export function objectCode(fields: object): string {
  const code = (value: unknown): string => (isPlainObject(value) ? objectCode(value) : labelCode(value));
  return `{ ${Object.entries(fields)
    .map(([key, value]) => `${key}: ${code(value)}`)
    .join(', ')} }`;
}

/** Orders numbers and dates by value, and text by code unit. Numbers come before text. */
export function compareLabels(a: Label, b: Label): number {
  const byKind = Number(typeof a === 'string') - Number(typeof b === 'string');
  return byKind || (a < b ? -1 : a > b ? 1 : 0);
}

/** The labels without repeats, in order of first appearance. */
export function uniqueLabels(labels: readonly Label[]): Label[] {
  return [...new Map(labels.map((label) => [labelKey(label), label])).values()];
}

function among(labels: readonly Label[], others: readonly Label[], wanted: boolean): Label[] {
  const keys = new Set(others.map(labelKey));
  return uniqueLabels(labels).filter((label) => keys.has(labelKey(label)) === wanted);
}

/** Set operations that keep the order of their first operand. */
export const LABEL_SETS = {
  union: (a: readonly Label[], b: readonly Label[]): Label[] => uniqueLabels([...a, ...b]),
  intersection: (a: readonly Label[], b: readonly Label[]): Label[] => among(a, b, true),
  difference: (a: readonly Label[], b: readonly Label[]): Label[] => among(a, b, false),
};

/** A list of values of any length, read by position. */
export interface Sequence<T> {
  readonly length: number;
  at(position: number): T;
}

/** The items as text: all of them up to `2 * ends`, else the first and last `ends` around an ellipsis. */
export function abridge<T>(items: Sequence<T>, ends: number, show: (item: T) => string): string[] {
  const { length } = items;
  const from = (start: number, count: number): string[] =>
    Array.from({ length: count }, (_, i) => show(items.at(start + i)));
  return length <= 2 * ends ? from(0, length) : [...from(0, ends), '...', ...from(length - ends, ends)];
}
