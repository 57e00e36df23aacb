import { findOperation, LabelledArray } from '../../array/index.ts';
import { isPlainObject } from '../../errors/index.ts';
import { withDefaultFloat } from '../../runtime/index.ts';
import { isWideArray, narrowed, type Precision, toPrecision } from '../definition/precision.ts';

export type Operate = (name: string, ...args: unknown[]) => unknown;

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

/** Puts each array of a value, or of its lists and objects, through `change`. */
export function mapArrays(value: unknown, change: (array: LabelledArray) => unknown): unknown {
  if (value instanceof LabelledArray) return change(value);
  if (Array.isArray(value)) return value.map((item) => mapArrays(item, change));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapArrays(item, change)]));
}
