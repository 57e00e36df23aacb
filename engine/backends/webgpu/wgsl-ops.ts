import type { Operation, Register } from '../../compiler/index.ts';
import type { RealDType } from '../../graph/index.ts';
import { bitsOfFloat, builtIn, COMMON_RULES, infix, isFence, nameOf, type Rules } from '../shading.ts';
import { headerWord } from './arguments.ts';
import type { Tuning } from './device.ts';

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

/** A 0 that the shader's compiler can't know to be one. */
const ZERO = headerWord('zero');

/** An operation whose result has dtype `to`. */
export function printOp(op: Operation, args: readonly Register[], to: RealDType, { correctsDivision }: Tuning): string {
  const [operands, from] = [args.map(nameOf), args[0].dtype];
  if (op === 'cast') return builtIn(from === 'float32' ? 'toInteger' : wgslType(to))(...operands);
  if (isFence(op, args)) return builtIn('fence')(operands[0], ZERO);
  if (op === 'div' && correctsDivision) return builtIn('divide')(...operands, ZERO);
  return (BY_DTYPE[from]?.[op] ?? ANY_DTYPE[op] ?? builtIn(op))(...operands);
}

/** WGSL has no literal for NaN or infinity, and compilers fold 0 * x and 0 / x to 0, so these are made at run time. */
export function printConstant(value: number, dtype: RealDType): string {
  if (dtype === 'bool') return String(value !== 0);
  if (dtype !== 'float32') return `i32(${value})`;
  return Number.isFinite(value) && value !== 0
    ? `f32(${value.toExponential()})`
    : `bitcast<f32>(i32(${bitsOfFloat(value)}) | ${ZERO})`;
}
