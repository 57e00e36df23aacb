import { inOrder, type Node, sameShape } from '../../graph/index.ts';
import { partitionInCache } from './partition.ts';
import { hasOwnSteps, isElementwise, ownCostOf, type Region } from './region.ts';

/** Larger kernels are slow to compile and gain nothing. The bound also keeps the compiler's recursion shallow. */
const MOST_INSTRUCTIONS = 600;

/** What a kernel would hold if it computed a node. */
interface Footprint {
  /** The buffers it reads, each with whether it reads only the element that it is computing. */
  readonly reads: ReadonlyMap<Node, boolean>;
  readonly instructions: number;
  /** The instructions of all the region's nodes before the first that is fused into this one. */
  readonly firstAt: number;
}

/** The stored nodes in the order of their kernels; those that share a kernel are in one list. May store more nodes. */
export function groupIntoKernels(region: Region): Node[][] {
  if (region.target.isInCache) return partitionInCache(region);
  const { footprints, cuts } = cutToFit(region);
  const levels = new Map<Node, number>();
  const byLevel: Node[][] = [];
  for (const node of region.order) {
    if (!region.stored.has(node)) continue;
    let level = 0;
    for (const [input, isInStep] of (footprints.get(node) as Footprint).reads) {
      const canShare = isInStep && !hasOwnSteps(input) && !cuts.has(input);
      level = Math.max(level, (levels.get(input) ?? -1) + (canShare ? 0 : 1));
    }
    levels.set(node, level);
    byLevel[level] ??= [];
    byLevel[level].push(node);
  }
  return byLevel.flatMap((nodes) => shareKernels(nodes, footprints, region));
}

/** Finds each node's footprint, storing its largest inputs where it would be too much for one kernel. */
function cutToFit({ order, stored, inputsOf, target }: Region): { footprints: Map<Node, Footprint>; cuts: Set<Node> } {
  const footprints = new Map<Node, Footprint>();
  const cuts = new Set<Node>();
  const footprintOf = (node: Node): Footprint => footprints.get(node) as Footprint;
  let instructionsSoFar = 0;

  const measure = (node: Node, own: number): Footprint => {
    const reads = new Map<Node, boolean>(inputsOf(node).length === 0 ? buffersUnder(node).map((x) => [x, false]) : []);
    let [instructions, firstAt] = [own, instructionsSoFar];
    for (const input of inputsOf(node)) {
      const isInStep = isElementwise(node) && sameShape(input.shape, node.shape);
      const fused = stored.has(input) ? undefined : footprintOf(input);
      for (const [read, was] of fused?.reads ?? [[input, true] as const]) {
        reads.set(read, was && isInStep && (reads.get(read) ?? true));
      }
      instructions += fused?.instructions ?? 0;
      if (fused?.instructions) firstAt = Math.min(firstAt, fused.firstAt);
    }
    // A sum over inputs counts shared nodes again and again, but no more can be fused than lie between.
    return { reads, instructions: Math.min(instructions, instructionsSoFar + own - firstAt), firstAt };
  };
  const fits = ({ reads, instructions }: Footprint): boolean =>
    instructions <= MOST_INSTRUCTIONS && reads.size < target.buffersPerKernel;
  const sizeOfFootprint = (node: Node): number => footprintOf(node).instructions + 100 * footprintOf(node).reads.size;

  for (const node of order) {
    const own = inputsOf(node).length > 0 ? Math.max(1, ownCostOf(node, target)) : 0;
    let footprint = measure(node, own);
    const candidates = inputsOf(node).filter((input) => !stored.has(input) && footprintOf(input).instructions > 0);
    for (const input of candidates.sort((a, b) => sizeOfFootprint(b) - sizeOfFootprint(a))) {
      if (hasOwnSteps(node) || fits(footprint)) break;
      stored.add(input);
      cuts.add(input);
      footprint = measure(node, own);
    }
    footprints.set(node, footprint);
    instructionsSoFar += own;
  }
  return { footprints, cuts };
}

/** For a node from outside the region: itself, unless it is made of run-time numbers alone. */
function buffersUnder(node: Node): Node[] {
  const isBuffer = (x: Node): boolean => x.kind === 'data' || x.kind === 'variable' || x.kind === 'result';
  return inOrder([node], (x) => (isBuffer(x) ? [] : x.inputs)).some(isBuffer) ? [node] : [];
}

/** Puts nodes of one level and shape into as few kernels as the target's budgets allow. */
function shareKernels(nodes: readonly Node[], footprints: ReadonlyMap<Node, Footprint>, { target }: Region): Node[][] {
  const kernels: Node[][] = [];
  const open = new Map<string, { nodes: Node[]; buffers: Set<Node>; instructions: number }>();
  for (const node of nodes) {
    const { reads, instructions } = footprints.get(node) as Footprint;
    const last = hasOwnSteps(node) ? undefined : open.get(`${node.shape}`);
    const buffers = new Set([...(last?.buffers ?? []), ...reads.keys(), node]);
    if (last && buffers.size <= target.buffersPerKernel && last.instructions + instructions <= 2 * MOST_INSTRUCTIONS) {
      last.nodes.push(node);
      last.buffers = buffers;
      last.instructions += instructions;
    } else {
      const kernel = { nodes: [node], buffers: new Set([...reads.keys(), node]), instructions };
      kernels.push(kernel.nodes);
      if (!hasOwnSteps(node)) open.set(`${node.shape}`, kernel);
    }
  }
  return kernels;
}
