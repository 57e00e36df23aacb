import { type Blocks, type Buffer, type Kernel, type Repeat, type Step, stepsIn } from '../../../compiler/index.ts';
import { bytesInMemory } from '../codegen/memory-ops.ts';

/** Before the frames: the next block that nobody has claimed, and how many there are. */
export const [NEXT_BLOCK, BLOCK_COUNT, FIRST_FRAME] = [0, 4, 64];
/** A frame begins with the state at which its driver resumes, and the block that it is working on. */
export const [STATE, BLOCK] = [0, 4];
/** The driver's first state, in which it claims a block, and the mark that it leaves when none is left. */
export const [CLAIMING, FINISHED] = [0, -1];

const CACHE_LINE = 64;
/** A fixed place saves a register in each kernel, so a carry up to this size has one, and is copied after each step. */
const MOST_BYTES_COPIED = 128;
const roundUp = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit;

export const bytesOf = ({ dtype, length }: Buffer): number => length * bytesInMemory(dtype);
/** Buffers are padded so that they can be copied by whole vectors, or by one scalar. */
export const paddedBytesOf = (buffer: Buffer): number => roundUp(bytesOf(buffer), bytesOf(buffer) > 8 ? 16 : 8);

/**
 * Where everything is in a frame: the memory in which one thread takes a block of members through a loop. All that the
 * work needs is there, so it can stop at the end of any step of any loop, and go on later.
 */
export class FrameLayout {
  /** For each loop: the steps it has made, and four bytes on, the most that it may make. */
  readonly counters = new Map<Repeat, number>();
  /** For each kernel: whether its speculative form has met a NaN. */
  readonly flags = new Map<Kernel, number>();
  /** By their slots among the program's scalars. */
  readonly scalars = new Map<number, number>();
  /** Where the address is of each shared buffer, and of each large carry, which trades it with its next value. */
  readonly addresses = new Map<Buffer, number>();
  /** Where the other private buffers are. */
  readonly offsets = new Map<Buffer, number>();
  /** Where the large carries are at first. */
  readonly traded = new Map<Buffer, number>();
  readonly bytes: number;
  /** Loops with one key compile to the same code. */
  readonly key: string;
  #top = BLOCK + 4;

  constructor(loop: Repeat) {
    const { private: own } = loop.blocks as Blocks;
    const visit = (step: Step): void => {
      if (step.kind === 'launch') {
        this.flags.set(step.kernel, this.#take(4));
        return;
      }
      this.counters.set(step, this.#take(8));
      stepsIn(step).forEach(visit);
    };
    visit(loop);
    // Small carries lie side by side, as do their next values, so that one copy hands them all on.
    const carried = [...this.counters.keys()].flatMap(({ swaps }) => [0, 1].flatMap((i) => swaps.map((x) => x[i])));
    const kernels = [...this.flags.keys()];
    for (const slot of kernels.flatMap((kernel) => kernel.scalars))
      if (!this.scalars.has(slot)) this.scalars.set(slot, this.#take(8));
    const large = new Set(carried.filter((buffer) => bytesOf(buffer) > MOST_BYTES_COPIED && buffer.dtype !== 'bool'));
    for (const buffer of new Set([...carried, ...kernels.flatMap((kernel) => kernel.buffers)])) {
      if (own.has(buffer) && !large.has(buffer)) this.offsets.set(buffer, this.#take(paddedBytesOf(buffer)));
    }
    for (const buffer of new Set([...large, ...kernels.flatMap((kernel) => kernel.buffers)])) {
      if (!this.offsets.has(buffer)) this.addresses.set(buffer, this.#take(4));
    }
    for (const buffer of large) this.traded.set(buffer, this.#take(paddedBytesOf(buffer)));
    this.bytes = roundUp(this.#top, CACHE_LINE);
    this.key = `${this.bytes} ${this.#describe(loop)}`;
  }

  #take(bytes: number): number {
    this.#top = roundUp(this.#top, Math.min(bytes, 16) || 1) + bytes;
    return this.#top - bytes;
  }

  #describe(step: Step): string {
    const placeOf = (buffer: Buffer): string =>
      this.offsets.has(buffer) ? `${this.offsets.get(buffer)}+${bytesOf(buffer)}` : `@${this.addresses.get(buffer)}`;
    if (step.kind === 'launch') {
      const { key, buffers, scalars } = step.kernel;
      return `${key} ${buffers.map(placeOf)} ${scalars.map((slot) => this.scalars.get(slot))}`;
    }
    const { isInKernel, swaps, blocks, body } = step;
    const parts = [blocks?.enter ?? [], body, blocks?.leave ?? []].map((steps) => steps.map((x) => this.#describe(x)));
    return `(${isInKernel} ${step.while && placeOf(step.while)} ${swaps.flat().map(placeOf)} ${parts.join('|')})`;
  }
}
