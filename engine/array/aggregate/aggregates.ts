import { ArgumentError } from '../../errors/index.ts';
import { cast, floatOf, map } from '../../graph/index.ts';
import {
  castContent,
  checkDType,
  checkInteger,
  contentOf,
  isComplex,
  LabelledArray,
  numbersOf,
  operation,
  storageOf,
} from '../core.ts';
import { aggregate, checkNumber, readCall, wrapParts } from './call.ts';
import { isMissing, keepWhere } from './cells.ts';
import * as quantiles from './quantiles.ts';
import * as reducers from './reducers.ts';
import type {
  AggregateFunction,
  AggregateOptions,
  Left,
  LeftBy,
  MinCountOptions,
  OverArguments,
  SumOptions,
  VarianceOptions,
  WeightOptions,
} from './types.ts';
import { weighted } from './weights.ts';

interface Rule {
  readonly reducer: reducers.Reducer;
  /** Its options besides `skipna` and `keepaxes`. */
  readonly options?: readonly string[];
  readonly keepsNaN?: boolean;
  readonly needsValues?: boolean;
  /** The element-wise function that it is easily taken for. */
  readonly lookalike?: string;
}

const RULES = {
  sum: { reducer: reducers.sum, options: ['dtype', 'minCount'] },
  prod: { reducer: reducers.prod, options: ['dtype', 'minCount'] },
  mean: { reducer: reducers.mean, options: ['dtype', 'weights'] },
  median: { reducer: quantiles.median },
  var: { reducer: reducers.variance, options: ['dtype', 'ddof', 'weights'] },
  std: { reducer: reducers.std, options: ['dtype', 'ddof', 'weights'] },
  min: { reducer: reducers.min, needsValues: true, lookalike: 'minimum' },
  max: { reducer: reducers.max, needsValues: true, lookalike: 'maximum' },
  ptp: { reducer: reducers.ptp, needsValues: true, keepsNaN: true },
  all: { reducer: reducers.all, keepsNaN: true },
  any: { reducer: reducers.any, keepsNaN: true },
} satisfies Record<string, Rule>;

export interface AggregateMethods<Names extends string> {
  /** The sum over axes or groups, by default over all axes. Bool and int32 are summed as int64. */
  sum<const Args extends OverArguments<Names, SumOptions & MinCountOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `sum` over all axes but those given, then over any groups given. */
  sumBy<const Args extends OverArguments<Names, SumOptions & MinCountOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** The product over axes or groups, by default over all axes. */
  prod<const Args extends OverArguments<Names, SumOptions & MinCountOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `prod` over all axes but those given, then over any groups given. */
  prodBy<const Args extends OverArguments<Names, SumOptions & MinCountOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** The mean over axes or groups, by default over all axes. */
  mean<const Args extends OverArguments<Names, SumOptions & WeightOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `mean` over all axes but those given, then over any groups given. */
  meanBy<const Args extends OverArguments<Names, SumOptions & WeightOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** The median over axes or groups, by default over all axes. */
  median<const Args extends OverArguments<Names, AggregateOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `median` over all axes but those given, then over any groups given. */
  medianBy<const Args extends OverArguments<Names, AggregateOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** The variance over axes or groups; that of a sample, unless `ddof` is 0. */
  var<const Args extends OverArguments<Names, VarianceOptions & WeightOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `var` over all axes but those given, then over any groups given. */
  varBy<const Args extends OverArguments<Names, VarianceOptions & WeightOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** The standard deviation over axes or groups; that of a sample, unless `ddof` is 0. */
  std<const Args extends OverArguments<Names, VarianceOptions & WeightOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `std` over all axes but those given, then over any groups given. */
  stdBy<const Args extends OverArguments<Names, VarianceOptions & WeightOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** The least value over axes or groups. To compare two arrays, use `minimum`. */
  min<const Args extends OverArguments<Names, AggregateOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `min` over all axes but those given, then over any groups given. */
  minBy<const Args extends OverArguments<Names, AggregateOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** The greatest value over axes or groups. To compare two arrays, use `maximum`. */
  max<const Args extends OverArguments<Names, AggregateOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `max` over all axes but those given, then over any groups given. */
  maxBy<const Args extends OverArguments<Names, AggregateOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** The greatest value less the least, over axes or groups. */
  ptp<const Args extends OverArguments<Names, AggregateOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** Whether every value is true or not zero, over axes or groups. */
  all<const Args extends OverArguments<Names, AggregateOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `all` over all axes but those given, then over any groups given. */
  allBy<const Args extends OverArguments<Names, AggregateOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
  /** Whether some value is true or not zero, over axes or groups. */
  any<const Args extends OverArguments<Names, AggregateOptions>>(
    ...over: Args | Names[]
  ): LabelledArray<Left<Names, Args>>;
  /** `any` over all axes but those given, then over any groups given. */
  anyBy<const Args extends OverArguments<Names, AggregateOptions>>(
    ...by: Args | Names[]
  ): LabelledArray<LeftBy<Names, Args>>;
}

