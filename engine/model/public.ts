export {
  boxKernel,
  type Coefficient,
  compressedKernel,
  exponentialKernel,
  factorizedKernel,
  kernel,
  kernelFromJSON,
  MemoryKernel as Kernel,
} from './definition/kernels.ts';
export type { Method, SolverOptions } from './definition/methods.ts';
export type { ModelJSON } from './definition/model-json.ts';
export type { Overrides, ParamValue } from './definition/params.ts';
export type { Keep } from './lowering/record.ts';
export type { Shard } from './lowering/sweep.ts';
export { Model, model, modelFromJSON, resume } from './model.ts';
export { type SeriesSpec, series, spiketrain } from './series.ts';
export { DynArray, type DynKey, dynArray } from './simulation/dyn-array.ts';
export { History, type SpikeEvent } from './simulation/history.ts';
export { type AdvanceOptions, Simulation } from './simulation/simulation.ts';
export type { Snapshot } from './simulation/snapshot.ts';
export type { TimeKey } from './simulation/time-key.ts';
export * from './tracing/functions.ts';
export type { HistoryReader, StepIndex } from './tracing/scope.ts';
export type { EventSpec, HistorySpec, ModelSpec, ReactionSpec, RunOptions, StartOptions } from './types.ts';
