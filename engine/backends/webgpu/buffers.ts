import type { Counters } from '../backend.ts';
import type { Gpu } from './device.ts';

const MOST_IDLE_BYTES = 2 ** 27;
const MOST_IDLE_BUFFERS = 256;

export interface Pooled {
  readonly id: number;
  readonly handle: GPUBuffer;
  readonly epoch: number;
}

/** A whole number of vec4s, and one of 16 sizes between powers of two, so that buffers are often reused. */
function roundedUp(bytes: number): number {
  const unit = 2 ** Math.max(4, Math.floor(Math.log2(bytes + 1)) - 4);
  return Math.max(1, Math.ceil(bytes / unit)) * unit;
}

/** Buffers of one usage, kept for reuse: making one costs far more than a dispatch. */
export class BufferPool {
  readonly #gpu: Gpu;
  readonly #usage: GPUBufferUsageFlags;
  readonly #counters: Counters;
  /** Oldest first. */
  readonly #idle: Pooled[] = [];
  #nextId = 0;

  constructor(gpu: Gpu, usage: GPUBufferUsageFlags, counters: Counters) {
    this.#gpu = gpu;
    this.#usage = usage;
    this.#counters = counters;
  }

  take(bytes: number): Pooled {
    const { device, epoch, largestBuffer } = this.#gpu;
    const size = Math.min(roundedUp(bytes), largestBuffer);
    this.#counters.deviceBytes += size;
    const position = this.#idle.findLastIndex((idle) => idle.handle.size === size && idle.epoch === epoch);
    if (position >= 0) return this.#idle.splice(position, 1)[0];
    return { id: this.#nextId++, handle: device.createBuffer({ size, usage: this.#usage }), epoch };
  }

  giveBack(buffer: Pooled): void {
    this.#counters.deviceBytes -= buffer.handle.size;
    this.#idle.push(buffer);
    // Commands that are still being recorded may name an idle buffer, and would fail if it were destroyed now.
    queueMicrotask(() => this.#trim());
  }

  #trim(): void {
    const idle = this.#idle;
    let bytes = idle.reduce((total, { handle }) => total + handle.size, 0);
    while (bytes > MOST_IDLE_BYTES || idle.length > MOST_IDLE_BUFFERS || idle[0]?.epoch < this.#gpu.epoch) {
      const { handle } = idle.shift() as Pooled;
      bytes -= handle.size;
      handle.destroy();
    }
  }
}
