import type { Operation, Register } from '../../../compiler/index.ts';
import { isFloat, isWide, type RealDType } from '../../../graph/index.ts';
import { bitsOf, type Frame, i32, shapeOf, shuffle } from './frame.ts';
import type { Instructions } from './module.ts';

/** The layout of a float, and `split`: the bits of sqrt(1/2), where `mantissaOf` starts. */
const FORMATS = {
  32: { fraction: 23, bias: 127n, split: 0x3f3504f3n, lowBits: 12n, integers: 'i32x4' },
  64: { fraction: 52, bias: 1023n, split: 0x3fe6a09e00000000n, lowBits: 27n, integers: 'i64x2' },
};

/** What a rule needs to know of the lanes that it works on. */
class Lanes {
  readonly shape: string;
  readonly isInteger: boolean;
  readonly format: (typeof FORMATS)[32];
  readonly #frame: Frame;
  readonly #isWide: boolean;

  constructor(frame: Frame, dtype: RealDType) {
    this.#frame = frame;
    this.#isWide = isWide(dtype);
    this.shape = shapeOf(dtype);
    this.isInteger = this.shape === 'i32x4';
    this.format = FORMATS[bitsOf(dtype)];
  }

  bits(pattern: bigint): Instructions {
    const lanes = this.#isWide
      ? new BigInt64Array(2).fill(pattern)
      : new Int32Array(4).fill(Number(BigInt.asIntN(32, pattern)));
    return this.#frame.constant(lanes);
  }

  number(value: number): Instructions {
    return this.#frame.constant((this.#isWide ? new Float64Array(2) : new Float32Array(4)).fill(value));
  }
}

type Rule = (lanes: Lanes, ...operands: Instructions[]) => Instructions;

/** One instruction, under its name for floats and its name for integers. */
const direct =
  (float: string, integer = float): Rule =>
  (lanes, ...operands) => [operands, `${lanes.shape}.${lanes.isInteger ? integer : float}`];
const bitwise =
  (name: string): Rule =>
  (_, ...operands) => [operands, `v128.${name}`];

/** Moves the exponent's boundary from 1 down to sqrt(1/2). */
function splitAtRootHalf(lanes: Lanes, x: Instructions): Instructions {
  const { bias, fraction, split, integers } = lanes.format;
  return [x, lanes.bits((bias << BigInt(fraction)) - split), `${integers}.add`];
}

/** Whole numbers near 2^fraction lie in the low bits of the float, which turns one into the other cheaply. */
const biasedMagic = ({ format }: Lanes): number => 2 ** format.fraction + Number(format.bias);

const RULES: { readonly [Op in Operation]?: Rule } = {
  ...Object.fromEntries(
    ['add', 'sub', 'mul', 'div', 'neg', 'abs', 'sqrt', 'floor', 'ceil', 'trunc', 'eq', 'ne'].map((op) => [
      op,
      direct(op),
    ]),
  ),
  ...Object.fromEntries(['and', 'or', 'xor', 'not'].map((op) => [op, bitwise(op)])),
  rint: direct('nearest'),
  minimum: direct('min', 'min_s'),
  maximum: direct('max', 'max_s'),
  atMost: direct('pmin', 'min_s'),
  atLeast: direct('pmax', 'max_s'),
  lt: direct('lt', 'lt_s'),
  le: direct('le', 'le_s'),
  isnan: (lanes, x) => [x, x, `${lanes.shape}.ne`],
  copysign: (lanes, size, sign) => [sign, size, lanes.number(-0), 'v128.bitselect'],
  // Below n, x - n is negative and so the greater when unsigned.
  wrap: (_, x, n) => [x, x, n, 'i32x4.sub', 'i32x4.min_u'],
  twoTo: (lanes, n) => [
    n,
    lanes.number(biasedMagic(lanes)),
    `${lanes.shape}.add`,
    i32(lanes.format.fraction),
    `${lanes.format.integers}.shl`,
  ],
  exponentOf: (lanes, x) => [
    [splitAtRootHalf(lanes, x), i32(lanes.format.fraction), `${lanes.format.integers}.shr_u`],
    [lanes.number(2 ** lanes.format.fraction), 'v128.or', lanes.number(biasedMagic(lanes)), `${lanes.shape}.sub`],
  ],
  mantissaOf: (lanes, x) => [
    [splitAtRootHalf(lanes, x), lanes.bits((1n << BigInt(lanes.format.fraction)) - 1n), 'v128.and'],
    [lanes.bits(lanes.format.split), `${lanes.format.integers}.add`],
  ],
  highPart: (lanes, x) => [x, lanes.bits(-1n << lanes.format.lowBits), 'v128.and'],
};

