import type { Kernel, Repeat } from '../../compiler/index.ts';
import type { Counters } from '../backend.ts';
import { RecentlyUsed } from '../recently-used.ts';
import { SliceSizer } from '../slices.ts';
import { FrameLayout } from './blocks/layout.ts';
import { blockFunctions } from './blocks/module.ts';
import type { CompiledBlocks } from './blocks/run.ts';
import { kernelFunctions } from './codegen/kernel-module.ts';
import { encodeModule, printModule, type WasmFunction } from './codegen/module.ts';
import type { Heap } from './heap.ts';
import { type KernelFunction, kernelFunctionOf } from './kernel-function.ts';
import { shapeIntoTasks, shapePlainly, type Tasks } from './shaping/tasks.ts';

const MOST_KERNELS = 1000;
/** A millisecond or so, even while V8 still runs a new module's unoptimised code. */
const FIRST_FUEL = 1e6;

export interface CompiledKernel {
  readonly id: number;
  readonly module: WebAssembly.Module;
  readonly run: KernelFunction;
  readonly taskCount: number;
}

const tasksOf = (kernel: Kernel, isPlain: boolean): Tasks => (isPlain ? shapePlainly : shapeIntoTasks)(kernel);

export const sourceOf = (kernel: Kernel, isPlain: boolean): string =>
  printModule(kernelFunctions(kernel, tasksOf(kernel, isPlain)));
export const sourceOfBlocks = (loop: Repeat): string => printModule(blockFunctions(loop, new FrameLayout(loop)));

/** One module for each structure of a kernel, or of a loop in blocks, whichever programs use it. */
export class KernelCache {
  readonly #compiled = new RecentlyUsed<string, Promise<CompiledKernel>>(MOST_KERNELS);
  readonly #heap: Heap;
  readonly #counters: Counters;
  #nextId = 0;

  constructor(heap: Heap, counters: Counters) {
    this.#heap = heap;
    this.#counters = counters;
  }

  get(kernel: Kernel, isPlain: boolean): Promise<CompiledKernel> {
    return this.#compiled.getOrMake(`${isPlain} ${kernel.key}`, async () => {
      const tasks = tasksOf(kernel, isPlain);
      return this.#instantiate(kernelFunctions(kernel, tasks), tasks.count);
    });
  }

  async getBlocks(loop: Repeat): Promise<CompiledBlocks> {
    const layout = new FrameLayout(loop);
    const code = await this.#compiled.getOrMake(layout.key, async () =>
      this.#instantiate(blockFunctions(loop, layout), 1),
    );
    return { code, layout, fuel: new SliceSizer(FIRST_FUEL) };
  }

  async #instantiate(functions: readonly WasmFunction[], taskCount: number): Promise<CompiledKernel> {
    const { memory, isShared } = this.#heap;
    const bytes = encodeModule(functions, isShared);
    this.#counters.compiles++;
    const { module, instance } = await WebAssembly.instantiate(bytes, { engine: { memory } });
    return { id: this.#nextId++, module, run: kernelFunctionOf(instance), taskCount };
  }
}
