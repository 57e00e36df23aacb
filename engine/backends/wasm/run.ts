import {
  type Blocks,
  type Buffer,
  costOf,
  type Kernel,
  type LibraryCall,
  type Plan,
  type Repeat,
  type Step,
} from '../../compiler/index.ts';
import { type HostArray, isWide } from '../../graph/index.ts';
import type { Counters, DeviceBuffer } from '../backend.ts';
import { argsortLines, selectInLines } from '../ordering/index.ts';
import { integerOverflow } from '../overflow.ts';
import { type Allocator, PlanMemory } from '../plan-memory.ts';
import type { Sliced } from '../slices.ts';
import { type CompiledBlocks, runBlocks } from './blocks/run.ts';
import { bufferSlot, OVERFLOW_SLOT, scalarSlot } from './codegen/kernel-module.ts';
import type { Heap } from './heap.ts';
import type { CompiledKernel } from './kernel-cache.ts';
import type { Pool } from './threads/pool.ts';

/** Some milliseconds of work, or some tens while V8 still runs a new kernel's unoptimised code. */
const COST_OF_A_SLICE = 6e7;
/** Counted for each launch, so that a loop of tiny kernels still looks at the clock. */
const COST_OF_A_LAUNCH = 2000;

export interface Allocation extends DeviceBuffer {
  readonly address: number;
}

export function valuesIn(heap: Heap, { dtype, address, length }: Allocation): HostArray {
  const Values = isWide(dtype) ? Float64Array : dtype === 'float32' ? Float32Array : Int32Array;
  return new Values(heap.memory.buffer, address, length);
}

/** Such a launch is never cut into slices, which spares it a generator that may cost more than its kernel. */
const isShortLaunch = (step: Step): step is Extract<Step, { kind: 'launch' }> =>
  step.kind === 'launch' && !step.kernel.library && step.kernel.cost < COST_OF_A_SLICE;

/** What all the runs of one backend share. */
export interface Machine {
  readonly heap: Heap;
  readonly pool: Pool;
  readonly allocator: Allocator<Allocation>;
  readonly counters: Counters;
}

export interface Compiled {
  readonly kernels: ReadonlyMap<Kernel, CompiledKernel>;
  readonly loops: ReadonlyMap<Repeat, CompiledBlocks>;
}

/** One run of a plan. It yields only between launches, so runs can overlap and share the argument slots. */
export class Run {
  readonly #machine: Machine;
  readonly #compiled: Compiled;
  readonly #memory: PlanMemory<Allocation>;
  readonly #scalars: Float64Array;
  #costSinceYield = 0;

  constructor(machine: Machine, plan: Plan, compiled: Compiled, inputs: readonly Allocation[], scalars: Float64Array) {
    this.#machine = machine;
    this.#compiled = compiled;
    this.#memory = new PlanMemory(plan, inputs, machine.allocator);
    this.#scalars = scalars;
  }

