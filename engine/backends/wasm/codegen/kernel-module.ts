import {
  argument,
  type Buffer,
  type Expr,
  int,
  type Kernel,
  linear,
  linearise,
  type Subroutine,
} from '../../../compiler/index.ts';
import type { Shaped } from '../shaping/tasks.ts';
import { get, i32, typesOf } from './frame.ts';
import { emitFunction, type Surroundings } from './function.ts';
import { bytesInMemory } from './memory-ops.ts';
import { type Instructions, instruction, type WasmFunction, type WasmType } from './module.ts';

/**
 * A launch leaves its other inputs at the start of memory, in slots of 8 bytes: a flag that the kernel sets on an int64
 * overflow, the address of each buffer as an int32, and each scalar as a float64.
 */
export const OVERFLOW_SLOT = 0;
export const bufferSlot = (position: number): number => 1 + position;
export const scalarSlot = (kernel: Kernel, position: number): number => 1 + kernel.buffers.length + position;

/** How the kernels of a module find their inputs. */
export interface Convention {
  /** The arguments that come as int32 parameters. */
  readonly parameters: readonly string[];
  /** Any other argument. */
  argument(name: string): Instructions;
  scalar(slot: number): Instructions;
  /** An element lies at the sum of these two, of which the offset goes into the instruction. */
  addressOf(buffer: Buffer, index: Expr): Expr;
  offsetOf(buffer: Buffer): number;
}

/** Gathers a module's functions, with one copy of each routine that they call. */
export class ModuleBuilder {
  readonly #functions: WasmFunction[] = [];
  readonly #routines = new Map<Subroutine, number>();
  readonly #convention: Convention;
  readonly #around: Surroundings;

  constructor(convention: Convention) {
    const { parameters } = convention;
    this.#convention = convention;
    this.#around = {
      ...convention,
      argument: (name) => (parameters.includes(name) ? get(parameters.indexOf(name)) : convention.argument(name)),
      functionIndexOf: (routine) => {
        if (!this.#routines.has(routine)) this.#routines.set(routine, this.#functions.length++);
        return this.#routines.get(routine) as number;
      },
      reportFault: [i32(0), i32(1), instruction('i32.store', 8 * OVERFLOW_SLOT)],
    };
  }

  /** Gives the function's index. */
  add(wasmFunction: WasmFunction): number {
    return this.#functions.push(wasmFunction) - 1;
  }

  /** Adds `run`, and where there is a speculative form, `speculate`, which gives 1 if it met a NaN. */
  addKernel({ effects, speculative, storesEarly }: Shaped, suffix: string): { run: number; speculate?: number } {
    const { parameters, addressOf } = this.#convention;
    const types = parameters.map((): WasmType => 'i32');
    const add = (name: string, work: readonly Expr[], results: Expr[], around: Surroundings): number => {
      const code = linearise({ effects: work, results, addressOf, storesEarly });
      return this.add({ ...emitFunction(name + suffix, types, code, around), isExported: suffix === '' });
    };
    const run = add('run', effects, [], this.#around);
    const givingUp = { ...this.#around, reportFault: [i32(1), 'return'] };
    return { run, speculate: speculative && add('speculate', speculative, [int(0)], givingUp) };
  }

  finish(): WasmFunction[] {
    // Routines call others, so the map grows as it is walked.
    for (const [{ name, parameters, result, isVector }, index] of this.#routines) {
      const code = linearise({ parameters, areVectors: isVector, results: [result] });
      this.#functions[index] = emitFunction(name, code.parameters.flatMap(typesOf), code, this.#around);
    }
    return this.#functions;
  }
}

/** The module of a kernel that is launched by itself. */
export function kernelFunctions(kernel: Kernel, shaped: Shaped): WasmFunction[] {
  const inSlot = (type: string, slot: number): Instructions => [i32(0), instruction(`${type}.load`, 8 * slot)];
  const module = new ModuleBuilder({
    parameters: ['from', 'to', 'step', 'count'],
    argument: (name) => inSlot('i32', bufferSlot(Number(name))),
    scalar: (slot) => inSlot('f64', scalarSlot(kernel, kernel.scalars.indexOf(slot))),
    addressOf: (buffer, index) =>
      linear([
        [argument(`${kernel.buffers.indexOf(buffer)}`), 1],
        [index, bytesInMemory(buffer.dtype)],
      ]),
    offsetOf: () => 0,
  });
  module.addKernel(shaped, '');
  return module.finish();
}
