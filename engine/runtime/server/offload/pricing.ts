/** What `auto` weighs against the time of a GPU's plan: the CPU's time for the same work, and that of moving the data. */

import { costOfOp, LANES, likelySteps } from '../../../compiler/index.ts';
import { bodyOf, inOrder, isWide, type Node, outerInputsOf, type Program, sizeOf } from '../../../graph/index.ts';
import { movingMs } from '../../cost.ts';
import type { GpuSplit } from './split.ts';

// Round figures for a laptop. They need only be right to within a few times.
/** On one core, counting each SIMD lane. */
const INSTRUCTIONS_PER_MS = 1.2e7;
/** Threads share cores, memory and power, so n of them do the work of about n to this power. */
const SCALING = 0.75;
/** Fewer values than this aren't worth a thread: in an array, and in a step of a loop, whose members are shared once. */
const VALUES_A_THREAD = { outside: 2 ** 14, inLoop: 16 };
/** A submit and a readback, with a share of compiling the shaders. */
const GPU_CALL_MS = 3;
/** The CPU copies the data to and from its worker too, but not on to a device and back. */
const SHARE_OF_MOVING_ON_CPU = 0.5;
/** For each value, where the work goes one value at a time and not in SIMD lanes. */
const INSTRUCTIONS: { readonly [Kind in Node['kind']]?: number } = { gather: 4, scan: 8, scatter: 8, argsort: 200 };

/** In milliseconds. */
export interface Price {
  readonly onCpu: number;
  /** All that the GPU's route takes but its kernels. */
  readonly aroundGpu: number;
}

/** `isOnGpu` tells for each input whether it is persisted there. */
export function priceOf(
  program: Program,
  { before, main, after }: GpuSplit,
  { threads, isOnGpu }: { threads: number; isOnGpu: readonly boolean[] },
): Price {
  const there = program.inputs.filter((_, i) => isOnGpu[i]);
  const fetching = there.length > 0 ? GPU_CALL_MS + movingMs(there) : 0;
  const onCpu = (part?: Program): number =>
    part ? computingMs(part, threads) + SHARE_OF_MOVING_ON_CPU * movingMs([...part.inputs, ...part.roots]) : 0;
  const sent = main.program.inputs.filter((_, i) => !isOnGpu[main.inputs[i]]);
  return {
    onCpu: onCpu(program) + fetching,
    aroundGpu:
      GPU_CALL_MS + movingMs([...sent, ...main.program.roots]) + onCpu(before?.program) + onCpu(after?.program),
  };
}

const times = new WeakMap<Program, { threads: number; ms: number }>();

function computingMs(program: Program, threads: number): number {
  const known = times.get(program);
  if (known?.threads === threads) return known.ms;
  const ms = instructionsIn(inOrder(program.roots, outerInputsOf), threads, false) / INSTRUCTIONS_PER_MS;
  times.set(program, { threads, ms });
  return ms;
}

/** Those of the busiest thread. */
function instructionsIn(nodes: Iterable<Node>, threads: number, isInLoop: boolean): number {
  // Without shared memory, only the members of a sweep are divided among workers.
  const most = isInLoop || globalThis.crossOriginIsolated !== false ? threads : 1;
  let total = 0;
  for (const node of nodes) {
    if (node.kind === 'loop') total += likelySteps(node) * instructionsIn(bodyOf(node).varying, threads, true);
    const values = sizeOf((node.kind === 'reduce' || node.kind === 'scatter' ? node.inputs[0] : node).shape);
    const sharing = Math.min(most, Math.ceil(values / VALUES_A_THREAD[isInLoop ? 'inLoop' : 'outside'])) || 1;
    total += (instructionsFor(node) * Math.max(values, LANES) * (isWide(node.dtype) ? 2 : 1)) / sharing ** SCALING;
  }
  return total;
}

function instructionsFor(node: Node): number {
  if (node.kind === 'map')
    return costOfOp(
      'cpu',
      node.op,
      node.inputs.map(({ dtype }) => dtype),
    );
  return INSTRUCTIONS[node.kind] ?? (node.kind === 'reduce' || node.kind === 'cast' || node.kind === 'concat' ? 1 : 0);
}
