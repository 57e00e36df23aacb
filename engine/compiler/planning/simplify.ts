import { broadcast, type Node, rewrite, withoutUnreadState } from '../../graph/index.ts';

const UNIQUE_KINDS = new Set<Node['kind']>(['data', 'scalar', 'variable']);

/** Makes equal nodes one, and drops state that nobody reads. Data and scalar nodes stay the objects that they were. */
export function simplify(roots: readonly Node[]): Node[] {
  const numbers = new Map<Node, number>();
  const byStructure = new Map<string, Node>();
  let hasLoops = false;
  const distinct = (node: Node): Node => {
    if (numbers.has(node)) return node;
    if (!UNIQUE_KINDS.has(node.kind)) {
      let key = detailOf(node);
      for (const input of node.inputs) key += ` ${numbers.get(input)}`;
      const equal = byStructure.get(key);
      if (equal) return equal;
      byStructure.set(key, node);
    }
    numbers.set(node, numbers.size);
    hasLoops ||= node.kind === 'loop';
    return node;
  };
  const shared = rewrite(roots, (node) => {
    // Differentiation is over, so nothing reads a slope.
    return distinct(node.kind === 'map' && node.op === 'withSlope' ? broadcast(node.inputs[0], node.shape) : node);
  });
  return hasLoops ? withoutUnreadState(shared) : shared;
}

/** All that tells a node from others with the same inputs. */
function detailOf(node: Node): string {
  if (node.kind === 'map') return node.op;
  const value = node.kind === 'literal' ? `${node.value} ${1 / node.value}` : undefined;
  return JSON.stringify({ ...node, value, inputs: undefined });
}
