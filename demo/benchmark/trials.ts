/** Runs a contestant on a workload, in workers that can be ended at any moment. */
import { messageOf } from '../shell/dom.ts';
import { checkError } from './check.ts';
import type { Contestant } from './contestants.ts';
import type { EverydayId, EverydayTimes } from './everyday/index.ts';
import { median } from './timing.ts';
import type { Answers, Entry, Message, Task } from './worker.ts';
import { SIZES, type Size, type SizeName, WORKLOADS, type WorkloadId } from './workloads.ts';

/** How long a worker may be silent, which it is while it fetches its library and during each run. */
const PATIENCE_SECONDS = 30;

/** One variant's figures, in milliseconds. Where steps were left out, they are scaled to the whole workload. */
export interface Measured {
  readonly variant: string;
  readonly first: number;
  /** The median of `runs`. */
  readonly warm: number;
  readonly runs: readonly number[];
  /** The steps that were taken, if they were not all. */
  readonly scaledFrom?: number;
  readonly error: number;
}

export interface Failed {
  readonly variant: string;
  readonly problem: string;
}

export type Trial = Measured | Failed;

export const isMeasured = (trial: Trial): trial is Measured => !('problem' in trial);

function inWorker<Job extends Task['job']>(
  task: Task & { job: Job },
  signal: AbortSignal,
  onVariants?: (names: string[]) => void,
): Promise<Answers[Job]> {
  signal.throwIfAborted();
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  const ended = new AbortController();
  let watchdog: ReturnType<typeof setTimeout>;
  return new Promise<Answers[Job]>((resolve, reject) => {
    const fail = (problem: string): void => reject(new Error(problem));
    const watch = (): void => {
      clearTimeout(watchdog);
      watchdog = setTimeout(
        fail,
        1000 * PATIENCE_SECONDS,
        `It was cut off after ${PATIENCE_SECONDS} s without a result.`,
      );
    };
    worker.onmessage = ({ data: { variants, answer, problem } }: MessageEvent<Message>) => {
      watch();
      if (variants) onVariants?.(variants);
      if (answer !== undefined) resolve(answer as Answers[Job]);
      if (problem !== undefined) fail(problem);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      fail(event.message || 'Its worker could not be loaded.');
    };
    signal.addEventListener('abort', () => reject(signal.reason), { signal: ended.signal });
    watch();
    worker.postMessage(task);
  }).finally(() => {
    worker.terminate();
    clearTimeout(watchdog);
    ended.abort();
  });
}

async function tryVariant(
  entry: Entry,
  signal: AbortSignal,
  onVariants: (names: string[]) => void,
): Promise<Omit<Measured, 'variant'>> {
  const { stride = 1, tolerance } = WORKLOADS[entry.workload];
  const size: Size = SIZES[entry.size];
  const all = size.steps[entry.workload] ?? 1;
  const steps = all > stride ? await inWorker({ ...entry, job: 'pace', steps: all }, signal, onVariants) : all;
  const { first, warm, error } = await inWorker({ ...entry, job: 'measure', steps }, signal, onVariants);
  checkError(error, tolerance);
  const runs = warm.map((time) => (time * all) / steps);
  // Compiling happens once, so the steps that were left out are added to the first run at the warm pace.
  const leftOut = median(runs) - median(warm);
  return { first: first + leftOut, warm: median(runs), runs, error, ...(steps < all && { scaledFrom: steps }) };
}

/** Tries every variant that a contestant has for a workload. It rejects only when aborted. */
export async function runTrials(
  entry: { contestant: Contestant; workload: WorkloadId; size: SizeName },
  signal: AbortSignal,
): Promise<Trial[]> {
  const trials: Trial[] = [];
  // Only a worker loads the library, so the variants are unknown until the first has done so.
  let names = ['loading'];
  for (let variant = 0; variant < names.length; variant++) {
    const outcome = await tryVariant({ ...entry, variant }, signal, (all) => {
      names = all;
    }).catch((error) => ({ problem: messageOf(error) }));
    signal.throwIfAborted();
    trials.push({ variant: names[variant], ...outcome });
  }
  return trials;
}

export interface EverydayResult {
  readonly id: EverydayId;
  readonly times?: EverydayTimes;
  readonly problem?: string;
}

/** It rejects only when aborted. */
export async function runEveryday(id: EverydayId, signal: AbortSignal): Promise<EverydayResult> {
  try {
    return { id, times: await inWorker({ job: 'everyday', id }, signal) };
  } catch (error) {
    signal.throwIfAborted();
    return { id, problem: messageOf(error) };
  }
}
