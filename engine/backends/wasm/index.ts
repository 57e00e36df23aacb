import {
  type Kernel,
  type Plan,
  planProgram,
  type Repeat,
  type Step,
  sweepOf,
  type Target,
} from '../../compiler/index.ts';
import { allocate, type HostArray, type RealDType } from '../../graph/index.ts';
import type { Backend, Counters, DeviceBuffer, Executable } from '../backend.ts';
import type { Allocator } from '../plan-memory.ts';
import { finishInSlices } from '../slices.ts';
import type { CompiledBlocks } from './blocks/run.ts';
import { bytesInMemory } from './codegen/memory-ops.ts';
import { Heap } from './heap.ts';
import { type CompiledKernel, KernelCache, sourceOf, sourceOfBlocks } from './kernel-cache.ts';
import { type Allocation, type Machine, Run, valuesIn } from './run.ts';
import { isSlight } from './shaping/tasks.ts';
import { CPU_TARGET } from './target.ts';
import { Pool, type PoolOptions } from './threads/pool.ts';

export { CPU_TARGET } from './target.ts';

export interface WasmOptions extends PoolOptions {
  readonly counters: Counters;
  readonly flushSubnormals?: boolean;
}

/** Generated SIMD code, on a pool of threads. */
export function createWasmBackend(options: WasmOptions): Backend {
  const { counters } = options;
  const heap = new Heap();
  const allocator = allocatorOn(heap, counters);
  const machine: Machine = { heap, allocator, counters, pool: new Pool(heap, options) };
  const cache = new KernelCache(heap, counters);
  const target: Target = { ...CPU_TARGET, flushesSubnormals: options.flushSubnormals };
  const viewOf = (buffer: DeviceBuffer): HostArray => valuesIn(heap, buffer as Allocation);
  return {
    name: 'wasm',
    refusal: () => undefined,
    compile: (program) => compile(planProgram(program, target), machine, cache),
    sweepOf,
    upload(values, dtype) {
      const allocation = allocator.allocate({ dtype, length: values.length });
      viewOf(allocation).set(values);
      counters.uploadedBytes += bytesOf(allocation);
      return allocation;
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
    reserve(dtype, length) {
      if (!heap.isShared) return undefined;
      const buffer = allocator.allocate({ dtype, length });
      counters.uploadedBytes += bytesOf(buffer);
      return { buffer, values: viewOf(buffer) };
    },
    release: (buffer) => allocator.release(buffer as Allocation),
    close: () => machine.pool.close(),
  };
}

const bytesOf = ({ dtype, length }: { dtype: RealDType; length: number }): number => length * bytesInMemory(dtype);

function allocatorOn(heap: Heap, counters: Counters): Allocator<Allocation> {
  return {
    allocate(buffer) {
      const address = heap.allocate(bytesOf(buffer));
      counters.deviceBytes += bytesOf(buffer);
      return { dtype: buffer.dtype, length: buffer.length, address };
    },
    release(allocation) {
      heap.free(allocation.address, bytesOf(allocation));
      counters.deviceBytes -= bytesOf(allocation);
    },
  };
}

/** What has a module of its own: a kernel that is launched by itself, or a whole loop in blocks. */
function unitsOf(steps: readonly Step[]): Step[] {
  return steps.flatMap((step) => {
    if (step.kind === 'launch') return step.kernel.library ? [] : [step];
    return step.blocks ? [step] : unitsOf(step.body);
  });
}

async function compile(plan: Plan, machine: Machine, cache: KernelCache): Promise<Executable> {
  const steps = plan.schedule.map(({ step }) => step);
  const units = unitsOf(steps);
  // Before its loop, a large model has dozens of small kernels that set up its state.
  const setUp = steps.some(({ kind }) => kind === 'repeat') ? steps : [];
  const plain = new Set(setUp.filter((step) => step.kind === 'launch' && isSlight(step.kernel)));
  const compiled = { kernels: new Map<Kernel, CompiledKernel>(), loops: new Map<Repeat, CompiledBlocks>() };
  await Promise.all(
    units.map(async (unit) => {
      if (unit.kind === 'repeat') compiled.loops.set(unit, await cache.getBlocks(unit));
      else compiled.kernels.set(unit.kernel, await cache.get(unit.kernel, plain.has(unit)));
    }),
  );
  return {
    kernels: () =>
      units.map((unit) =>
        unit.kind === 'launch'
          ? { name: unit.kernel.name, source: sourceOf(unit.kernel, plain.has(unit)) }
          : { name: 'time loop in blocks', source: sourceOfBlocks(unit) },
      ),
    run(inputs, given, pause) {
      const scalars = plan.offsets?.length ? new Float64Array([...given, ...plan.offsets]) : given;
      machine.counters.submits++;
      return finishInSlices(new Run(machine, plan, compiled, inputs as Allocation[], scalars).all(), pause);
    },
  };
}
