import type { DeviceBuffer, Pause } from '../../backends/backend.ts';
import { CPU_OPERATIONS_PER_MS } from '../cost.ts';
import type { Leg, Route } from './choose.ts';
import type { Errand, Helpers } from './helpers.ts';
import type { Plan } from './plan.ts';
import { allDownloaded, letGoOf, Resident } from './resident.ts';
import type { Sharding } from './sharding.ts';
import type { Stage } from './staging.ts';

/** A job that has its inputs and its route. */
export interface Execution {
  readonly plan: Plan;
  readonly route: Route;
  readonly inputs: readonly Resident[];
  readonly scalars: Float64Array;
  readonly pause: Pause;
  readonly helpers: Helpers;
}

/** About twice what a worker takes to start. Shorter work goes ahead alone, and finds the helpers ready next time. */
const WORTH_WAITING_MS = 200;
const LISTENING_MS = 25;

/** Gives the results, which are the caller's to let go of. */
export async function execute(execution: Execution): Promise<Resident[]> {
  const { route, plan, pause, helpers } = execution;
  const { device, before, sharding } = route;
  if (before) return runAfter(await runLeg(before, { ...execution, pause: () => pause(0) }), route, execution);
  const isLong = sharding !== undefined && plan.cost.operations / CPU_OPERATIONS_PER_MS > WORTH_WAITING_MS;
  if (!sharding || !(await helpers.muster(sharding.shards.length - 1, isLong))) return runLeg(route, execution);
  return runAfter(await runShards(sharding, execution), { device, stage: sharding.join }, execution);
}

const scalarsFor = (stage: Stage, scalars: Float64Array): Float64Array =>
  Float64Array.from(stage.scalars, (position) => scalars[position]);

async function runLeg({ device, stage }: Leg, { inputs, scalars, pause }: Execution): Promise<Resident[]> {
  const buffers: DeviceBuffer[] = [];
  for (const position of stage.inputs) buffers.push(await inputs[position].bufferOn(device));
  const results = await device.run(stage.program, buffers, scalarsFor(stage, scalars), pause);
  return results.map((buffer) => Resident.on(device, buffer));
}

/** Runs a leg that reads the results of earlier ones, and lets go of those. */
async function runAfter(staged: Resident[], leg: Leg, execution: Execution): Promise<Resident[]> {
  try {
    return await runLeg(leg, { ...execution, inputs: [...execution.inputs, ...staged] });
  } finally {
    letGoOf(staged);
  }
}

/** Runs the first shard here and the others on helpers. Gives all their results, in order. */
async function runShards({ shards: [own, ...others] }: Sharding, execution: Execution): Promise<Resident[]> {
  const { route, inputs, scalars, pause, helpers } = execution;
  const errands: Errand[] = [];
  let results: Resident[] = [];
  try {
    for (const [helper, stage] of others.entries()) {
      const values = await allDownloaded(stage.inputs.map((position) => inputs[position].download()));
      errands.push(helpers.send(helper, stage.program.text, values, scalarsFor(stage, scalars)));
    }
    const theirs = Promise.all(errands.map((errand) => errand.results));
    theirs.catch(() => {});
    results = await runLeg({ device: route.device, stage: own }, execution);
    const values = await whileListening(theirs, pause);
    const { roots } = own.program;
    return [...results, ...values.flatMap((part) => part.map((each, i) => Resident.of(each, roots[i].dtype)))];
  } catch (error) {
    for (const errand of errands) errand.abort();
    letGoOf(results);
    throw error;
  }
}

/** Waits for work done elsewhere, and throws meanwhile if the job is aborted. */
async function whileListening<T>(work: Promise<T>, pause: Pause): Promise<T> {
  let timer: ReturnType<typeof setInterval> | undefined;
  const aborted = new Promise<never>((_, reject) => {
    timer = setInterval(() => pause(0).catch(reject), LISTENING_MS);
  });
  return Promise.race([work, aborted]).finally(() => clearInterval(timer));
}
