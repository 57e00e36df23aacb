/** Turns the graph of one member into that of many, as `vmap` does. The members lie along a new last axis. */
import { invariant } from './check.ts';
import { between } from './flow.ts';
import { checkSize } from './leaves.ts';
import { loop, partsOf } from './loop.ts';
import { arrange, broadcast, reshape, view } from './movement.ts';
import type { LoopNode, Node } from './node.ts';
import { afterPass } from './verify.ts';
import { inOrder, rewrite } from './walk.ts';

/**
 * The roots for many values of `input` at once. `values` has one more axis than `input`, the last, and so has each
 * result. The members share what doesn't depend on `input`, such as a model's draws.
 */
export function batch(roots: readonly Node[], input: Node, values: Node): Node[] {
  const members = values.shape[input.shape.length];
  return batchDependents(roots, new Map([[input, values]])).map((root, i) => spread(root, roots[i], members));
}

/** As `batch`, for one or more inputs. A root that depends on none of them gains no axis. */
export function batchDependents(roots: readonly Node[], inputs: ReadonlyMap<Node, Node>): Node[] {
  const [first] = inputs.values();
  const members = first.shape[first.shape.length - 1];
  const varying = between(inputs.keys(), inOrder(roots));
  const batched = rewrite(
    roots,
    (node, original) => inputs.get(original) ?? (varying.has(original) ? batchNode(node, original, members) : node),
  );
  return afterPass('batch', batched);
}

/** `node` is `original` with its inputs batched. */
function batchNode(node: Node, original: Node, members: number): Node {
  if (node.kind === 'loop') return batchLoop(node, original as LoopNode, members);
  const rank = node.shape.length;
  const shape = checkSize([...node.shape, members]);
  switch (node.kind) {
    case 'variable':
    case 'result':
      return { ...node, shape };
    case 'reshape':
      return reshape(node.inputs[0], shape);
    case 'view':
      return view(node.inputs[0], shape, [...node.maps, { axis: rank, start: 0, step: 1, wraps: false }]);
    case 'map':
    case 'gather':
      return { ...node, shape, inputs: node.inputs.map((x, i) => operand(x, original.inputs[i], rank)) };
    case 'cast':
    case 'concat':
    case 'scatter':
    case 'reduce':
    case 'scan':
    case 'argsort':
      return { ...node, shape, inputs: node.inputs.map((x, i) => spread(x, original.inputs[i], members)) };
    case 'data':
    case 'scalar':
    case 'literal':
    case 'iota':
      return node;
  }
}

function batchLoop(node: LoopNode, original: LoopNode, members: number): Node {
  const [parts, before] = [partsOf(node), partsOf(original)];
  invariant(!isBatched(parts.start, before.start), 'members start together');
  const { carries, tapes } = loop({
    ...parts,
    carries: parts.carries.map((carry, i) => {
      const { variable, initial, next } = before.carries[i];
      if (!isBatched(carry.variable, variable)) return carry;
      return { ...carry, initial: spread(carry.initial, initial, members), next: spread(carry.next, next, members) };
    }),
    tapes: parts.tapes.map((tape, i) => {
      const { variable, initial, value, row, when } = before.tapes[i];
      if (!isBatched(tape.variable, variable)) return tape;
      return {
        ...tape,
        initial: spread(tape.initial, initial, members),
        value: spread(tape.value, value, members),
        row: operand(tape.row, row, value.shape.length),
        when: operand(tape.when, when, value.shape.length),
      };
    }),
  });
  return [...carries, ...tapes][0].inputs[0];
}

const isBatched = (node: Node, original: Node): boolean => node.shape.length > original.shape.length;

/** A node with the members' axis, along which it is repeated if they share it. */
function spread(node: Node, original: Node, members: number): Node {
  return isBatched(node, original) ? node : broadcast(node, [...node.shape, members]);
}

/** A node that broadcasts against the batched form of a result of rank `rank`. */
function operand(node: Node, original: Node, rank: number): Node {
  if (original.shape.length === 0) return isBatched(node, original) ? arrange(node, rank + 1, [rank]) : node;
  return isBatched(node, original) ? node : reshape(node, [...node.shape, 1]);
}
