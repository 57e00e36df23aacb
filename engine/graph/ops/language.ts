import type { RealDType } from '../dtype.ts';

/** One number inside a kernel. In Wasm it stands for a SIMD lane, so nothing may branch on it. */
export interface Value {
  readonly dtype: RealDType;
}

/** A JS number is a constant, of the dtype of the values beside it. */
export type Argument = Value | number;

type Unary = (x: Value) => Value;
type Binary = (a: Argument, b: Argument) => Value;

/**
 * What each backend implements directly. Operands share one dtype. int32 wraps round; int64 is float64 underneath.
 * On the CPU each is one correctly rounded IEEE operation, never fused or reordered. A GPU may fuse and reorder,
 * flushes subnormals, and divides to 2.5 ULP.
 */
export interface Primitives {
  add: Binary;
  sub: Binary;
  mul: Binary;
  /** Floats only. */
  div: Binary;
  neg: Unary;
  abs: Unary;
  sqrt: Unary;
  floor: Unary;
  ceil: Unary;
  trunc: Unary;
  /** Ties go to the even neighbour. */
  rint: Unary;
  copysign: Binary;
  /** NaN if either is. */
  minimum: Binary;
  maximum: Binary;
  /** One instruction, for clamping to a bound that is not NaN. A NaN `x` may come out as the bound on a GPU. */
  atLeast: (x: Value, bound: Argument) => Value;
  atMost: (x: Value, bound: Argument) => Value;
  eq: Binary;
  ne: Binary;
  lt: Binary;
  le: Binary;
  isnan: Unary;
  /** Logical on bool, bitwise on int32. */
  and: Binary;
  or: Binary;
  xor: Binary;
  not: Unary;
  where: (condition: Value, a: Argument, b: Argument) => Value;
  /** int32, by a count from 0 to 31. `shiftRight` fills with zeros. */
  shiftLeft: (x: Value, count: number) => Value;
  shiftRight: (x: Value, count: number) => Value;
  /** int32 division towards zero. The caller keeps the divisor from 0, and from -1 under -2^31. No SIMD form. */
  quotient: Binary;
  /** 2^n, for a whole float `n` within the dtype's normal exponents. */
  twoTo: Unary;
  /**
   * For a positive normal x = m * 2^e with m in [c, 2c): e as a float, and m. Any other x may give anything.
   * c is about sqrt(1/2), with the bits C = 0x3f3504f3 or 0x3fe6a09e00000000. With t = bits(x) + (bits(1) - C),
   * e is t's exponent field less the bias, and m has the bits (t's fraction field) + C.
   */
  exponentOf: Unary;
  mantissaOf: Unary;
  /** x cut to 12 significant bits (float32) or 26 (float64), by a mask that no optimiser can reorder away. */
  highPart: Unary;
}

export type Primitive = keyof Primitives;

/** A function compiled once, out of line, and run a lane at a time: the place for loops and for rare, long paths. */
export interface Routine {
  /** Letters only. With the arguments' dtypes it identifies the routine. */
  readonly name: string;
  body(k: Language, ...args: Value[]): Value;
}

/** The language in which operations are lowered, once for all compiled backends. */
export interface Language extends Primitives {
  readonly target: 'cpu' | 'gpu';
  gt: Binary;
  ge: Binary;
  constant(value: number, dtype: RealDType): Value;
  /** The number that a value is known to be when compiling, if it is. */
  known(x: Value): number | undefined;
  /** As `convert` defines it. */
  cast(x: Value, dtype: RealDType): Value;
  /** With a guard, runs the routine only in the lanes where `when` holds; the others give `otherwise`. */
  call(routine: Routine, args: readonly Value[], guard?: { when: Value; otherwise: Value }): Value;
  /** Only inside a routine. Runs `step` once, then for as long as it gives a true `again`; gives the last `next`. */
  repeat(initial: readonly Value[], step: (...state: Value[]) => { next: readonly Value[]; again: Value }): Value[];
}
