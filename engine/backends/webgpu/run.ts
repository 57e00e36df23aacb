import {
  allOfKind,
  type Buffer,
  type Kernel,
  kernelsOf,
  type Plan,
  type Repeat,
  type Step,
} from '../../compiler/index.ts';
import { isResumable, type Resumable } from '../../compiler/workgroups/index.ts';
import type { DeviceBuffer, Pause } from '../backend.ts';
import { type Allocator, PlanMemory } from '../plan-memory.ts';
import { bitsOfFloat } from '../shading.ts';
import { type Sliced, SliceSizer } from '../slices.ts';
import { type Bindings, HEADER, packedSlot, type Stretch, scalarSlot, WINDOW, windowSlot } from './arguments.ts';
import type { BufferPool, Pooled } from './buffers.ts';
import type { Commands } from './commands.ts';
import type { Gpu } from './device.ts';
import type { Pipeline } from './pipelines.ts';
import type { Readback } from './readback.ts';

/** A launch is cut into several dispatches only past this many slices' work, which is still well inside the watchdog. */
const MOST_SLICES_PER_DISPATCH = 8;
/** Nor where each of the device's threads has no more instructions than this, some milliseconds' worth. */
const COST_OF_A_SHORT_THREAD = 2 ** 20;
const COST_OF_A_DISPATCH = 100_000;
/** A few milliseconds on the weakest hardware. Submits grow from here as they are measured. */
export const COST_OF_FIRST_SLICE = 2e8;
/** Rounds that the data decide may be cheap now and dear later, so their timing is trusted only this far. */
const COST_OF_LONGEST_RESUMPTION = 64 * COST_OF_FIRST_SLICE;
/** A loop that ends when its flags say so makes about this many dispatches before they are first read. */
const DISPATCHES_BEFORE_READING = 32;

export interface Page {
  readonly pooled: Pooled;
  /** Which of the buffer's values it holds. */
  readonly start: number;
  readonly length: number;
}

export interface Storage extends DeviceBuffer {
  /** More than one only where the values are too many for one binding. */
  readonly pages: readonly Page[];
}

/** What all the runs of one backend share. */
export interface Machine {
  readonly gpu: Gpu;
  readonly commands: Commands;
  readonly readback: Readback;
  readonly storage: BufferPool;
  readonly allocator: Allocator<Storage>;
}

export interface Compiled {
  readonly plan: Plan;
  readonly kernels: ReadonlyMap<Kernel, ReadyKernel>;
  /** How much of this program's work makes one submit. */
  readonly slice: SliceSizer;
}

export interface ReadyKernel {
  readonly pipeline: Pipeline;
  readonly bindings: Bindings;
  /** The slots of the scalars that the kernel reads as floats. */
  readonly floatSlots: ReadonlySet<number>;
  /** Of its time loop, in one launch. */
  readonly mostSteps: number;
}

export function floatSlotsOf({ effects }: Kernel): Set<number> {
  return new Set(allOfKind(effects, 'scalar').flatMap(({ dtype, slot }) => (dtype === 'float32' ? [slot] : [])));
}

/** One run of a plan: many dispatches a submit, and nothing read back between them but the flags of a while loop. */
export class Run {
  readonly #machine: Machine;
  readonly #compiled: Compiled;
  readonly #memory: PlanMemory<Storage>;
  readonly #scalars: Float64Array;
  readonly #uniforms = new Map<Kernel, Int32Array>();
  #costInSlice = 0;
  /** What the recording must have read back before it goes on. */
  #wanted: { storage: Storage; into: Int32Array } | undefined;

  constructor(machine: Machine, compiled: Compiled, inputs: readonly Storage[], scalars: Float64Array) {
    this.#machine = machine;
    this.#compiled = compiled;
    this.#memory = new PlanMemory(compiled.plan, inputs, machine.allocator);
    this.#scalars = scalars;
  }

