import { type Kernel, kernelsOf, planProgram, type Target } from '../../compiler/index.ts';
import { allocate, type HostArray, isWide, type Program, type RealDType } from '../../graph/index.ts';
import type { Backend, Counters, DeviceBuffer, Executable } from '../backend.ts';
import type { Allocator } from '../plan-memory.ts';
import { finishInSlices } from '../slices.ts';
import { bytesInMemory } from './codegen/memory-ops.ts';
import { Heap } from './heap.ts';
import { KernelCache, sourceOf } from './kernel-cache.ts';
import { Pool, type Staffing } from './pool.ts';
import { type Block, type Machine, Run } from './run.ts';

export { serveThread } from './thread.ts';

export const CPU_TARGET: Target = {
  device: 'cpu',
  buffersPerKernel: 24,
  launchCost: 300,
  parallelItems: 4096,
  shortestChunk: 8192,
  interleavesChunks: false,
  registerStates: 32,
};

export interface WasmOptions extends Staffing {
  readonly counters: Counters;
}

/** Generated SIMD code, on a pool of threads. */
export function createWasmBackend(options: WasmOptions): Backend {
  const { counters } = options;
  const heap = new Heap();
  const allocator = allocatorOn(heap, counters);
  const machine: Machine = { heap, allocator, counters, pool: new Pool(heap, options) };
  const cache = new KernelCache(heap, counters);
  const viewOf = (buffer: DeviceBuffer): HostArray => {
    const Values = isWide(buffer.dtype) ? Float64Array : buffer.dtype === 'float32' ? Float32Array : Int32Array;
    return new Values(heap.memory.buffer, (buffer as Block).address, buffer.length);
  };
  return {
    name: 'wasm',
    refusal: () => undefined,
    compile: (program) => compile(program, machine, cache),
    upload(values, dtype) {
      const block = allocator.allocate({ dtype, length: values.length });
      viewOf(block).set(values);
      counters.uploadedBytes += bytesOf(block);
      return block;
    },
    async download(buffer, into = allocate(buffer.dtype, buffer.length)) {
      into.set(viewOf(buffer));
      counters.downloadedBytes += bytesOf(buffer);
      return into;
    },
    share(buffer) {
      if (!heap.isShared || buffer.dtype === 'bool') return undefined;
      counters.downloadedBytes += bytesOf(buffer);
      return viewOf(buffer);
    },
    release: (buffer) => allocator.release(buffer as Block),
    close: () => machine.pool.close(),
  };
}

const bytesOf = ({ dtype, length }: { dtype: RealDType; length: number }): number => length * bytesInMemory(dtype);

function allocatorOn(heap: Heap, counters: Counters): Allocator<Block> {
  return {
    allocate(buffer) {
      const address = heap.allocate(bytesOf(buffer));
      counters.deviceBytes += bytesOf(buffer);
      return { dtype: buffer.dtype, length: buffer.length, address };
    },
    release(block) {
      heap.free(block.address, bytesOf(block));
      counters.deviceBytes -= bytesOf(block);
    },
  };
}

async function compile(program: Program, machine: Machine, cache: KernelCache): Promise<Executable> {
  const plan = planProgram(program, CPU_TARGET);
  const kernels = kernelsOf(plan.schedule.map(({ step }) => step));
  const withCode = async (kernel: Kernel) => [kernel, await cache.get(kernel)] as const;
  const compiled = new Map(await Promise.all(kernels.map(withCode)));
  return {
    kernels: () => kernels.map((kernel) => ({ name: kernel.name, source: sourceOf(kernel) })),
    run(inputs, scalars, pause) {
      machine.counters.submits++;
      return finishInSlices(new Run(machine, plan, compiled, inputs as Block[], scalars).all(), pause);
    },
  };
}
