import {
  type Definition,
  type Kernel,
  linearise,
  type Place,
  type Register,
  type Statement,
  type Subroutine,
} from '../../compiler/index.ts';
import type { Shuffle } from '../../compiler/workgroups/index.ts';
import { invariant, range } from '../../graph/index.ts';
import { indent, nameOf } from '../shading.ts';
import { type Bindings, headerWord, scalarSlot, word } from './arguments.ts';
import type { Tuning } from './device.ts';
import { QUAD } from './threads.ts';
import type { ShaderMemory } from './wgsl-memory.ts';
import { printConstant, printOp, wgslType } from './wgsl-ops.ts';

type Loop = Extract<Statement, { kind: 'loop' }>;
type Store = Extract<Statement, { kind: 'store' }>;

const MOST_COPIES = 8;
const COMPONENTS = 'xyzw';

/** Prints the statements of one kernel, and then the routines that they call. */
export class Printer {
  usesSubgroups = false;
  readonly #kernel: Kernel;
  readonly #memory: ShaderMemory;
  readonly #bindings: Bindings;
  readonly #tuning: Tuning;
  readonly #routines = new Set<Subroutine>();

  constructor(kernel: Kernel, memory: ShaderMemory, bindings: Bindings, tuning: Tuning) {
    this.#kernel = kernel;
    this.#memory = memory;
    this.#bindings = bindings;
    this.#tuning = tuning;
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
    const body = indent(this.block(loop.body));
    if (loop.again.known !== 1) {
      // Mesa 22 never finishes compiling some loops that have a `break` as well as a bound.
      const going = `going_${counter}`;
      const head = `for (var ${counter} = ${from}; ${going} & (${counter} < ${to}); ${counter}++) {`;
      return [`var ${going} = true;`, head, ...body, `  ${going} = ${again};`, '}'];
    }
    const rounds = (start: string): string[] => [`for (${start}; ${counter} < ${to}; ${counter}++) {`, ...body, '}'];
    // A loop of known length is left whole, as the browser then drops its bounds checks.
    const isPlain = loop.to.known === undefined && loop.body.every(({ kind }) => kind !== 'loop');
    const copies = isPlain ? Math.min(MOST_COPIES, Math.floor(this.#tuning.unrolledLines / body.length)) : 1;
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
        return printConstant(as.value, dtype);
      case 'scalar':
        return fromWord(word(scalarSlot(this.#bindings, this.#kernel.scalars.indexOf(as.slot))));
      case 'argument':
        return as.name === 'thread' ? 'thread' : headerWord(as.name);
      case 'copy':
        return nameOf(as.source);
      case 'op':
        return printOp(as.op, as.args, dtype, this.#tuning);
      case 'call':
        if ('shuffle' in as.routine) {
          this.usesSubgroups = true;
          return `subgroupShuffle${(as.routine as Shuffle).shuffle}(${nameOf(as.args[0])}, ${as.args[1].known}u)`;
        }
        this.#routines.add(as.routine);
        return `${as.routine.name}(${as.args.map(nameOf).join(', ')})`;
      case 'load':
        return fromWord(this.#load(as.place, block));
      default:
        return invariant(false, 'a shader has no SIMD lanes');
    }
  }

  /** The index of an element: of a whole vec4, where the buffer is in quads. */
  #indexOf({ buffer, base, offset }: Place): string {
    const further = this.#memory.isInQuads(buffer) ? offset >> 2 : offset;
    return further === 0 ? nameOf(base) : `${nameOf(base)} + ${further}`;
  }

  #elementAt(place: Place): string {
    return this.#memory.read(place.buffer, this.#indexOf(place));
  }

  #load(place: Place, { lines, shared, loaded }: Block): string {
    const element = this.#elementAt(place);
    if (!this.#memory.isInQuads(place.buffer)) return element;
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
    else if (this.#memory.isPacked(place.buffer)) stored = `bitcast<i32>(${stored})`;
    if (this.#memory.isInQuads(place.buffer)) {
      const parts = storing.get(element) ?? [];
      storing.set(element, parts);
      parts[place.offset & 3] = stored;
      if (parts.filter(Boolean).length < QUAD) return;
      stored = `vec4(${parts.join(', ')})`;
    }
    const write = this.#memory.write(place.buffer, this.#indexOf(place), stored);
    lines.push(when.known === 1 ? write : `if (${nameOf(when)}) { ${write} }`);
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
