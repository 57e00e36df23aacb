export type { Precision } from './definition/precision.ts';
export * from './public.ts';
export { convolve } from './tracing/scope.ts';
