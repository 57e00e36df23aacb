import PRELUDE from '../../../shaders/prelude.wgsl?raw';
import PROBE from '../../../shaders/probe.wgsl?raw';
import type { Gpu } from './device.ts';

/** Whether NaN and infinity work on this device. Shader compilers are allowed to assume that they never occur. */
export async function honoursNaN(gpu: Gpu): Promise<boolean> {
  const { device } = gpu;
  const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const values = Float32Array.of(Number.NaN, Infinity, 1, Infinity);
  const [buffer, staging] = await gpu.checked(() => {
    const module = device.createShaderModule({ code: PRELUDE + PROBE });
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
  const verdict = new Float32Array(staging.getMappedRange())[2];
  buffer.destroy();
  staging.destroy();
  return verdict === 1;
}
