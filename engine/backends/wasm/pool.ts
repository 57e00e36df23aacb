import { invariant } from '../../graph/index.ts';
import type { Heap } from './heap.ts';
import { JobBoard, MOST_CHUNKS } from './job-board.ts';
import type { CompiledKernel } from './kernel-cache.ts';
import type { ThreadMessage } from './thread.ts';

export interface Thread {
  postMessage(message: unknown): void;
  terminate(): void;
}

export interface Staffing {
  /** The most threads to run on, this one included. It may change between runs. */
  readonly threads: number;
  /** Starts a worker that passes each message to `serveThread`. Called only where memory can be shared. */
  spawnThread(): Promise<Thread>;
}

/** Below this many instructions, handing work over costs more than it saves. */
const LEAST_COST_TO_SHARE = 60_000;
/** Starting threads takes tens of milliseconds of CPU, so it waits until the work has been worth that. */
const COST_BEFORE_STARTING = 5e7;
/** Large jobs get several chunks a thread, which evens out threads that start late. */
const COST_OF_A_CHUNK = 400_000;
const CHUNKS_PER_THREAD = 8;
const MOST_KERNELS_HELD = 256;

/** Runs a launch's tasks on this thread and its helpers. Tasks are independent, so results don't depend on who ran them. */
export class Pool {
  readonly #heap: Heap;
  readonly #staffing: Staffing;
  #crew?: Crew;
  #costSoFar = 0;

  constructor(heap: Heap, staffing: Staffing) {
    this.#heap = heap;
    this.#staffing = staffing;
  }

  get threads(): number {
    return this.#heap.isShared ? this.#staffing.threads : 1;
  }

  run(kernel: CompiledKernel, from: number, to: number, step: number, count: number, cost: number): void {
    const crew = to - from > 1 && cost >= LEAST_COST_TO_SHARE ? this.#crewFor(cost) : undefined;
    if (!crew?.brief(kernel)) {
      kernel.run(from, to, step, count);
      return;
    }
    const { threads, board } = crew;
    const perThread = Math.min(CHUNKS_PER_THREAD, Math.ceil(cost / threads / COST_OF_A_CHUNK));
    const chunks = Math.min(to - from, MOST_CHUNKS, threads * perThread, Math.ceil((2 * cost) / LEAST_COST_TO_SHARE));
    const job = { kernel: kernel.id, from, to, step, count, chunks };
    invariant(board.lead(job, kernel.run, threads), 'a Wasm kernel never traps');
  }

  close(): void {
    this.#crew?.dismiss();
    this.#crew = undefined;
  }

  #crewFor(cost: number): Crew | undefined {
    const { threads } = this;
    if (this.#crew?.threads !== threads) this.close();
    this.#costSoFar += cost;
    if (threads > 1 && this.#costSoFar >= COST_BEFORE_STARTING)
      this.#crew ??= new Crew(this.#heap.memory, this.#staffing);
    return this.#crew;
  }
}

/** The helper threads, and which kernels each has been sent. */
class Crew {
  readonly board = new JobBoard();
  readonly threads: number;
  readonly #memory: WebAssembly.Memory;
  readonly #helpers: { thread: Thread; kernels: Set<number> }[] = [];
  #isDismissed = false;

  constructor(memory: WebAssembly.Memory, staffing: Staffing) {
    this.#memory = memory;
    this.threads = staffing.threads;
    const enlist = (thread: Thread): unknown =>
      this.#isDismissed ? thread.terminate() : this.#helpers.push({ thread, kernels: new Set() });
    // A thread that fails to start only leaves more for the others.
    for (let i = 1; i < this.threads; i++) staffing.spawnThread().then(enlist, () => {});
  }

  /** Sends the kernel to the helpers that lack it. Gives whether there are any helpers yet. */
  brief(kernel: CompiledKernel): boolean {
    for (let i = 0; i < this.#helpers.length; i++) if (!this.#helpers[i].kernels.has(kernel.id)) this.#send(i, kernel);
    return this.#helpers.length > 0;
  }

  dismiss(): void {
    this.#isDismissed = true;
    for (const { thread } of this.#helpers) thread.terminate();
  }

  #send(helper: number, { id, module }: CompiledKernel): void {
    const { thread, kernels } = this.#helpers[helper];
    const retired = [...kernels].slice(0, Math.max(0, kernels.size - MOST_KERNELS_HELD));
    for (const old of retired) kernels.delete(old);
    kernels.add(id);
    const place = { thread: helper + 1, threads: this.threads, memory: this.#memory, board: this.board.buffer };
    thread.postMessage({ ...place, kernel: id, module, retired } satisfies ThreadMessage);
  }
}
