import { BackendError } from '../../errors/index.ts';
import { MOST_PAGES } from './codegen/module.ts';

const PAGE_BYTES = 65536;
const ALIGNMENT = 64;
/** Kept between large blocks: fields whose size is a power of two would otherwise all fall in the same cache sets. */
const STAGGER = 5 * ALIGNMENT;
/** The start of memory holds a launch's arguments. */
const ARGUMENT_BYTES = PAGE_BYTES;

function createMemory(): WebAssembly.Memory {
  const canShare = typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;
  // Shared memory reserves its maximum at once, and phones refuse a large one.
  for (let maximum = MOST_PAGES; canShare && maximum >= 4096; maximum /= 2) {
    try {
      return new WebAssembly.Memory({ initial: 2, maximum, shared: true });
    } catch {}
  }
  return new WebAssembly.Memory({ initial: 2 });
}

/** Allocations in one Wasm memory. Addresses reach 4 GiB, so they never meet JS's 32-bit operators. */
export class Heap {
  readonly memory = createMemory();
  readonly isShared = !(this.memory.buffer instanceof ArrayBuffer);
  /** The arguments as int32 and as float64. Growing an unshared memory detaches them, so don't keep them. */
  integers = new Int32Array(0);
  floats = new Float64Array(0);
  /** Gaps below `#top`, in order of address. */
  readonly #gaps: { start: number; end: number }[] = [];
  #top = ARGUMENT_BYTES;
  #capacity = 0;

  constructor() {
    this.#refreshViews();
  }

  allocate(bytes: number): number {
    const size = blockSize(bytes);
    const position = this.#gaps.findIndex((gap) => gap.end - gap.start >= size);
    if (position < 0) {
      if (this.#top + size > this.#capacity) this.#grow(this.#top + size);
      this.#top += size;
      return this.#top - size;
    }
    const gap = this.#gaps[position];
    gap.start += size;
    if (gap.start === gap.end) this.#gaps.splice(position, 1);
    return gap.start - size;
  }

  free(address: number, bytes: number): void {
    const gaps = this.#gaps;
    const gap = { start: address, end: address + blockSize(bytes) };
    let position = gaps.findLastIndex((other) => other.start < address) + 1;
    if (gaps[position]?.start === gap.end) gap.end = gaps.splice(position, 1)[0].end;
    if (gaps[position - 1]?.end === gap.start) gap.start = gaps.splice(--position, 1)[0].start;
    if (gap.end === this.#top) this.#top = gap.start;
    else gaps.splice(position, 0, gap);
  }

  #grow(needed: number): void {
    try {
      this.memory.grow(Math.ceil((needed - this.#capacity) / PAGE_BYTES));
    } catch {
      const megabytes = Math.ceil(needed / 2 ** 20);
      throw new BackendError(`Wasm is out of memory: the work needs ${megabytes} MB, and at most 4096 can be had.`);
    }
    this.#refreshViews();
  }

  #refreshViews(): void {
    const { buffer } = this.memory;
    this.#capacity = buffer.byteLength;
    this.integers = new Int32Array(buffer, 0, ARGUMENT_BYTES / 4);
    this.floats = new Float64Array(buffer, 0, ARGUMENT_BYTES / 8);
  }
}

function blockSize(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT + (bytes >= 4096 ? STAGGER : 0);
}
