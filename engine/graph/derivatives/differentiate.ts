import { between } from '../flow.ts';
import { literal } from '../leaves.ts';
import { broadcast } from '../movement.ts';
import type { MapNode, Node } from '../node.ts';
import { rowOf } from '../ops/index.ts';
import { inOrder, outerInputsOf, rewrite, substitute } from '../walk.ts';
import { total, zerosLike } from './algebra.ts';
import { crossForwards, isOpen } from './open-loops.ts';
import { isDifferentiable, pullBack } from './pullback.ts';
import { variableLike } from './sweep.ts';

export interface Derivatives {
  /** The outputs again. Evaluated with the gradients, these run no loop a second time. */
  readonly outputs: Node[];
  readonly gradients: Node[];
}

/** The gradient by each source of the first output's sum. The other outputs only come along. */
export function differentiate(outputs: readonly Node[], sources: readonly Node[], budget?: number): Derivatives {
  const outside = inOrder(outputs, (node) => (isOpen(node) ? [] : outerInputsOf(node)));
  const ofOpenLoops = outside.filter((node) => node.kind === 'result' && isOpen(node.inputs[0]));
  const crossing = ofOpenLoops.length > 0 && crossForwards(ofOpenLoops, sources);
  if (!crossing) return inReverse(outputs, sources, budget);

  // The way back ends at the open loops' results. Their tangents lead to the loops' entrances, where it starts again.
  const blanks = ofOpenLoops.map(variableLike);
  const cut = substitute(outputs, new Map(ofOpenLoops.map((result, i) => [result, blanks[i]])));
  const reversed = inReverse(cut, [...sources, ...blanks], budget);
  const matters = between(blanks, [cut[0]], isDifferentiable);
  const cotangents = blanks.map((blank, i) =>
    matters.has(blank) ? reversed.gradients[sources.length + i] : undefined,
  );
  const { values, pull } = crossing;
  const { cotangentOf } = pullBack(pull(cotangents), sources, budget);
  const gradients = sources.map((source, i) => total([reversed.gradients[i], cotangentOf(source)]) as Node);
  const roots = substitute([...reversed.outputs, ...gradients], new Map(blanks.map((blank, i) => [blank, values[i]])));
  return { outputs: roots.slice(0, outputs.length), gradients: roots.slice(outputs.length) };
}

function inReverse(outputs: readonly Node[], sources: readonly Node[], budget?: number): Derivatives {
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
