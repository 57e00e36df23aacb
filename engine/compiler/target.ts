import type { Device } from './ir/index.ts';

/** All that the compiler knows of a device. Costs are in instructions on one value. */
export interface Target {
  readonly device: Device;
  /** The fuser keeps within this where it can. A loop's kernel may need more, and the backend must then cope. */
  readonly buffersPerKernel: number;
  /** What one more kernel costs, and so how much repeated work is worth doing to avoid it. */
  readonly launchCost: number;
  /** Reductions and scans with fewer results than this are cut into chunks that run side by side. */
  readonly parallelItems: number;
  /** No chunk is shorter than this. */
  readonly shortestChunk: number;
  /** Neighbouring chunks take alternate values, where a run of values each would not coalesce on a GPU. */
  readonly interleavesChunks: boolean;
  /** How many numbers of state one member of a loop may keep in registers; 0 keeps every time loop out of kernels. */
  readonly registerStates: number;
  /** The user allows a time loop to set its subnormal state to zero. */
  readonly flushesSubnormals?: boolean;
}
