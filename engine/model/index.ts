export type { Precision } from './definition/precision.ts';
export { callWithRules, type Rules } from './lowering/operate.ts';
export * from './public.ts';
export { convolve } from './tracing/scope.ts';
