import type { Operation, Register } from '../../compiler/index.ts';
import type { RealDType } from '../../graph/index.ts';
import { bitsOfFloat, builtIn, COMMON_RULES, infix, isFence, nameOf, type Rules } from '../shading.ts';

export const glslType = (dtype: RealDType): string =>
  dtype === 'float32' ? 'float' : dtype === 'bool' ? 'bool' : 'int';

/** An operation that is in no table is a function of its own name: GLSL's, or one in prelude.glsl. */
const ANY_DTYPE: Rules = {
  ...COMMON_RULES,
  rint: builtIn('roundEven'),
  isnan: builtIn('isNaN'),
  where: (condition, a, b) => `${condition} ? ${a} : ${b}`,
};

const BY_DTYPE: { readonly [D in RealDType]?: Rules } = {
  int32: {
    minimum: builtIn('min'),
    maximum: builtIn('max'),
    // GLSL leaves a shift by 32 or more undefined.
    shiftLeft: (x, count) => `${x} << (${count} & 31)`,
    shiftRight: (x, count) => `int(uint(${x}) >> (${count} & 31))`,
    remainder: (x, n) => `int(uint(${x}) % uint(${n}))`,
    wrap: (x, n) => `${x} < ${n} ? ${x} : ${x} - ${n}`,
  },
  bool: {
    and: infix('&&'),
    or: infix('||'),
    minimum: infix('&&'),
    maximum: infix('||'),
    xor: infix('!='),
    not: (x) => `!${x}`,
    lt: (a, b) => `!${a} && ${b}`,
    le: (a, b) => `!${a} || ${b}`,
  },
};

/** An operation whose result has dtype `to`. `zero` must be a run-time 0. */
export function printOp(op: Operation, args: readonly Register[], to: RealDType, zero: string): string {
  const [operands, from] = [args.map(nameOf), args[0].dtype];
  if (isFence(op, args)) return builtIn('fence')(operands[0], zero);
  if (op === 'div') return builtIn('divide')(...operands, zero);
  if (op === 'cast') return builtIn(from === 'float32' ? 'toInteger' : glslType(to))(...operands);
  return (BY_DTYPE[from]?.[op] ?? ANY_DTYPE[op] ?? builtIn(op))(...operands);
}

export const fromBits = (bits: string, dtype: RealDType): string =>
  `${dtype === 'float32' ? 'intBitsToFloat' : glslType(dtype)}(${bits})`;

export const toBits = (value: string, dtype: RealDType): string =>
  `${dtype === 'float32' ? 'floatBitsToInt' : 'int'}(${value})`;

/** `zero` must be a run-time 0: GLSL has no literal for NaN or infinity, and compilers fold 0 * x and 0 / x to 0. */
export function printConstant(value: number, dtype: RealDType, zero: string): string {
  if (dtype === 'bool') return String(value !== 0);
  if (dtype !== 'float32') return String(value);
  return Number.isFinite(value) && value !== 0
    ? value.toExponential()
    : fromBits(`${bitsOfFloat(value)} | ${zero}`, dtype);
}
