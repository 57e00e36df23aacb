import { type Kernel, kernelsOf, type Plan, planProgram } from '../../compiler/index.ts';
import { BackendError } from '../../errors/index.ts';
import { allocate, type HostArray, type Program } from '../../graph/index.ts';
import type { Backend, Counters, DeviceBuffer, Executable, Picture } from '../backend.ts';
import type { Allocator } from '../plan-memory.ts';
import { refusalOfNumbers } from '../shading.ts';
import { SliceSizer } from '../slices.ts';
import { bindingsOf } from './arguments.ts';
import { BufferPool } from './buffers.ts';
import { Commands } from './commands.ts';
import { Gpu } from './device.ts';
import { canPaint, Painter } from './draw.ts';
import { Pipelines } from './pipelines.ts';
import { honoursNaN } from './probe.ts';
import { Readback } from './readback.ts';
import { floatSlotsOf, type Machine, type ReadyKernel, Run, type Storage } from './run.ts';

/** A few milliseconds on the weakest hardware. Submits grow from here as they are measured. */
const COST_OF_FIRST_SLICE = 2e8;

/** Generated WGSL on a new device. */
export async function createWebgpuBackend({ counters }: { counters: Counters }): Promise<Backend> {
  const gpu = await Gpu.open();
  return new WebgpuBackend(gpu, counters, await honoursNaN(gpu));
}

export class WebgpuBackend implements Backend {
  readonly name = 'webgpu';
  readonly #machine: Machine;
  readonly #pipelines: Pipelines;
  readonly #readback: Readback;
  readonly #counters: Counters;
  readonly #honoursNaN: boolean;
  readonly #plans = new WeakMap<Program, Plan>();
  #painter: Painter | undefined;

  constructor(gpu: Gpu, counters: Counters, honoursNaN: boolean) {
    const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
    const storage = new BufferPool(gpu, STORAGE | COPY_SRC | COPY_DST, counters);
    const allocator: Allocator<Storage> = {
      allocate: ({ dtype, length }) => ({ dtype, length, pooled: storage.take(4 * length) }),
      release: ({ pooled }) => storage.giveBack(pooled),
    };
    this.#machine = { gpu, storage, allocator, commands: new Commands(gpu, counters) };
    this.#pipelines = new Pipelines(gpu, counters);
    this.#readback = new Readback(gpu, this.#machine.commands, counters);
    this.#counters = counters;
    this.#honoursNaN = honoursNaN;
  }

  refusal(program: Program): string | undefined {
    const refusal = refusalOfNumbers(program, this.#honoursNaN);
    if (refusal) return refusal;

    const { largestBuffer, tuning } = this.#machine.gpu;
    const { inputs, schedule } = this.#planOf(program);
    const packs = kernelsOf(schedule.map(({ step }) => step)).map(
      (kernel) => bindingsOf(kernel, tuning.buffersPerKernel).packed,
    );
    const bindings = [
      ...[...inputs, ...schedule.flatMap(({ allocate }) => allocate)].map((buffer) => [buffer]),
      ...packs,
    ];
    const sizes = bindings.map((buffers) => 4 * buffers.reduce((total, buffer) => total + buffer.length, 0));
    const tooLarge = sizes.find((bytes) => bytes > largestBuffer);
    return tooLarge
      ? `the work needs a buffer of ${tooLarge} bytes, and this GPU's limit is ${largestBuffer}`
      : undefined;
  }

  async compile(program: Program): Promise<Executable> {
    const plan = this.#planOf(program);
    const prepare = async (kernel: Kernel): Promise<[Kernel, ReadyKernel]> => {
      const bindings = bindingsOf(kernel, this.#machine.gpu.tuning.buffersPerKernel);
      return [
        kernel,
        { bindings, floatSlots: floatSlotsOf(kernel), pipeline: await this.#pipelines.get(kernel, bindings) },
      ];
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
      gpu.device.queue.writeBuffer(
        buffer.pooled.handle,
        0,
        (dtype === 'bool' ? Int32Array.from(values) : values) as Int32Array<ArrayBuffer>,
      );
    };
    // A buffer that found no memory is invalid, so whatever uses it fails, and reports that.
    gpu.checked(write).catch(() => {});
    if (!buffer) throw new BackendError(`WebGPU refused an upload of ${values.length} values.`);
    this.#counters.uploadedBytes += 4 * values.length;
    return buffer;
  }

  async download(buffer: DeviceBuffer, into?: HostArray): Promise<HostArray> {
    const values = into ?? allocate(buffer.dtype, buffer.length);
    if (buffer.length > 0) await this.#readback.read(buffer as Storage, values);
    this.#counters.downloadedBytes += 4 * buffer.length;
    return values;
  }

  async draw(levels: DeviceBuffer, picture: Picture): Promise<ImageBitmap | undefined> {
    if (!canPaint(this.#machine.gpu)) return undefined;
    this.#painter ??= new Painter(this.#machine.gpu);
    this.#counters.submits++;
    return this.#painter.draw((levels as Storage).pooled.handle, picture);
  }

  release(buffer: DeviceBuffer): void {
    this.#machine.allocator.release(buffer as Storage);
  }

  close(): void {
    this.#machine.gpu.device.destroy();
  }

  #planOf(program: Program): Plan {
    const plan = this.#plans.get(program) ?? planProgram(program, this.#machine.gpu.tuning);
    this.#plans.set(program, plan);
    return plan;
  }
}
