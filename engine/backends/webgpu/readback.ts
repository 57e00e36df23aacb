import type { HostArray } from '../../graph/index.ts';
import type { Counters } from '../backend.ts';
import { BufferPool, type Pooled } from './buffers.ts';
import type { Commands } from './commands.ts';
import type { Gpu } from './device.ts';
import type { Storage } from './run.ts';

interface Request {
  readonly buffer: Storage;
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
    this.#batch.requests.push({ buffer, into });
    return this.#batch.done;
  }

  async #readAll(requests: readonly Request[]): Promise<void> {
    this.#batch = undefined;
    const stagings: Pooled[] = [];
    let mapped: Promise<unknown> | undefined;
    const checked = this.#gpu.checked(() => {
      for (const { buffer } of requests) {
        const staging = this.#staging.take(4 * buffer.length);
        stagings.push(staging);
        this.#commands.copy(buffer.pooled, 0, staging, 0, 4 * buffer.length);
      }
      this.#commands.submit();
      mapped = this.#gpu.wait(Promise.all(stagings.map(({ handle }) => handle.mapAsync(GPUMapMode.READ))));
    });
    try {
      await Promise.all([checked, mapped]);
      for (const [i, { buffer, into }] of requests.entries()) {
        const View = buffer.dtype === 'float32' ? Float32Array : Int32Array;
        into.set(new View(stagings[i].handle.getMappedRange(), 0, buffer.length));
      }
    } finally {
      for (const staging of stagings) {
        staging.handle.unmap();
        this.#staging.giveBack(staging);
      }
    }
  }
}
