import type { KernelFunction } from '../kernel-function.ts';

/** Each field has a cache line to itself, so that threads spinning on one don't slow the others. */
const LINE = 16;
const [POSTED, SLEEPERS, FINISHED, JOB, CLAIMS] = [0, 1, 2, 3, 4].map((line) => line * LINE);
const [KERNEL, FROM, TO, STEP, COUNT, CHUNKS, FAILED] = [0, 1, 2, 3, 4, 5, 6].map((field) => JOB + field);

export const MOST_CHUNKS = 256;
/** Steps of a loop follow each other within microseconds, and waking a thread takes far longer. */
const SPIN_MS = 0.3;

export interface Job {
  readonly kernel: number;
  readonly from: number;
  readonly to: number;
  readonly step: number;
  readonly count: number;
  readonly chunks: number;
}

/**
 * One launch at a time, cut into chunks that any thread may claim. There is no barrier: where a thread is asleep or
 * has lost its core, the others simply do its share.
 */
export class JobQueue {
  readonly buffer: SharedArrayBuffer;
  readonly #fields: Int32Array;

  constructor(buffer = new SharedArrayBuffer(4 * (CLAIMS + LINE * MOST_CHUNKS))) {
    this.buffer = buffer;
    this.#fields = new Int32Array(buffer);
  }

  /** Posts a job, works on it as thread 0, and returns when all of it is done. Gives whether it all succeeded. */
  submit(job: Job, run: KernelFunction, threads: number): boolean {
    const fields = this.#fields;
    fields[KERNEL] = job.kernel;
    fields[FROM] = job.from;
    fields[TO] = job.to;
    fields[STEP] = job.step;
    fields[COUNT] = job.count;
    fields[CHUNKS] = job.chunks;
    fields[FAILED] = 0;
    fields[FINISHED] = 0;
    for (let chunk = job.chunks - 1; chunk >= 0; chunk--) Atomics.store(fields, CLAIMS + LINE * chunk, 1);
    Atomics.add(fields, POSTED, 1);
    if (Atomics.load(fields, SLEEPERS) > 0) Atomics.notify(fields, POSTED);
    do this.work(0, threads, () => run);
    while (Atomics.load(fields, FINISHED) < job.chunks);
    return fields[FAILED] === 0;
  }

  /** Runs every chunk that it can claim. Gives false if it had to put one back for want of the kernel. */
  work(thread: number, threads: number, kernelOf: (id: number) => KernelFunction | undefined): boolean {
    const fields = this.#fields;
    // Each thread starts with the same share every time, so that its part of a field stays in its core's cache.
    const chunks = fields[CHUNKS];
    const first = Math.floor((thread * chunks) / threads);
    const own = Math.floor(((thread + 1) * chunks) / threads) - first;
    for (let i = 0; i < chunks; i++) {
      const chunk = i < own ? first + i : (first + chunks + own - 1 - i) % chunks;
      const claim = CLAIMS + LINE * chunk;
      if (Atomics.load(fields, claim) === 0 || Atomics.exchange(fields, claim, 0) === 0) continue;
      // The job can't change while a chunk of it is claimed, so only now is it safe to read.
      const run = kernelOf(fields[KERNEL]);
      if (!run) {
        Atomics.store(fields, claim, 1);
        return false;
      }
      this.#runChunk(run, chunk);
    }
    return true;
  }

  get posted(): number {
    return Atomics.load(this.#fields, POSTED);
  }

  /** Blocks until a job is posted after the one numbered `seen`. */
  awaitJobAfter(seen: number): void {
    const fields = this.#fields;
    for (const until = performance.now() + SPIN_MS; performance.now() < until; ) {
      for (let i = 0; i < 1000; i++) if (Atomics.load(fields, POSTED) !== seen) return;
    }
    Atomics.add(fields, SLEEPERS, 1);
    Atomics.wait(fields, POSTED, seen);
    Atomics.sub(fields, SLEEPERS, 1);
  }

  #runChunk(run: KernelFunction, chunk: number): void {
    const fields = this.#fields;
    const share = (fields[TO] - fields[FROM]) / fields[CHUNKS];
    try {
      run(
        fields[FROM] + Math.round(chunk * share),
        fields[FROM] + Math.round((chunk + 1) * share),
        fields[STEP],
        fields[COUNT],
      );
    } catch {
      fields[FAILED] = 1;
    }
    Atomics.add(fields, FINISHED, 1);
  }
}
