import PRELUDE from '../../../shaders/prelude.wgsl?raw';
import {
  apply,
  type Buffer,
  type Definition,
  isBounded,
  type Kernel,
  linear,
  linearise,
  type Place,
  type Register,
  type Statement,
  type Subroutine,
  termsOf,
} from '../../compiler/index.ts';
import { invariant, range } from '../../graph/index.ts';
import { indent, nameOf } from '../shading.ts';
import { type Bindings, HEADER, packedSlot, scalarSlot, uniformQuads } from './arguments.ts';
import { QUAD, type Threads } from './threads.ts';
import { printConstant, printOp, wgslType } from './wgsl-ops.ts';

type Loop = Extract<Statement, { kind: 'loop' }>;
type Store = Extract<Statement, { kind: 'store' }>;

const MOST_COPIES = 8;
const COMPONENTS = 'xyzw';
const word = (slot: number): string => `words[${slot >> 2}].${COMPONENTS[slot & 3]}`;

/** A kernel's shader. It holds numbers and generated names alone: no text of the user's reaches it. */
export function printShader(kernel: Kernel, threads: Threads, bindings: Bindings): string {
  const printer = new Printer(kernel, threads, bindings);
  const size = threads.groupSize;
  const code = linearise({
    effects: threads.effects,
    addressOf(buffer, index) {
      if (!printer.isInQuads(buffer)) return index;
      // An index without bounds may have wrapped round in its terms, which then don't divide one by one.
      if (!isBounded(index)) return apply('shiftRight', index, Math.log2(QUAD));
      const { terms, offset } = termsOf(index);
      return linear(
        terms.map(([term, factor]) => [term, factor / QUAD]),
        offset / QUAD,
      );
    },
  });
  const main = [
    `@compute @workgroup_size(${size})`,
    'fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {',
    `  let thread = ${word(HEADER.indexOf('first'))} + i32(id.x + id.y * groups.x * ${size}u);`,
    `  if (u32(thread) >= ${threads.count}u) { return; }`,
    ...indent(printer.block(code.body)),
    '}',
  ];
  return [...printer.declarations(), ...main, ...printer.routines(), PRELUDE].join('\n');
}

class Printer {
  readonly #kernel: Kernel;
  readonly #threads: Threads;
  readonly #bindings: Bindings;
  readonly #routines = new Set<Subroutine>();

  constructor(kernel: Kernel, threads: Threads, bindings: Bindings) {
    this.#kernel = kernel;
    this.#threads = threads;
    this.#bindings = bindings;
  }

  isInQuads(buffer: Buffer): boolean {
    return this.#threads.inQuads.has(buffer) && this.#bindings.bound.includes(buffer);
  }

  declarations(): string[] {
    const { bound, packed, sized } = this.#bindings;
    const declarations = [`var<uniform> words: array<vec4i, ${uniformQuads(this.#kernel, this.#bindings)}>`];
    bound.forEach((buffer, i) => {
      const element = buffer.dtype === 'float32' ? 'f32' : 'i32';
      const length = sized.has(buffer) ? `, ${Math.ceil(buffer.length / (this.isInQuads(buffer) ? QUAD : 1))}` : '';
      const access = this.#kernel.written.has(buffer) ? 'read_write' : 'read';
      declarations.push(
        `var<storage, ${access}> b${i}: array<${this.isInQuads(buffer) ? `vec4<${element}>` : element}${length}>`,
      );
    });
    if (packed.length > 0) declarations.push('var<storage, read_write> pack: array<i32>');
    return declarations.map((declaration, i) => `@group(0) @binding(${i}) ${declaration};`);
  }

  routines(): string[] {
    const lines: string[] = [];
    // Routines call others, so the set grows as it is walked.
    for (const { name, parameters, result } of this.#routines) {
      const code = linearise({ parameters, results: [result] });
      const signature = code.parameters.map((register) => `${nameOf(register)}: ${wgslType(register.dtype)}`);
      const body = [...this.block(code.body), `return ${nameOf(code.results[0])};`];
      lines.push(`fn ${name}(${signature.join(', ')}) -> ${wgslType(result.dtype)} {`, ...indent(body), '}');
    }
    return lines;
  }

