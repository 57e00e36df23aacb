/** How one variant is timed. All times are in milliseconds. */
import type { Run, Values } from './variants.ts';

/** A run that would take longer than `LONGEST_RUN` is cut to about `SHORTENED_RUN`, and its time scaled up. */
const LONGEST_RUN = 1000;
const SHORTENED_RUN = 200;
/** A run this long is mostly steps rather than overhead, so its pace can be trusted. */
const TELLING_RUN = 80;

/** Browsers round their clocks to as much as 1 ms, so briefer runs are timed in batches that take this long. */
const SHORTEST_BATCH = 10;

const WARM_UP = { time: 200, most: 20 };
const TIMED = { time: 400, fewest: 3, most: 21 };

export interface Timing {
  /** Uploading, compiling and running once. */
  readonly first: number;
  readonly warm: readonly number[];
}

export const median = (times: readonly number[]): number => times.toSorted((a, b) => a - b)[times.length >> 1];

async function timed<Result>(work: () => Result | Promise<Result>): Promise<[number, Result]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

/** How many of `steps` can be taken in reasonable time, found from ever longer runs: all, or a multiple of `stride`. */
export async function affordableSteps(
  prepare: (steps: number) => Run | Promise<Run>,
  steps: number,
  stride: number,
): Promise<number> {
  for (let tried = stride; tried < steps; tried *= 4) {
    const run = await prepare(tried);
    await run();
    const [time] = await timed(run);
    const pace = time / tried;
    if (pace * steps <= LONGEST_RUN) break;
    if (time >= TELLING_RUN) return stride * Math.ceil(SHORTENED_RUN / pace / stride);
  }
  return steps;
}

/** Times the first run and the warm ones, and gives the results of the first and the last. */
export async function measure(prepare: () => Run | Promise<Run>, onRun: () => void): Promise<[Timing, Values[]]> {
  const [preparing, run] = await timed(prepare);
  const [running, firstResult] = await timed(run);
  let lastResult = firstResult;

  let batch = 1;
  async function runBatch(): Promise<void> {
    for (let i = 0; i < batch; i++) lastResult = await run();
  }

  async function repeat({ time = 0, fewest = 0, most = 0 }): Promise<number[]> {
    const times: number[] = [];
    for (let spent = 0; times.length < fewest || (spent < time && times.length < most); ) {
      onRun();
      const [taken] = await timed(runBatch);
      spent += taken;
      if (taken < SHORTEST_BATCH) batch *= 2;
      else times.push(taken / batch);
    }
    return times;
  }

  await repeat(WARM_UP);
  const warm = await repeat(TIMED);
  // One run can't be batched. Where the clock missed it, it took at least as long as a warm one.
  const first = preparing + running || median(warm);
  return [{ first, warm }, [firstResult, lastResult]];
}
