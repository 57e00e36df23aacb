import { invariant } from '../../../graph/index.ts';
import { OPCODES, unsignedLeb } from './opcodes.ts';

export type WasmType = 'i32' | 'f32' | 'f64' | 'v128';

export interface Instruction {
  readonly name: string;
  readonly immediates: readonly number[];
}

/** Instructions in order, nested freely. A bare string is an instruction with no immediates. */
export type Instructions = Instruction | string | readonly Instructions[];

export const instruction = (name: string, ...immediates: number[]): Instruction => ({ name, immediates });

export interface WasmFunction {
  readonly name: string;
  readonly isExported?: boolean;
  readonly parameters: readonly WasmType[];
  readonly results: readonly WasmType[];
  /** Numbered after the parameters. */
  readonly locals: readonly WasmType[];
  readonly body: Instructions;
}

export const MOST_PAGES = 65536;
const TYPE_CODES = { i32: 0x7f, f32: 0x7d, f64: 0x7c, v128: 0x7b };
const SECTIONS = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 };
const FUNCTION_NAMES = 1;
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const EMPTY_BLOCK_TYPE = 0x40;
const NO_IMMEDIATES: readonly number[] = [];

export function forEachInstruction(
  body: Instructions,
  visit: (name: string, immediates: readonly number[]) => void,
): void {
  if (typeof body === 'string') visit(body, NO_IMMEDIATES);
  else if (Array.isArray(body)) for (let i = 0; i < body.length; i++) forEachInstruction(body[i], visit);
  else visit((body as Instruction).name, (body as Instruction).immediates);
}

export const bytesOf = (values: ArrayBufferView): number[] => [...new Uint8Array(values.buffer)];

/** Wasm's binary format, written into one growing buffer. */
class Writer {
  bytes = new Uint8Array(1024);
  length = 0;

  byte(value: number): void {
    if (this.length === this.bytes.length) {
      const full = this.bytes;
      this.bytes = new Uint8Array(2 * full.length);
      this.bytes.set(full);
    }
    this.bytes[this.length++] = value;
  }

  raw(values: ArrayLike<number>): void {
    for (let i = 0; i < values.length; i++) this.byte(values[i]);
  }

  unsigned(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest >>>= 7) this.byte(rest | 0x80);
    this.byte(rest);
  }

  signed(value: number): void {
    let rest = value | 0;
    for (; rest < -0x40 || rest >= 0x40; rest >>= 7) this.byte(rest | 0x80);
    this.byte(rest & 0x7f);
  }

  list<T>(items: readonly T[], write: (item: T, position: number) => void): void {
    this.unsigned(items.length);
    items.forEach(write);
  }

  text(word: string): void {
    this.list([...word], (letter) => this.byte(letter.charCodeAt(0)));
  }

  /** Puts the length of what `write` writes before it, padded to five bytes. */
  sized(write: () => void): void {
    this.raw([0, 0, 0, 0, 0]);
    const start = this.length;
    write();
    for (let i = 0; i < 5; i++)
      this.bytes[start - 5 + i] = (((this.length - start) >>> (7 * i)) & 0x7f) | (i < 4 ? 0x80 : 0);
  }
}

type Encoding = (out: Writer, immediates: readonly number[]) => void;

function encodingOfImmediates(name: string): Encoding {
  if (name === 'br_table') {
    return (out, depths) => {
      for (const value of [depths.length - 1, ...depths]) out.unsigned(value);
    };
  }
  if (/^(local\.|br|call)/.test(name)) return (out, immediates) => out.unsigned(immediates[0]);
  if (name === 'block' || name === 'loop' || name === 'if') return (out) => out.byte(EMPTY_BLOCK_TYPE);
  if (name === 'i32.const') return (out, immediates) => out.signed(immediates[0]);
  if (name === 'f32.const') return (out, immediates) => out.raw(bytesOf(Float32Array.from(immediates)));
  if (name === 'f64.const') return (out, immediates) => out.raw(bytesOf(Float64Array.from(immediates)));
  if (!/load|store|atomic/.test(name)) return (out, immediates) => out.raw(immediates);
  // An atomic must be aligned. For the others a hint of one byte costs nothing.
  const alignment = name.includes('atomic') ? 2 : 0;
  return (out, immediates) => {
    out.byte(alignment);
    out.unsigned(immediates[0]);
    if (immediates.length > 1) out.byte(immediates[1]);
  };
}

const encodings = new Map<string, { opcode: readonly number[]; rest: Encoding }>();

function writeInstruction(out: Writer, name: string, immediates: readonly number[]): void {
  let encoding = encodings.get(name);
  if (!encoding) {
    const opcode = OPCODES.get(name);
    invariant(opcode, `${name} is a Wasm instruction`);
    encoding = { opcode, rest: encodingOfImmediates(name) };
    encodings.set(name, encoding);
  }
  out.raw(encoding.opcode);
  encoding.rest(out, immediates);
}

/** A module that imports `engine.memory`. */
export function encodeModule(functions: readonly WasmFunction[], isShared: boolean): Uint8Array<ArrayBuffer> {
  const out = new Writer();
  const section = <T>(id: number, items: readonly T[], write: (item: T, position: number) => void): void => {
    out.byte(id);
    out.sized(() => out.list(items, write));
  };
  out.raw(HEADER);
  section(SECTIONS.type, functions, ({ parameters, results }) => {
    out.byte(0x60);
    for (const types of [parameters, results]) out.list(types, (type) => out.byte(TYPE_CODES[type]));
  });
  section(SECTIONS.import, ['memory'], (name) => {
    out.text('engine');
    out.text(name);
    out.raw(isShared ? [2, 3, 0, ...unsignedLeb(MOST_PAGES)] : [2, 0, 0]);
  });
  section(SECTIONS.function, functions, (_, index) => out.unsigned(index));
  const exported = [...functions.entries()].filter(([, { isExported }]) => isExported);
  section(SECTIONS.export, exported, ([index, { name }]) => {
    out.text(name);
    out.byte(0);
    out.unsigned(index);
  });
  section(SECTIONS.code, functions, ({ locals, body }) =>
    out.sized(() => {
      out.list(locals, (type) => out.raw([1, TYPE_CODES[type]]));
      forEachInstruction([body, 'end'], (name, immediates) => writeInstruction(out, name, immediates));
    }),
  );
  // Their names, for profilers.
  out.byte(SECTIONS.custom);
  out.sized(() => {
    out.text('name');
    section(FUNCTION_NAMES, functions, ({ name }, index) => {
      out.unsigned(index);
      out.text(name);
    });
  });
  return out.bytes.subarray(0, out.length);
}

/** The functions in Wasm's text format, for `explain`. */
export function printModule(functions: readonly WasmFunction[]): string {
  const lines: string[] = [];
  for (const { name, parameters, results, locals, body } of functions) {
    lines.push(
      `(func $${name} (param ${parameters.join(' ')}) (result ${results.join(' ')})`,
      `  (local ${locals.join(' ')})`,
    );
    let depth = 1;
    forEachInstruction(body, (word, immediates) => {
      if (word === 'end') depth--;
      const lead = word === 'v128.const' ? ' i8x16 ' : /load|store|atomic/.test(word) ? ' offset=' : ' ';
      lines.push(`${'  '.repeat(depth)}${word}${lead}${immediates.join(' ')}`.trimEnd());
      if (word === 'block' || word === 'loop' || word === 'if') depth++;
    });
    lines.push(')');
  }
  return lines.join('\n');
}
