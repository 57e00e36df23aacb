import { flowOf } from './flow.ts';
import { loop, partsOf } from './loop.ts';
import type { LoopNode, Node } from './node.ts';
import { afterPass } from './verify.ts';
import { inOrder, rewrite } from './walk.ts';

/** The same graph without the carries and tapes on which no root depends. */
export function withoutUnreadState(roots: readonly Node[]): Node[] {
  const sourcesOf = flowOf(roots);
  const read = new Set(inOrder(roots, sourcesOf));
  const trimmedResults = new Map<Node, Map<Node, Node>>();
  const trimmed = rewrite(roots, (node, original) => {
    if (node.kind === 'loop') trimmedResults.set(original, resultsByVariable(node, read));
    if (original.kind !== 'result') return node;
    const [variable] = sourcesOf(original);
    return trimmedResults.get(original.inputs[0])?.get(variable) ?? node;
  });
  return afterPass('dropping unread state', trimmed);
}

function resultsByVariable(node: LoopNode, read: ReadonlySet<Node>): Map<Node, Node> {
  const parts = partsOf(node);
  const carries = parts.carries.filter((carry) => read.has(carry.variable));
  const tapes = parts.tapes.filter((tape) => read.has(tape.variable));
  const flag = parts.while && read.has(parts.while) ? parts.while : undefined;
  const results = loop({ ...parts, carries, tapes, while: flag });
  const finals = [...results.carries, ...results.tapes];
  return new Map([...carries, ...tapes].map((state, i) => [state.variable, finals[i]]));
}