/** The parts of an operation's result on vectors, or `undefined` where SIMD has no form of it. */
export function vectorOp(
  frame: Frame,
  op: Operation,
  args: readonly Register[],
  dtype: RealDType,
): Instructions[] | undefined {
  const [first, second] = args;
  if (op === 'cast') return castVector(frame, first, dtype);
  if (op === 'where') return selectVector(frame, args, dtype);
  if (op === 'shiftLeft' || op === 'shiftRight') {
    return [[frame.vector(first), frame.scalar(second), op === 'shiftLeft' ? 'i32x4.shl' : 'i32x4.shr_u']];
  }
  const rule = RULES[op];
  if (!rule) return undefined;
  if (first.dtype === 'bool' && !['and', 'or', 'xor', 'not'].includes(op)) return undefined;
  const bits = frame.bitsOf(args.find((arg) => arg.isVector) ?? first);
  const operands = args.map((arg) => frame.vector(arg, bits));
  const lanes = new Lanes(frame, first.dtype);
  return operands[0].map((_, part) => rule(lanes, ...operands.map((operand) => operand[part])));
}

function selectVector(frame: Frame, [condition, a, b]: readonly Register[], dtype: RealDType): Instructions[] {
  return frame.vector(condition, bitsOf(dtype)).map((mask, part) => {
    // Masking is one instruction, where a full select is three.
    if (Object.is(a.known, 0)) return [frame.vector(b)[part], mask, 'v128.andnot'];
    if (Object.is(b.known, 0)) return [frame.vector(a)[part], mask, 'v128.and'];
    return [frame.vector(a)[part], frame.vector(b)[part], mask, 'v128.bitselect'];
  });
}

function castVector(frame: Frame, source: Register, dtype: RealDType): Instructions[] {
  const lanes = new Lanes(frame, dtype);
  if (source.dtype === 'bool') {
    const one = lanes.isInteger ? lanes.bits(1n) : lanes.number(1);
    return frame.vector(source, bitsOf(dtype)).map((mask) => [mask, one, 'v128.and']);
  }
  const parts = frame.vector(source);
  const [low, high] = parts;
  const isSourceInteger = source.dtype === 'int32';
  if (!isWide(dtype)) {
    if (!isWide(source.dtype)) return [[low, isSourceInteger ? 'f32x4.convert_i32x4_s' : 'i32x4.trunc_sat_f32x4_s']];
    const narrow = lanes.isInteger ? 'i32x4.trunc_sat_f64x2_s_zero' : 'f32x4.demote_f64x2_zero';
    return [[low, narrow, high, narrow, shuffle(0, 1, 4, 5)]];
  }
  const widen = isSourceInteger ? 'f64x2.convert_low_i32x4_s' : 'f64x2.promote_low_f32x4';
  const wide = isWide(source.dtype)
    ? parts
    : [
        [low, widen],
        [low, low, shuffle(2, 3, 2, 3), widen],
      ];
  if (dtype !== 'int64' || !isFloat(source.dtype)) return wide;
  return wide.map((x) => [x, 'f64x2.trunc', x, x, 'f64x2.eq', 'v128.and']);
}
