import type { BackendName } from 'ordinate';
import { adapterName, namesSoftware } from '../shell/adapter.ts';

/** A sentence on what the time of a sweep was measured on. */
export function describeDevice(adapter: GPUAdapterInfo | undefined, backend: BackendName): string {
  if (backend === 'js') return 'The plain interpreter, which the other backends are checked against, ran in a worker.';
  const onCpu = 'Generated WebAssembly SIMD code ran in a worker.';
  if (!adapter) return `This browser offers no WebGPU adapter, so Ordinate falls back to the CPU. ${onCpu}`;
  if (backend !== 'webgpu') return onCpu;
  const name = adapterName(adapter);
  return adapter.isFallbackAdapter || namesSoftware(name)
    ? `This WebGPU adapter (${name}) is software: the CPU stands in for a GPU, so the time is not a GPU’s.`
    : `Generated WGSL ran on your GPU (${name}).`;
}
