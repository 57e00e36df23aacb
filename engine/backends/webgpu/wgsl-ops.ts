import type { Operation } from '../../compiler/index.ts';
import type { RealDType } from '../../graph/index.ts';
import { bitsOfFloat, builtIn, COMMON_RULES, infix, type Rules } from '../shading.ts';

export const wgslType = (dtype: RealDType): string => (dtype === 'float32' ? 'f32' : dtype === 'bool' ? 'bool' : 'i32');

/** An operation that is in no table is a function of its own name: WGSL's, or one in prelude.wgsl. */
const ANY_DTYPE: Rules = {
  ...COMMON_RULES,
  rint: builtIn('round'),
  where: (condition, a, b) => `select(${b}, ${a}, ${condition})`,
};

const BY_DTYPE: { readonly [D in RealDType]?: Rules } = {
  int32: {
    minimum: builtIn('min'),
    maximum: builtIn('max'),
    shiftLeft: (x, count) => `${x} << u32(${count})`,
    shiftRight: (x, count) => `i32(u32(${x}) >> u32(${count}))`,
    // Signed % is wrong on some NVIDIA drivers (wgpu#8191).
    remainder: (x, n) => `i32(u32(${x}) % u32(${n}))`,
    wrap: (x, n) => `i32(min(u32(${x}), u32(${x} - ${n})))`,
  },
  bool: {
    minimum: infix('&'),
    maximum: infix('|'),
    xor: infix('!='),
    not: (x) => `!${x}`,
    lt: (a, b) => `!${a} & ${b}`,
    le: (a, b) => `!${a} | ${b}`,
  },
};

/** An operation on named values of dtype `from`. */
export function printOp(op: Operation, operands: readonly string[], from: RealDType, to: RealDType): string {
  if (op === 'cast') return builtIn(from === 'float32' ? 'toInteger' : wgslType(to))(...operands);
  return (BY_DTYPE[from]?.[op] ?? ANY_DTYPE[op] ?? builtIn(op))(...operands);
}

/** `zero` must be a run-time 0: WGSL has no literal for NaN or infinity, and compilers fold 0 * x and 0 / x to 0. */
export function printConstant(value: number, dtype: RealDType, zero: string): string {
  if (dtype === 'bool') return String(value !== 0);
  if (dtype !== 'float32') return `i32(${value})`;
  return Number.isFinite(value) && value !== 0
    ? `f32(${value.toExponential()})`
    : `bitcast<f32>(i32(${bitsOfFloat(value)}) | ${zero})`;
}
