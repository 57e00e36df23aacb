import { type LoopParts, partsOf, stepOutputsOf, variablesOf } from './loop.ts';
import type { LoopNode, Node } from './node.ts';

/** Everything that the roots reach, each after its children. It doesn't recurse: a graph may be 100,000 nodes deep. */
export function postorder<T>(roots: readonly T[], childrenOf: (item: T) => readonly T[]): T[] {
  const order: T[] = [];
  const seen = new Set<T>();
  const items: T[] = [];
  const lists = [roots];
  const places = [0];
  for (let depth = 0; depth >= 0; ) {
    if (places[depth] === lists[depth].length) {
      if (--depth >= 0) order.push(items[depth]);
      continue;
    }
    const item = lists[depth][places[depth]++];
    if (seen.has(item)) continue;
    seen.add(item);
    items[depth++] = item;
    lists[depth] = childrenOf(item);
    places[depth] = 0;
  }
  return order;
}

/** Every node that the roots reach, each after its inputs. */
export function inOrder(roots: readonly Node[], inputsOf = (node: Node): readonly Node[] => node.inputs): Node[] {
  return postorder(roots, inputsOf);
}

/** Rebuilds a graph from its leaves. `change` sees each node with its new inputs, and gives what stands for it. */
export function rewrite(roots: readonly Node[], change: (node: Node, original: Node) => Node): Node[] {
  const rebuilt = new Map<Node, Node>();
  const lookUp = (node: Node): Node => rebuilt.get(node) as Node;
  for (const node of inOrder(roots)) {
    const inputs = node.inputs.map(lookUp);
    rebuilt.set(node, change(inputs.every((input, i) => input === node.inputs[i]) ? node : { ...node, inputs }, node));
  }
  return roots.map(lookUp);
}

/** The graph with some nodes replaced by others of the same shape and dtype. */
export function substitute(roots: readonly Node[], replacements: ReadonlyMap<Node, Node>): Node[] {
  return rewrite(roots, (node, original) => replacements.get(original) ?? node);
}

export interface LoopBody extends LoopParts {
  /** The nodes that change from step to step, the loop's variables among them, each after its inputs. */
  readonly varying: ReadonlySet<Node>;
  /** The nodes that the steps read and that never change: they are computed once, before the loop. */
  readonly captured: readonly Node[];
}

const bodies = new WeakMap<LoopNode, LoopBody>();

/** Splits what a loop's steps read into what varies and what doesn't. */
export function bodyOf(node: LoopNode): LoopBody {
  let body = bodies.get(node);
  if (!body) {
    body = findBody(partsOf(node));
    bodies.set(node, body);
  }
  return body;
}

function findBody(parts: LoopParts): LoopBody {
  const outputs = stepOutputsOf(parts);
  const varying = new Set<Node>(variablesOf(parts));
  const read = new Set(outputs);
  for (const node of inOrder(outputs, outerInputsOf)) {
    const inputs = outerInputsOf(node);
    if (!inputs.some((input) => varying.has(input))) continue;
    varying.add(node);
    for (const input of inputs) read.add(input);
  }
  return { ...parts, varying, captured: [...read].filter((node) => !varying.has(node)) };
}

/** What must be known before a node is evaluated. For a loop that leaves out its own body. */
export function outerInputsOf(node: Node): readonly Node[] {
  if (node.kind !== 'loop') return node.inputs;
  const { start, carries, tapes, captured } = bodyOf(node);
  return [start, ...[...carries, ...tapes].map((state) => state.initial), ...captured];
}
