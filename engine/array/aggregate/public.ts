export * from './aggregates.ts';
export type { AggregateOptions, Over, PercentileOptions, SumOptions, VarianceOptions } from './types.ts';

import './totals.ts';

export { type DescribeOptions, percentile } from './percentile.ts';
export type { PercentileMethod } from './quantiles.ts';
export * from './series.ts';
export type { TotalOptions } from './totals.ts';
