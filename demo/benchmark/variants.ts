/** What a module in libraries/ provides. */
import type { Floats, Inputs, WorkloadId } from './workloads.ts';

/** A result, in as many nested pieces as the library likes. Joining them isn't timed, nor is calling a function. */
export type Values = Float32Array | Float64Array | readonly Values[] | (() => Values);

/** Computes a workload and reads the result back. This is what is timed. */
export type Run = () => Values | Promise<Values>;

/** Starts the library if it must, uploads the inputs and makes the kernels. This counts towards the first run only. */
export type Prepare<Input> = (inputs: Input, steps: number) => Run | Promise<Run>;

/** The ways to write each workload, by name. The fastest that is right stands for the library. */
export type Variants = { readonly [Id in WorkloadId]: Readonly<Record<string, Prepare<Inputs[Id]>>> };

export type Library = (backend: string) => Variants;

/** Whether a library could share memory between threads here. */
export const canUseThreads = (): boolean => crossOriginIsolated && navigator.hardwareConcurrency > 1;

/** Some values, one copy after another. */
export const repeated = (values: Floats, times: number): Floats =>
  new Float32Array(times * values.length).map((_, i) => values[i % values.length]);

export const transposed = (square: Floats, side: number): Floats =>
  square.map((_, i) => square[(i % side) * side + Math.floor(i / side)]);
