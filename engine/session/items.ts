import { asarray, Complex, declaredOperations, isscalar, LabelledArray } from '../array/index.ts';
import { Axis, Group, isLabel, sameLabel } from '../axes/index.ts';
import { AxisError, isPlainObject, warn } from '../errors/index.ts';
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

/** Applies an operation of the array API to each item of `own`, which is among its arguments. */
export function combineItems(operation: string, own: Session, args: readonly unknown[]): [string, unknown][] {
  const operate = declaredOperations.get(operation) as (...operands: unknown[]) => LabelledArray;
  const names = new Set([own, ...args].flatMap((operand) => (operand instanceof Session ? operand.keys() : [])));
  const place = args.indexOf(own);
  return [...names].map((name) => {
    const operands = args.map((x) => (x instanceof Session ? x.get(name, { default: NaN }) : x));
    const item = operands[place];
    if (item instanceof LabelledArray) return [name, orNaN(name, () => operate(...operands))];
    if (typeof item === 'number' && (operation === 'neg' || operation === 'abs')) return [name, operate(item).item()];
    const isComparison = operation === 'eq' || operation === 'ne';
    return [name, isComparison ? sameItem(item, operands[1 - place]) === (operation === 'eq') : item];
  });
}

/** Variants of a model are compared even where a few of their arrays have other labels. */
export function orNaN(name: string, work: () => LabelledArray): LabelledArray | number {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof AxisError)) throw error;
    warn(`The result for '${name}' is NaN. ${error.message}`, AxisError);
    return NaN;
  }
}
