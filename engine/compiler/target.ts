import type { Device } from './ir/index.ts';
import type { Repeat } from './plan.ts';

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
  /** Long reductions, scans and sorts are left whole, for `workgroups/` to share among the threads of a group. */
  readonly hasWorkgroups?: boolean;
  /** The user allows a time loop to set its subnormal state to zero. */
  readonly flushesSubnormals?: boolean;
  /** All values stay in cache and a launch is a call, so nothing is computed twice and buffers are not counted. */
  readonly isInCache?: boolean;
  /** Where set, a loop that is too large for registers may run in `Blocks`. */
  readonly blocks?: BlockPolicy;
}

/** Which loops a device runs in blocks of members. The three questions are asked in turn. */
export interface BlockPolicy {
  /** What differs for the plan of one block. */
  readonly target: Partial<Target>;
  /** How many members make a block, where each carries `state` numbers. */
  widthFor(members: number, state: number): number;
  /** `largest` is the most values that one operation of a block's step gives, or an inner sweep in all its steps. */
  suits(blocks: number, largest: number): boolean;
  /** The last word, on the finished plan. */
  accepts(repeat: Repeat): boolean;
}
