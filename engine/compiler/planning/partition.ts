import { type Node, sameShape, sizeOf } from '../../graph/index.ts';
import { cheapIndices } from './fuse.ts';
import { hasOwnSteps, isElementwise, isMovement, ownCostOf, type Region } from './region.ts';

/** Values that cross a cut go through memory, but an optimising compiler's time grows faster than a function's length. */
const MOST_INSTRUCTIONS = 1000;
/** The most that is fused into one reader of a node. It also keeps the compiler's recursion shallow. */
const MOST_FUSED = 400;
const MOST_LANES = 16;

/**
 * Cuts a region whose values all stay in cache into kernels. There a value is cheaper to store than to compute twice,
 * so each piece of work has one home, and both code and compile time grow linearly with the graph.
 *
 * A unit is a node that is computed element by element in a kernel of its own shape. The others are fused into their
 * readers: movements, cheap indices, and the terms of reductions. A unit is stored if another kernel reads it.
 */
export function partitionInCache(region: Region): Node[][] {
  const { order, stored, inputsOf, target } = region;
  const units = findUnits(region, cheapIndices(region));
  const isInStep = (input: Node, reader: Node): boolean => units.has(reader) && readsInStep(reader, input);

  // A unit's level is past those of the units that it must find in memory.
  const levels = new Map<Node, number>();
  const costs = new Map<Node, number>();
  for (const node of order) {
    let [level, cost] = [0, inputsOf(node).length > 0 ? ownCostOf(node, target) : 0];
    for (const input of inputsOf(node)) {
      const isUnit = units.has(input);
      const isApart = isUnit && !isInStep(input, node);
      if (isApart) stored.add(input);
      level = Math.max(level, (levels.get(input) as number) + (isApart ? 1 : 0));
      if (!isUnit) cost += costs.get(input) as number;
    }
    levels.set(node, level);
    costs.set(node, Math.min(cost, MOST_FUSED));
  }
  // What need not be stored waits for its first reader.
  const firstRead = new Map<Node, number>();
  for (const node of order.toReversed()) {
    if (!units.has(node)) continue;
    if (!stored.has(node)) levels.set(node, firstRead.get(node) as number);
    const level = levels.get(node) as number;
    for (const input of inputsOf(node)) firstRead.set(input, Math.min(level, firstRead.get(input) ?? level));
  }

  const byLevel: Home[][] = [];
  const open = new Map<string, Home>();
  const homes = new Map<Node, Home>();
  for (const node of order) {
    if (!units.has(node)) continue;
    const level = levels.get(node) as number;
    const key = hasOwnSteps(node) ? '' : `${level} ${node.shape}`;
    let home = open.get(key);
    if (!key || !home || home.instructions > MOST_INSTRUCTIONS) {
      home = { nodes: [], instructions: 0 };
      open.set(key, home);
      byLevel[level] ??= [];
      byLevel[level].push(home);
    }
    home.nodes.push(node);
    home.instructions += costs.get(node) as number;
    homes.set(node, home);
    for (const input of inputsOf(node)) if (units.has(input) && homes.get(input) !== home) stored.add(input);
  }
  return byLevel.flat().map((home) => home.nodes.filter((node) => stored.has(node)));
}

interface Home {
  readonly nodes: Node[];
  instructions: number;
}

const readsInStep = (reader: Node, input: Node): boolean =>
  isElementwise(reader) && !hasOwnSteps(input) && sameShape(input.shape, reader.shape);

/** One value for each member of a block, at most. */
const isPoint = ({ shape }: Node): boolean => sizeOf(shape) <= Math.min(MOST_LANES, shape.at(-1) ?? 1);

function findUnits({ order, stored, inputsOf, target }: Region, indices: ReadonlySet<Node>): Set<Node> {
  const units = new Set<Node>();
  /** For a node that is read out of step: the most instructions that are fused between it and a unit. */
  const depths = new Map<Node, number>();
  for (const node of order.toReversed()) {
    const inputs = inputsOf(node);
    if (inputs.length === 0) continue;
    const depth = depths.get(node);
    const isWork = !isMovement(node) && !indices.has(node);
    const isUnit = stored.has(node) || (isWork && (depth === undefined || depth > MOST_FUSED || isPoint(node)));
    if (isUnit) units.add(node);
    const below = (isUnit ? 0 : (depth ?? 0)) + ownCostOf(node, target);
    for (const input of inputs) {
      if (!isUnit || !readsInStep(node, input)) depths.set(input, Math.max(below, depths.get(input) ?? 0));
    }
  }
  return units;
}