  *all(): Sliced<Allocation[]> {
    try {
      for (const { step, progress } of this.#memory.steps()) {
        if (!isShortLaunch(step)) for (const fraction of this.#step(step, 0)) yield progress(fraction);
        else if (this.#launchWhole(step.kernel, 0)) yield progress(1);
      }
      return this.#memory.takeOutputs();
    } finally {
      this.#memory.close();
    }
  }

  #step(step: Step, stepsDone: number): Sliced<void> {
    if (step.kind === 'launch' && step.kernel.library) return this.#call(step.kernel.library, step.kernel.buffers);
    if (step.kind === 'launch') return this.#launch(step.kernel, stepsDone, 1);
    if (step.blocks) return this.#repeatInBlocks(step, step.blocks);
    return step.isInKernel ? this.#repeatInKernel(step) : this.#repeat(step);
  }

  #call({ routine, shape }: LibraryCall, buffers: Kernel['buffers']): Sliced<void> {
    this.#machine.counters.dispatches++;
    const arrays = (): HostArray[] => buffers.map((buffer) => valuesIn(this.#machine.heap, this.#memory.of(buffer)));
    return (routine === 'select' ? selectInLines : argsortLines)(arrays, shape);
  }

  *#repeatInBlocks(repeat: Repeat, blocks: Blocks): Sliced<void> {
    const inputs = { scalars: this.#scalars, addressOf: (buffer: Buffer) => this.#memory.of(buffer).address };
    this.#machine.counters.dispatches++;
    yield* runBlocks(repeat, this.#compiled.loops.get(repeat) as CompiledBlocks, inputs, this.#machine);
    this.#memory.swap({ ...repeat, swaps: blocks.swaps });
    yield 1;
  }

  #goesOn({ while: flags }: Repeat): boolean {
    if (!flags) return true;
    return new Int32Array(this.#machine.heap.memory.buffer, this.#memory.of(flags).address, flags.length).includes(1);
  }

  *#repeat(repeat: Repeat): Sliced<void> {
    for (let done = 0; done < repeat.steps && this.#goesOn(repeat); done++) {
      for (const step of repeat.body) {
        if (isShortLaunch(step)) {
          if (this.#launchWhole(step.kernel, done)) yield done / repeat.steps;
        } else {
          for (const _ of this.#step(step, done)) yield done / repeat.steps;
        }
      }
      this.#memory.swap(repeat);
    }
  }

  *#repeatInKernel(repeat: Repeat): Sliced<void> {
    const [{ kernel }] = repeat.body as Extract<Step, { kind: 'launch' }>[];
    const { taskCount } = this.#compiled.kernels.get(kernel) as CompiledKernel;
    // Slices take some of the members through many steps, which keeps their state in registers for longest.
    const slicesPerLaunch = Math.max(1, taskCount / 16);
    const longest = Math.ceil(
      (COST_OF_A_SLICE * slicesPerLaunch) / (costOf(repeat.body) + 1) / (taskCount === 1 ? 8 : 1),
    );
    for (let done = 0; done < repeat.steps; done += longest) {
      const count = Math.min(longest, repeat.steps - done);
      for (const fraction of this.#launch(kernel, done, count)) yield (done + fraction * count) / repeat.steps;
      this.#memory.swap(repeat);
    }
  }

  *#launch(kernel: Kernel, step: number, count: number): Sliced<void> {
    const { taskCount } = this.#compiled.kernels.get(kernel) as CompiledKernel;
    const slices = Math.max(1, Math.min(taskCount, Math.ceil((kernel.cost * count) / COST_OF_A_SLICE)));
    this.#machine.counters.dispatches++;
    for (let slice = 0; slice < slices; slice++)
      if (this.#runTasks(kernel, slice, slices, step, count)) yield (slice + 1) / slices;
  }

  /** Gives whether it is time to yield. */
  #launchWhole(kernel: Kernel, step: number): boolean {
    this.#machine.counters.dispatches++;
    return this.#runTasks(kernel, 0, 1, step, 1);
  }

  /** Runs one of `slices` equal shares of a kernel's tasks. Gives whether it is time to yield. */
  #runTasks(kernel: Kernel, slice: number, slices: number, step: number, count: number): boolean {
    const { heap, pool } = this.#machine;
    const { integers, floats } = heap;
    const { buffers, scalars } = kernel;
    const compiled = this.#compiled.kernels.get(kernel) as CompiledKernel;
    integers[2 * OVERFLOW_SLOT] = 0;
    for (let i = 0; i < buffers.length; i++) integers[2 * bufferSlot(i)] = this.#memory.of(buffers[i]).address;
    for (let i = 0; i < scalars.length; i++) floats[scalarSlot(kernel, i)] = this.#scalars[scalars[i]];

    const share = compiled.taskCount / slices;
    const cost = (kernel.cost * count) / slices;
    pool.run(compiled, Math.round(slice * share), Math.round((slice + 1) * share), step, count, cost);
    if (integers[2 * OVERFLOW_SLOT]) throw integerOverflow();

    this.#costSinceYield += cost + COST_OF_A_LAUNCH;
    if (this.#costSinceYield < COST_OF_A_SLICE / 16) return false;
    this.#costSinceYield = 0;
    return true;
  }
}
