export type { BackendName, Counters as Stats, KernelSource } from '../backends/backend.ts';
export { configure, stats } from './controls.ts';
export type { BackendChoice, Explanation } from './protocol.ts';
export type { ComputeOptions, Settings } from './settings.ts';
