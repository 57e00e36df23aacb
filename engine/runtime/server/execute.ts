import type { DeviceBuffer, Pause } from '../../backends/backend.ts';
import { CPU_OPERATIONS_PER_MS } from '../cost.ts';
import type { Placement, Route } from './choose.ts';
import type { HelperJob, Helpers } from './helpers.ts';
import { allDownloaded, Resident, releaseAll } from './resident.ts';
import type { Sharding } from './sharding.ts';
import type { Subprogram } from './subprograms.ts';
import type { Workload } from './workload.ts';

/** A job that has its inputs and its route. */
export interface Execution {
  readonly workload: Workload;
  readonly route: Route;
  readonly inputs: readonly Resident[];
  readonly scalars: Float64Array;
  readonly pause: Pause;
  readonly helpers: Helpers;
  readonly flushSubnormals: boolean;
}

/** About twice what a worker takes to start. Shorter work goes ahead alone, and finds the helpers ready next time. */
const WORTH_WAITING_MS = 200;
const LISTENING_MS = 25;

/** Gives the results, which are the caller's to let go of. */
export async function execute(execution: Execution): Promise<Resident[]> {
  const { route, workload, pause, helpers } = execution;
  const { device, before, after, sharding } = route;
  if (after) {
    const earlier = await execute({ ...execution, route: { ...route, after: undefined } });
    return runAfter(earlier, after, { ...execution, pause: () => pause(1) });
  }
  if (before) return runAfter(await runPlaced(before, { ...execution, pause: () => pause(0) }), route, execution);
  const isLong = sharding !== undefined && workload.cost.operations / CPU_OPERATIONS_PER_MS > WORTH_WAITING_MS;
  if (!sharding || !(await helpers.ensure(sharding.shards.length - 1, isLong))) return runPlaced(route, execution);
  return runAfter(await runShards(sharding, execution), { device, part: sharding.join }, execution);
}

const scalarsFor = (part: Subprogram, scalars: Float64Array): Float64Array =>
  Float64Array.from(part.scalars, (position) => scalars[position]);

async function runPlaced({ device, part }: Placement, { inputs, scalars, pause }: Execution): Promise<Resident[]> {
  const buffers: DeviceBuffer[] = [];
  for (const position of part.inputs) buffers.push(await inputs[position].bufferOn(device));
  const results = await device.run(part.program, buffers, scalarsFor(part, scalars), pause);
  return results.map((buffer) => Resident.on(device, buffer));
}

/** Runs a subprogram that reads the results of earlier ones, and lets go of those. */
async function runAfter(earlier: Resident[], placement: Placement, execution: Execution): Promise<Resident[]> {
  try {
    return await runPlaced(placement, { ...execution, inputs: [...execution.inputs, ...earlier] });
  } finally {
    releaseAll(earlier);
  }
}

/** Runs the first shard here and the others on helpers. Gives all their results, in order. */
async function runShards({ shards: [own, ...others] }: Sharding, execution: Execution): Promise<Resident[]> {
  const { route, inputs, scalars, pause, helpers } = execution;
  const jobs: HelperJob[] = [];
  let results: Resident[] = [];
  try {
    for (const [helper, part] of others.entries()) {
      const values = await allDownloaded(part.inputs.map((position) => inputs[position].download()));
      jobs.push(helpers.send(helper, part.program.text, values, scalarsFor(part, scalars), execution.flushSubnormals));
    }
    const theirs = Promise.all(jobs.map((job) => job.results));
    theirs.catch(() => {});
    results = await runPlaced({ device: route.device, part: own }, execution);
    const values = await whileListening(theirs, pause);
    const { roots } = own.program;
    return [...results, ...values.flatMap((part) => part.map((each, i) => Resident.of(each, roots[i].dtype)))];
  } catch (error) {
    for (const job of jobs) job.abort();
    releaseAll(results);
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
