/** Does one task and is then ended, so that every first run starts cold and no library inherits another's memory. */
import { messageOf } from '../shell/dom.ts';
import { relativeError } from './check.ts';
import type { Contestant, LibraryId } from './contestants.ts';
import type { EverydayId, EverydayTimes } from './everyday/index.ts';
import * as plain from './libraries/plain.ts';
import { affordableSteps, measure, type Timing } from './timing.ts';
import type { Library, Prepare, Variants } from './variants.ts';
import { type Inputs, SIZES, type SizeName, WORKLOADS, type WorkloadId } from './workloads.ts';

export interface Entry {
  readonly contestant: Contestant;
  readonly workload: WorkloadId;
  readonly size: SizeName;
  /** The position of the variant among those of the workload. */
  readonly variant: number;
}

/** `pace` finds how many of the steps are affordable, and `measure` times that many. */
export type Task =
  | (Entry & { readonly job: 'pace' | 'measure'; readonly steps: number })
  | { readonly job: 'everyday'; readonly id: EverydayId };

export interface Answers {
  pace: number;
  measure: Timing & { readonly error: number };
  everyday: EverydayTimes;
}

/** Every message, even an empty one, is also a sign of life. */
export interface Message {
  readonly variants?: string[];
  readonly answer?: Answers[Task['job']];
  readonly problem?: string;
}

const LOADERS: Record<LibraryId, () => Promise<{ variants: Library }>> = {
  plain: async () => plain,
  async ordinate() {
    await (await import('./start-engine.ts')).startEngine();
    return import('./libraries/ordinate.ts');
  },
  jax: () => import('./libraries/jax.ts'),
  tfjs: () => import('./libraries/tfjs.ts'),
  gpujs: () => import('./libraries/gpujs.ts'),
};

const send = (message: Message = {}): void => postMessage(message);

/**
 * A library fetches more of itself when it is first used: a worker, a backend, a binary. One small sum, of a shape that
 * no workload has, gets that done before the clock starts.
 */
async function start(library: Variants, variant: string): Promise<void> {
  const hasThreads = (name: string): boolean => name.endsWith('threads');
  const sums = Object.entries(library.W3b);
  const [, prepare] = sums.find(([name]) => hasThreads(name) === hasThreads(variant)) ?? sums[0];
  const run = await prepare(WORKLOADS.W3b.inputs({ ...SIZES.tiny, shape: [8, 32, 32] }), 1);
  await run();
}

async function perform<Id extends WorkloadId>(
  task: Task & Entry & { workload: Id; steps: number },
): Promise<Message['answer']> {
  const { contestant, steps } = task;
  const workload: Id = task.workload;
  const library = (await LOADERS[contestant.library]()).variants(contestant.backend);
  const variants: Record<string, Prepare<Inputs[Id]>> = library[workload];
  send({ variants: Object.keys(variants) });
  await start(library, Object.keys(variants)[task.variant]);

  const inputs = WORKLOADS[workload].inputs(SIZES[task.size]);
  const prepare = (steps: number) => {
    send();
    return Object.values(variants)[task.variant](inputs, steps);
  };
  if (task.job === 'pace') return affordableSteps(prepare, steps, WORKLOADS[workload].stride ?? steps);

  const [timing, results] = await measure(() => prepare(steps), send);
  const [reference] = Object.values<Prepare<Inputs[Id]>>(plain.variants('loop')[workload]);
  const expected = await (await reference(inputs, steps))();
  return { ...timing, error: Math.max(...results.map((result) => relativeError(result, expected))) };
}

async function everyday(id: EverydayId): Promise<EverydayTimes> {
  const { timeEveryday } = await import('./everyday/index.ts');
  return timeEveryday(id, send);
}

addEventListener('message', ({ data }: MessageEvent<Task>) =>
  (data.job === 'everyday' ? everyday(data.id) : perform(data)).then(
    (answer) => send({ answer }),
    (error) => send({ problem: messageOf(error) }),
  ),
);
