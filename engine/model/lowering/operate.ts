import { contentOf, findOperation, intercepting, LabelledArray, move, sparingAxes, wrap } from '../../array/index.ts';
import { Axis, AxisCollection, broadcastAxes, Labels } from '../../axes/index.ts';
import { isPlainObject, LabelError } from '../../errors/index.ts';
import { broadcast, transpose } from '../../graph/index.ts';
import { isWideArray, narrowed, type Precision, toPrecision } from '../definition/precision.ts';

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
  const isSwept = operands.some(({ axes }) => rules.added.some((added) => axes.has(added)));
  const result = isSwept
    ? sparingAxes(rules.added, () => operateSwept(name, args, operands, rules))
    : operate(name, ...args);
  const narrows =
    rules.dtype === 'float32' && name !== 'astype' && !operands.some((x) => native.has(x) && isWideArray(x));
  return mapArrays(result, (array) => adopt(withAddedLast(narrows ? narrowed(array, operands) : array, rules)));
}

/** Keeps a sweep's axes from being taken for anonymous ones, or for the axis of a bare label as in `x.sel(3)`. */
function operateSwept(name: string, args: unknown[], operands: readonly LabelledArray[], { added }: Rules): unknown {
  const isAdded = (axis: Axis): boolean => added.includes(axis.name as string);
  const own = operands.flatMap(({ axes }) => axes.list.filter((axis) => !isAdded(axis)));
  if (operands.length > 1 && own.length > 0 && own.every((axis) => axis.name === null)) {
    return operateDisguised(name, args, (axis, position) => (isAdded(axis) ? axis : axis.rename(`{${position}}`)));
  }
  try {
    return operate(name, ...args);
  } catch (error) {
    if (!(error instanceof LabelError)) throw error;
    const unlabelled = ({ name, length }: Axis): Axis => new Axis(name, new Labels(length, (at) => `(${at})`));
    return operateDisguised(name, args, (axis) => (isAdded(axis) ? unlabelled(axis) : axis));
  }
}

/** Calls an operation with other axes in the place of some, and gives the result the real ones. */
function operateDisguised(name: string, args: unknown[], disguise: (axis: Axis, position: number) => Axis): unknown {
  const real = new Map<string | null, Axis>();
  const withAxes = (value: unknown, change: typeof disguise): unknown =>
    mapArrays(value, (array) => wrap(contentOf(array), array.axes.list.map(change)));
  const disguised = withAxes(args, (axis, position) => {
    const other = disguise(axis, position);
    if (other !== axis) real.set(other.name, axis);
    return other;
  });
  return withAxes(operate(name, ...(disguised as unknown[])), (axis) => {
    const original = real.get(axis.name);
    return original?.length === axis.length ? original : original ? axis.rename(original.name) : axis;
  });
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
function mapArrays(value: unknown, change: (array: LabelledArray) => unknown): unknown {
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
