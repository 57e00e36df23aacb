/** What a function rule is given beside arrays: `k`, and histories to read at it. */

import { convolve as convolveArrays, type LabelledArray, type Operand } from '../../array/index.ts';
import { AxisIndex, AxisIndexDelta, type DiscreteAxis, type RangeAxis } from '../../axes/index.ts';
import type { MemoryKernel } from '../definition/kernels.ts';
import { operate } from '../lowering/operate.ts';

const COMPARISONS = ['eq', 'ne', 'lt', 'le', 'gt', 'ge'] as const;

type Arithmetic = Record<
  (typeof COMPARISONS)[number] | 'mul' | 'div' | 'mod',
  (other: Operand | AxisIndex) => LabelledArray
>;

/**
 * `k` in a function update: an `AxisIndex` that stands for every step at once. So where an index gives a number or a
 * boolean, it gives an array.
 */
export interface StepIndex extends Arithmetic {
  readonly axis: RangeAxis;
  /** The index as a number to calculate with. */
  readonly plain: LabelledArray;
  add(steps: number | AxisIndexDelta | LabelledArray): StepIndex;
  /** An earlier index. The lag may be a param, or be calculated from the params. */
  sub(lag: number | AxisIndexDelta | LabelledArray): StepIndex;
}

/** Each of `k`'s methods is the array operation of its name, on the plain index. */
function methodOf(name: string): [string, PropertyDescriptor] {
  function value(this: StepIndex, other: unknown): unknown {
    const result = operate(name, this.plain, amountOf(other, this.axis));
    return (name === 'add' || name === 'sub') && !(other instanceof AxisIndex) ? stepIndex(this.axis, result) : result;
  }
  return [name, { value }];
}

const prototype = Object.create(AxisIndex.prototype, {
  ...Object.fromEntries(['add', 'sub', 'mul', 'div', 'mod', ...COMPARISONS].map(methodOf)),
  toString: { value: () => 'k' },
});

export const stepIndex = (axis: DiscreteAxis, plain: LabelledArray): StepIndex =>
  Object.assign(Object.create(prototype), { axis, plain });

export const isStepIndex = (value: unknown): value is StepIndex =>
  Object.prototype.isPrototypeOf.call(prototype, value as object);

function amountOf(other: unknown, axis: RangeAxis): unknown {
  if (other instanceof AxisIndexDelta) return other.stepsOn(axis);
  return other instanceof AxisIndex && !isStepIndex(other) ? other.convert(axis).plain : other;
}

/** A history as a function update sees it. */
export class HistoryReader<Names extends string = string> {
  /** Its value at `k`, or at a lag as in `x.at(k.sub(1))`. */
  readonly at: (index: StepIndex) => LabelledArray<Names>;

  /** @internal */
  constructor(at: (index: StepIndex) => LabelledArray<Names>) {
    this.at = at;
  }
}

/**
 * In a model's update, `convolve(x, K)` is `dt` times the sum over `j >= 1` of `K(j * dt) * x[k-j]`. On two arrays it is
 * NumPy's convolution.
 */
export const convolve = convolveArrays as typeof convolveArrays &
  ((history: HistoryReader, kernel: MemoryKernel) => LabelledArray);
