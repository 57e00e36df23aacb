export { convolve } from './convolve.ts';
export { callWithRules, type Rules } from './operate.ts';
export type { Precision } from './precision.ts';
export * from './public.ts';
export * from './unroll.ts';
