import { Axis, type Label, ofOneKind } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { describeValue, type Implementation, type LabelledArray, operation, toArray } from '../core.ts';
import { inserted } from '../reshape/insert.ts';
import { sum } from './aggregates.ts';
import { readCall } from './call.ts';
import { axisOf } from './steps.ts';
import type { AggregateOptions, Over, OverArguments } from './types.ts';

export interface TotalOptions {
  /** The aggregate, such as `mean`, or any function of an array and an axis or group. `sum` by default. */
  op?: (array: LabelledArray, over: Over, options: AggregateOptions) => LabelledArray;
  /** The label of the total of a whole axis. `'total'` by default. */
  label?: Label;
}

export interface TotalMethods<Names extends string> {
  /** Appends the total of each axis or group to that axis, by default for every axis. A total that covers a NaN is NaN. */
  withTotal(...over: OverArguments<Names, TotalOptions>): LabelledArray<Names>;
  /** Each value divided by the sum over some axes, by default all. */
  ratio(...over: Over<Names>[]): LabelledArray<Names>;
  /** `ratio`, with 0 where the sum is 0. */
  rationot0(...over: Over<Names>[]): LabelledArray<Names>;
  /** `ratio` times 100. */
  percent(...over: Over<Names>[]): LabelledArray<Names>;
}

const withTotal = operation('withTotal', (value: unknown, ...args: unknown[]) => {
  const { array, targets, options } = readCall<TotalOptions>('withTotal', value, args, ['op', 'label']);
  const { op = sum, label = 'total' } = options;
  if (typeof op !== 'function')
    throw new ArgumentError(`op must be a function such as sum or mean, not ${describeValue(op)}.`);
  const { list } = array.axes;
  return (targets.length > 0 ? targets : list).reduce((result: LabelledArray, target) => {
    const at = list.indexOf(axisOf(target));
    const axis = result.axes.list[at];
    const over = target instanceof Axis ? axis : [target].flat().map((group) => axis.isel(group.translate()));
    const total = op(result, over, { skipna: false });
    const labels = target instanceof Axis ? [label] : ofOneKind([target].flat().map((group) => group.tick));
    return inserted(result, at, [{ place: axis.length, value: total, labels }]);
  }, array);
});

function share(name: string, divide: (part: LabelledArray, whole: LabelledArray) => LabelledArray): Implementation {
  return operation(name, (value: unknown, ...over: Over[]) => {
    const array = toArray(value);
    return divide(array, sum(array, ...over));
  });
}

export const totalMethods = {
  withTotal,
  ratio: share('ratio', (part, whole) => part.div(whole)),
  rationot0: share('rationot0', (part, whole) => part.divnot0(whole)),
  percent: share('percent', (part, whole) => part.mul(100).div(whole)),
};
