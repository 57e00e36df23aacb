import { afterPass, type Node, type Program, sizeOf } from '../../graph/index.ts';
import { type Buffer, flatten, forgetExpressions, load, newBuffer, scalarAt } from '../ir/index.ts';
import type { Reader } from '../kernels/lower.ts';
import { buffersOf, type Plan, type ScheduledStep, type Step } from '../plan.ts';
import type { Target } from '../target.ts';
import { withRunTimeOffsets } from './offsets.ts';
import { Planner } from './planner.ts';
import { simplify } from './simplify.ts';
import { specialise } from './specialise.ts';

/** Turns a graph into kernels, their order, and the lives of the buffers between them. */
export function planProgram(program: Program, target: Target): Plan {
  const buffers = new Map<Node, Buffer>(
    program.inputs.map((node) => [node, newBuffer(node.dtype, sizeOf(node.shape))]),
  );
  const slots = new Map<Node, number>(program.scalars.map((node, slot) => [node, slot]));
  const readLeaf: Reader = (node, index) => {
    if (node.kind === 'scalar') return scalarAt(slots.get(node) as number, node.dtype);
    return node.kind === 'data' ? load(buffers.get(node) as Buffer, flatten(index, node.shape)) : undefined;
  };
  const simple = afterPass('simplify', simplify(program.roots));
  forgetExpressions();
  const planner = new Planner(target, readLeaf, () => true);
  const outputs = specialise(simple, target).map((root) => planner.want(root));
  const inputs = [...buffers.values()];
  const planned = planner.steps();
  const { steps, offsets } = target.device === 'cpu' ? withRunTimeOffsets(planned, slots.size) : { steps: planned };
  return { inputs, outputs, offsets, schedule: withLifetimes(steps, inputs, outputs) };
}

function withLifetimes(steps: readonly Step[], inputs: readonly Buffer[], outputs: readonly Buffer[]): ScheduledStep[] {
  const used = steps.map(buffersOf);
  const firstUses = (uses: readonly (readonly Buffer[])[], except: readonly Buffer[]): Buffer[][] => {
    const seen = new Set(except);
    return uses.map((buffers) => buffers.filter((buffer) => !seen.has(buffer) && seen.add(buffer)));
  };
  const allocate = firstUses(used, inputs);
  const release = firstUses(used.toReversed(), [...inputs, ...outputs]).reverse();
  return steps.map((step, i) => ({ step, allocate: allocate[i], release: release[i] }));
}
