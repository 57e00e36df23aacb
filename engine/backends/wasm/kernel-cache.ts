import type { Kernel } from '../../compiler/index.ts';
import type { Counters } from '../backend.ts';
import { RecentlyUsed } from '../recently-used.ts';
import { type KernelFunction, kernelFunctionOf, kernelFunctions } from './codegen/kernel-module.ts';
import { encodeModule, printModule } from './codegen/module.ts';
import type { Heap } from './heap.ts';
import { shapeIntoTasks } from './shaping/tasks.ts';

const MOST_KERNELS = 1000;

export interface CompiledKernel {
  readonly id: number;
  readonly module: WebAssembly.Module;
  readonly run: KernelFunction;
  readonly taskCount: number;
}

export const sourceOf = (kernel: Kernel): string => printModule(kernelFunctions(kernel, shapeIntoTasks(kernel)));

/** One module for each kernel structure, whichever programs use it. */
export class KernelCache {
  readonly #compiled = new RecentlyUsed<string, Promise<CompiledKernel>>(MOST_KERNELS);
  readonly #heap: Heap;
  readonly #counters: Counters;
  #nextId = 0;

  constructor(heap: Heap, counters: Counters) {
    this.#heap = heap;
    this.#counters = counters;
  }

  get(kernel: Kernel): Promise<CompiledKernel> {
    return this.#compiled.getOrMake(kernel.key, () => this.#compile(kernel));
  }

  async #compile(kernel: Kernel): Promise<CompiledKernel> {
    const { memory, isShared } = this.#heap;
    const tasks = shapeIntoTasks(kernel);
    const bytes = encodeModule(kernelFunctions(kernel, tasks), isShared);
    this.#counters.compiles++;
    const { module, instance } = await WebAssembly.instantiate(bytes, { engine: { memory } });
    return { id: this.#nextId++, module, run: kernelFunctionOf(instance), taskCount: tasks.count };
  }
}
