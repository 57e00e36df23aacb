import { partsOf } from './loop.ts';
import type { LoopNode, Node } from './node.ts';
import { inOrder } from './walk.ts';

/**
 * The nodes on a path from a source to a root, which passes only through nodes that `conducts` accepts. Each carry
 * and tape of a loop is followed by itself, so a history that the roots never read is on no path.
 */
export function between(
  sources: Iterable<Node>,
  roots: readonly Node[],
  conducts: (node: Node) => boolean = () => true,
): Set<Node> {
  const ends = new Set(sources);
  const fed = feedsOf(roots);
  const readers = new Map<Node, Node[]>();
  const upstream = inOrder(roots, (node) => {
    if (ends.has(node) || !conducts(node)) return [];
    const inputs = node.kind === 'result' ? [stateOf(node.inputs[0] as LoopNode, node.position)] : node.inputs;
    const read = fed.get(node) ?? inputs;
    for (const input of read) append(readers, input, node);
    return read;
  });
  const reached = upstream.filter((node) => ends.has(node));
  return new Set(inOrder(reached, (node) => readers.get(node) ?? []));
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

function stateOf(node: LoopNode, position: number): Node {
  const { carries, tapes } = partsOf(node);
  return [...carries, ...tapes][position].variable;
}

/** What each variable of a loop gets its values from. */
function feedsOf(roots: readonly Node[]): Map<Node, Node[]> {
  const feeds = new Map<Node, Node[]>();
  for (const node of inOrder(roots)) {
    if (node.kind !== 'loop') continue;
    const { carries, tapes } = partsOf(node);
    for (const { variable, ...parts } of [...carries, ...tapes]) {
      for (const part of Object.values(parts)) append(feeds, variable, part);
    }
  }
  return feeds;
}
