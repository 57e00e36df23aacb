import { extentOf, type Kernel, likelySteps } from '../../compiler/index.ts';
import { BackendError } from '../../errors/index.ts';
import { type HostArray, type Program, sizeOf } from '../../graph/index.ts';
import type { Backend, Counters, DeviceBuffer, Executable, KernelSource } from '../backend.ts';
import { RecentlyUsed } from '../recently-used.ts';
import { type GpuBackend, refusalOfNumbers, type Timing, timeOf } from '../shading.ts';
import { SliceClock, SliceSizer } from '../slices.ts';
import { type Limits, limitsOf, openContext } from './context.ts';
import { Drawing } from './drawing.ts';
import { printShaders, type Shaders } from './glsl.ts';
import { type Layout, layOut } from './layout.ts';
import { buffersReadBy, scalarsReadBy } from './passes.ts';
import { honoursNaN } from './probe.ts';
import { type Machine, type ReadyKernel, type ReadyPass, Run } from './run.ts';
import { type Storage, Textures } from './textures.ts';

/** A few milliseconds on the weakest hardware. Slices grow from here as they are measured. */
const COST_OF_FIRST_SLICE = 5e7;
/** The browser frees a forgotten one when no executable holds it. */
const MOST_DRAWINGS = 500;

const TIMING: Timing = {
  // Each draw binds its textures and its framebuffer anew.
  dispatchMs: 0.03,
  threadsOf: (kernel) => sizeOf(kernel.counters.map(extentOf)),
  stepsOf: likelySteps,
};

/** Generated GLSL, run by gpu.js in a new context. */
export async function createWebglBackend({ counters }: { counters: Counters }): Promise<Backend> {
  const gl = openContext();
  const limits = limitsOf(gl);
  // The probe is no work of the user's, so it is not counted.
  const trustsNaN = await honoursNaN(new WebglBackend(gl, limits, { ...counters }, true));
  return new WebglBackend(gl, limits, counters, trustsNaN);
}

export class WebglBackend implements GpuBackend {
  readonly name = 'webgl';
  readonly #machine: Machine;
  readonly #limits: Limits;
  readonly #honoursNaN: boolean;
  readonly #layouts = new WeakMap<Program, Layout | string>();
  readonly #drawings = new RecentlyUsed<string, Drawing>(MOST_DRAWINGS);

  constructor(gl: WebGL2RenderingContext, limits: Limits, counters: Counters, honoursNaN: boolean) {
    this.#machine = { gl, counters, textures: new Textures(gl, counters) };
    this.#limits = limits;
    this.#honoursNaN = honoursNaN;
  }

  refusal(program: Program): string | undefined {
    const layout = this.#layoutOf(program);
    return typeof layout === 'string' ? layout : undefined;
  }

  timeFor(program: Program): number {
    return timeOf((this.#layoutOf(program) as Layout).plan, TIMING);
  }

  async compile(program: Program): Promise<Executable> {
    const layout = this.#layoutOf(program);
    if (typeof layout === 'string') throw new BackendError(`The webgl backend can't run this: ${layout}.`);
    const kernels = new Map<Kernel, ReadyKernel>();
    const sources: KernelSource[] = [];
    const clock = new SliceClock();
    for (const [kernel, { passes, scratch }] of layout.kernels) {
      const ready = passes.map((pass): ReadyPass => {
        const shaders = printShaders(pass);
        sources.push({ name: kernel.name, source: shaders.fragment });
        const drawing = this.#drawingOf(shaders);
        return { ...pass, drawing, sources: buffersReadBy(pass), scalars: scalarsReadBy(pass) };
      });
      const costOfTexel = 1 + kernel.cost / sizeOf(kernel.counters.map(extentOf));
      kernels.set(kernel, { passes: ready, scratch, costOfTexel });
      if (!clock.isDue) continue;
      // gpu.js compiles on this thread, which must still hear messages.
      await new Promise((resolve) => setTimeout(resolve));
      clock.restart();
    }
    const compiled = { plan: layout.plan, kernels, slice: new SliceSizer(COST_OF_FIRST_SLICE) };
    return {
      kernels: () => sources,
      run: (inputs, scalars, pause) => new Run(this.#machine, compiled, inputs as Storage[], scalars).all(pause),
    };
  }

  upload(values: HostArray, dtype: DeviceBuffer['dtype']): DeviceBuffer {
    return this.#machine.textures.upload(values, dtype);
  }

  async download(buffer: DeviceBuffer, into?: HostArray): Promise<HostArray> {
    return this.#machine.textures.download(buffer as Storage, into);
  }

  release(buffer: DeviceBuffer): void {
    this.#machine.textures.release(buffer as Storage);
  }

  close(): void {
    this.#machine.gl.getExtension('WEBGL_lose_context')?.loseContext();
  }

  #layoutOf(program: Program): Layout | string {
    const layout =
      this.#layouts.get(program) ?? refusalOfNumbers(program, this.#honoursNaN) ?? layOut(program, this.#limits);
    this.#layouts.set(program, layout);
    return layout;
  }

  #drawingOf(shaders: Shaders): Drawing {
    return this.#drawings.getOrMake(shaders.vertex + shaders.fragment, () => {
      this.#machine.counters.compiles++;
      return new Drawing(this.#machine.gl, shaders);
    });
  }
}
