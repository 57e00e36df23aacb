import { extentOf, type Kernel, kernelsOf, likelySteps, type Plan } from '../../compiler/index.ts';
import { isGroupKernel, isResumable, planForGpu } from '../../compiler/workgroups/index.ts';
import { BackendError } from '../../errors/index.ts';
import { allocate, type HostArray, type Program, sizeOf } from '../../graph/index.ts';
import type { Backend, Counters, DeviceBuffer, Executable, Picture } from '../backend.ts';
import type { Allocator } from '../plan-memory.ts';
import { type GpuBackend, refusalOfNumbers, type Timing, timeOf } from '../shading.ts';
import { SliceSizer } from '../slices.ts';
import { type Bindings, pageLengthOf, pagesOf } from './arguments.ts';
import { BufferPool } from './buffers.ts';
import { Commands } from './commands.ts';
import { Gpu } from './device.ts';
import { canPaint, Painter } from './draw.ts';
import { MOST_ROUNDS_ON_MESA, roundsOf } from './mesa.ts';
import { Pipelines } from './pipelines.ts';
import { type Findings, probe } from './probe.ts';
import { Readback } from './readback.ts';
import { COST_OF_FIRST_SLICE, floatSlotsOf, type Machine, type ReadyKernel, Run, type Storage } from './run.ts';
import { bindingsFor } from './windows.ts';

/** Two operands and a result. */
const FEWEST_BUFFERS = 3;

const TIMING: Timing = {
  // To record a dispatch, and for the device to drain the one before.
  dispatchMs: 0.008,
  threadsOf: (kernel) => (isGroupKernel(kernel) ? kernel.workgroup.size : 1) * sizeOf(kernel.counters.map(extentOf)),
  stepsOf: (repeat) => (isResumable(repeat) ? repeat.likelyRounds : likelySteps(repeat)),
};

/** Generated WGSL on a new device. */
export async function createWebgpuBackend({ counters }: { counters: Counters }): Promise<Backend> {
  const gpu = await Gpu.open();
  return new WebgpuBackend(gpu, counters, await probe(gpu));
}

export class WebgpuBackend implements GpuBackend {
  readonly name = 'webgpu';
  readonly #machine: Machine;
  readonly #pipelines: Pipelines;
  readonly #counters: Counters;
  readonly #findings: Findings;
  readonly #plans = new WeakMap<Program, Plan>();
  readonly #bindings = new WeakMap<Kernel, Bindings>();
  #painter: Painter | undefined;

  constructor(gpu: Gpu, counters: Counters, findings: Findings) {
    const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
    const storage = new BufferPool(gpu, STORAGE | COPY_SRC | COPY_DST, counters);
    const allocator: Allocator<Storage> = {
      allocate: ({ dtype, length }) => {
        const pages = pagesOf(length, gpu.bindingLimits).map((length, i) => ({
          pooled: storage.take(4 * length),
          start: i * pageLengthOf(gpu.bindingLimits),
          length,
        }));
        return { dtype, length, pages };
      },
      release({ pages }) {
        for (const { pooled } of pages) storage.giveBack(pooled);
      },
    };
    const commands = new Commands(gpu, counters);
    this.#machine = { gpu, storage, allocator, commands, readback: new Readback(gpu, commands, counters) };
    this.#pipelines = new Pipelines(gpu, counters);
    this.#counters = counters;
    this.#findings = findings;
  }

