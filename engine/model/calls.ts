/** The calls that step a model from start to end. They load on demand, so defining a model costs a page little. */
import type { LabelledArray } from '../array/index.ts';
import type { Summaries } from '../inference/index.ts';
import { type ComputeOptions, type Explanation, explain } from '../runtime/index.ts';
import { Call } from './lowering/call.ts';
import type { Recorded } from './lowering/record.ts';
import { evaluateRun, prepareRun } from './lowering/run.ts';
import type { Setting } from './lowering/setting.ts';
import { Simulation } from './simulation/simulation.ts';
import { Stepper, type StepperOptions } from './simulation/stepper.ts';
import { lazyRunOf } from './unroll.ts';

export { sourceOf } from './unroll.ts';

type Options = StepperOptions & ComputeOptions & { readonly summaries?: Summaries };
type Results = Iterable<readonly [string, LabelledArray]>;

export async function run(setting: Setting, recorded: Recorded, options: Options): Promise<Results> {
  if (options.summaries !== undefined) {
    const { judge, ...lazy } = lazyRunOf(new Call(setting), recorded);
    const { summarise } = await import('../inference/calls.ts');
    const { arrays, alongside } = await summarise(lazy, options.summaries, options);
    judge(alongside);
    return arrays;
  }
  const byEvents = [...recorded.values()].some((kept) => kept.byEvents);
  return byEvents ? runInSegments(setting, options) : evaluateRun(new Call(setting), recorded, options);
}

/** A run as a simulation takes it, so that a history kept by its events is dense for one segment at a time. */
async function runInSegments(setting: Setting, { signal, onProgress, ...options }: Options): Promise<Results> {
  const stepper = new Stepper(setting.system, options, setting);
  await stepper.reach(stepper.everyHistoryTo(setting.system.clock.last), { signal, onProgress });
  const simulation = new Simulation(stepper);
  return Promise.all([...stepper.recorded.keys()].map(async (name) => [name, await simulation.read(name)] as const));
}

export async function explainRun(setting: Setting, recorded: Recorded, options: ComputeOptions): Promise<Explanation> {
  const { prepared, values } = await prepareRun(new Call(setting), recorded, options);
  return explain(prepared.with(values), options);
}
