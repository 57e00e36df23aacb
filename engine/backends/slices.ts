/** Long enough that pausing costs nothing; short enough for a prompt abort and for the GPU's watchdog. */
const SLICE_MS = 25;
const FASTEST_GROWTH = 8;

/** Learns how much work fits in one slice of time. It never goes below its first size, whatever else slows the device. */
export class SliceSizer {
  size: number;
  readonly #least: number;

  constructor(firstSize: number) {
    this.size = firstSize;
    this.#least = firstSize;
  }

  record(work: number, elapsedMs: number): void {
    const fitting = (work * SLICE_MS) / Math.max(elapsedMs, 0.01);
    this.size = Math.max(this.#least, Math.min(fitting, this.size * FASTEST_GROWTH));
  }
}

/** Tells when a run has held its thread for a slice. */
export class SliceClock {
  #began = performance.now();

  get isDue(): boolean {
    return performance.now() - this.#began >= SLICE_MS / 2;
  }

  restart(): void {
    this.#began = performance.now();
  }
}

/** Work that can stop now and then: it yields the fraction done. */
export type Sliced<T> = Generator<number, T, undefined>;

export function finishNow<T>(work: Sliced<T>): T {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** Runs the work, pausing once a slice. If the pause throws, the work's `finally` blocks run. */
export async function finishInSlices<T>(work: Sliced<T>, pause: (fraction: number) => Promise<void>): Promise<T> {
  const clock = new SliceClock();
  try {
    for (;;) {
      const { done, value } = work.next();
      if (done) return value;
      if (!clock.isDue) continue;
      await pause(value);
      clock.restart();
    }
  } finally {
    work.return(undefined as T);
  }
}