  async all(pause: Pause): Promise<Storage[]> {
    const { gpu, commands, readback } = this.#machine;
    const recording = this.#record();
    const submitSlice = (): IteratorResult<number, void> => {
      try {
        return recording.next();
      } finally {
        commands.submit();
      }
    };
    try {
      // Waiting for the slice before the latest keeps the device busy while the next is recorded.
      for (let earlier: Promise<number> | undefined; ; ) {
        const began = performance.now();
        const { done, value } = await gpu.checked(submitSlice);
        if (done) return this.#memory.takeOutputs();
        if (this.#wanted) {
          await readback.read(this.#wanted.storage, this.#wanted.into);
          [this.#wanted, this.#costInSlice, earlier] = [undefined, 0, undefined];
          await pause(value);
          continue;
        }
        const latest = this.#finishSlice(began).then(() => value);
        latest.catch(() => {});
        if (earlier) await pause(await earlier);
        earlier = latest;
      }
    } finally {
      recording.return();
      this.#memory.close();
    }
  }

  async #finishSlice(began: number): Promise<void> {
    const { gpu } = this.#machine;
    const cost = this.#costInSlice;
    this.#costInSlice = 0;
    await gpu.wait(gpu.device.queue.onSubmittedWorkDone());
    this.#compiled.slice.record(cost, performance.now() - began);
  }

  *#record(): Sliced<void> {
    for (const { step, progress } of this.#memory.steps()) {
      for (const fraction of this.#step(step, 0)) yield progress(fraction);
    }
  }

  #step(step: Step, stepsDone: number): Sliced<void> {
    if (step.kind === 'launch') return this.#launch(step.kernel, stepsDone, 1);
    if (isResumable(step)) return this.#resume(step);
    return step.isInKernel ? this.#stepInKernel(step) : this.#stepByStep(step);
  }

