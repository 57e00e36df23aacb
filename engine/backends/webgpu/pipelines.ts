import type { Kernel } from '../../compiler/index.ts';
import { range } from '../../graph/index.ts';
import type { Counters } from '../backend.ts';
import { RecentlyUsed } from '../recently-used.ts';
import { type Bindings, boundPagesOf, uniformQuads } from './arguments.ts';
import type { Gpu } from './device.ts';
import { shapeIntoThreads } from './threads.ts';
import { printShader } from './wgsl.ts';

const MOST_PIPELINES = 500;
const MOST_GROUPS_PER_PIPELINE = 16;

export interface Pipeline {
  readonly handle: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
  readonly source: string;
  readonly threadCount: number;
  readonly groupSize: number;
  readonly uniformBytes: number;
  /** By the buffers bound. Pooled buffers come round again, so a warm run makes none. */
  readonly groups: RecentlyUsed<string, GPUBindGroup>;
}

/** One pipeline for each kernel structure, whichever programs use it. */
export class Pipelines {
  readonly #compiled = new RecentlyUsed<string, Promise<Pipeline>>(MOST_PIPELINES);
  readonly #gpu: Gpu;
  readonly #counters: Counters;

  constructor(gpu: Gpu, counters: Counters) {
    this.#gpu = gpu;
    this.#counters = counters;
  }

  get(kernel: Kernel, bindings: Bindings): Promise<Pipeline> {
    const [packed, windowed] = [bindings.packed, bindings.windowed].map((list) =>
      list.map((buffer) => kernel.buffers.indexOf(buffer)),
    );
    const lengths = kernel.buffers.map((buffer) =>
      bindings.sized.has(buffer) ? buffer.length : `${boundPagesOf(buffer, bindings)} pages`,
    );
    return this.#compiled.getOrMake(`${this.#gpu.epoch} ${packed} ${windowed} ${lengths} ${kernel.key}`, () =>
      this.#compile(kernel, bindings),
    );
  }

  async #compile(kernel: Kernel, bindings: Bindings): Promise<Pipeline> {
    const gpu = this.#gpu;
    const { device } = gpu;
    const threads = shapeIntoThreads(kernel, gpu.tuning);
    const source = printShader(kernel, threads, bindings, gpu.tuning);
    const buffers: GPUBufferBindingLayout[] = [
      { type: 'uniform', hasDynamicOffset: true },
      ...bindings.bound.flatMap((buffer) => {
        const type = kernel.written.has(buffer) ? 'storage' : 'read-only-storage';
        return range(boundPagesOf(buffer, bindings)).map(() => ({ type }) as const);
      }),
      ...(bindings.packed.length > 0 ? [{ type: 'storage' } as const] : []),
    ];
    const entries = buffers.map((buffer, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer }));
    this.#counters.compiles++;
    const [module, layout] = await gpu.checked(
      () => [device.createShaderModule({ code: source }), device.createBindGroupLayout({ entries })] as const,
    );
    const descriptor = { layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }), compute: { module } };
    return {
      handle: await gpu.wait(device.createComputePipelineAsync(descriptor)),
      layout,
      source,
      threadCount: threads.count,
      groupSize: threads.groupSize,
      uniformBytes: 16 * uniformQuads(kernel, bindings),
      groups: new RecentlyUsed(MOST_GROUPS_PER_PIPELINE),
    };
  }
}
