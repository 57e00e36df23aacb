import { type Node, rewrite, withoutUnreadState } from '../../graph/index.ts';

const UNIQUE_KINDS = new Set<Node['kind']>(['data', 'scalar', 'variable']);

/** Drops state that nobody reads, and makes equal nodes one. Data and scalar nodes stay the objects that they were. */
export function simplify(roots: readonly Node[]): Node[] {
  const numbers = new Map<Node, number>();
  const byStructure = new Map<string, Node>();
  return rewrite(withoutUnreadState(roots), (node) => {
    if (!UNIQUE_KINDS.has(node.kind)) {
      const value = node.kind === 'literal' ? `${node.value} ${1 / node.value}` : undefined;
      const key = JSON.stringify({ ...node, value, inputs: node.inputs.map((input) => numbers.get(input)) });
      const equal = byStructure.get(key);
      if (equal) return equal;
      byStructure.set(key, node);
    }
    numbers.set(node, numbers.size);
    return node;
  });
}
