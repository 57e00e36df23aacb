/** What the two GPU backends share: the limits of shaders, and the part of WGSL and GLSL that is written alike. */

import type { Operation, Register } from '../compiler/index.ts';
import { inOrder, isWide, type Node, type Program } from '../graph/index.ts';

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
