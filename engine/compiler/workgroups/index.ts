/** Kernels in which the threads of a GPU's workgroup work together. Only the `webgpu` backend loads this. */

export { isResumable, type Resumable } from './members.ts';
export { planForGpu } from './plan.ts';
export type { Shuffle } from './subgroups.ts';
export {
  accessesOf,
  type Condition,
  effectsOf,
  type GpuTarget,
  type GroupKernel,
  isGroupKernel,
  type Phase,
  type Rounds,
  type Work,
} from './workgroup.ts';
