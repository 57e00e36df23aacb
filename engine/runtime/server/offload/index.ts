/** What of a program can go to a GPU, and what that would save. It is loaded only where there may be one to use. */

export { priceOf } from './pricing.ts';
export { type GpuSplit, splitForGpu } from './split.ts';
