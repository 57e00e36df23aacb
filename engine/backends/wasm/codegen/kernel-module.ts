import { argument, type Expr, type Kernel, linear, linearise, type Subroutine } from '../../../compiler/index.ts';
import { get, i32, scalarTypeOf } from './frame.ts';
import { emitFunction, type Surroundings } from './function.ts';
import { bytesInMemory } from './memory-ops.ts';
import { instruction, type WasmFunction } from './module.ts';

/** Runs tasks `from` up to `to`. `step` and `count` are the kernel's arguments of those names. */
export type KernelFunction = (from: number, to: number, step: number, count: number) => void;
const PARAMETERS = ['from', 'to', 'step', 'count'];

/**
 * A launch leaves its other inputs at the start of memory, in slots of 8 bytes: a flag that the kernel sets on an int64
 * overflow, the address of each buffer as an int32, and each scalar as a float64.
 */
export const OVERFLOW_SLOT = 0;
export const bufferSlot = (position: number): number => 1 + position;
export const scalarSlot = (kernel: Kernel, position: number): number => 1 + kernel.buffers.length + position;

/** The functions of a kernel's module: first the one that performs `effects`, then the routines that it calls. */
export function kernelFunctions(kernel: Kernel, effects: readonly Expr[]): WasmFunction[] {
  const routines: Subroutine[] = [];
  const around: Surroundings = {
    argument: (name) =>
      PARAMETERS.includes(name)
        ? get(PARAMETERS.indexOf(name))
        : [i32(0), instruction('i32.load', 8 * bufferSlot(Number(name)))],
    scalar: (slot) => [i32(0), instruction('f64.load', 8 * scalarSlot(kernel, kernel.scalars.indexOf(slot)))],
    functionIndexOf: (routine) => routines.indexOf(routine) + 1 || routines.push(routine),
    reportOverflow: [i32(0), i32(1), instruction('i32.store', 8 * OVERFLOW_SLOT)],
  };
  const code = linearise({
    effects,
    addressOf: (buffer, index) =>
      linear([
        [argument(`${kernel.buffers.indexOf(buffer)}`), 1],
        [index, bytesInMemory(buffer.dtype)],
      ]),
  });
  const functions = [
    emitFunction(
      'kernel',
      PARAMETERS.map(() => 'i32'),
      code,
      around,
    ),
  ];
  // Routines call others, so the list grows as it is walked.
  for (const { name, parameters, result } of routines) {
    const types = parameters.map(({ dtype }) => scalarTypeOf(dtype));
    functions.push(emitFunction(name, types, linearise({ parameters, results: [result] }), around));
  }
  return functions;
}
