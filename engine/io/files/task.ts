import { AbortError } from '../../errors/index.ts';

/** What every reader and writer takes. */
export interface TaskOptions {
  /** Stops the work, which then rejects with an `AbortError`. */
  signal?: AbortSignal;
  /** Called with a fraction that rises to 1. */
  onProgress?: (fraction: number) => void;
}

/** Less than a frame, so that the page can draw between two slices. */
const SLICE_MS = 12;

interface Progress extends TaskOptions {
  sliceEnd: number;
  reported: number;
}

/** A stretch of a long job on the calling thread: it gives way to the page, reports progress and heeds `signal`. */
export class Task {
  readonly #progress: Progress;
  readonly #start: number;
  readonly #span: number;

  constructor(progress: Progress, start: number, span: number) {
    this.#progress = progress;
    this.#start = start;
    this.#span = span;
  }

  get signal(): AbortSignal | undefined {
    return this.#progress.signal;
  }

  /** The stretch between two fractions of this one. */
  part(from: number, to: number): Task {
    return new Task(this.#progress, this.#start + from * this.#span, (to - from) * this.#span);
  }

  /** One of `count` equal stretches. */
  share(index: number, count: number): Task {
    return this.part(index / count, (index + 1) / count);
  }

  /** Reports how far this stretch is, and lets the event loop turn if the slice is used up. */
  async pause(fraction: number): Promise<void> {
    const progress = this.#progress;
    const overall = this.#start + fraction * this.#span;
    if (overall >= progress.reported + 0.01 && overall < 1) {
      progress.reported = overall;
      progress.onProgress?.(overall);
    }
    if (performance.now() >= progress.sliceEnd) {
      await nextTurn();
      progress.sliceEnd = performance.now() + SLICE_MS;
    }
    this.throwIfAborted();
  }

  throwIfAborted(): void {
    if (this.signal?.aborted)
      throw new AbortError('The file was not finished: the signal was aborted.', { cause: this.signal.reason });
  }
}

export async function runTask<T>({ signal, onProgress }: TaskOptions, work: (task: Task) => Promise<T>): Promise<T> {
  const task = new Task({ signal, onProgress, sliceEnd: performance.now() + SLICE_MS, reported: 0 }, 0, 1);
  task.throwIfAborted();
  const result = await work(task);
  onProgress?.(1);
  return result;
}

/** Browsers slow timers down to one a second in a hidden tab, but not messages. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
