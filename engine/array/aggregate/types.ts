import type { AxisCollection, AxisRef, Key, Label } from '../../axes/index.ts';
import type { DType, LabelledArray, NamesOf, Operand, Without } from '../core.ts';
import type { PercentileMethod } from './quantiles.ts';

/**
 * What an aggregate runs over: an axis; one group (a `Group`, a list of labels, `'a0:a2'`), whose axis goes; or several
 * groups (a list of them, `'a0,a1 >> x; a2 >> y'`), whose axis stays with a label for each.
 */
export type Over<Names extends string = string> =
  AxisRef<Names> | (string & {}) | Exclude<Key, string> | AxisCollection | readonly AxisRef<Names>[];

export interface AggregateOptions {
  /** Whether NaN is left out. True by default, except for `ptp`, `all` and `any`. */
  skipna?: boolean;
  /** Keeps each aggregated axis with one label: the one given, or for `true` the aggregate's name. */
  keepaxes?: Label;
}

export interface SumOptions extends AggregateOptions {
  /** The dtype of the result, and of the arithmetic that gives it. */
  dtype?: DType;
}

export interface VarianceOptions extends SumOptions {
  /** The divisor is the number of values less this. 1 by default, as in LArray. */
  ddof?: number;
}

export interface WeightOptions {
  /**
   * How much each value counts. The weight of a NaN is left out. A weighted variance divides by the sum of the weights,
   * less `ddof`, which is then 0 by default.
   */
  weights?: Operand;
}

export interface MinCountOptions {
  /** The result is NaN where there are fewer values than this, not counting NaN. */
  minCount?: number;
}

export interface PercentileOptions extends AggregateOptions {
  /** `'linear'` by default. */
  method?: PercentileMethod;
}

/** Options, among which groups may stand under the name of their axis: `{ age: '0:9; 10:19' }`. */
export type WithGroups<Names extends string, Options> =
  Options | (Options & { readonly [Name in Names]?: Key | Options[keyof Options] });

/** The arguments of an aggregate: any number of axes and groups, then perhaps options. */
export type OverArguments<Names extends string, Options> =
  readonly Over<Names>[] | readonly [...Over<Names>[], WithGroups<Names, Options>];

type Named<Name> = { readonly name: Name | null };

/** The name of the axis that an argument takes away: `never` if it takes none, and `string` if only run time tells. */
export type DroppedBy<Names extends string, Arg> = Arg extends string
  ? Arg extends Names
    ? Arg
    : Arg extends `${string};${string}`
      ? never
      : Arg extends `${infer Name extends Names}[${string}`
        ? Name
        : string
  : Arg extends { readonly axis: Named<infer Name> }
    ? Name
    : Arg extends Named<infer Name>
      ? Name
      : Arg extends readonly ({ readonly axis: unknown } | readonly unknown[])[]
        ? never
        : Arg extends OptionsOnly<Arg>
          ? never
          : string;

type OptionsOnly<Arg> = keyof Arg extends keyof VarianceOptions | 'weights' | 'minCount' | 'method' | 'percentiles'
  ? object
  : never;

type Keeps<Args extends readonly unknown[]> = Extract<Args[number], { keepaxes: string | number | true }>;

/** The axis names that are left of `Names` after an aggregate with these arguments. */
export type Left<Names extends string, Args extends readonly unknown[]> = [Keeps<Args>] extends [never]
  ? Args extends readonly [] | readonly [OptionsOnly<Args[0]>]
    ? never
    : Without<Names, DroppedBy<Names, Args[number]>>
  : Names;

type KeptBy<Names extends string, Arg> = Arg extends Names
  ? Arg
  : Arg extends { readonly axis: unknown }
    ? never
    : Arg extends Named<infer Name>
      ? Name & string
      : Arg extends readonly { readonly axis: Named<infer Name> }[]
        ? Name & string
        : Arg extends OptionsOnly<Arg>
          ? never
          : string;

/** The axis names that are left after the `By` form of an aggregate. */
export type LeftBy<Names extends string, Args extends readonly unknown[]> = [Keeps<Args>] extends [never]
  ? KeptBy<Names, Args[number]>
  : Names;

/** An aggregate as a function: the array, then the arguments of its method. */
export type AggregateFunction<Options> = <A extends Operand, const Args extends OverArguments<NamesOf<A>, Options>>(
  array: A,
  ...over: Args | NamesOf<A>[]
) => LabelledArray<Left<NamesOf<A>, Args>>;
