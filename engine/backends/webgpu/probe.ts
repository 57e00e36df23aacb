import PRELUDE from '../../../shaders/prelude.wgsl?raw';
import PROBE from '../../../shaders/probe.wgsl?raw';
import SUBGROUPS from '../../../shaders/probe-subgroups.wgsl?raw';
import type { Gpu } from './device.ts';

/** A subgroup may be wider, but no kernel gains from more. */
const WIDEST_SUBGROUP = 32;

/** What WGSL doesn't promise, and this device does or doesn't do. */
export interface Findings {
  /** NaN and infinity work. Shader compilers are allowed to assume that they never occur. */
  readonly honoursNaN: boolean;
  /** A long loop is ended early: see mesa.ts. */
  readonly cutsLoops: boolean;
  /** So many neighbouring threads always share a subgroup. */
  readonly subgroupSize: number;
}

export async function probe(gpu: Gpu): Promise<Findings> {
  const [, , honoursNaN, , cutsLoops] = await run(gpu, PRELUDE + PROBE, [Number.NaN, Infinity, 1, Infinity, 0]);
  return { honoursNaN: honoursNaN === 1, cutsLoops: cutsLoops === 1, subgroupSize: await subgroupSizeOf(gpu) };
}

async function subgroupSizeOf(gpu: Gpu): Promise<number> {
  const { features, adapterInfo } = gpu.device;
  if (!gpu.tuning.hasWorkgroups || !features?.has('subgroups')) return 1;
  const size = Math.min(adapterInfo?.subgroupMinSize ?? 4, WIDEST_SUBGROUP);
  const [found] = await run(gpu, SUBGROUPS, [size, size]).catch(() => [1]);
  return found;
}

/** Runs one workgroup of a shader on some values, and gives them as it leaves them. */
async function run(gpu: Gpu, code: string, given: readonly number[]): Promise<Float32Array> {
  const { device } = gpu;
  const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const values = Float32Array.from(given);
  const [buffer, staging] = await gpu.checked(() => {
    const module = device.createShaderModule({ code });
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
    const buffers = [STORAGE | COPY_SRC | COPY_DST, MAP_READ | COPY_DST].map((usage) =>
      device.createBuffer({ size: values.byteLength, usage }),
    );
    const entries = [{ binding: 0, resource: { buffer: buffers[0] } }];
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(1);
    pass.end();
    encoder.copyBufferToBuffer(buffers[0], 0, buffers[1], 0, values.byteLength);
    device.queue.writeBuffer(buffers[0], 0, values);
    device.queue.submit([encoder.finish()]);
    return buffers;
  });
  await gpu.wait(staging.mapAsync(GPUMapMode.READ));
  values.set(new Float32Array(staging.getMappedRange(), 0, values.length));
  buffer.destroy();
  staging.destroy();
  return values;
}
