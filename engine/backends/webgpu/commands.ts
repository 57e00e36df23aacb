import type { Counters } from '../backend.ts';
import type { Pooled } from './buffers.ts';
import type { Gpu } from './device.ts';
import type { Pipeline } from './pipelines.ts';

/** Room for the uniforms of 1,024 dispatches. */
const UNIFORM_BYTES = 2 ** 18;
const UNIFORM_ALIGNMENT = 256;

/** Gathers dispatches and copies into few submits. All runs share it, so each submits before it awaits anything. */
export class Commands {
  readonly #gpu: Gpu;
  readonly #counters: Counters;
  readonly #uniforms: GPUBuffer;
  readonly #words = new Int32Array(UNIFORM_BYTES / 4);
  #usedBytes = 0;
  #encoder?: GPUCommandEncoder;
  #pass?: GPUComputePassEncoder;

  constructor(gpu: Gpu, counters: Counters) {
    this.#gpu = gpu;
    this.#counters = counters;
    this.#uniforms = gpu.device.createBuffer({
      size: UNIFORM_BYTES,
      usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
    });
  }

  dispatch(
    pipeline: Pipeline,
    buffers: readonly Pooled[],
    words: Int32Array,
    groupsAcross: number,
    groupsDown: number,
  ): void {
    if (this.#usedBytes + pipeline.uniformBytes > UNIFORM_BYTES) this.submit();
    this.#words.set(words, this.#usedBytes / 4);
    this.#pass ??= this.#openEncoder().beginComputePass();
    this.#pass.setPipeline(pipeline.handle);
    this.#pass.setBindGroup(0, this.#groupFor(pipeline, buffers), [this.#usedBytes]);
    this.#pass.dispatchWorkgroups(groupsAcross, groupsDown);
    this.#usedBytes += Math.ceil(pipeline.uniformBytes / UNIFORM_ALIGNMENT) * UNIFORM_ALIGNMENT;
    this.#counters.dispatches++;
  }

  copy(from: Pooled, fromByte: number, to: Pooled, toByte: number, bytes: number): void {
    this.#endPass();
    this.#openEncoder().copyBufferToBuffer(from.handle, fromByte, to.handle, toByte, bytes);
  }

  submit(): void {
    const encoder = this.#encoder;
    if (!encoder) return;
    const { queue } = this.#gpu.device;
    this.#endPass();
    if (this.#usedBytes > 0) queue.writeBuffer(this.#uniforms, 0, this.#words, 0, this.#usedBytes / 4);
    this.#encoder = undefined;
    this.#usedBytes = 0;
    queue.submit([encoder.finish()]);
    this.#counters.submits++;
  }

  #openEncoder(): GPUCommandEncoder {
    this.#encoder ??= this.#gpu.device.createCommandEncoder();
    return this.#encoder;
  }

  #endPass(): void {
    this.#pass?.end();
    this.#pass = undefined;
  }

  #groupFor({ groups, layout, uniformBytes }: Pipeline, buffers: readonly Pooled[]): GPUBindGroup {
    return groups.getOrMake(`${this.#gpu.epoch} ${buffers.map((buffer) => buffer.id)}`, () => {
      const resources = [
        { buffer: this.#uniforms, size: uniformBytes },
        ...buffers.map(({ handle }) => ({ buffer: handle })),
      ];
      return this.#gpu.device.createBindGroup({
        layout,
        entries: resources.map((resource, binding) => ({ binding, resource })),
      });
    });
  }
}
