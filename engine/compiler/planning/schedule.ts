// What the order of kernels means for memory: when a join's buffer is first needed, and which arrays may be overwritten.
import { inOrder, type Node } from '../../graph/index.ts';
import { isUpdate, type Region } from './region.ts';

type Kernels = readonly (readonly Node[])[];

/** The stored nodes whose buffers are read in computing some others. */
function readBy(nodes: readonly Node[], { stored, inputsOf }: Region): Node[] {
  const inputs = nodes.flatMap(inputsOf);
  return inOrder(inputs, (x) => (stored.has(x) ? [] : inputsOf(x))).filter((x) => stored.has(x));
}

/**
 * Parts are copied into their join as early as they can be, so all the joins of a chain would have memory at once.
 * Where a join waits for another, its parts wait too.
 */
export function withPartsDelayed(kernels: Kernels, region: Region): Kernels {
  const isJoin = (node: Node): boolean => node.kind === 'concat';
  if (region.target.isInCache || kernels.filter(([node]) => isJoin(node)).length < 3) return kernels;
  const followsJoin = new Set<Node>();
  for (const node of region.order) {
    if (region.inputsOf(node).some((x) => isJoin(x) || followsJoin.has(x))) followsJoin.add(node);
  }
  const earlyPartsOf = (node: Node): readonly Node[] =>
    isJoin(node) && followsJoin.has(node) ? region.inputsOf(node).filter((part) => !followsJoin.has(part)) : [];
  const delayed = new Set(kernels.flatMap(([node]) => earlyPartsOf(node)));
  return kernels
    .flatMap((nodes) => [...earlyPartsOf(nodes[0]).map((part) => [part]), nodes.filter((x) => !delayed.has(x))])
    .filter((nodes) => nodes.length > 0);
}

/** The updates whose old values no later kernel reads, the last first. `kept` are the region's results. */
export function updatesInPlace(kernels: Kernels, region: Region, kept: readonly Node[]): Node[] {
  if (!kernels.some(([node]) => isUpdate(node))) return [];
  const needed = new Set(kept);
  return kernels.toReversed().flatMap((nodes) => {
    const isInPlace = isUpdate(nodes[0]) && !needed.has(region.inputsOf(nodes[0])[0]);
    for (const node of readBy(nodes, region)) needed.add(node);
    return isInPlace ? nodes : [];
  });
}
