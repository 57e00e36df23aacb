import PRELUDE from '../../../shaders/prelude.glsl?raw';
import {
  type Buffer,
  type Definition,
  type ExprOf,
  linearise,
  type Register,
  type Statement,
  type Subroutine,
} from '../../compiler/index.ts';
import { invariant } from '../../graph/index.ts';
import { indent, nameOf } from '../shading.ts';
import { fromBits, glslType, printConstant, printOp, toBits } from './glsl-ops.ts';
import { buffersReadBy, type Pass, scalarsReadBy } from './passes.ts';
import { rowShiftFor } from './textures.ts';

/** The integers that every draw is given. It covers the items from `first` up to `end`. */
const HEADER = ['step', 'count', 'offset', 'first', 'end', 'zero'] as const;
export type Header = Record<(typeof HEADER)[number], number>;
export const wordsOf = (header: Header): number[] => HEADER.map((name) => header[name]);

/** A pass in GLSL ES 3.00. It holds numbers and generated names alone: no text of the user's reaches it. */
export interface Shaders {
  /** What the shaders take: textures, then integers, which are the header and the bits of each scalar. */
  readonly textureNames: readonly string[];
  readonly wordNames: readonly string[];
  /** A whole shader. */
  readonly vertex: string;
  /** Functions for gpu.js to put in a shader. The last is `vec4 texel()`. */
  readonly fragment: string;
}

/** What gpu.js calls a kernel's argument in GLSL. */
const uniform = (name: string): string => `user_${name}`;

export function printShaders(pass: Pass): Shaders {
  const [buffers, scalars] = [buffersReadBy(pass), scalarsReadBy(pass)];
  const textureNames = buffers.map((_, i) => `b${i}`);
  const wordNames = [...HEADER, ...scalars.map((_, i) => `s${i}`)];
  const functions = (...names: ('start' | 'when' | 'isStored' | 'value')[]): string[] => {
    const printer = new Printer(buffers, scalars);
    for (const name of names) printer.define({ name, parameters: [], result: pass[name] });
    return printer.lines;
  };
  const shift = rowShiftFor(pass.buffer.length);
  const [offset, first, end] = ['offset', 'first', 'end'].map(uniform);

  // Covers only the rows that hold the items, so that writing one row of a long recording costs no more than the row.
  const vertex = [
    '#version 300 es',
    'in vec2 aPos;',
    'out vec2 vTexCoord;',
    ...textureNames.map((name) => `uniform highp sampler2D ${uniform(name)};`),
    ...wordNames.map((name) => `uniform highp int ${uniform(name)};`),
    PRELUDE,
    ...functions('start', 'when'),
    'void main() {',
    `  ivec2 ends = start() + ${offset} + ivec2(${first}, ${end} - 1);`,
    `  ivec2 rows = ends >> ${shift};`,
    `  ivec2 columns = rows.x == rows.y ? ends & ${2 ** shift - 1} : ivec2(0, ${2 ** shift - 1});`,
    '  ivec2 corner = ivec2(aPos.x < 0.0 ? columns.x : columns.y + 1, aPos.y < 0.0 ? rows.x : rows.y + 1);',
    `  gl_Position = vec4(when() ? vec2(corner) * ${(2 / 2 ** shift).toExponential()} - 1.0 : vec2(0), 0, 1);`,
    '  vTexCoord = aPos;',
    '}',
  ];
  const fragment = [
    PRELUDE,
    'int item;',
    ...functions('start', 'isStored', 'value'),
    'vec4 texel() {',
    `  item = (int(gl_FragCoord.y) << ${shift}) + int(gl_FragCoord.x) - start() - ${offset};`,
    `  if (item < ${first} || item >= ${end} || !isStored()) discard;`,
    `  return texelOf(${toBits('value()', pass.value.dtype)});`,
    '}',
  ];
  return { textureNames, wordNames, vertex: vertex.join('\n'), fragment: fragment.join('\n') };
}

class Printer {
  readonly lines: string[] = [];
  readonly #buffers: readonly Buffer[];
  readonly #scalars: readonly ExprOf<'scalar'>[];
  readonly #defined = new Set<string>();

  constructor(buffers: readonly Buffer[], scalars: readonly ExprOf<'scalar'>[]) {
    this.#buffers = buffers;
    this.#scalars = scalars;
  }

  /** Adds a function, after those that it calls. */
  define({ name, parameters, result }: Subroutine): void {
    if (this.#defined.has(name)) return;
    this.#defined.add(name);
    const code = linearise({ parameters, results: [result] });
    const body = [...this.#block(code.body), `return ${nameOf(code.results[0])};`];
    const signature = `${glslType(result.dtype)} ${name}(${code.parameters.map(declare).join(', ')})`;
    this.lines.push(`${signature} {`, ...indent(body), '}');
  }

  #block(statements: readonly Statement[]): string[] {
    return statements.flatMap((statement) => {
      switch (statement.kind) {
        case 'define':
          return `${declare(statement.target)} = ${this.#valueOf(statement.as, statement.target)};`;
        case 'assign':
          return `${nameOf(statement.target)} = ${nameOf(statement.source)};`;
        case 'loop':
          return this.#loop(statement);
        default:
          return invariant(false, 'a pass gives its value and stores nothing');
      }
    });
  }

  #loop({ counter, from, to, again, body }: Extract<Statement, { kind: 'loop' }>): string[] {
    const name = nameOf(counter);
    const exit = again.known === 1 ? [] : [`if (!${nameOf(again)}) break;`];
    const head = `for (int ${name} = ${nameOf(from)}; ${name} < ${nameOf(to)}; ${name}++) {`;
    return [head, ...indent([...this.#block(body), ...exit]), '}'];
  }

  #valueOf(as: Definition, { dtype }: Register): string {
    switch (as.kind) {
      case 'constant':
        return printConstant(as.value, dtype, uniform('zero'));
      case 'scalar':
        return fromBits(uniform(`s${this.#scalars.findIndex(({ slot }) => slot === as.slot)}`), dtype);
      case 'argument':
        return as.name === 'item' ? 'item' : uniform(as.name);
      case 'copy':
        return nameOf(as.source);
      case 'op':
        return printOp(as.op, as.args, dtype, uniform('zero'));
      case 'call': {
        this.define(as.routine);
        const call = `${as.routine.name}(${as.args.map(nameOf).join(', ')})`;
        return as.when.known === 1 ? call : `${nameOf(as.when)} ? ${call} : ${nameOf(as.otherwise)}`;
      }
      case 'load': {
        const { buffer, base, offset } = as.place;
        const texture = uniform(`b${this.#buffers.indexOf(buffer)}`);
        return fromBits(`bitsAt(${texture}, ${rowShiftFor(buffer.length)}, ${nameOf(base)} + ${offset})`, dtype);
      }
      default:
        return invariant(false, 'a shader has no SIMD lanes');
    }
  }
}

const declare = (register: Register): string => `${glslType(register.dtype)} ${nameOf(register)}`;
