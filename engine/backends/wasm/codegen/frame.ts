import type { Buffer, Register } from '../../../compiler/index.ts';
import { isWide, type RealDType } from '../../../graph/index.ts';
import { bytesOf, type Instructions, instruction, type WasmType } from './module.ts';

export type LaneBits = 32 | 64;

const SCALAR_TYPES = { float64: 'f64', int64: 'f64', float32: 'f32', int32: 'i32', bool: 'i32' } as const;
const SHAPES = { f64: 'f64x2', f32: 'f32x4', i32: 'i32x4' } as const;

export const scalarTypeOf = (dtype: RealDType): 'i32' | 'f32' | 'f64' => SCALAR_TYPES[dtype];
export const shapeOf = (dtype: RealDType): string => SHAPES[SCALAR_TYPES[dtype]];
export const bitsOf = (dtype: RealDType): LaneBits => (isWide(dtype) ? 64 : 32);

/** The Wasm values that hold a register. */
export const typesOf = ({ dtype, isVector }: Register): WasmType[] =>
  isVector ? new Array(bitsOf(dtype) / 32).fill('v128') : [scalarTypeOf(dtype)];

export const get = (local: number): Instructions => instruction('local.get', local);
export const set = (local: number): Instructions => instruction('local.set', local);
export const i32 = (value: number): Instructions => instruction('i32.const', value);

/** Picks 32-bit words from two vectors on the stack; words 4 to 7 are those of the second. */
export function shuffle(...words: number[]): Instructions {
  return instruction('i8x16.shuffle', ...words.flatMap((word) => [0, 1, 2, 3].map((byte) => 4 * word + byte)));
}

/**
 * Where a register is. A vector of 32-bit lanes is one v128 and one of 64-bit lanes is two. A bool is 0 or 1 as a
 * scalar, and as a vector a mask with lanes as wide as those of the comparison that made it.
 */
interface Home {
  readonly locals: readonly number[];
  readonly bits: LaneBits;
  /** Code that runs straight after the register is set; none where it is set again and again. */
  readonly epilogue?: Instructions[];
  readonly asVectors: Map<LaneBits, Instructions[]>;
}

/** The locals of one function. */
export class Frame {
  readonly locals: WasmType[] = [];
  /** Code that runs first. */
  readonly prologue: Instructions[] = [];
  readonly offsetOf: (buffer: Buffer) => number;
  readonly #firstLocal: number;
  readonly #homes = new Map<Register, Home>();
  readonly #constants = new Map<string, Instructions>();

  constructor(parameterCount: number, offsetOf: (buffer: Buffer) => number) {
    this.offsetOf = offsetOf;
    this.#firstLocal = parameterCount;
  }

  newLocal(type: WasmType): number {
    return this.#firstLocal + this.locals.push(type) - 1;
  }

  /** Gives a register its locals, and sets them to `parts`. */
  define(
    register: Register,
    parts: readonly Instructions[],
    { isMutable = false, bits = bitsOf(register.dtype) } = {},
  ): Instructions {
    const locals = parts.map(() => this.newLocal(register.isVector ? 'v128' : scalarTypeOf(register.dtype)));
    const epilogue: Instructions[] = [];
    this.#homes.set(register, { locals, bits, epilogue: isMutable ? undefined : epilogue, asVectors: new Map() });
    return [parts.map((part, i) => [part, set(locals[i])]), epilogue];
  }

  assign(register: Register, source: Register): Instructions {
    const { locals } = this.#homeOf(register);
    return this.partsOf(source, register.isVector).map((part, i) => [part, set(locals[i])]);
  }

  partsOf(register: Register, asVector: boolean): Instructions[] {
    return asVector ? this.vector(register) : [this.scalar(register)];
  }

  /** The width of the lanes in which a register is at hand. */
  bitsOf(register: Register): LaneBits {
    return this.#homeOf(register).bits;
  }

  /** A scalar's value, or one lane of a vector. */
  scalar(register: Register, lane = 0): Instructions {
    if (!register.isVector) return get(this.#homeOf(register).locals[0]);
    const perPart = 128 / bitsOf(register.dtype);
    const part = this.vector(register)[Math.floor(lane / perPart)];
    const value = [part, instruction(`${shapeOf(register.dtype)}.extract_lane`, lane % perPart)];
    return register.dtype === 'bool' ? [value, i32(1), 'i32.and'] : value;
  }

  /** A scalar is repeated, and a mask resized, where it is defined, which keeps that work out of inner loops. */
  vector(register: Register, bits = bitsOf(register.dtype)): Instructions[] {
    const home = this.#homeOf(register);
    if (register.isVector && home.bits === bits) return home.locals.map(get);
    const known = home.asVectors.get(bits);
    if (known) return known;
    const { epilogue } = home;
    const kept = (code: Instructions): Instructions => {
      if (!epilogue) return code;
      const local = this.newLocal('v128');
      epilogue.push(code, set(local));
      return get(local);
    };
    const [low, high] = home.locals.map(get);
    let parts: Instructions[];
    if (!register.isVector) parts = new Array(bits / 32).fill(kept(repeated(low, register.dtype)));
    else if (bits === 32) parts = [kept([low, high, shuffle(0, 2, 4, 6)])];
    else parts = [kept([low, low, shuffle(0, 0, 1, 1)]), kept([low, low, shuffle(2, 2, 3, 3)])];
    home.asVectors.set(bits, parts);
    return parts;
  }

  /** 16 bytes, built once at the start of the function. */
  constant(lanes: ArrayBufferView): Instructions {
    const bytes = bytesOf(lanes);
    const key = bytes.join();
    if (!this.#constants.has(key)) {
      const local = this.newLocal('v128');
      this.prologue.push(instruction('v128.const', ...bytes), set(local));
      this.#constants.set(key, get(local));
    }
    return this.#constants.get(key) as Instructions;
  }

  #homeOf(register: Register): Home {
    return this.#homes.get(register) as Home;
  }
}

function repeated(scalar: Instructions, dtype: RealDType): Instructions {
  return [dtype === 'bool' ? [i32(0), scalar, 'i32.sub'] : scalar, `${shapeOf(dtype)}.splat`];
}

/** Builds the parts of a vector from one scalar for each lane. A bool comes out as a mask. */
export function fromLanes(lanes: readonly Instructions[], dtype: RealDType): Instructions[] {
  const shape = shapeOf(dtype);
  const build = ([first, ...rest]: readonly Instructions[]): Instructions => [
    [first, `${shape}.splat`],
    rest.map((lane, i) => [lane, instruction(`${shape}.replace_lane`, i + 1)]),
    dtype === 'bool' ? 'i32x4.neg' : [],
  ];
  return isWide(dtype) ? [build(lanes.slice(0, 2)), build(lanes.slice(2))] : [build(lanes)];
}
