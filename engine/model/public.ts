export { bernoulli, binomial, normal, poisson, uniform } from './draws.ts';
export { DynArray, type DynKey, dynArray } from './dyn-array.ts';
export { History, type SpikeEvent } from './history.ts';
export {
  boxKernel,
  type Coefficient,
  compressedKernel,
  exponentialKernel,
  factorizedKernel,
  Kernel,
  kernel,
  kernelFromJSON,
} from './kernels.ts';
export type { Method } from './methods.ts';
export { Model, model, modelFromJSON, resume } from './model.ts';
export type { ModelJSON } from './model-json.ts';
export type { Keep } from './record.ts';
export { type SeriesSpec, series, spiketrain } from './series.ts';
export type { Shard } from './setting.ts';
export { type AdvanceOptions, Simulation } from './simulation.ts';
export type { Snapshot } from './snapshot.ts';
export type { StepIndex } from './step-index.ts';
export type { TimeKey } from './time-key.ts';
export type { HistoryReader } from './trace.ts';
export type { HistorySpec, ModelSpec, Overrides, ParamValue, RunOptions, StartOptions } from './types.ts';
