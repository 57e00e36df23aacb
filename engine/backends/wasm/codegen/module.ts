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
const SECTIONS = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const EMPTY_BLOCK_TYPE = 0x40;

function forEachInstruction(body: Instructions, visit: (name: string, immediates: readonly number[]) => void): void {
  if (typeof body === 'string') visit(body, []);
  else if ('name' in body) visit(body.name, body.immediates);
  else for (const part of body) forEachInstruction(part, visit);
}

function signedLeb(value: number): number[] {
  const rest = value >> 7;
  return rest === (value & 0x40 ? -1 : 0) ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...signedLeb(rest)];
}

export const bytesOf = (values: ArrayBufferView): number[] => [...new Uint8Array(values.buffer)];

function encodeImmediates(name: string, immediates: readonly number[]): readonly number[] {
  if (name === 'br_table') return [immediates.length - 1, ...immediates].flatMap(unsignedLeb);
  if (name === 'i32.atomic.rmw.add') return [2, ...unsignedLeb(immediates[0])];
  if (name.startsWith('local.') || name.startsWith('br') || name === 'call') return unsignedLeb(immediates[0]);
  if (name === 'block' || name === 'loop' || name === 'if') return [EMPTY_BLOCK_TYPE];
  if (name === 'i32.const') return signedLeb(immediates[0]);
  if (name === 'f32.const') return bytesOf(Float32Array.from(immediates));
  if (name === 'f64.const') return bytesOf(Float64Array.from(immediates));
  // An alignment hint of one byte, which costs nothing; the offset; and for some, a lane.
  if (/load|store/.test(name)) return [0, ...unsignedLeb(immediates[0]), ...immediates.slice(1)];
  return immediates;
}

const list = (items: readonly (readonly number[])[]): number[] => unsignedLeb(items.length).concat(items.flat());
const sized = (bytes: readonly number[]): number[] => unsignedLeb(bytes.length).concat(bytes);
const text = (word: string): number[] => sized([...word].map((letter) => letter.charCodeAt(0)));
const types = (names: readonly WasmType[]): number[] => sized(names.map((name) => TYPE_CODES[name]));

function encodeBody({ locals, body }: WasmFunction): number[] {
  const bytes = list(locals.map((type) => [1, TYPE_CODES[type]]));
  forEachInstruction([body, 'end'], (name, immediates) => {
    const opcode = OPCODES.get(name);
    invariant(opcode, `${name} is a Wasm instruction`);
    bytes.push(...opcode, ...encodeImmediates(name, immediates));
  });
  return sized(bytes);
}

/** A module that imports `engine.memory`. */
export function encodeModule(functions: readonly WasmFunction[], isShared: boolean): Uint8Array<ArrayBuffer> {
  const limits = isShared ? [3, 0, ...unsignedLeb(MOST_PAGES)] : [0, 0];
  const section = (id: number, items: readonly (readonly number[])[]): number[] => [id].concat(sized(list(items)));
  return Uint8Array.from(
    HEADER.concat(
      section(
        SECTIONS.type,
        functions.map((f) => [0x60, ...types(f.parameters), ...types(f.results)]),
      ),
      section(SECTIONS.import, [[...text('engine'), ...text('memory'), 2, ...limits]]),
      section(
        SECTIONS.function,
        functions.map((_, i) => unsignedLeb(i)),
      ),
      section(
        SECTIONS.export,
        functions.flatMap(({ name, isExported }, i) => (isExported ? [[...text(name), 0, ...unsignedLeb(i)]] : [])),
      ),
      section(SECTIONS.code, functions.map(encodeBody)),
    ),
  );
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
