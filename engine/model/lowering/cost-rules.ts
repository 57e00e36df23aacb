import { DeferredOperation, intercepting, type LabelledArray } from '../../array/index.ts';
import { Axis, AxisCollection, AxisReference, Group } from '../../axes/index.ts';
import { isPlainObject } from '../../errors/index.ts';
import type { Precision } from '../definition/precision.ts';
import { mapMembers } from './batching.ts';
import { adopt, mapArrays, type Operate, operate, operateIn } from './operate.ts';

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

function arraysIn(value: unknown): LabelledArray[] {
  const arrays = new Set<LabelledArray>();
  mapArrays(value, (array) => arrays.add(array));
  return [...arrays];
}
