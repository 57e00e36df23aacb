import type { DeviceBuffer, Pause } from '../../backends/backend.ts';
import type { HostArray } from '../../graph/index.ts';
import type { Task } from '../protocol.ts';
import type { Leg, Route } from './choose.ts';
import type { Plan } from './plan.ts';
import { letGoOf, Resident } from './resident.ts';

/** A job that has its inputs and its route. */
export interface Execution {
  readonly plan: Plan;
  readonly route: Route;
  readonly inputs: readonly Resident[];
  readonly scalars: Float64Array;
  readonly pause: Pause;
}

/** Gives the results, which are the caller's to let go of. */
export async function execute(execution: Execution): Promise<Resident[]> {
  const { route, inputs, pause } = execution;
  if (!route.before) return runLeg(route, execution);
  const staged = await runLeg(route.before, { ...execution, pause: () => pause(0) });
  try {
    return await runLeg(route, { ...execution, inputs: [...inputs, ...staged] });
  } finally {
    letGoOf(staged);
  }
}

async function runLeg({ device, stage }: Leg, { inputs, scalars, pause }: Execution): Promise<Resident[]> {
  const buffers: DeviceBuffer[] = [];
  for (const position of stage.inputs) buffers.push(await inputs[position].bufferOn(device));
  const ownScalars = Float64Array.from(stage.scalars, (position) => scalars[position]);
  const results = await device.run(stage.program, buffers, ownScalars, pause);
  return results.map((buffer) => Resident.on(device, buffer));
}

/** Lets every download finish before one's failure is passed on, since the buffers are then freed. */
export async function allDownloaded(downloads: (HostArray | Promise<HostArray>)[]): Promise<HostArray[]> {
  await Promise.allSettled(downloads);
  return Promise.all(downloads);
}

/** Runs a solver that calls the program with its own values for some of the inputs. */
export async function runTask({ name, unknowns, settings }: Task, execution: Execution): Promise<unknown> {
  const { TASKS } = await import('../../solvers/index.ts');
  const { plan, pause } = execution;
  let fraction = 0;

  async function objective(values: readonly HostArray[]): Promise<HostArray[]> {
    const inputs = [...execution.inputs];
    const held: Resident[] = [];
    unknowns.forEach((positions, i) => {
      for (const position of positions) {
        inputs[position] = Resident.of(values[i], plan.program.inputs[position].dtype);
        held.push(inputs[position]);
      }
    });
    try {
      const results = await execute({ ...execution, inputs, pause: () => pause(fraction) });
      held.push(...results);
      return await allDownloaded(results.map((result) => result.download()));
    } finally {
      letGoOf(held);
    }
  }

  return TASKS[name as keyof typeof TASKS](objective, settings as never, (done) => {
    fraction = done;
    return pause(done);
  });
}
