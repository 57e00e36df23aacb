import { inOrder, type Program } from '../../graph/index.ts';
import type { Buffer } from '../ir/index.ts';
import { buffersOf, launchOf, type Plan, type ScheduledStep, type Step } from '../plan.ts';
import { planProgram } from '../planning/plan-program.ts';
import { forWorkgroups } from './launches.ts';
import { MemberLoops } from './members.ts';
import { withPrologue } from './prologue.ts';
import type { GpuTarget } from './workgroup.ts';

/** Plans a program as for any device, then gives its kernels to workgroups where that pays. */
export function planForGpu(program: Program, target: GpuTarget): Plan {
  const loops = new MemberLoops(target);
  const mayGain =
    target.hasWorkgroups || inOrder(program.roots).some((x) => x.kind === 'loop' && x.while !== undefined);
  const plan = planProgram(program, { ...target, blocks: mayGain ? loops : undefined });
  const users = new Map<Buffer, number>();
  for (const buffer of [...plan.outputs, ...plan.schedule.flatMap(({ step }) => buffersOf(step))])
    users.set(buffer, (users.get(buffer) ?? 0) + 1);

  const regroup = (step: Step): Step[] => {
    if (step.kind === 'launch') return target.hasWorkgroups ? forWorkgroups(step.kernel, target) : [step];
    return [loops.stepFor(step) ?? (step.isInKernel ? step : { ...step, body: joined(step.body.flatMap(regroup)) })];
  };
  const joined = (steps: readonly Step[]): Step[] => {
    const uses = steps.flatMap(buffersOf);
    const isPassedOn = (buffer: Buffer): boolean =>
      users.get(buffer) === 2 && uses.filter((other) => other === buffer).length === 2;
    const result: Step[] = [];
    for (const step of steps) {
      const last = result.at(-1);
      const both =
        last?.kind === 'launch' &&
        step.kind === 'launch' &&
        withPrologue(last.kernel, step.kernel, (buffer) => isPassedOn(buffer) && step.kernel.buffers.includes(buffer));
      if (both) result[result.length - 1] = launchOf(both);
      else result.push(step);
    }
    return result;
  };
  return { ...plan, schedule: plan.schedule.flatMap((old) => inPlaceOf(old, regroup(old.step), users)) };
}

/** Schedules steps where one was. A buffer that they bring lives from its first use to its last. */
function inPlaceOf(old: ScheduledStep, steps: readonly Step[], known: ReadonlyMap<Buffer, unknown>): ScheduledStep[] {
  const added = steps.map((step) => [...new Set(buffersOf(step))].filter((buffer) => !known.has(buffer)));
  const absentFrom = (others: Buffer[][], i: number): Buffer[] => {
    const used = new Set(others.flat());
    return added[i].filter((buffer) => !used.has(buffer));
  };
  return steps.map((step, i) => ({
    step,
    allocate: [...(i === 0 ? old.allocate : []), ...absentFrom(added.slice(0, i), i)],
    release: [...(i === steps.length - 1 ? old.release : []), ...absentFrom(added.slice(i + 1), i)],
  }));
}
