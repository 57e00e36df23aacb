import DRAW from '../../../shaders/draw.wgsl?raw';
import { BackendError, DeviceLostError } from '../../errors/index.ts';
import type { Picture } from '../backend.ts';
import type { Gpu } from './device.ts';

const FORMAT = 'rgba8unorm';

let hasLostADevice = false;

/**
 * Where Chromium composites without the adapter, as it does with a software one, the first use of a WebGPU canvas loses
 * every GPU context of the page. So this can't be probed; and a software adapter's buffers are in main memory anyway.
 */
export const canPaint = (gpu: Gpu): boolean => !gpu.isSoftware && !hasLostADevice;

/** Turns a buffer into an image on the device, so that no value comes back to the host. */
export class Painter {
  readonly #gpu: Gpu;
  readonly #canvas = new OffscreenCanvas(1, 1);
  readonly #context = this.#canvas.getContext('webgpu') as GPUCanvasContext | null;
  #pipeline: GPURenderPipeline | undefined;

  constructor(gpu: Gpu) {
    this.#gpu = gpu;
  }

  async draw(levels: GPUBuffer, picture: Picture): Promise<ImageBitmap> {
    try {
      return await this.#paint(levels, picture);
    } catch (error) {
      hasLostADevice ||= error instanceof DeviceLostError;
      throw error;
    }
  }

  #paint(levels: GPUBuffer, picture: Picture): Promise<ImageBitmap> {
    const context = this.#context;
    if (!context) throw new BackendError('This browser gives no WebGPU canvas.');
    return this.#gpu.checked(() => {
      this.#pipeline ??= this.#prepare(context);
      const { width, height } = picture;
      if (this.#canvas.width !== width || this.#canvas.height !== height)
        Object.assign(this.#canvas, { width, height });
      this.#render(this.#pipeline, context.getCurrentTexture(), levels, picture);
      return this.#canvas.transferToImageBitmap();
    });
  }

  #prepare(context: GPUCanvasContext): GPURenderPipeline {
    const { device } = this.#gpu;
    context.configure({ device, format: FORMAT, alphaMode: 'premultiplied' });
    const module = device.createShaderModule({ code: DRAW });
    return device.createRenderPipeline({
      layout: 'auto',
      vertex: { module },
      fragment: { module, targets: [{ format: FORMAT }] },
    });
  }

  #render(pipeline: GPURenderPipeline, target: GPUTexture, levels: GPUBuffer, { width, colours }: Picture): void {
    const { device } = this.#gpu;
    const words = Uint32Array.of(width, ...colours);
    const settings = device.createBuffer({
      size: words.byteLength,
      usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
    });
    device.queue.writeBuffer(settings, 0, words);
    const entries = [settings, levels].map((buffer, binding) => ({ binding, resource: { buffer } }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: target.createView(), loadOp: 'clear', storeOp: 'store' }],
    });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.draw(3);
    pass.end();
    device.queue.submit([encoder.finish()]);
    settings.destroy();
  }
}
