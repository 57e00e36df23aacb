export * from './aggregates.ts';
export type { AggregateOptions, Over, PercentileOptions, SumOptions, VarianceOptions } from './types.ts';
