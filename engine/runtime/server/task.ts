import type { HostArray } from '../../graph/index.ts';
import type { Task } from '../protocol.ts';
import { type Execution, execute } from './execute.ts';
import { allDownloaded, Resident, releaseAll } from './resident.ts';

/** Runs a solver that calls the program with its own values for some of the inputs. */
export async function runTask({ name, unknowns, settings }: Task, execution: Execution): Promise<unknown> {
  const { TASKS } = await import('../../solvers/index.ts');
  const { workload, pause } = execution;
  let fraction = 0;

  async function objective(values: readonly HostArray[]): Promise<HostArray[]> {
    const inputs = [...execution.inputs];
    const held: Resident[] = [];
    unknowns.forEach((positions, i) => {
      for (const position of positions) {
        inputs[position] = Resident.of(values[i], workload.program.inputs[position].dtype);
        held.push(inputs[position]);
      }
    });
    try {
      const results = await execute({ ...execution, inputs, pause: () => pause(fraction) });
      held.push(...results);
      return await allDownloaded(results.map((result) => result.download()));
    } finally {
      releaseAll(held);
    }
  }

  return TASKS[name as keyof typeof TASKS](objective, settings as never, (done) => {
    fraction = done;
    return pause(done);
  });
}
