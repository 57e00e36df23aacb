import { invariant } from '../../../graph/index.ts';
import type { Heap } from '../heap.ts';
import type { CompiledKernel } from '../kernel-cache.ts';
import { JobQueue, MOST_CHUNKS } from './job-queue.ts';
import type { ThreadMessage } from './serve.ts';

export interface Thread {
  postMessage(message: unknown): void;
  terminate(): void;
}

export interface PoolOptions {
  /** The most threads to run on, this one included. It may change between runs. */
  readonly threads: number;
  /** Starts a worker that passes each message to `serveThread`. Called only where memory can be shared. */
  spawnThread(): Promise<Thread>;
}

/** Below this many instructions, handing work over costs more than it saves. */
const LEAST_COST_TO_SHARE = 60_000;
/** A thread takes tens of milliseconds to start, on a core that is idle, so it starts once there is work to share. */
const COST_BEFORE_STARTING = 1e6;
/** Large jobs get several chunks a thread, which evens out threads that start late. */
const COST_OF_A_CHUNK = 400_000;
const CHUNKS_PER_THREAD = 8;
const MOST_KERNELS_HELD = 256;

/** Runs a launch's tasks on this thread and its helpers. Tasks are independent, so results don't depend on who ran them. */
export class Pool {
  readonly #heap: Heap;
  readonly #options: PoolOptions;
  #workers?: Workers;
  #costSoFar = 0;

  constructor(heap: Heap, options: PoolOptions) {
    this.#heap = heap;
    this.#options = options;
  }

  get threads(): number {
    return this.#heap.isShared ? this.#options.threads : 1;
  }

  run(kernel: CompiledKernel, from: number, to: number, step: number, count: number, cost: number): void {
    const workers = to - from > 1 && cost >= LEAST_COST_TO_SHARE ? this.#workersFor(cost) : undefined;
    if (!workers?.load(kernel)) {
      kernel.run(from, to, step, count);
      return;
    }
    const { threads, queue } = workers;
    const perThread = Math.min(CHUNKS_PER_THREAD, Math.ceil(cost / threads / COST_OF_A_CHUNK));
    const chunks = Math.min(to - from, MOST_CHUNKS, threads * perThread, Math.ceil((2 * cost) / LEAST_COST_TO_SHARE));
    const job = { kernel: kernel.id, from, to, step, count, chunks };
    invariant(queue.submit(job, kernel.run, threads), 'a Wasm kernel never traps');
  }

  close(): void {
    this.#workers?.terminate();
    this.#workers = undefined;
  }

  #workersFor(cost: number): Workers | undefined {
    const { threads } = this;
    if (this.#workers?.threads !== threads) this.close();
    this.#costSoFar += cost;
    if (threads > 1 && this.#costSoFar >= COST_BEFORE_STARTING)
      this.#workers ??= new Workers(this.#heap.memory, this.#options);
    return this.#workers;
  }
}

/** The helper threads, and which kernels each has been sent. */
class Workers {
  readonly queue = new JobQueue();
  readonly threads: number;
  readonly #memory: WebAssembly.Memory;
  readonly #helpers: { thread: Thread; kernels: Set<number> }[] = [];
  #isTerminated = false;

  constructor(memory: WebAssembly.Memory, options: PoolOptions) {
    this.#memory = memory;
    this.threads = options.threads;
    const add = (thread: Thread): unknown =>
      this.#isTerminated ? thread.terminate() : this.#helpers.push({ thread, kernels: new Set() });
    // A thread that fails to start only leaves more for the others.
    for (let i = 1; i < this.threads; i++) options.spawnThread().then(add, () => {});
  }

  /** Sends the kernel to the helpers that lack it. Gives whether there are any helpers yet. */
  load(kernel: CompiledKernel): boolean {
    for (let i = 0; i < this.#helpers.length; i++) if (!this.#helpers[i].kernels.has(kernel.id)) this.#send(i, kernel);
    return this.#helpers.length > 0;
  }

  terminate(): void {
    this.#isTerminated = true;
    for (const { thread } of this.#helpers) thread.terminate();
  }

  #send(helper: number, { id, module }: CompiledKernel): void {
    const { thread, kernels } = this.#helpers[helper];
    const retired = [...kernels].slice(0, Math.max(0, kernels.size - MOST_KERNELS_HELD));
    for (const old of retired) kernels.delete(old);
    kernels.add(id);
    const place = { thread: helper + 1, threads: this.threads, memory: this.#memory, queue: this.queue.buffer };
    thread.postMessage({ ...place, kernel: id, module, retired } satisfies ThreadMessage);
  }
}
