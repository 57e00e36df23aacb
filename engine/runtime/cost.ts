import { bodyOf, bytesPerValue, inOrder, type Node, outerInputsOf, sizeOf } from '../graph/index.ts';

/** A rough measure of a graph, from its shapes alone, so that the same work always gets the same backend. */
export interface Cost {
  /** The nodes in the graph. */
  nodes: number;
  /** The nodes evaluated, those in a loop once for each step. */
  evaluations: number;
  /** The values computed. */
  operations: number;
}

export const bytesOf = (node: Node): number => sizeOf(node.shape) * bytesPerValue(node.dtype);

// Round figures for one core of a laptop. They need only be right to within a few times.
export const CPU_OPERATIONS_PER_MS = 4e6;
const BYTES_MOVED_PER_MS = 4e6;

/** The time to copy the nodes' values once. */
export const movingMs = (nodes: readonly Node[]): number =>
  nodes.reduce((bytes, node) => bytes + bytesOf(node), 0) / BYTES_MOVED_PER_MS;

export function costOf(roots: readonly Node[]): Cost {
  const cost = { nodes: 0, evaluations: 0, operations: 0 };
  addCost(cost, inOrder(roots, outerInputsOf), 1);
  return cost;
}

function addCost(cost: Cost, nodes: Iterable<Node>, times: number): void {
  for (const node of nodes) {
    cost.nodes++;
    cost.evaluations += times;
    cost.operations += times * operationsOf(node);
    if (node.kind !== 'loop') continue;
    addCost(cost, bodyOf(node).varying, times * node.steps);
  }
}

function operationsOf(node: Node): number {
  const size = sizeOf(node.shape);
  switch (node.kind) {
    case 'data':
    case 'variable':
      return 0;
    case 'reduce':
    case 'scatter':
      return size + sizeOf(node.inputs[0].shape);
    case 'argsort':
      return size * Math.log2(node.shape[node.axis] + 1);
    default:
      return size;
  }
}

// These are in operations of the `js` backend.
const ROUND_TRIP = 30_000;
const EVALUATING_A_NODE = 20;
const SENDING_A_NODE = 60;

/** Whether the `js` backend would be done before the graph had been to the worker and back. */
export function isTiny(roots: readonly Node[]): boolean {
  const { nodes, evaluations, operations } = costOf(roots);
  return operations + EVALUATING_A_NODE * evaluations <= ROUND_TRIP + SENDING_A_NODE * nodes;
}
