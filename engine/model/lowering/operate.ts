import { DeferredOperation, findOperation, intercepting, LabelledArray } from '../../array/index.ts';
import { Axis, AxisCollection, AxisReference, Group } from '../../axes/index.ts';
import { isPlainObject } from '../../errors/index.ts';
import { withDefaultFloat } from '../../runtime/index.ts';
import { isWideArray, narrowed, type Precision, toPrecision } from '../definition/precision.ts';
import { mapMembers } from './batching.ts';

type Operate = (name: string, ...args: unknown[]) => unknown;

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

/** After their array these take keys, whose labels and positions are not converted. Those that write end with a value. */
const SELECTING = new Set(['sel', 'isel', 'points', 'ipoints', 'take', 'drop']);
const WRITING = new Set(['set', 'iset', 'setPoints', 'isetPoints']);

/** Calls an operation by name in a run's precision. */
export function operateIn(
  dtype: Precision,
  name: string,
  given: readonly unknown[],
  proceed: Operate = operate,
): unknown {
  const lastKey = SELECTING.has(name) ? given.length - 1 : WRITING.has(name) ? given.length - 2 : 0;
  const operands: LabelledArray[] = [];
  const args = given.map((arg, position) =>
    mapArrays(arg, (array) => {
      const operand = native.has(array) || (position > 0 && position <= lastKey) ? array : toPrecision(array, dtype);
      operands.push(operand);
      return operand;
    }),
  );
  const result = withDefaultFloat('float64', () => proceed(name, ...args));
  const narrows = dtype === 'float32' && name !== 'astype' && !operands.some((x) => native.has(x) && isWideArray(x));
  return mapArrays(result, (array) => adopt(narrows ? narrowed(array, operands) : array));
}

/** How array operations differ in a function of a run's results, such as a cost. */
export interface Rules {
  readonly dtype: Precision;
  /** The names of the axes that a sweep adds. An operation that doesn't name one is made for each of its members. */
  readonly added: readonly string[];
}

/** Calls a function of a run's arrays with these rules on every operation that it uses. */
export function callWithRules<Scope extends object, T>(work: (scope: Scope) => T, scope: Scope, rules: Rules): T {
  Object.values(scope).forEach(adopt);
  const onMembers: Operate = (name, ...args) => {
    const arrays = arraysIn(args);
    const unnamed = rules.added.filter((axis) => !mentions(args, axis, arrays));
    let result: unknown;
    const batched = mapMembers(unnamed, arrays, (members) => {
      result = operate(name, ...(mapArrays(args, (array) => members[arrays.indexOf(array)]) as unknown[]));
      return arraysIn(result);
    });
    const results = arraysIn(result);
    return mapArrays(result, (array) => batched[results.indexOf(array)]);
  };
  return intercepting(
    (name, args) => operateIn(rules.dtype, name, args, rules.added.length > 0 ? onMembers : operate),
    () => work(scope),
  );
}

/** Whether an argument refers to an axis: by its name, in a key such as `'run[a,b]'`, or by a label that it alone has. */
function mentions(value: unknown, axis: string, operands: readonly LabelledArray[]): boolean {
  const within = (parts: Iterable<unknown>): boolean => [...parts].some((part) => mentions(part, axis, operands));
  if (value instanceof Axis || value instanceof AxisReference) return value.name === axis;
  if (value instanceof Group) return value.axis?.name === axis;
  if (value instanceof DeferredOperation) return within(value.operands);
  if (Array.isArray(value) || value instanceof AxisCollection) return within(value);
  if (isPlainObject(value)) return Object.hasOwn(value, axis) || within(Object.values(value));
  if (typeof value !== 'string') return false;
  const owners = operands.flatMap(({ axes }) => axes.list.filter((each) => each.positionOf(value) >= 0));
  const isItsLabel = owners.length > 0 && owners.every(({ name }) => name === axis);
  return isItsLabel || value === axis || value.startsWith(`${axis}[`) || value.startsWith(`${axis}.i[`);
}

/** Puts each array of a value, or of its lists and objects, through `change`. */
function mapArrays(value: unknown, change: (array: LabelledArray) => unknown): unknown {
  if (value instanceof LabelledArray) return change(value);
  if (Array.isArray(value)) return value.map((item) => mapArrays(item, change));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapArrays(item, change)]));
}

function arraysIn(value: unknown): LabelledArray[] {
  const arrays = new Set<LabelledArray>();
  mapArrays(value, (array) => arrays.add(array));
  return [...arrays];
}
