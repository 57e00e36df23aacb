import { loop, partsOf } from './loop.ts';
import type { LoopNode, Node } from './node.ts';
import { inOrder, rewrite } from './walk.ts';

/** The same graph without the carries and tapes on which no root depends. */
export function withoutUnreadState(roots: readonly Node[]): Node[] {
  // A state is read through its result, or through its variable in the body of another that is read.
  const feeds = new Map<Node, readonly Node[]>();
  const statesOf = new Map<Node, readonly Node[]>();
  // Copies of one loop share their variables.
  const feed = (variable: Node, nodes: Node[]): unknown =>
    feeds.set(variable, [...(feeds.get(variable) ?? []), ...nodes]);
  for (const node of inOrder(roots)) {
    if (node.kind !== 'loop') continue;
    const { carries, tapes } = partsOf(node);
    for (const { variable, initial, next } of carries) feed(variable, [initial, next]);
    for (const { variable, initial, row, value, when } of tapes) feed(variable, [initial, row, value, when]);
    statesOf.set(
      node,
      [...carries, ...tapes].map((state) => state.variable),
    );
  }
  const variableOf = (result: Node & { position: number }): Node =>
    (statesOf.get(result.inputs[0]) as Node[])[result.position];
  const read = new Set(
    inOrder(roots, (node) => {
      if (node.kind === 'result') return [variableOf(node), partsOf(node.inputs[0] as LoopNode).start];
      return feeds.get(node) ?? node.inputs;
    }),
  );
  if ([...feeds.keys()].every((variable) => read.has(variable))) return [...roots];

  const trimmedResults = new Map<Node, Map<Node, Node>>();
  return rewrite(roots, (node, original) => {
    if (node.kind === 'loop') trimmedResults.set(original, resultsByVariable(node, read));
    if (original.kind !== 'result') return node;
    return trimmedResults.get(original.inputs[0])?.get(variableOf(original)) ?? node;
  });
}

function resultsByVariable(node: LoopNode, read: ReadonlySet<Node>): Map<Node, Node> {
  const parts = partsOf(node);
  const carries = parts.carries.filter((carry) => read.has(carry.variable));
  const tapes = parts.tapes.filter((tape) => read.has(tape.variable));
  const results = loop({ ...parts, carries, tapes });
  const finals = [...results.carries, ...results.tapes];
  return new Map([...carries, ...tapes].map((state, i) => [state.variable, finals[i]]));
}
