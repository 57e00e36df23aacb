import { bodyOf, type LoopBody, type LoopNode, type Node, sizeOf } from '../../graph/index.ts';
import { type Buffer, flatten, load, newBuffer, plus, stepsDone, store } from '../ir/index.ts';
import { collapseCounters } from '../kernels/collapse.ts';
import { finishKernel } from '../kernels/kernel.ts';
import { Lowering, type Reader } from '../kernels/lower.ts';
import { membersInRegisters, timeLoopKernel } from '../kernels/time-loop.ts';
import { launchOf, type Repeat, type Step } from '../plan.ts';
import type { Target } from '../target.ts';
import type { Destination } from './region.ts';

/** What planning a loop takes from the region around it. */
export interface Surroundings {
  readonly target: Target;
  readonly read: Reader;
  /** A loop's body is a region like any other, with a planner of its own. */
  readonly Planner: new (
    target: Target,
    outer: Reader,
    isInside: (node: Node) => boolean,
  ) => {
    want(node: Node): Buffer;
    wantIn(node: Node, destination: Destination): void;
    steps(): Step[];
  };
}

const bufferFor = ({ dtype, shape }: Node): Buffer => newBuffer(dtype, sizeOf(shape));

/** `states` hold the carries, then the tapes: their initial values before the steps, and their final ones after. */
export function planLoop(node: LoopNode, states: readonly Buffer[], around: Surroundings): Step[] {
  if (node.steps === 0) return [];
  const body = bodyOf(node);
  const members = membersInRegisters(body, around.target);
  if (!members) return [stepByStep(body, states, around)];
  const carries = body.carries.map(({ variable }, i) => [states[i], bufferFor(variable)] as const);
  const tapes = states.slice(carries.length);
  const kernel = finishKernel(
    collapseCounters(timeLoopKernel(body, members, { carries, tapes }, around.read, around.target)),
  );
  return [{ kind: 'repeat', steps: node.steps, isInKernel: true, body: [launchOf(kernel)], swaps: carries }];
}

function stepByStep(body: LoopBody, states: readonly Buffer[], { target, read: outer, Planner }: Surroundings): Repeat {
  const buffers = new Map<Node, Buffer>([...body.carries, ...body.tapes].map((x, i) => [x.variable, states[i]]));
  const index = plus(new Lowering(target.device, outer).at(body.start, []), stepsDone());
  const prologue: Step[] = [];
  if ([...body.varying].some((node) => node.kind === 'loop')) {
    // Kernels are told the step of the innermost loop alone, so inner loops find this one's in a buffer.
    const buffer = bufferFor(body.index);
    buffers.set(body.index, buffer);
    prologue.push(
      launchOf(finishKernel({ name: 'step', counters: [], effects: [store(buffer, flatten([], []), index)] })),
    );
  }
  const read: Reader = (node, at) => {
    const buffer = buffers.get(node);
    if (buffer) return load(buffer, flatten(at, node.shape));
    return node === body.index ? index : outer(node, at);
  };
  const planner = new Planner(target, read, (node) => body.varying.has(node));
  const swaps = body.carries.map(({ next }, i) => [states[i], planner.want(next)] as const);
  for (const { variable, value, row, when } of body.tapes) {
    planner.wantIn(value, { buffer: buffers.get(variable) as Buffer, shifts: [[row, sizeOf(value.shape)]], when });
  }
  return { kind: 'repeat', steps: body.steps, isInKernel: false, body: [...prologue, ...planner.steps()], swaps };
}
