export { dispose, isDeviceOnly, readsPersisted } from './client/residency.ts';
export { evaluate, evaluateSync, explain, persist, read } from './compute.ts';
export { draw } from './draw.ts';
export * from './public.ts';
export { Routine } from './routine.ts';
export { defaultFloat, withDefaultFloat } from './settings.ts';
export { type Problem, solve } from './solve.ts';
