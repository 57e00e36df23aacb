import { isFloat } from '../dtype.ts';
import { append, between } from '../flow.ts';
import type { LoopNode, Node } from '../node.ts';
import { rowOf } from '../ops/index.ts';
import { inOrder, outerInputsOf } from '../walk.ts';
import { total } from './algebra.ts';
import { reverseLoop } from './reverse-loop.ts';
import { operandsOf, through } from './rules.ts';

/** A node, and the cotangent of its value. */
export type Seed = readonly [node: Node, cotangent: Node];

/** What one reader adds to a node's cotangent. */
export interface Contribution {
  readonly value: Node;
  readonly reader?: Seed;
}

export interface Pullback {
  readonly terms: ReadonlyMap<Node, readonly Contribution[]>;
  cotangentOf(node: Node): Node | undefined;
  /** For each loop on the way, last first: its results, from a copy that also stores what the way back needs. */
  readonly stored: ReadonlyMap<Node, readonly Node[]>;
}

/** Carries cotangents from the seeds back to the sources. A loop that would store more values than `budget` checkpoints. */
export function pullBack(seeds: readonly Seed[], sources: readonly Node[], budget = 2 ** 22): Pullback {
  const roots = seeds.map(([node]) => node);
  const ends = new Set(sources);
  const active = between(sources, roots, isDifferentiable);
  const terms = new Map<Node, Contribution[]>();
  const ofResults = new Map<Node, Seed[]>();
  const stored = new Map<Node, readonly Node[]>();
  const cotangentOf = (node: Node): Node | undefined => total((terms.get(node) ?? []).map(({ value }) => value));
  const sow = (sown: readonly Seed[]): void => {
    for (const [node, value] of sown) if (active.has(node)) append(terms, node, { value });
  };
  const isOnTheWay = (node: Node): boolean => node.kind === 'loop' || (active.has(node) && !ends.has(node));

  sow(seeds);
  for (const node of inOrder(roots, (x) => (isOnTheWay(x) ? outerInputsOf(x) : [])).reverse()) {
    const results = ofResults.get(node);
    if (results) {
      const reversed = reverseLoop(node as LoopNode, results, active, budget);
      sow(reversed.seeds);
      stored.set(node, reversed.results);
    }
    const cotangent = isOnTheWay(node) && cotangentOf(node);
    if (!cotangent) continue;
    const reader: Seed = [node, cotangent];
    if (node.kind === 'result') append(ofResults, node.inputs[0], reader);
    else {
      operandsOf(node).forEach((operand, i) => {
        const value = active.has(operand) && through(node, cotangent, i);
        if (value) append(terms, operand, { value, reader });
      });
    }
  }
  return { terms, cotangentOf, stored };
}

export const isDifferentiable = (node: Node): boolean =>
  isFloat(node.dtype) && (node.kind !== 'map' || rowOf(node.op).partials !== undefined);