  refusal(program: Program): string | undefined {
    const refusal = refusalOfNumbers(program, this.#findings.honoursNaN);
    if (refusal) return refusal;

    const { bindingLimits } = this.#machine.gpu;
    const kernels = kernelsOf(this.#planOf(program).schedule.map(({ step }) => step));
    if (this.#findings.cutsLoops && kernels.some((kernel) => roundsOf(kernel) > MOST_ROUNDS_ON_MESA))
      return "one kernel of the work has longer loops than this GPU's driver will finish";
    const tooLarge = kernels.find((kernel) => !this.#bindingsOf(kernel).fits);
    if (!tooLarge) return undefined;
    const bytes = 4 * tooLarge.buffers.reduce((total, buffer) => total + buffer.length, 0);
    const most = `${bindingLimits.count} buffers of ${4 * bindingLimits.length}`;
    return `one kernel of the work uses ${bytes} bytes, which don't fit in this GPU's ${most}`;
  }

  timeFor(program: Program): number {
    return timeOf(this.#planOf(program), TIMING);
  }

  async compile(program: Program): Promise<Executable> {
    const plan = this.#planOf(program);
    const prepare = async (kernel: Kernel): Promise<[Kernel, ReadyKernel]> => {
      const bindings = this.#bindingsOf(kernel);
      const pipeline = await this.#pipelines.get(kernel, bindings);
      const mostSteps = this.#findings.cutsLoops ? Math.floor(MOST_ROUNDS_ON_MESA / roundsOf(kernel)) : Infinity;
      return [kernel, { bindings, floatSlots: floatSlotsOf(kernel), pipeline, mostSteps }];
    };
    const kernels = new Map(await Promise.all(kernelsOf(plan.schedule.map(({ step }) => step)).map(prepare)));
    const compiled = { plan, kernels, slice: new SliceSizer(COST_OF_FIRST_SLICE) };
    return {
      kernels: () => [...kernels].map(([{ name }, { pipeline }]) => ({ name, source: pipeline.source })),
      run: (inputs, scalars, pause) => new Run(this.#machine, compiled, inputs as Storage[], scalars).all(pause),
    };
  }

  upload(values: HostArray, dtype: DeviceBuffer['dtype']): DeviceBuffer {
    const { gpu, allocator } = this.#machine;
    let buffer: Storage | undefined;
    const write = (): void => {
      buffer = allocator.allocate({ dtype, length: values.length });
      const words = (dtype === 'bool' ? Int32Array.from(values) : values) as Int32Array<ArrayBuffer>;
      // An empty write makes Deno panic.
      for (const { pooled, start, length } of buffer.pages)
        if (length > 0) gpu.device.queue.writeBuffer(pooled.handle, 0, words, start, length);
    };
    // A buffer that found no memory is invalid, so whatever uses it fails, and reports that.
    gpu.checked(write).catch(() => {});
    if (!buffer) throw new BackendError(`WebGPU refused an upload of ${values.length} values.`);
    this.#counters.uploadedBytes += 4 * values.length;
    return buffer;
  }

  async download(buffer: DeviceBuffer, into?: HostArray): Promise<HostArray> {
    const values = into ?? allocate(buffer.dtype, buffer.length);
    if (buffer.length > 0) await this.#machine.readback.read(buffer as Storage, values);
    this.#counters.downloadedBytes += 4 * buffer.length;
    return values;
  }

  async draw(levels: DeviceBuffer, picture: Picture): Promise<ImageBitmap | undefined> {
    const { pages } = levels as Storage;
    if (pages.length > 1 || !canPaint(this.#machine.gpu)) return undefined;
    this.#painter ??= new Painter(this.#machine.gpu);
    this.#counters.submits++;
    return this.#painter.draw(pages[0].pooled.handle, picture);
  }

  release(buffer: DeviceBuffer): void {
    this.#machine.allocator.release(buffer as Storage);
  }

  close(): void {
    this.#machine.gpu.device.destroy();
  }

  #bindingsOf(kernel: Kernel): Bindings {
    const { bindingLimits, tuning } = this.#machine.gpu;
    if (!this.#bindings.has(kernel)) this.#bindings.set(kernel, bindingsFor(kernel, bindingLimits, tuning));
    return this.#bindings.get(kernel) as Bindings;
  }

  #planOf(program: Program): Plan {
    if (!this.#plans.has(program)) {
      const { tuning, bindingLimits } = this.#machine.gpu;
      // A buffer in pages takes a binding for each, so kernels must then make do with fewer buffers.
      const longest = [...program.inputs, ...program.roots].reduce(
        (most, node) => Math.max(most, sizeOf(node.shape)),
        0,
      );
      const buffersPerKernel = Math.floor(tuning.buffersPerKernel / pagesOf(longest, bindingLimits).length);
      const { subgroupSize } = this.#findings;
      const canBind = (kernel: Kernel): boolean => this.#bindingsOf(kernel).fits;
      const target = { ...tuning, subgroupSize, canBind, buffersPerKernel: Math.max(FEWEST_BUFFERS, buffersPerKernel) };
      this.#plans.set(program, planForGpu(program, target));
    }
    return this.#plans.get(program) as Plan;
  }
}
