export * from './array/public.ts';
export * from './axes/public.ts';
export * from './errors/errors.ts';
export * from './inference/public.ts';
export { convolve } from './model/index.ts';
export * from './model/public.ts';
export * from './runtime/public.ts';
export * from './session/public.ts';
export { stack } from './session/public.ts';
