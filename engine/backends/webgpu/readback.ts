import type { HostArray } from '../../graph/index.ts';
import type { Counters } from '../backend.ts';
import { BufferPool, type Pooled } from './buffers.ts';
import type { Commands } from './commands.ts';
import type { Gpu } from './device.ts';
import type { Page, Storage } from './run.ts';

interface Request {
  readonly page: Page;
  readonly isFloat: boolean;
  readonly into: HostArray;
}

/** Reads buffers back. Those that are asked for in one turn share a submit, and so a trip to the GPU's process. */
export class Readback {
  readonly #gpu: Gpu;
  readonly #commands: Commands;
  readonly #staging: BufferPool;
  #batch: { requests: Request[]; done: Promise<void> } | undefined;

  constructor(gpu: Gpu, commands: Commands, counters: Counters) {
    this.#gpu = gpu;
    this.#commands = commands;
    this.#staging = new BufferPool(gpu, GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST, counters);
  }

  read(buffer: Storage, into: HostArray): Promise<void> {
    if (!this.#batch) {
      const requests: Request[] = [];
      this.#batch = { requests, done: Promise.resolve().then(() => this.#readAll(requests)) };
    }
    this.#batch.requests.push(...buffer.pages.map((page) => ({ page, isFloat: buffer.dtype === 'float32', into })));
    return this.#batch.done;
  }

  async #readAll(requests: readonly Request[]): Promise<void> {
    this.#batch = undefined;
    const stagings: Pooled[] = [];
    let mapped: Promise<unknown> | undefined;
    const checked = this.#gpu.checked(() => {
      for (const { page } of requests) {
        const staging = this.#staging.take(4 * page.length);
        stagings.push(staging);
        this.#commands.copy(page.pooled, 0, staging, 0, 4 * page.length);
      }
      this.#commands.submit();
      mapped = this.#gpu.wait(Promise.all(stagings.map(({ handle }) => handle.mapAsync(GPUMapMode.READ))));
    });
    try {
      await Promise.all([checked, mapped]);
      for (const [i, { page, isFloat, into }] of requests.entries()) {
        const View = isFloat ? Float32Array : Int32Array;
        into.set(new View(stagings[i].handle.getMappedRange(), 0, page.length), page.start);
      }
    } finally {
      for (const staging of stagings) {
        staging.handle.unmap();
        this.#staging.giveBack(staging);
      }
    }
  }
}
