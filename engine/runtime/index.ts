export { dispose, isDeviceOnly, readsPersisted } from './client/residency.ts';
export { evaluate, evaluateSync, explain, persist, read } from './compute.ts';
export { draw } from './draw.ts';
export { PreparedCall } from './prepared-call.ts';
export * from './public.ts';
export { defaultFloat, withDefaultFloat } from './settings.ts';
export { type Problem, solve } from './solve.ts';
