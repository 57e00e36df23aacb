import type { AxisRefs } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import { checkDType, type DType, describeValue, type LabelledArray, type Scalar, splitOptions } from '../core.ts';
import type { IterationOptions } from '../iteration.ts';
import { reordered } from './movements.ts';
import { stacked } from './stack.ts';

export interface ApplyOptions<Names extends string = string> extends IterationOptions {
  /** The axes to go along: the function gets an array of the others. */
  by?: AxisRefs<Names>;
  /** The axes of the arrays that the function gets. Give this or `by`, not both. */
  axes?: AxisRefs<Names>;
  /** The dtype of the result, or of each of several. */
  dtype?: DType | readonly DType[];
}

type Transform<Input, Output> = (input: Input, ...args: never[]) => Output;
type Applied<Output, Names extends string> = Output extends readonly unknown[]
  ? { [Index in keyof Output]: LabelledArray }
  : Output extends Scalar
    ? LabelledArray<Names>
    : LabelledArray;
type Parted<Names extends string> = ApplyOptions<Names> & ({ by: unknown } | { axes: unknown });

export interface ApplyMethods<Names extends string> {
  /**
   * Calls a JavaScript function on each part that `by` or `axes` cut out, or else on each value, which evaluates the
   * array at once. Further arguments are passed on. A function that gives a list gives a list of arrays.
   */
  apply<const Output>(
    transform: Transform<LabelledArray, Output>,
    ...argsThenOptions: [...unknown[], Parted<Names>]
  ): Applied<Output, string>;
  apply<const Output, Value extends Scalar = number>(
    transform: Transform<Value, Output>,
    ...argsThenOptions: unknown[]
  ): Applied<Output, Names>;
}

function apply(array: LabelledArray, transform: unknown, ...rest: unknown[]): LabelledArray | LabelledArray[] {
  if (typeof transform !== 'function')
    throw new ArgumentError(`apply takes a function, not ${describeValue(transform)}.`);
  const [args, { by, axes, dtype, ascending }] = splitOptions<ApplyOptions>('apply', rest, [
    'by',
    'axes',
    'dtype',
    'ascending',
  ]);
  if (by !== undefined && axes !== undefined)
    throw new ArgumentError('apply takes either { by } or { axes }, not both.');
  const along = by !== undefined ? array.axes.sel(by) : array.axes.without(array.axes.indices(axes ?? []));
  const outputs = Array.from(array.values(along, { ascending }), (input) => transform(input, ...args));
  if (!checkFlag('ascending', ascending, true)) outputs.reverse();
  const gathered = (values: unknown[], i = 0): LabelledArray => {
    const wanted = Array.isArray(dtype) ? dtype[i] : dtype;
    const result = stacked(values, along.list, wanted && checkDType(wanted));
    const order = array.axes.list.map((axis) =>
      result.axes.list.findIndex((other) => other === axis || (axis.name !== null && other.name === axis.name)),
    );
    return reordered(
      result,
      [...new Set(order)].filter((at) => at >= 0),
    );
  };
  if (!Array.isArray(outputs[0])) return gathered(outputs);
  return range(outputs[0].length).map((i) =>
    gathered(
      outputs.map((output) => output[i]),
      i,
    ),
  );
}

export const applyMethods = { apply };
