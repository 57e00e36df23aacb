/** Kernels in which the threads of a GPU's workgroup work together. Only the `webgpu` backend loads this. */

export { planForWorkgroups } from './plan.ts';
export { effectsOf, type GroupKernel, isGroupKernel, type Phase, type Workgroup } from './workgroup.ts';
