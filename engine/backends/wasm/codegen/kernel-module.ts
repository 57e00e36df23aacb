import {
  argument,
  type Buffer,
  type Code,
  type Expr,
  int,
  type Kernel,
  linear,
  linearise,
  type Subroutine,
} from '../../../compiler/index.ts';
import type { Tasks } from '../shaping/tasks.ts';
import { get, i32, scalarTypeOf } from './frame.ts';
import { emitFunction, type Surroundings } from './function.ts';
import { bytesInMemory } from './memory-ops.ts';
import { instruction, type WasmFunction, type WasmType } from './module.ts';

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

/**
 * The functions of a kernel's module: `run`, which performs `effects`; `tryRun` if there are `hopeful` ones, which
 * gives 1 if they met a NaN; and the routines that those call.
 */
export function kernelFunctions(kernel: Kernel, { effects, hopeful }: Tasks): WasmFunction[] {
  const routines: Subroutine[] = [];
  const entryCount = hopeful ? 2 : 1;
  const around: Surroundings = {
    argument: (name) =>
      PARAMETERS.includes(name)
        ? get(PARAMETERS.indexOf(name))
        : [i32(0), instruction('i32.load', 8 * bufferSlot(Number(name)))],
    scalar: (slot) => [i32(0), instruction('f64.load', 8 * scalarSlot(kernel, kernel.scalars.indexOf(slot)))],
    functionIndexOf: (routine) => entryCount - 1 + (routines.indexOf(routine) + 1 || routines.push(routine)),
    reportFault: [i32(0), i32(1), instruction('i32.store', 8 * OVERFLOW_SLOT)],
  };
  const addressOf = (buffer: Buffer, index: Expr): Expr =>
    linear([
      [argument(`${kernel.buffers.indexOf(buffer)}`), 1],
      [index, bytesInMemory(buffer.dtype)],
    ]);
  const entry = (name: string, code: Code, reportFault = around.reportFault): WasmFunction => {
    const parameters = PARAMETERS.map((): WasmType => 'i32');
    return { ...emitFunction(name, parameters, code, { ...around, reportFault }), isExported: true };
  };
  const functions = [entry('run', linearise({ effects, addressOf }))];
  if (hopeful)
    functions.push(entry('tryRun', linearise({ effects: hopeful, addressOf, results: [int(0)] }), [i32(1), 'return']));
  // Routines call others, so the list grows as it is walked.
  for (const { name, parameters, result } of routines) {
    const types = parameters.map(({ dtype }) => scalarTypeOf(dtype));
    functions.push(emitFunction(name, types, linearise({ parameters, results: [result] }), around));
  }
  return functions;
}

/** Data that held a NaN once will likely hold one again, so from then on it is looked for from the start. */
export function kernelFunctionOf({ exports }: WebAssembly.Instance): KernelFunction {
  const { run, tryRun } = exports as { run: KernelFunction; tryRun?: (...args: Parameters<KernelFunction>) => number };
  if (!tryRun) return run;
  let hasMetNaN = 0;
  return (from, to, step, count) => {
    hasMetNaN ||= tryRun(from, to, step, count);
    if (hasMetNaN) run(from, to, step, count);
  };
}
