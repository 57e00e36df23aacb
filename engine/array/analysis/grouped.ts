import type { LabelledArray } from '../core.ts';

export interface GroupedOptions {
  /** Whether NaN is left out. True by default. */
  skipna?: boolean;
}

/** Values that are sorted into groups, periods or windows. Each method gives one value for each of those. */
export interface Grouped<Names extends string = string> {
  /** The sum. A group with fewer than `minCount` values (0 by default) gives NaN. */
  sum(options?: GroupedOptions & { minCount?: number }): LabelledArray<Names>;
  mean(options?: GroupedOptions): LabelledArray<Names>;
  min(options?: GroupedOptions): LabelledArray<Names>;
  max(options?: GroupedOptions): LabelledArray<Names>;
  /** The standard deviation: that of a sample, unless `ddof` is 0. */
  std(options?: GroupedOptions & { ddof?: number }): LabelledArray<Names>;
  median(options?: GroupedOptions): LabelledArray<Names>;
  /** How many values are not NaN. */
  count(): LabelledArray<Names>;
}

export type Statistic = keyof Grouped;

export type StatisticOptions = GroupedOptions & { minCount?: number; ddof?: number };

export const OPTIONS_OF: Record<Statistic, readonly string[]> = {
  sum: ['skipna', 'minCount'],
  mean: ['skipna'],
  min: ['skipna'],
  max: ['skipna'],
  std: ['skipna', 'ddof'],
  median: ['skipna'],
  count: [],
};

export function grouped(aggregate: (statistic: Statistic, options?: StatisticOptions) => LabelledArray): Grouped {
  const methods = Object.keys(OPTIONS_OF).map((name) => [
    name,
    (options?: StatisticOptions) => aggregate(name as Statistic, options),
  ]);
  return Object.fromEntries(methods);
}