/** An aggregate, or its `By` form. */
function declare(name: keyof typeof RULES, isBy = false): never {
  const call = (value: unknown, ...args: unknown[]): LabelledArray => run(name, isBy, value, args);
  return operation(isBy ? `${name}By` : name, call) as never;
}

function run(name: keyof typeof RULES, isBy: boolean, value: unknown, args: readonly unknown[]): LabelledArray {
  const { reducer, options = [], keepsNaN, needsValues, lookalike }: Rule = RULES[name];
  if (lookalike && !isBy && isOperandOf(value, args[0])) {
    throw new ArgumentError(
      `${name} aggregates over axes or groups. For the ${lookalike} of two values, use ${lookalike}(a, b).`,
    );
  }
  const call = readCall<VarianceOptions & WeightOptions & MinCountOptions>(name, value, args, [
    'skipna',
    'keepaxes',
    ...options,
  ]);
  const { dtype, ddof = 1, weights, minCount = 0 } = call.options;
  if (weights !== undefined) return weighted(name, call, isBy);
  let content = numbersOf(contentOf(call.array), name);
  if (dtype !== undefined && isComplex(checkDType(dtype))) content = castContent(content, dtype);
  else if (dtype === 'label' || (dtype && isComplex(content.dtype))) {
    throw new ArgumentError(`The ${name} of ${content.dtype} values can't be taken as ${dtype}.`);
  }
  const settings = { dtype: dtype && storageOf(dtype), ddof: checkNumber('ddof', ddof) };
  const rule = { name, skipna: !keepsNaN, needsValues };
  const { parts, axes } = aggregate(content.nodes, call, isBy, {
    ...rule,
    reducer: (cells) => reducer(cells, settings),
  });
  if (checkInteger('minCount', minCount, 0) === 0) return wrapParts(parts, axes);
  const known = cast(map('not', isMissing(content.nodes)), floatOf(parts[0].dtype));
  const [count] = aggregate([known], call, isBy, { ...rule, reducer: (cells) => reducers.sum(cells, {}) }).parts;
  return wrapParts(
    parts.map((part) => keepWhere(map('ge', count, minCount), cast(part, count.dtype), NaN)),
    axes,
  );
}

/** In `max(x, 0)`, the 0 is far more likely a value than the position of an axis. */
function isOperandOf(array: unknown, arg: unknown): boolean {
  if (typeof arg !== 'number') return arg instanceof LabelledArray;
  return !(array instanceof LabelledArray && array.axes.list.some((axis) => axis.has(arg)));
}

/** The sum over axes or groups, by default over all axes. Bool and int32 are summed as int64. */
export const sum: AggregateFunction<SumOptions & MinCountOptions> = declare('sum');
/** The product over axes or groups, by default over all axes. */
export const prod: AggregateFunction<SumOptions & MinCountOptions> = declare('prod');
/** The mean over axes or groups, by default over all axes. */
export const mean: AggregateFunction<SumOptions & WeightOptions> = declare('mean');
/** The median over axes or groups, by default over all axes. */
export const median: AggregateFunction<AggregateOptions> = declare('median');
/** The variance over axes or groups; that of a sample, unless `ddof` is 0. */
const variance: AggregateFunction<VarianceOptions & WeightOptions> = declare('var');
/** The standard deviation over axes or groups; that of a sample, unless `ddof` is 0. */
export const std: AggregateFunction<VarianceOptions & WeightOptions> = declare('std');
/** The least value over axes or groups. To compare two arrays, use `minimum`. */
export const min: AggregateFunction<AggregateOptions> = declare('min');
/** The greatest value over axes or groups. To compare two arrays, use `maximum`. */
export const max: AggregateFunction<AggregateOptions> = declare('max');
/** The greatest value less the least, over axes or groups. */
export const ptp: AggregateFunction<AggregateOptions> = declare('ptp');
/** Whether every value is true or not zero, over axes or groups. */
export const all: AggregateFunction<AggregateOptions> = declare('all');
/** Whether some value is true or not zero, over axes or groups. */
export const any: AggregateFunction<AggregateOptions> = declare('any');

export { variance as var };

export const aggregateMethods = {
  sum,
  sumBy: declare('sum', true),
  prod,
  prodBy: declare('prod', true),
  mean,
  meanBy: declare('mean', true),
  median,
  medianBy: declare('median', true),
  var: variance,
  varBy: declare('var', true),
  std,
  stdBy: declare('std', true),
  min,
  minBy: declare('min', true),
  max,
  maxBy: declare('max', true),
  ptp,
  all,
  allBy: declare('all', true),
  any,
  anyBy: declare('any', true),
};
