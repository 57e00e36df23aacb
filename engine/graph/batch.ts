import { invariant } from './check.ts';
import { between } from './flow.ts';
import { checkSize } from './leaves.ts';
import { type Loop, loop, partsOf } from './loop.ts';
import { arrange, broadcast, reshape, view } from './movement.ts';
import type { LoopNode, Node } from './node.ts';
import { sameShape } from './shape.ts';
import { inOrder, rewrite } from './walk.ts';

/**
 * The roots for many values of `input` at once. `values` has one more axis than `input`, the last, and so has each
 * result. The members share what doesn't depend on `input`, such as a model's draws.
 */
export function batch(roots: readonly Node[], input: Node, values: Node): Node[] {
  const members = values.shape[input.shape.length];
  const varying = between([input], inOrder(roots));
  const spread = (node: Node, original: Node): Node =>
    varying.has(original) ? node : broadcast(node, [...node.shape, members]);

  const batched = rewrite(roots, (node, original) => {
    if (original === input) return values;
    if (!varying.has(original)) return node;
    if (node.kind === 'loop') return batchLoop(node, original as LoopNode);
    const rank = node.shape.length;
    const shape = checkSize([...node.shape, members]);
    if (node.kind === 'variable' || node.kind === 'result') return { ...node, shape };
    if (node.kind === 'reshape') return reshape(node.inputs[0], shape);
    if (node.kind === 'view') {
      return view(node.inputs[0], shape, [...node.maps, { axis: rank, start: 0, step: 1, wraps: false }]);
    }
    const broadcasts = node.kind === 'map' || node.kind === 'gather';
    const inputs = node.inputs.map((x, i) =>
      broadcasts ? operand(x, original.inputs[i], rank) : spread(x, original.inputs[i]),
    );
    return { ...node, shape, inputs };
  });
  return batched.map((root, i) => spread(root, roots[i]));

  function operand(node: Node, original: Node, rank: number): Node {
    if (original.shape.length === 0) return varying.has(original) ? arrange(node, rank + 1, [rank]) : node;
    return varying.has(original) ? node : reshape(node, [...node.shape, 1]);
  }

  function batchLoop(node: LoopNode, original: LoopNode): Node {
    const { start, tapes } = partsOf(original);
    const counters = [start, ...tapes.flatMap(({ row, when }) => [row, when])];
    invariant(!counters.some((counter) => varying.has(counter)), 'members step together');
    const widen = (x: Node, shape: Node['shape']): Node => (sameShape(x.shape, shape) ? x : broadcast(x, shape));
    const parts = partsOf(node);
    return nodeOfLoop({
      ...parts,
      carries: parts.carries.map(({ variable, initial, next }) => ({
        variable,
        initial: widen(initial, variable.shape),
        next: widen(next, variable.shape),
      })),
      tapes: parts.tapes.map((tape) => ({
        ...tape,
        initial: widen(tape.initial, tape.variable.shape),
        value: widen(tape.value, tape.variable.shape.slice(1)),
      })),
    });
  }
}

function nodeOfLoop(parts: Loop): Node {
  const { carries, tapes } = loop(parts);
  return [...carries, ...tapes][0].inputs[0];
}
