export * from './ir/index.ts';
export { derivedCounters } from './kernels/collapse.ts';
export { sumInBlocks } from './kernels/split.ts';
export { counterFinder, tripCounter } from './kernels/trips.ts';
export * from './plan.ts';
export { type Sweep, sweepOf } from './planning/narrow.ts';
export { planProgram } from './planning/plan-program.ts';
export type { BlockPolicy, Target } from './target.ts';
