import { convolve as convolveArrays, type LabelledArray } from '../array/index.ts';
import type { Kernel } from './kernels.ts';
import type { HistoryReader } from './trace.ts';

/**
 * In a model's update, `convolve(x, K)` is `dt` times the sum over `j >= 1` of `K(j * dt) * x[k-j]`. On two arrays it is
 * NumPy's convolution.
 */
export const convolve = convolveArrays as typeof convolveArrays &
  ((history: HistoryReader, kernel: Kernel) => LabelledArray);
