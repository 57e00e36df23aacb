import { asarray, Complex, findOperation, isscalar, LabelledArray } from '../array/index.ts';
import { Axis, Group, isLabel, sameLabel } from '../axes/index.ts';
import { AxisError, isPlainObject } from '../errors/index.ts';
import { Session } from './session.ts';

/** How near two values must be to count as equal: within `atol + rtol * abs(other)`. */
export interface Tolerance {
  rtol?: number;
  atol?: number;
  /** Whether NaN equals NaN. By default it doesn't. */
  nansEqual?: boolean;
}

export function sameItem(a: unknown, b: unknown, tolerance: Tolerance = {}): boolean {
  if (a instanceof LabelledArray) return b instanceof LabelledArray && a.equals(b, tolerance);
  if (a instanceof Session) return b instanceof Session && a.equals(b, tolerance);
  if (a instanceof Axis || a instanceof Group) return a.equals(b);
  if (typeof a === 'number' || a instanceof Complex)
    return isscalar(b) && !isText(b) && asarray(a).equals(asarray(b), tolerance);
  if (isLabel(a)) return isLabel(b) && sameLabel(a, b);
  if (!(Array.isArray(a) && Array.isArray(b)) && !(isPlainObject(a) && isPlainObject(b))) return a === b;
  const [ours, theirs] = [a, b].map((value) => new Map(Object.entries(value)));
  return ours.size === theirs.size && [...ours].every(([key, value]) => sameItem(value, theirs.get(key), tolerance));
}

const isText = (value: unknown): boolean => typeof value === 'string' || value instanceof Date;

/** Applies an operation of the array API to each item of a session. `others` has its second operand, if it takes one. */
export function combineItems(operation: string, own: Session, others: readonly unknown[]): [string, unknown][] {
  const operate = findOperation(operation) as (...operands: unknown[]) => LabelledArray;
  const names = new Set([own, ...others].flatMap((operand) => (operand instanceof Session ? operand.keys() : [])));
  return [...names].map((name) => {
    const [item, ...rest] = [own, ...others].map((x) => (x instanceof Session ? x.get(name, { default: NaN }) : x));
    if (item instanceof LabelledArray) return [name, orNaN(name, () => operate(item, ...rest))];
    if (typeof item === 'number' && (operation === 'neg' || operation === 'abs')) return [name, operate(item).item()];
    return [name, operation === 'eq' || operation === 'ne' ? sameItem(item, rest[0]) === (operation === 'eq') : item];
  });
}

/** Variants of a model are compared even where a few of their arrays have other labels. */
export function orNaN(name: string, work: () => LabelledArray): LabelledArray | number {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof AxisError)) throw error;
    console.warn(`The result for '${name}' is NaN. ${error.message}`);
    return NaN;
  }
}
