import { between } from '../flow.ts';
import { literal } from '../leaves.ts';
import { broadcast } from '../movement.ts';
import type { MapNode, Node } from '../node.ts';
import { rowOf } from '../ops/index.ts';
import { inOrder, rewrite } from '../walk.ts';
import { zerosLike } from './algebra.ts';
import { pullBack } from './pullback.ts';

export interface Derivatives {
  /** The outputs again. Evaluated with the gradients, these run no loop a second time. */
  readonly outputs: Node[];
  readonly gradients: Node[];
}

/** Reverse mode: the gradient by each source of the first output's sum. The other outputs only come along. */
export function differentiate(outputs: readonly Node[], sources: readonly Node[], budget?: number): Derivatives {
  const [first] = outputs;
  const { cotangentOf, stored } = pullBack([[first, broadcast(literal(1, first.dtype), first.shape)]], sources, budget);
  const gradients = sources.map((source) => cotangentOf(source) ?? zerosLike(source));

  // The storing loops are rebuilt first, in their order, so each is ready before a reader of the loop it replaces.
  const storing = [...stored.values()].reverse().flat();
  const rebuilt = new Map<Node, Node>();
  const roots = rewrite([...storing, ...outputs, ...gradients], (node, original) => {
    rebuilt.set(original, node);
    const twin = original.kind === 'result' && stored.get(original.inputs[0])?.[original.position];
    return (twin && rebuilt.get(twin)) || node;
  }).slice(storing.length);
  return { outputs: roots.slice(0, outputs.length), gradients: roots.slice(outputs.length) };
}

/** A discrete draw by which `source` affects `output`, if there is one. Its derivative is not zero, but undefined. */
export function discreteDrawBetween(source: Node, output: Node): MapNode | undefined {
  const isDraw = (node: Node): node is MapNode => node.kind === 'map' && !!rowOf(node.op).isDiscreteDraw;
  return inOrder([output]).some(isDraw) ? [...between([source], [output])].find(isDraw) : undefined;
}
