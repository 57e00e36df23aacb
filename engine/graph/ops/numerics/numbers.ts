import { convert, type RealDType } from '../../dtype.ts';
import type { Language, Primitive } from '../language.ts';
import type { Lowering } from './basics.ts';

const bits = new DataView(new ArrayBuffer(8));

/** The high word of the point near sqrt(1/2) at which mantissas start. */
const MANTISSA_START = 0x3fe6a09e;

function highWordOf(x: number): number {
  bits.setFloat64(0, x);
  return bits.getInt32(0);
}

export const rint = (x: number): number => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

/** The primitives on float64. Sums of int32 are left to wrap in the next operation on their bits. */
export const PRIMITIVES = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  neg: (x) => -x,
  abs: Math.abs,
  sqrt: Math.sqrt,
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  rint,
  copysign: (a, b) => (b < 0 || 1 / b < 0 ? -Math.abs(a) : Math.abs(a)),
  minimum: Math.min,
  maximum: Math.max,
  atLeast: Math.max,
  atMost: Math.min,
  eq: (a, b) => +(a === b),
  ne: (a, b) => +(a !== b),
  lt: (a, b) => +(a < b),
  le: (a, b) => +(a <= b),
  gt: (a, b) => +(a > b),
  ge: (a, b) => +(a >= b),
  isnan: (x) => +Number.isNaN(x),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  not: (x) => 1 - x,
  where: (condition, a, b) => (condition ? a : b),
  shiftLeft: (x, count) => x << count,
  shiftRight: (x, count) => (x >>> count) | 0,
  quotient: (a, b) => (a / b) | 0,
  twoTo(n) {
    bits.setInt32(0, (n + 1023) << 20);
    bits.setInt32(4, 0);
    return bits.getFloat64(0);
  },
  exponentOf: (x) => (highWordOf(x) - MANTISSA_START) >> 20,
  mantissaOf(x) {
    bits.setInt32(0, ((highWordOf(x) - MANTISSA_START) & 0xfffff) + MANTISSA_START);
    return bits.getFloat64(0);
  },
  highPart(x) {
    bits.setFloat64(0, x);
    bits.setInt32(4, bits.getInt32(4) & (-1 << 27));
    return bits.getFloat64(0);
  },
} satisfies Record<Primitive | 'gt' | 'ge', (...args: number[]) => number>;

type OnNumbers = (k: unknown, ...args: number[]) => number;

/** The kernel language run at once, on bare numbers. They have no dtype, which lowerings take for float64. */
const NUMBERS = {
  ...PRIMITIVES,
  target: 'cpu',
  constant: (value: number): number => value,
  known: (): undefined => undefined,
  cast: (x: number, dtype?: RealDType): number => (dtype ? convert(x, dtype) : x),
  call: (routine: { body: OnNumbers }, args: number[], guard?: { when: number; otherwise: number }): number =>
    guard && !guard.when ? guard.otherwise : routine.body(NUMBERS, ...args),
  repeat(initial: number[], step: (...state: number[]) => { next: number[]; again: number }): number[] {
    let last = step(...initial);
    while (last.again) last = step(...last.next);
    return last.next;
  },
} satisfies Record<keyof Language, unknown>;

/** A lowering as a function of float64 numbers, for what `Math` lacks or doesn't compute closely enough. */
export const onNumbers = (lower: Lowering): ((...args: number[]) => number) =>
  (lower as unknown as OnNumbers).bind(undefined, NUMBERS);
