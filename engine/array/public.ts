import './methods.ts';

export { all, any, max, mean, median, min, prod, ptp, std, sum, var } from './aggregate/aggregates.ts';
export { type DescribeOptions, percentile } from './aggregate/percentile.ts';
export type { PercentileMethod } from './aggregate/quantiles.ts';
export { cumprod, cumsum, type DiffOptions, type GrowthOptions } from './aggregate/series.ts';
export type { TotalOptions } from './aggregate/totals.ts';
export type {
  AggregateOptions,
  MinCountOptions,
  Over,
  PercentileOptions,
  SumOptions,
  VarianceOptions,
  WeightOptions,
} from './aggregate/types.ts';
export type { FillnaOptions } from './analysis/fill.ts';
export type { GroupMapping, Period } from './analysis/group-by.ts';
export type { Grouped, GroupedOptions } from './analysis/grouped.ts';
export type { RollingOptions } from './analysis/rolling.ts';
export { calc } from './calc.ts';
export * from './constants.ts';
export { array, asarray, type CreationOptions } from './creation/array.ts';
export * from './creation/diagonal.ts';
export { empty, emptyLike, full, fullLike, ones, onesLike, zeros, zerosLike } from './creation/filled.ts';
export * from './creation/from-table.ts';
export * from './creation/labels-array.ts';
export * from './creation/ndtest.ts';
export * from './creation/sequence.ts';
export { logDensity } from './densities/log-density.ts';
export type { DType } from './dtype.ts';
export type { ElementwiseOptions } from './elementwise/declare.ts';
export * from './elementwise/functions.ts';
export * from './elementwise/others.ts';
export * from './elementwise/wrap-function.ts';
export type { ArrayImage, ImageOptions } from './image.ts';
export type { IterationOptions, LazyList } from './iteration.ts';
export { type ArrayJSON, arrayFromJSON } from './json.ts';
export { LabelledArray, type Metadata } from './labelled-array.ts';
export { type InterpOptions, interp } from './linalg/interp.ts';
export type { InterpolationPoints } from './linalg/interpolate.ts';
export * from './linalg/ipfp.ts';
export { type Boundary, type LaplacianOptions, laplacian } from './linalg/laplacian.ts';
export { inverse, matmul } from './linalg/matrices.ts';
export { type ConvolveOptions, convolve, type UnwrapOptions, unwrap } from './linalg/signals.ts';
export { type SolveOptions, solve } from './linalg/solve.ts';
export type { NamesOf } from './names.ts';
export type { Operand } from './operands.ts';
export type { DumpOptions } from './print/dump.ts';
export * from './print/options.ts';
export * from './random/public.ts';
export type { ArrayData, Nested } from './read-values.ts';
export * from './records.ts';
export type { ApplyOptions } from './reshape/apply.ts';
export type { CombineOptions, SplitAxesOptions } from './reshape/combine.ts';
export type { InsertOptions } from './reshape/insert.ts';
export type { AlignOptions, FillOptions } from './reshape/reindex.ts';
export { type StackOptions, stack } from './reshape/stack.ts';
export * from './reshape/zip.ts';
export { Complex, isscalar, type Scalar } from './scalar.ts';
export type { PositionalKey, SelectionKey } from './selection/keys.ts';
export { type AxisReferences, X } from './selection/x.ts';
export type { EqualsOptions } from './sorting/equality.ts';
export type { ExtremeOptions } from './sorting/extremes.ts';
export type { SortOptions } from './sorting/labels.ts';
export type { UniqueOptions } from './sorting/unique.ts';
export type { SortValuesOptions } from './sorting/values.ts';
export { sparse } from './sparse.ts';
export { compute, type DataOptions } from './values.ts';