  *#stepInKernel(repeat: Repeat): Sliced<void> {
    const [kernel] = kernelsOf(repeat.body);
    for (let done = 0, count = 0; done < repeat.steps; done += count) {
      count = Math.min(repeat.steps - done, this.#stepsFor(kernel, this.#compiled.slice.size));
      for (const part of this.#launch(kernel, done, count, repeat.steps)) yield (done + part * count) / repeat.steps;
      this.#memory.swap(repeat);
    }
  }

  /** Steps past a while loop's end change nothing, so its flags are read ever more seldom. */
  *#stepByStep(repeat: Repeat): Sliced<void> {
    const isOpen = repeat.body.some((step) => step.kind === 'repeat' && step.steps > 1);
    let reading = isOpen ? 0 : Math.ceil(DISPATCHES_BEFORE_READING / (kernelsOf(repeat.body).length + 1));
    for (let done = 0; done < repeat.steps; done++) {
      if (repeat.while && done === reading) {
        const flags = yield* this.#read(repeat.while, done / repeat.steps);
        if (!flags.some(Boolean)) return;
        reading += Math.ceil((done + 1) / 2);
      }
      for (const [i, step] of repeat.body.entries()) {
        for (const part of this.#step(step, done)) yield (done + (i + part) / repeat.body.length) / repeat.steps;
      }
      this.#memory.swap(repeat);
    }
  }

  /** Each launch makes a bounded number of rounds, and the members say how far they are. */
  *#resume({ body, steps, while: stepsLeft }: Resumable): Sliced<void> {
    const [kernel] = kernelsOf(body);
    const slice = new SliceSizer(COST_OF_FIRST_SLICE);
    for (let launches = 0, left = steps; left > 0; launches++) {
      const [began, fraction] = [performance.now(), 1 - left / steps];
      const rounds = this.#stepsFor(kernel, Math.min(slice.size, COST_OF_LONGEST_RESUMPTION));
      for (const _ of this.#launch(kernel, launches, rounds, steps)) yield fraction;
      left = (yield* this.#read(stepsLeft, fraction)).reduce((most, each) => Math.max(most, each));
      slice.record(rounds * this.#costOf(kernel), performance.now() - began);
    }
  }

  *#read(buffer: Buffer, fraction: number): Sliced<Int32Array> {
    const into = new Int32Array(buffer.length);
    this.#wanted = { storage: this.#memory.of(buffer), into };
    yield fraction;
    return into;
  }

  #stepsFor(kernel: Kernel, cost: number): number {
    return Math.min(Math.ceil(cost / this.#costOf(kernel)), this.#readyOf(kernel).mostSteps);
  }

  /** A kernel with few threads takes as long as if it filled the device. */
  #costOf(kernel: Kernel): number {
    const { threadCount } = this.#readyOf(kernel).pipeline;
    return (kernel.cost + 1) * Math.max(1, this.#machine.gpu.tuning.width / threadCount);
  }

  #readyOf(kernel: Kernel): ReadyKernel {
    return this.#compiled.kernels.get(kernel) as ReadyKernel;
  }

  *#launch(kernel: Kernel, step: number, count: number, steps = 1): Sliced<void> {
    const { gpu, commands } = this.#machine;
    const { pipeline, bindings } = this.#readyOf(kernel);
    const { slice } = this.#compiled;
    const size = pipeline.groupSize;
    const groups = Math.ceil(pipeline.threadCount / size);
    const widest = gpu.device.limits.maxComputeWorkgroupsPerDimension;
    const costOfGroup = (this.#costOf(kernel) * count) / groups;
    const words = this.#uniformOf(kernel);
    words[HEADER.indexOf('step')] = step;
    words[HEADER.indexOf('count')] = count;
    words[HEADER.indexOf('steps')] = steps;

    for (let done = 0; done < groups; ) {
      if (this.#costInSlice >= slice.size) yield done / groups;
      const budget = Math.max(MOST_SLICES_PER_DISPATCH * slice.size, gpu.tuning.width * COST_OF_A_SHORT_THREAD);
      const affordable = Math.max(gpu.tuning.width / size, budget / costOfGroup);
      const stretch = bindings.stretches?.find(({ end }) => end > done);
      // A grid of several rows may have more groups than were wanted, which must not pass a stretch's end.
      const wanted = Math.ceil(Math.min(stretch ? Math.min(stretch.end - done, widest) : groups - done, affordable));
      const across = Math.min(wanted, widest);
      const down = Math.min(Math.ceil(wanted / across), widest);
      words[HEADER.indexOf('first')] = done;
      const bound = this.#pagesFor(bindings, stretch, words);
      this.#withPack(kernel, words, (pack) => commands.dispatch(pipeline, [...bound, ...pack], words, across, down));
      done += across * down;
      this.#costInSlice += wanted * costOfGroup + COST_OF_A_DISPATCH;
    }
  }

  /** The pages to bind. Where each window starts goes into `words`. */
  #pagesFor(bindings: Bindings, stretch: Stretch | undefined, words: Int32Array): Pooled[] {
    return bindings.bound.flatMap((buffer) => {
      const [{ pages }, position] = [this.#memory.of(buffer), bindings.windowed.indexOf(buffer)];
      const first = stretch?.firstPages[position];
      if (first !== undefined) words[windowSlot(bindings, position)] = pages[first].start;
      return (first === undefined ? pages : pages.slice(first, first + WINDOW)).map(({ pooled }) => pooled);
    });
  }

  /** Copies the buffers that have no binding of their own into one, for the length of a dispatch. */
  #withPack(kernel: Kernel, words: Int32Array, dispatch: (pack: Pooled[]) => void): void {
    const { commands, storage } = this.#machine;
    const { packed } = this.#readyOf(kernel).bindings;
    if (packed.length === 0) {
      dispatch([]);
      return;
    }
    const pack = storage.take(4 * packed.reduce((total, buffer) => total + buffer.length, 0));
    let start = 0;
    const parts = packed.map((buffer, i) => {
      words[packedSlot(i)] = start;
      start += buffer.length;
      return {
        buffer,
        pooled: this.#memory.of(buffer).pages[0].pooled,
        at: 4 * words[packedSlot(i)],
        bytes: 4 * buffer.length,
      };
    });
    for (const { pooled, at, bytes } of parts) commands.copy(pooled, 0, pack, at, bytes);
    dispatch([pack]);
    for (const { buffer, pooled, at, bytes } of parts)
      if (kernel.written.has(buffer)) commands.copy(pack, at, pooled, 0, bytes);
    storage.giveBack(pack);
  }

  #uniformOf(kernel: Kernel): Int32Array {
    let words = this.#uniforms.get(kernel);
    if (!words) {
      const { pipeline, bindings, floatSlots } = this.#readyOf(kernel);
      words = new Int32Array(pipeline.uniformBytes / 4);
      const values = kernel.scalars.map((slot) =>
        floatSlots.has(slot) ? bitsOfFloat(this.#scalars[slot]) : this.#scalars[slot],
      );
      words.set(values, scalarSlot(bindings, 0));
      this.#uniforms.set(kernel, words);
    }
    return words;
  }
}
