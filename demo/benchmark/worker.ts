/** Does one task and is then ended, so that every first run starts cold and no library inherits another's memory. */
import { messageOf } from '../shell/dom.ts';
import { relativeError } from './check.ts';
import type { Contestant, LibraryId } from './contestants.ts';
import * as plain from './libraries/plain.ts';
import { affordableSteps, measure, type Timing } from './timing.ts';
import type { Library, Prepare } from './variants.ts';
import { type Inputs, SIZES, type SizeName, WORKLOADS, type WorkloadId } from './workloads.ts';

export interface Task {
  readonly contestant: Contestant;
  readonly workload: WorkloadId;
  readonly size: SizeName;
  /** The position of the variant among those of the workload. */
  readonly variant: number;
  /** `pace` finds how many of the steps are affordable, and `measure` times that many. */
  readonly job: 'pace' | 'measure';
  readonly steps: number;
}

export interface Answers {
  pace: number;
  measure: Timing & { readonly error: number };
}

/** Every message, even an empty one, is also a sign of life. */
export interface Message {
  readonly variants?: string[];
  readonly answer?: Answers[Task['job']];
  readonly problem?: string;
}

const LOADERS: Record<LibraryId, () => Promise<{ variants: Library }>> = {
  plain: async () => plain,
  ordinate: () => import('./libraries/ordinate.ts'),
  jax: () => import('./libraries/jax.ts'),
  tfjs: () => import('./libraries/tfjs.ts'),
  gpujs: () => import('./libraries/gpujs.ts'),
};

const send = (message: Message = {}): void => postMessage(message);

async function perform<Id extends WorkloadId>(task: Task & { workload: Id }): Promise<Message['answer']> {
  const { contestant, steps } = task;
  const workload: Id = task.workload;
  const library = await LOADERS[contestant.library]();
  const variants: Record<string, Prepare<Inputs[Id]>> = library.variants(contestant.backend)[workload];
  send({ variants: Object.keys(variants) });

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

addEventListener('message', ({ data }: MessageEvent<Task>) =>
  perform(data).then(
    (answer) => send({ answer }),
    (error) => send({ problem: messageOf(error) }),
  ),
);