  block(statements: readonly Statement[]): string[] {
    const block: Block = { lines: [], shared: this.#readTwiceIn(statements), loaded: new Map(), storing: new Map() };
    for (const statement of statements) {
      if (statement.kind === 'store') this.#store(statement, block);
      else if (statement.kind === 'assign')
        block.lines.push(`${nameOf(statement.target)} = ${nameOf(statement.source)};`);
      else if (statement.kind === 'define') this.#define(statement, block);
      else block.lines.push(...this.#loop(statement));
    }
    return block.lines;
  }

  #readTwiceIn(statements: readonly Statement[]): Set<string> {
    const [once, twice] = [new Set<string>(), new Set<string>()];
    for (const statement of statements) {
      if (statement.kind !== 'define' || statement.as.kind !== 'load') continue;
      const element = this.#elementAt(statement.as.place);
      (once.has(element) ? twice : once).add(element);
    }
    return twice;
  }

  #loop(loop: Loop): string[] {
    const [counter, from, to, again] = [loop.counter, loop.from, loop.to, loop.again].map(nameOf);
    const exit = loop.again.known === 1 ? [] : [`if (!${again}) { break; }`];
    const body = indent([...this.block(loop.body), ...exit]);
    const rounds = (start: string): string[] => [`for (${start}; ${counter} < ${to}; ${counter}++) {`, ...body, '}'];
    // A loop of known length is left whole, as the browser then drops its bounds checks.
    const isPlain = loop.to.known === undefined && exit.length === 0 && loop.body.every(({ kind }) => kind !== 'loop');
    const copies = isPlain ? Math.min(MOST_COPIES, Math.floor(this.#threads.unrolledLines / body.length)) : 1;
    if (copies < 2) return rounds(`var ${counter} = ${from}`);
    const unrolled = range(copies).flatMap(() => ['{', ...body, '}', `${counter}++;`]);
    const most = [`while (${counter} < ${to} - ${copies - 1}) {`, ...indent(unrolled), '}'];
    return ['{', ...indent([`var ${counter} = ${from};`, ...most, ...rounds('')]), '}'];
  }

  #define({ target, as, isMutable }: Extract<Statement, { kind: 'define' }>, block: Block): void {
    const name = nameOf(target);
    const value = this.#valueOf(as, target, block);
    if (as.kind === 'call' && as.when.known !== 1) {
      block.lines.push(`var ${name} = ${nameOf(as.otherwise)};`, `if (${nameOf(as.when)}) { ${name} = ${value}; }`);
    } else {
      // Even constants get a `let`: arithmetic on literals is a compile error where it overflows.
      block.lines.push(`${isMutable ? 'var' : 'let'} ${name} = ${value};`);
    }
  }

  #valueOf(as: Definition, { dtype }: Register, block: Block): string {
    const fromWord = (text: string): string =>
      dtype === 'float32' ? `bitcast<f32>(${text})` : `${wgslType(dtype)}(${text})`;
    switch (as.kind) {
      case 'constant':
        return printConstant(as.value, dtype, word(HEADER.indexOf('zero')));
      case 'scalar':
        return fromWord(word(scalarSlot(this.#bindings, this.#kernel.scalars.indexOf(as.slot))));
      case 'argument':
        return as.name === 'thread' ? 'thread' : word(HEADER.indexOf(as.name));
      case 'copy':
        return nameOf(as.source);
      case 'op':
        return printOp(as.op, as.args.map(nameOf), as.args[0].dtype, dtype);
      case 'call':
        this.#routines.add(as.routine);
        return `${as.routine.name}(${as.args.map(nameOf).join(', ')})`;
      case 'load':
        return fromWord(this.#load(as.place, block));
      default:
        return invariant(false, 'a shader has no SIMD lanes');
    }
  }

  /** One element of a binding: a whole vec4 where the buffer is in quads. */
  #elementAt({ buffer, base, offset }: Place): string {
    const { bound, packed } = this.#bindings;
    const further = this.isInQuads(buffer) ? offset >> 2 : offset;
    const index = further === 0 ? nameOf(base) : `${nameOf(base)} + ${further}`;
    return bound.includes(buffer)
      ? `b${bound.indexOf(buffer)}[${index}]`
      : `pack[${word(packedSlot(packed.indexOf(buffer)))} + ${index}]`;
  }

  #load(place: Place, { lines, shared, loaded }: Block): string {
    const element = this.#elementAt(place);
    if (!this.isInQuads(place.buffer)) return element;
    const component = COMPONENTS[place.offset & 3];
    if (!shared.has(element)) return `${element}.${component}`;
    if (!loaded.has(element)) {
      loaded.set(element, element.replace(/\W+/g, '_'));
      lines.push(`let ${loaded.get(element)} = ${element};`);
    }
    return `${loaded.get(element)}.${component}`;
  }

  #store({ place, value, when, adds }: Store, { lines, storing }: Block): void {
    const element = this.#elementAt(place);
    const isFloat = value.dtype === 'float32';
    let stored = nameOf(value);
    if (adds) stored = `bitcast<${wgslType(value.dtype)}>(${element}) + ${stored}`;
    if (!isFloat) stored = `i32(${stored})`;
    else if (!this.#bindings.bound.includes(place.buffer)) stored = `bitcast<i32>(${stored})`;
    if (this.isInQuads(place.buffer)) {
      const parts = storing.get(element) ?? [];
      storing.set(element, parts);
      parts[place.offset & 3] = stored;
      if (parts.filter(Boolean).length < QUAD) return;
      stored = `vec4(${parts.join(', ')})`;
    }
    lines.push(when.known === 1 ? `${element} = ${stored};` : `if (${nameOf(when)}) { ${element} = ${stored}; }`);
  }
}

/** The lines of one block, with the vec4s that it has loaded and those that it is gathering to store. */
interface Block {
  readonly lines: string[];
  /** The elements that are read more than once, and so are loaded whole. */
  readonly shared: ReadonlySet<string>;
  readonly loaded: Map<string, string>;
  readonly storing: Map<string, string[]>;
}
