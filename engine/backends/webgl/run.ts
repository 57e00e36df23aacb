import type { Buffer, ExprOf, Kernel, Plan, Repeat, Step } from '../../compiler/index.ts';
import type { Counters, Pause } from '../backend.ts';
import { PlanMemory } from '../plan-memory.ts';
import { bitsOfFloat } from '../shading.ts';
import type { Sliced, SliceSizer } from '../slices.ts';
import { checked } from './context.ts';
import type { Drawing } from './drawing.ts';
import { wordsOf } from './glsl.ts';
import type { Pass } from './passes.ts';
import type { Storage, Surface, Textures } from './textures.ts';

const COST_OF_A_DRAW = 200_000;
/** A draw of fewer texels takes as long as one of this many. */
const TEXELS_AT_ONCE = 4096;
/** Some drivers end a shader's loops after 65,535 rounds in all, with no error. */
const MOST_STEPS_PER_DRAW = 1024;

/** What all the runs of one backend share. */
export interface Machine {
  readonly gl: WebGL2RenderingContext;
  readonly textures: Textures;
  readonly counters: Counters;
}

export interface ReadyPass extends Pick<Pass, 'buffer' | 'offset' | 'span'> {
  readonly drawing: Drawing;
  readonly sources: readonly Buffer[];
  readonly scalars: readonly ExprOf<'scalar'>[];
}

export interface ReadyKernel {
  readonly passes: readonly ReadyPass[];
  readonly scratch: readonly Buffer[];
  /** No less than what any one texel costs; for each step, where the kernel holds a time loop. */
  readonly costOfTexel: number;
}

export interface Compiled {
  readonly plan: Plan;
  readonly kernels: ReadonlyMap<Kernel, ReadyKernel>;
  /** How much of this program's work is drawn before waiting for it. */
  readonly slice: SliceSizer;
}

/** One run of a plan: many draws a slice, and nothing read back between them. */
export class Run {
  readonly #machine: Machine;
  readonly #compiled: Compiled;
  readonly #memory: PlanMemory<Storage>;
  readonly #scalars: Float64Array;
  #costInSlice = 0;

  constructor(machine: Machine, compiled: Compiled, inputs: readonly Storage[], scalars: Float64Array) {
    this.#machine = machine;
    this.#compiled = compiled;
    this.#memory = new PlanMemory(compiled.plan, inputs, machine.textures);
    this.#scalars = scalars;
  }

  async all(pause: Pause): Promise<Storage[]> {
    const slices = this.#slices();
    try {
      for (;;) {
        const began = performance.now();
        this.#machine.counters.submits++;
        const { done, value } = checked(this.#machine.gl, () => slices.next());
        if (done) return this.#memory.takeOutputs();
        this.#compiled.slice.record(this.#costInSlice, performance.now() - began);
        this.#costInSlice = 0;
        await pause(value);
      }
    } finally {
      slices.return();
      this.#memory.close();
    }
  }

  *#slices(): Sliced<void> {
    for (const { step, progress } of this.#memory.steps()) {
      for (const fraction of this.#step(step, 0)) yield progress(fraction);
    }
  }

  #step(step: Step, stepsDone: number): Sliced<void> {
    return step.kind === 'launch' ? this.#launch(step.kernel, stepsDone, 1) : this.#repeat(step);
  }

  *#repeat(repeat: Repeat): Sliced<void> {
    const [first] = repeat.body;
    const kernel = repeat.isInKernel && first.kind === 'launch' ? first.kernel : undefined;
    for (let done = 0; done < repeat.steps; ) {
      const count = kernel ? Math.min(repeat.steps - done, this.#stepsPerDraw(kernel)) : 1;
      const parts = kernel ? [this.#launch(kernel, done, count)] : repeat.body.map((step) => this.#step(step, done));
      for (const part of parts) for (const _ of part) yield done / repeat.steps;
      this.#memory.swap(repeat);
      done += count;
    }
  }

  #stepsPerDraw(kernel: Kernel): number {
    const { passes, costOfTexel } = this.#readyOf(kernel);
    const texels = Math.max(TEXELS_AT_ONCE, ...passes.map(({ span }) => span));
    return Math.min(MOST_STEPS_PER_DRAW, Math.ceil(this.#compiled.slice.size / (texels * costOfTexel)));
  }

  #readyOf(kernel: Kernel): ReadyKernel {
    return this.#compiled.kernels.get(kernel) as ReadyKernel;
  }

  *#launch(kernel: Kernel, step: number, count: number): Sliced<void> {
    const { textures, counters } = this.#machine;
    const { slice } = this.#compiled;
    const { passes, scratch, costOfTexel } = this.#readyOf(kernel);
    const held = new Map<Buffer, Storage>();
    const surfaceOf = (buffer: Buffer): Surface => (held.get(buffer) ?? this.#memory.of(buffer)).surface;
    const cost = costOfTexel * count;
    try {
      for (const buffer of scratch) held.set(buffer, textures.allocate(buffer));
      for (const [i, { drawing, buffer, offset, span, sources, scalars }] of passes.entries()) {
        const bits = scalars.map((scalar) => this.#bitsOf(scalar));
        for (let first = 0, end = 0; first < span; first = end) {
          end = Math.min(span, first + Math.max(TEXELS_AT_ONCE, Math.ceil(slice.size / cost)));
          const header = wordsOf({ step, count, offset, first, end, zero: 0 });
          drawing.draw(surfaceOf(buffer), sources.map(surfaceOf), [...header, ...bits]);
          counters.dispatches++;
          this.#costInSlice += Math.max(TEXELS_AT_ONCE, end - first) * cost + COST_OF_A_DRAW;
          if (this.#costInSlice < slice.size) continue;
          textures.waitFor(surfaceOf(buffer));
          yield (i + end / span) / passes.length;
        }
      }
    } finally {
      for (const storage of held.values()) textures.release(storage);
    }
  }

  #bitsOf({ slot, dtype }: ExprOf<'scalar'>): number {
    return dtype === 'float32' ? bitsOfFloat(this.#scalars[slot]) : this.#scalars[slot];
  }
}
