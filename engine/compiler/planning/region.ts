import type { MapNode, Node } from '../../graph/index.ts';
import { type Buffer, costOfOp } from '../ir/index.ts';
import type { Target } from '../target.ts';

/** The part of a graph that is planned at once: all of it outside loops, or one loop's body. */
export interface Region {
  /** Each node after its inputs. */
  readonly order: readonly Node[];
  /** The nodes that get a buffer. The others are computed inside each kernel that reads them. */
  readonly stored: Set<Node>;
  readonly target: Target;
  /** None for a node from outside the region. */
  inputsOf(node: Node): readonly Node[];
}

/** Where a copy's values go, if not simply to all of a buffer of their own. */
export interface Destination {
  readonly buffer: Buffer;
  /** For a part of a larger array. */
  readonly strides?: readonly number[];
  readonly offset?: number;
  /** int32 nodes that move each value's place, each by a factor: a tape's row, say. They broadcast to the values. */
  readonly shifts?: readonly (readonly [Node, number])[];
  /** Which values are written. It broadcasts to them. */
  readonly when?: Node;
}

/** A run of positions along one axis. Where it is one position long, that may be a run-time number. */
export interface Window {
  readonly start: number | Node;
  readonly length: number;
}

/** A `where` that gives its last input everywhere outside some windows, one for each axis. See `updates.ts`. */
export interface Update extends MapNode {
  readonly windows: readonly Window[];
}

export const isUpdate = (node: Node): node is Update => 'windows' in node;

const OWN_STEPS = new Set<Node['kind']>(['concat', 'scan', 'scatter', 'argsort', 'loop', 'result']);

/** Whether a node's values come about in some other way than element by element, so that it can't be fused. */
export const hasOwnSteps = (node: Node): boolean => OWN_STEPS.has(node.kind) || isUpdate(node);

export const isElementwise = (node: Node): boolean => (node.kind === 'map' && !isUpdate(node)) || node.kind === 'cast';

export const isMovement = (node: Node): boolean => node.kind === 'view' || node.kind === 'reshape';

/** The instructions for one element of a node, its inputs given. */
export function ownCostOf(node: Node, { device }: Target): number {
  if (node.kind === 'map')
    return costOfOp(
      device,
      node.op,
      node.inputs.map((input) => input.dtype),
    );
  return isMovement(node) || node.kind === 'scalar' || node.kind === 'literal' ? 0 : 1;
}

/** Who reads each node, once for each time that it is an input. A root also counts as its own reader. */
export function readersIn(
  order: readonly Node[],
  roots: readonly Node[],
  inputsOf = (node: Node): readonly Node[] => node.inputs,
): Map<Node, Node[]> {
  const readers = new Map(order.map((node): [Node, Node[]] => [node, []]));
  for (const root of roots) readers.get(root)?.push(root);
  for (const node of order) for (const input of inputsOf(node)) readers.get(input)?.push(node);
  return readers;
}
