import { Axis, Labels } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { cast, map, range } from '../../graph/index.ts';
import {
  checkChoice,
  type Implementation,
  isList,
  type LabelledArray,
  type NamesOf,
  type Operand,
  operation,
} from '../core.ts';
import { reordered } from '../reshape/movements.ts';
import { stacked } from '../reshape/stack.ts';
import { aggregate, type Call, checkNumber, partsOf, readCall, wrapParts } from './call.ts';
import { type Cells, isMissing, type Parts } from './cells.ts';
import { type PercentileMethod, quantiles, RANKS } from './quantiles.ts';
import { mean, type Reducer, std, sum } from './reducers.ts';
import type { Left, LeftBy, OverArguments, PercentileOptions } from './types.ts';

export interface DescribeOptions {
  /** Those to give between the least and the greatest value. `[25, 50, 75]` by default. */
  percentiles?: readonly number[];
}

type Percentiles = number | readonly number[];
type AddedBy<Q> = Q extends number ? never : 'percentile';

export interface PercentileMethods<Names extends string> {
  /**
   * The `q`th percentile (0 to 100) over axes or groups, by default over all axes. A list adds the axis `percentile`,
   * which comes first, and as in LArray reverses the order of the others.
   */
  percentile<Q extends Percentiles, const Args extends OverArguments<Names, PercentileOptions>>(
    q: Q,
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args> | AddedBy<Q>>;
  /** `percentile` over all axes but those given, then over any groups given. */
  percentileBy<Q extends Percentiles, const Args extends OverArguments<Names, PercentileOptions>>(
    q: Q,
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args> | AddedBy<Q>>;
  /** The count, mean, standard deviation, extremes and percentiles of the values other than NaN, on the axis `statistic`. */
  describe<const Args extends OverArguments<Names, DescribeOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args> | 'statistic'>;
  /** `describe` over all axes but those given, then over any groups given. */
  describeBy<const Args extends OverArguments<Names, DescribeOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args> | 'statistic'>;
}

function checkPercentiles(values: unknown): number[] {
  if (!isList(values)) throw new ArgumentError('percentiles must be a list of numbers from 0 to 100.');
  return Array.from(values, (value) => checkNumber('A percentile', value, 0, 100));
}

/** One array for each percentile. They travel through the aggregate together, so that the first step sorts only once. */
function percentilesOf(
  name: string,
  call: Call<PercentileOptions>,
  isBy: boolean,
  percents: readonly number[],
): LabelledArray[] {
  const method = checkChoice('method', call.options.method ?? 'linear', Object.keys(RANKS) as PercentileMethod[]);
  const start = partsOf(call.array, name);
  const qs = percents.map((percent) => percent / 100);
  const share = (parts: Parts, i: number): Parts =>
    parts === start ? parts : parts.slice(i * start.length, (i + 1) * start.length);
  const reducer = (cells: Cells): Parts =>
    cells.parts.length === start.length
      ? quantiles(cells, qs, method).flat()
      : qs.flatMap((q, i) => quantiles({ ...cells, parts: share(cells.parts, i) }, [q], method)[0]);
  const { parts, axes } = aggregate(start, call, isBy, { name, reducer, skipna: true });
  return qs.map((_, i) => wrapParts(share(parts, i), axes));
}

const percentileOperation = (isBy: boolean): Implementation =>
  operation(isBy ? 'percentileBy' : 'percentile', (value: unknown, q: unknown, ...args: unknown[]): LabelledArray => {
    const call = readCall<PercentileOptions>('percentile', value, args, ['method', 'skipna', 'keepaxes']);
    const percents = checkPercentiles(isList(q) && q.length > 0 ? q : [q]);
    const results = percentilesOf('percentile', call, isBy, percents);
    if (!isList(q)) return results[0];
    const joined = stacked(results, [new Axis('percentile', Labels.of(percents))]);
    return reordered(joined, range(joined.ndim).reverse());
  });

const describeOperation = (isBy: boolean): Implementation =>
  operation(isBy ? 'describeBy' : 'describe', (value: unknown, ...args: unknown[]): LabelledArray => {
    const { options, ...given } = readCall<DescribeOptions>('describe', value, args, ['percentiles']);
    const call = { ...given, options: {} };
    const percents = checkPercentiles(options.percentiles ?? [25, 50, 75]);
    const values = partsOf(call.array, 'describe');
    const known = cast(map('not', isMissing(values)), 'float64');
    const statistic = (reducer: Reducer, start = values): LabelledArray => {
      const { parts, axes } = aggregate(start, call, isBy, {
        name: 'describe',
        reducer: (cells) => reducer(cells, {}),
        skipna: true,
      });
      return wrapParts(parts, axes);
    };
    const results = [
      statistic(sum, [known]),
      statistic(mean),
      statistic(std),
      ...percentilesOf('describe', call, isBy, [0, ...percents, 100]),
    ];
    const labels = ['count', 'mean', 'std', 'min', ...percents.map((percent) => `${percent}%`), 'max'];
    return stacked(results, [new Axis('statistic', Labels.of(labels))]);
  });

/** The `q`th percentile (0 to 100) of an array, over axes or groups. */
export const percentile: <
  A extends Operand,
  Q extends Percentiles,
  const Args extends OverArguments<NamesOf<A>, PercentileOptions>,
>(
  array: A,
  q: Q,
  ...over: Args | NamesOf<A>[]
) => LabelledArray<Left<NamesOf<A>, Args> | AddedBy<Q>> = percentileOperation(false) as never;

export const percentileMethods = {
  percentile,
  percentileBy: percentileOperation(true),
  describe: describeOperation(false),
  describeBy: describeOperation(true),
};
