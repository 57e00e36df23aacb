import { partsOf } from './loop.ts';
import type { Node } from './node.ts';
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
  const inputsOf = flowOf(roots);
  const readers = new Map<Node, Node[]>();
  const upstream = inOrder(roots, (node) => {
    if (ends.has(node) || !conducts(node)) return [];
    const read = inputsOf(node);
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

/** What each node's values come from. A result comes from its own carry or tape, not from the whole loop. */
export function flowOf(roots: readonly Node[]): (node: Node) => readonly Node[] {
  const feeds = new Map<Node, Node[]>();
  const variables = new Map<Node, Node[]>();
  for (const node of inOrder(roots)) {
    if (node.kind !== 'loop') continue;
    const { start, carries, tapes } = partsOf(node);
    for (const { variable, ...parts } of [...carries, ...tapes]) {
      append(variables, node, variable);
      // Copies of one loop share their variables.
      for (const part of [start, ...Object.values(parts)]) append(feeds, variable, part);
    }
  }
  return (node) =>
    node.kind === 'result'
      ? [(variables.get(node.inputs[0]) as Node[])[node.position]]
      : (feeds.get(node) ?? node.inputs);
}
