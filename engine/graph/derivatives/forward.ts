/** Forward mode: derivatives along one direction, carried beside the values, through loops of any kind. */
import { isFloat } from '../dtype.ts';
import { append, flowOf } from '../flow.ts';
import { type LoopResults, loop, partsOf } from '../loop.ts';
import type { LoopNode, MapNode, Node, VariableNode } from '../node.ts';
import { rowOf } from '../ops/index.ts';
import { afterPass } from '../verify.ts';
import { inOrder } from '../walk.ts';
import { mapIn, zerosLike } from './algebra.ts';
import { variableLike } from './sweep.ts';
import { type Tangent, tangentOf } from './tangents.ts';

export interface Pushforward {
  /**
   * The roots again. Evaluated with the tangents, these run no loop a second time. An adaptive solver in them keeps the
   * tangents within its tolerance too, so a direction should be of about the size of what it changes.
   */
  readonly values: Node[];
  readonly tangents: Node[];
}

/** The roots' derivatives along the direction that `seeds` gives for each source. */
export function pushForward(roots: readonly Node[], seeds: ReadonlyMap<Node, Node>): Pushforward {
  const { values, tangents } = new Linearisation(roots).along(seeds);
  const filled = tangents.map((tangent, i) => tangent ?? zerosLike(roots[i]));
  return { values, tangents: afterPass('forward mode', filled) };
}

/** Whether a change of `input` can change `node` smoothly. */
export function conducts(node: Node, input: Node): boolean {
  if (!isFloat(node.dtype)) return false;
  if (node.kind !== 'map') return true;
  return node.op === 'withSlope' ? input === node.inputs[1] : rowOf(node.op).partials !== undefined;
}

const isErrorRatio = (node: Node): node is MapNode => node.kind === 'map' && node.op === 'errorRatio';

/** A graph made ready for many directions, each of which costs only as much as what it reaches. */
export class Linearisation {
  readonly #roots: readonly Node[];
  readonly #places: ReadonlyMap<Node, number>;
  readonly #readers = new Map<Node, Node[]>();
  readonly #rebuildsValues: boolean;

  constructor(roots: readonly Node[]) {
    const order = inOrder(roots);
    const sourcesOf = flowOf(roots);
    this.#roots = roots;
    this.#places = new Map(order.map((node, place) => [node, place]));
    this.#rebuildsValues = order.some((node) => node.kind === 'loop' || isErrorRatio(node));
    for (const node of order) {
      for (const input of sourcesOf(node)) if (conducts(node, input)) append(this.#readers, input, node);
    }
  }

  /** The nodes that a change of this one changes directly. */
  readersOf(node: Node): readonly Node[] {
    return this.#readers.get(node) ?? [];
  }

  along(seeds: ReadonlyMap<Node, Node>): { values: Node[]; tangents: Tangent[] } {
    const active = new Set(inOrder([...seeds.keys()], (node) => this.readersOf(node)));
    const placeOf = (node: Node): number => this.#places.get(node) ?? -1;
    const order = this.#rebuildsValues ? this.#places.keys() : [...active].sort((a, b) => placeOf(a) - placeOf(b));
    const values = new Map<Node, Node>();
    const tangents = new Map<Node, Tangent>(seeds);
    const loops = new Map<Node, (readonly [Node, Tangent])[]>();
    const valueAt = (node: Node): Node => values.get(node) ?? node;
    const tangentAt = (node: Node): Tangent => tangents.get(node);

    for (const node of order) {
      if (seeds.has(node)) continue;
      const isChanged = node.inputs.some((input) => valueAt(input) !== input);
      let value = isChanged ? { ...node, inputs: node.inputs.map(valueAt) } : node;
      let tangent: Tangent;
      const results = node.kind === 'result' && loops.get(node.inputs[0])?.[node.position];
      if (results) [value, tangent] = results;
      else if (node.kind === 'loop') loops.set(node, withTangents(node, value as LoopNode, tangentAt));
      else if (isErrorRatio(value)) value = ofTangentsToo(value, node.inputs.map(tangentAt));
      else if (active.has(node)) {
        tangent = node.kind === 'variable' ? variableLike(node) : tangentOf(value, node.inputs.map(tangentAt));
      }
      values.set(node, value);
      tangents.set(node, tangent);
    }
    return { values: this.#roots.map(valueAt), tangents: this.#roots.map(tangentAt) };
  }
}

/** The results of a loop that has a state more for each one with a tangent. None, if no state has. */
function withTangents(original: LoopNode, rebuilt: LoopNode, tangentAt: (node: Node) => Tangent): [Node, Tangent][] {
  const [before, parts] = [partsOf(original), partsOf(rebuilt)];
  const dense = (node: Node): Node => tangentAt(node) ?? zerosLike(node);
  const carries = before.carries.flatMap(({ variable, initial, next }) => {
    const tangent = tangentAt(variable) as VariableNode | undefined;
    return tangent ? [{ variable: tangent, initial: dense(initial), next: dense(next) }] : [];
  });
  const tapes = before.tapes.flatMap(({ variable, initial, value }, i) => {
    const tangent = tangentAt(variable) as VariableNode | undefined;
    return tangent ? [{ ...parts.tapes[i], variable: tangent, initial: dense(initial), value: dense(value) }] : [];
  });
  if (carries.length + tapes.length === 0) return [];
  const finals = loop({ ...parts, carries: [...parts.carries, ...carries], tapes: [...parts.tapes, ...tapes] });
  const paired = (kind: keyof LoopResults): [Node, Tangent][] => {
    let next = before[kind].length;
    return before[kind].map(({ variable }, i) => [finals[kind][i], tangentAt(variable) && finals[kind][next++]]);
  };
  return [...paired('carries'), ...paired('tapes')];
}

/** Without this a solver at rest would take steps far too long for the tangents. */
function ofTangentsToo(ratio: MapNode, [error, size]: readonly Tangent[]): Node {
  if (!error) return ratio;
  const f = mapIn(ratio.dtype);
  const [, own, atol, rtol] = ratio.inputs;
  const larger = size ? f('maximum', f('absolute', size), f('absolute', own)) : own;
  const ofTangent = f('errorRatio', error, larger, atol, rtol);
  // A derivative that doesn't exist is no reason to fail.
  return f('where', f('and', f('gt', ofTangent, ratio), f('isfinite', ofTangent)), ofTangent, ratio);
}
