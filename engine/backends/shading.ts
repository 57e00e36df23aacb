/** What the two GPU backends share: the limits of shaders, and the part of WGSL and GLSL that is written alike. */

import type { Kernel, Operation, Plan, Register, Repeat, Step } from '../compiler/index.ts';
import { inOrder, isWide, type Node, type Program } from '../graph/index.ts';
import type { Backend } from './backend.ts';

export interface GpuBackend extends Backend {
  /** About how many milliseconds the program's kernels take, for a program that it doesn't refuse. */
  timeFor(program: Program): number;
}

// Round figures for a laptop's integrated GPU. They need only be right to within a few times.
const INSTRUCTIONS_PER_MS = 5e8;
const VALUES_PER_MS = 1e7;
/** Fewer threads than this take as long as this many. */
const THREADS_AT_ONCE = 4096;
const READING_FLAGS_MS = 1;

/** What the two backends time differently. */
export interface Timing {
  readonly dispatchMs: number;
  threadsOf(kernel: Kernel): number;
  /** How often a loop's body is likely to run. */
  stepsOf(repeat: Repeat): number;
}

/** The milliseconds that a plan takes on a GPU: its dispatches, and for each the slower of its sums and its memory. */
export function timeOf({ schedule }: Plan, device: Timing): number {
  const total = (times: readonly number[]): number => times.reduce((sum, time) => sum + time, 0);
  const ofLaunch = (kernel: Kernel, steps: number): number => {
    const instructions = steps * kernel.cost * Math.max(1, THREADS_AT_ONCE / device.threadsOf(kernel));
    // A step reads or writes one row of a tape, however long that is.
    const values = Math.min(steps * kernel.cost, total(kernel.buffers.map(({ length }) => length)));
    return device.dispatchMs + Math.max(instructions / INSTRUCTIONS_PER_MS, values / VALUES_PER_MS);
  };
  const ofStep = (step: Step): number => {
    if (step.kind === 'launch') return ofLaunch(step.kernel, 1);
    const [first] = step.body;
    const reading = step.while && step.steps > 1 ? READING_FLAGS_MS : 0;
    if (step.isInKernel && first.kind === 'launch') return reading + ofLaunch(first.kernel, device.stepsOf(step));
    return reading + device.stepsOf(step) * total(step.body.map(ofStep));
  };
  return total(schedule.map(({ step }) => ofStep(step)));
}

const TESTS_FOR_NAN = new Set('isnan isinf isfinite minimum maximum min max eq ne lt le gt ge'.split(' '));

function testsForNaN(node: Node): boolean {
  if (node.inputs[0]?.dtype !== 'float32') return false;
  // A cast to bool compares with 0, and one to int32 gives 0 for NaN.
  if (node.kind === 'argsort' || (node.kind === 'cast' && node.dtype !== 'float32')) return true;
  return (node.kind === 'reduce' && node.skipNaN) || ('op' in node && TESTS_FOR_NAN.has(node.op));
}

/** Why a GPU's numbers won't do for a program. */
export function refusalOfNumbers({ roots }: Program, honoursNaN: boolean): string | undefined {
  const nodes = inOrder(roots);
  const wide = nodes.find((node) => isWide(node.dtype));
  if (wide) return `the work is in ${wide.dtype}, and GPUs have no 64-bit numbers; use float32 or int32`;
  return !honoursNaN && nodes.some(testsForNaN)
    ? "the work compares floats or tests for NaN, and this GPU's shaders don't honour NaN"
    : undefined;
}

export const bitsOfFloat = (value: number): number => new Int32Array(Float32Array.of(value).buffer)[0];

export const nameOf = (register: Register): string => `v${register.id}`;
/** The kernel language writes its `fence` as a lower bound of -Infinity, which a shader may assume never to occur. */
export const isFence = (op: Operation, args: readonly Register[]): boolean =>
  op === 'atLeast' && args[1].known === -Infinity;
export const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

type Rule = (...operands: string[]) => string;
export type Rules = { readonly [Op in Operation]?: Rule };

export const infix =
  (sign: string): Rule =>
  (a, b) =>
    `${a} ${sign} ${b}`;

export const builtIn =
  (name: string): Rule =>
  (...operands) =>
    `${name}(${operands.join(', ')})`;

export const COMMON_RULES: Rules = {
  add: infix('+'),
  sub: infix('-'),
  mul: infix('*'),
  div: infix('/'),
  quotient: infix('/'),
  neg: (x) => `-${x}`,
  atLeast: builtIn('max'),
  atMost: builtIn('min'),
  eq: infix('=='),
  // `!=` is false for NaN on some devices.
  ne: (a, b) => `!(${a} == ${b})`,
  lt: infix('<'),
  le: infix('<='),
  and: infix('&'),
  or: infix('|'),
  xor: infix('^'),
  not: (x) => `~${x}`,
};
