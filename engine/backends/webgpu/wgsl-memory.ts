import type { Buffer, Kernel } from '../../compiler/index.ts';
import { isGroupKernel } from '../../compiler/workgroups/index.ts';
import { range } from '../../graph/index.ts';
import { indent } from '../shading.ts';
import { type Bindings, boundPagesOf, packedSlot, pageLengthOf, uniformQuads, windowSlot, word } from './arguments.ts';
import { QUAD } from './threads.ts';

const elementOf = ({ dtype }: Buffer): string => (dtype === 'float32' ? 'f32' : 'i32');

/** Where each buffer of a kernel lies in its shader, and the text that reads and writes it there. */
export class ShaderMemory {
  readonly #kernel: Kernel;
  readonly #bindings: Bindings;
  readonly #inQuads: ReadonlySet<Buffer>;
  readonly #shared: readonly Buffer[];
  readonly #registers: readonly Buffer[];
  readonly #isAlone: boolean;

  constructor(kernel: Kernel, bindings: Bindings, inQuads: ReadonlySet<Buffer>) {
    const workgroup = isGroupKernel(kernel) ? kernel.workgroup : undefined;
    this.#kernel = kernel;
    this.#bindings = bindings;
    this.#inQuads = inQuads;
    this.#shared = workgroup?.shared ?? [];
    this.#isAlone = workgroup?.size === 1;
    this.#registers = workgroup?.registers ?? [];
  }

  /** Whether the buffer's elements are vec4s. */
  isInQuads(buffer: Buffer): boolean {
    return this.#inQuads.has(buffer) && this.#bindings.bound.includes(buffer) && !this.#isPaged(buffer);
  }

  /** Whether its floats are held as their bits. */
  isPacked(buffer: Buffer): boolean {
    return this.#bindings.packed.includes(buffer);
  }

  read(buffer: Buffer, index: string): string {
    const { bound, packed } = this.#bindings;
    if (this.#registers.includes(buffer)) return `r${this.#registers.indexOf(buffer)}`;
    if (this.#shared.includes(buffer)) return `s${this.#shared.indexOf(buffer)}[${index}]`;
    if (this.isPacked(buffer)) return `pack[${word(packedSlot(packed.indexOf(buffer)))} + ${index}]`;
    return this.#isPaged(buffer) ? `read${bound.indexOf(buffer)}(${index})` : `b${bound.indexOf(buffer)}[${index}]`;
  }

  write(buffer: Buffer, index: string, value: string): string {
    return this.#isPaged(buffer)
      ? `write${this.#bindings.bound.indexOf(buffer)}(${index}, ${value});`
      : `${this.read(buffer, index)} = ${value};`;
  }

  declarations(): string[] {
    const { bound, packed } = this.#bindings;
    const bindings = [
      `var<uniform> words: array<vec4i, ${uniformQuads(this.#kernel, this.#bindings)}>`,
      ...bound.flatMap((buffer, i) => this.#bindingsOf(buffer, `b${i}`)),
      ...(packed.length > 0 ? ['var<storage, read_write> pack: array<i32>'] : []),
    ];
    return [
      ...bindings.map((declaration, i) => `@group(0) @binding(${i}) ${declaration};`),
      ...this.#shared.map(
        (buffer, i) =>
          `var<${this.#isAlone ? 'private' : 'workgroup'}> s${i}: array<${elementOf(buffer)}, ${buffer.length}>;`,
      ),
      ...this.#registers.map((buffer, i) => `var<private> r${i}: ${elementOf(buffer)};`),
      ...bound.flatMap((buffer, i) => (this.#isPaged(buffer) ? this.#accessorsOf(buffer, i) : [])),
    ];
  }

  #isPaged(buffer: Buffer): boolean {
    return buffer.length > this.#bindings.limits.length && this.#bindings.bound.includes(buffer);
  }

  #bindingsOf(buffer: Buffer, name: string): string[] {
    const { sized } = this.#bindings;
    const space = `var<storage, ${this.#kernel.written.has(buffer) ? 'read_write' : 'read'}>`;
    const element = this.isInQuads(buffer) ? `vec4<${elementOf(buffer)}>` : elementOf(buffer);
    if (this.#isPaged(buffer))
      return range(boundPagesOf(buffer, this.#bindings)).map((page) => `${space} ${name}_${page}: array<${element}>`);
    const length = sized.has(buffer) ? `, ${Math.ceil(buffer.length / (this.isInQuads(buffer) ? QUAD : 1))}` : '';
    return [`${space} ${name}: array<${element}${length}>`];
  }

  /** WGSL can't index among bindings, so a function picks the page. Neighbouring threads nearly always agree on it. */
  #accessorsOf(buffer: Buffer, number: number): string[] {
    const { limits, windowed } = this.#bindings;
    const length = pageLengthOf(limits);
    const start = windowed.includes(buffer) ? ` - ${word(windowSlot(this.#bindings, windowed.indexOf(buffer)))}` : '';
    const byPage = (use: (element: string) => string): string[] =>
      range(boundPagesOf(buffer, this.#bindings)).map((page, _, all) => {
        const statement = use(`b${number}_${page}[i & ${length - 1}]`);
        return page === all.length - 1 ? statement : `if (i${start} < ${(page + 1) * length}) { ${statement} }`;
      });
    const type = elementOf(buffer);
    const reader = [`fn read${number}(i: i32) -> ${type} {`, ...indent(byPage((x) => `return ${x};`)), '}'];
    const writer = [`fn write${number}(i: i32, x: ${type}) {`, ...indent(byPage((x) => `${x} = x; return;`)), '}'];
    return this.#kernel.written.has(buffer) ? [...reader, ...writer] : reader;
  }
}
