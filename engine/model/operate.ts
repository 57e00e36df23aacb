import { contentOf, findOperation, intercepting, LabelledArray, move, sparingAxes, wrap } from '../array/index.ts';
import { Axis, AxisCollection, broadcastAxes, Labels } from '../axes/index.ts';
import { isPlainObject, LabelError } from '../errors/index.ts';
import { broadcast, transpose } from '../graph/index.ts';
import { isWideArray, narrowed, type Precision, toPrecision } from './precision.ts';

/** How array operations differ inside a model. */
export interface Rules {
  readonly dtype: Precision;
  /** The names of the axes that a sweep adds. They come last, and operations that name no axis pass them by. */
  readonly added: readonly string[];
}

/** Calls an operation by name, as it is outside a model. */
export function operate(name: string, ...args: unknown[]): LabelledArray {
  return (findOperation(name) as (...args: unknown[]) => LabelledArray)(...args);
}

/** The arrays of the run itself, whose dtype is settled. Any other was captured from outside. */
const native = new WeakSet<LabelledArray>();

export function adopt<T>(value: T): T {
  if (value instanceof LabelledArray) native.add(value);
  return value;
}

/** Calls an operation by name under a model's rules. */
export function operateUnder(rules: Rules, name: string, given: readonly unknown[]): unknown {
  const operands: LabelledArray[] = [];
  const args = given.map((arg, position) =>
    mapArrays(arg, (array) => {
      const keeps = native.has(array) || isKey(name, position, given.length);
      const operand = keeps ? array : toPrecision(array, rules.dtype);
      operands.push(operand);
      return operand;
    }),
  );
  if (WRITES.test(name)) args[0] = sweptLike(args[0] as LabelledArray, operands, rules);
  const result = sparingAxes(rules.added, () => operateBlindly(name, args, rules));
  const narrows =
    rules.dtype === 'float32' && name !== 'astype' && !operands.some((x) => native.has(x) && isWideArray(x));
  return mapArrays(result, (array) => adopt(withAddedLast(narrows ? narrowed(array, operands) : array, rules)));
}

/** A bare label, as in `x.sel(3)`, is not made ambiguous by a sweep whose axis has that label too. */
function operateBlindly(name: string, args: readonly unknown[], { added }: Rules): unknown {
  try {
    return operate(name, ...args);
  } catch (error) {
    if (!(error instanceof LabelError) || added.length === 0) throw error;
    const swept = new Map<string | null, Axis>();
    const withAxes = (value: unknown, change: (axis: Axis) => Axis): unknown =>
      mapArrays(value, (array) => wrap(contentOf(array), array.axes.list.map(change)));
    const hidden = withAxes(args, (axis) => {
      if (!added.includes(axis.name as string)) return axis;
      swept.set(axis.name, axis);
      return new Axis(axis.name, new Labels(axis.length, (position) => `(${position})`));
    });
    return withAxes(operate(name, ...(hidden as unknown[])), (axis) => swept.get(axis.name) ?? axis);
  }
}

/** Calls a function of a run's arrays, such as a cost, with a model's rules on every operation that it uses. */
export function callWithRules<Scope extends object, T>(work: (scope: Scope) => T, scope: Scope, rules: Rules): T {
  Object.values(scope).forEach(adopt);
  return intercepting(
    (name, args) => operateUnder(rules, name, args),
    () => work(scope),
  );
}

/** Puts each array of a value, or of its lists and objects, through `change`. */
export function mapArrays(value: unknown, change: (array: LabelledArray) => unknown): unknown {
  if (value instanceof LabelledArray) return change(value);
  if (Array.isArray(value)) return value.map((item) => mapArrays(item, change));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapArrays(item, change)]));
}

const READS = /^(i?sel|i?points|take|drop)$/;
const WRITES = /^i?set(Points)?$/;

/** Keys hold labels and positions, which are not converted. */
const isKey = (name: string, position: number, count: number): boolean =>
  position > 0 && (READS.test(name) || (WRITES.test(name) && position < count - 1));

/** An array that is written to takes on the added axes of what is written, as it would in arithmetic. */
function sweptLike(array: LabelledArray, others: readonly LabelledArray[], { added }: Rules): LabelledArray {
  const swept = others.map(
    ({ axes }) => new AxisCollection(axes.list.filter(({ name }) => added.includes(name as string))),
  );
  const { axes, targets } = broadcastAxes([array.axes, ...swept]);
  return move(array, axes, (node) => broadcast(node, axes.shape, targets[0]));
}

/** With the added axes last, positions mean what they do without a sweep, and SIMD lanes run across its members. */
export function addedLast(axes: readonly Axis[], { added }: Rules): Axis[] {
  const place = (axis: Axis): number => added.indexOf(axis.name as string);
  return axes.toSorted((a, b) => place(a) - place(b));
}

export function withAddedLast(array: LabelledArray, rules: Rules): LabelledArray {
  const { list } = array.axes;
  const axes = addedLast(list, rules);
  if (axes.every((axis, i) => axis === list[i])) return array;
  const order = axes.map((axis) => list.indexOf(axis));
  return move(array, axes, (node) => transpose(node, order));
}
