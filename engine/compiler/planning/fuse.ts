import { type Node, sameShape, sizeOf } from '../../graph/index.ts';
import { hasOwnSteps, isElementwise, isMovement, ownCostOf, type Region } from './region.ts';

/** Writing a value and reading it back. */
const COST_OF_STORING = 3;
/** Each way of reading a fused node is a copy of its code. */
const MOST_READINGS = 12;
/** Stands for any loop's length, which must not shape its kernels: another length would compile again. */
const STEPS_OF_A_LOOP = 1e6;
const CHEAP_INDEX_COST = 10;

/** One way in which kernels read a node. Reads in the same way are of the same element, and share the work. */
class Reading {
  /** How many elements are read. */
  readonly count: number;
  readonly #derived = new Map<unknown, Reading>();

  constructor(count: number) {
    this.count = count;
  }

  through(step: unknown, repeats = 1): Reading {
    if (!this.#derived.has(step)) this.#derived.set(step, new Reading(this.count * repeats));
    return this.#derived.get(step) as Reading;
  }
}

/** Adds to `region.stored` each node that would cost more to compute again for its readers than to store. */
export function storeSharedWork(region: Region): void {
  const { order, stored, inputsOf } = region;
  const costs = fusedCosts(region);
  const indices = cheapIndices(region, costs);
  const anyKernel = new Reading(1);
  const readings = new Map<Node, Set<Reading>>();

  for (const node of order.toReversed()) {
    const inputs = inputsOf(node);
    if (inputs.length === 0) continue;
    let ways = [...(readings.get(node) ?? [])];
    readings.delete(node);
    if (!indices.has(node) && isWorthStoring(node, ways, costs.get(node) as number, region)) stored.add(node);
    if (stored.has(node)) ways = [anyKernel.through(`${node.shape}`, sizeOf(node.shape))];
    for (const input of inputs) {
      const ofInput = readings.get(input) ?? new Set();
      readings.set(input, ofInput);
      for (const way of ways) if (ofInput.size <= MOST_READINGS) ofInput.add(readingOf(input, node, way));
    }
  }
}

function isWorthStoring(node: Node, ways: readonly Reading[], cost: number, { target }: Region): boolean {
  if (hasOwnSteps(node)) return true;
  if (isMovement(node)) return false;
  const size = sizeOf(node.shape);
  // One number is computed once in each kernel, outside its loops.
  if (size === 1 && isElementwise(node)) return false;
  const repeated = ways.reduce((count, way) => count + way.count, 0) - size;
  return ways.length > MOST_READINGS || repeated * cost > size * COST_OF_STORING + target.launchCost;
}

function readingOf(input: Node, reader: Node, way: Reading): Reading {
  if (isElementwise(reader)) return sameShape(input.shape, reader.shape) ? way : way.through(`${input.shape}`);
  if (reader.kind === 'reduce') return way.through(`${input.shape} ${reader.axes}`, termCountOf(reader));
  if (reader.kind === 'loop') return new Reading(sizeOf(input.shape) * STEPS_OF_A_LOOP);
  return hasOwnSteps(reader) ? new Reading(sizeOf(input.shape)) : way.through(reader);
}

const termCountOf = (node: Node): number => sizeOf(node.inputs[0].shape) / (sizeOf(node.shape) || 1);

/** For each node, the cost of one element if nothing more were stored. */
function fusedCosts({ order, stored, inputsOf, target }: Region): Map<Node, number> {
  const costs = new Map<Node, number>();
  const costToRead = (x: Node): number => (stored.has(x) || hasOwnSteps(x) ? 1 : (costs.get(x) as number));
  for (const node of order) {
    const inputs = inputsOf(node);
    const cost = inputs.reduce((total, input) => total + costToRead(input), ownCostOf(node, target));
    costs.set(node, Math.min(1e9, node.kind === 'reduce' && inputs.length > 0 ? cost * termCountOf(node) : cost));
  }
  return costs;
}

/** Positions and masks made from positions alone. In a buffer they would hide that a gather reads in order. */
export function cheapIndices(region: Region, costs: ReadonlyMap<Node, number> = fusedCosts(region)): Set<Node> {
  const indices = new Set<Node>();
  for (const node of region.order) {
    const isLeaf = node.kind === 'iota' || node.kind === 'literal' || node.kind === 'scalar';
    const isDerived = (isElementwise(node) || isMovement(node)) && node.inputs.every((input) => indices.has(input));
    const isCheap =
      (node.dtype === 'int32' || node.dtype === 'bool') && (costs.get(node) as number) <= CHEAP_INDEX_COST;
    if (isCheap && (isLeaf || isDerived)) indices.add(node);
  }
  return indices;
}
