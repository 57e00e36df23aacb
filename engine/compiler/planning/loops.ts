import { bodyOf, type LoopNode } from '../../graph/index.ts';
import type { Buffer } from '../ir/index.ts';
import { collapseCounters } from '../kernels/collapse.ts';
import { finishKernel } from '../kernels/kernel.ts';
import { membersInRegisters } from '../kernels/registers.ts';
import { timeLoopKernel } from '../kernels/time-loop.ts';
import { launchOf, type Repeat, type Step } from '../plan.ts';
import { inBlocks } from './blocks.ts';
import { bufferFor, type Surroundings, stepByStep } from './steps.ts';
import { unrolled } from './unroll.ts';

/**
 * Gives a loop the first schedule that suits it: state in registers, state in cache, or launches for each step.
 * `states` hold the carries, then the tapes: their initial values before the steps, and their final ones after.
 */
export function planLoop(node: LoopNode, states: readonly Buffer[], around: Surroundings): Step[] {
  if (node.steps === 0) return [];
  const places = states.map((buffer) => ({ buffer }));
  return [
    inRegisters(node, states, around) ?? inBlocks(node, states, around) ?? stepByStep(bodyOf(node), places, around),
  ];
}

function inRegisters(node: LoopNode, states: readonly Buffer[], { read, target }: Surroundings): Repeat | undefined {
  const flat = unrolled(node, target);
  const body = flat && bodyOf(flat);
  const members = body && membersInRegisters(body, target);
  if (!members) return undefined;
  const carries = body.carries.map(({ variable }, i) => [states[i], bufferFor(variable)] as const);
  const draft = timeLoopKernel(body, members, { carries, tapes: states.slice(carries.length) }, read, target);
  const kernel = finishKernel(collapseCounters(draft));
  return { kind: 'repeat', steps: node.steps, isInKernel: true, body: [launchOf(kernel)], swaps: carries };
}
