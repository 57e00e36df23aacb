import { cast } from '../elementwise.ts';
import { gather, reshape, slice } from '../movement.ts';
import type { MapNode, Node } from '../node.ts';
import { rowOf } from '../ops/index.ts';
import { chain, mapIn, sumTo } from './algebra.ts';
import { throughGather, throughView } from './movement.ts';
import { factorsOf, sharesOfMax, throughFactor, throughReduce, throughScan, weightsOf } from './reductions.ts';

/** The cotangent of input `i` from that of the node, or `undefined` where it is zero. */
type Rule<N extends Node> = (node: N, cotangent: Node, i: number) => Node | undefined;

/** Leaves have no inputs, positions are flat, and loops have a file of their own. */
type Ruled = Exclude<
  Node,
  { kind: 'data' | 'scalar' | 'literal' | 'iota' | 'variable' | 'argsort' | 'loop' | 'result' }
>;

const RULES: { [N in Ruled as N['kind']]: Rule<N> } = {
  map: throughMap,
  cast: ({ inputs }, cotangent) => cast(cotangent, inputs[0].dtype),
  view: throughView,
  reshape: ({ inputs }, cotangent) => reshape(cotangent, inputs[0].shape),
  concat: ({ inputs, axis }, cotangent, i) => {
    const start = inputs.slice(0, i).reduce((sum, { shape }) => sum + shape[axis], 0);
    return slice(cotangent, axis, start, inputs[i].shape[axis]);
  },
  gather: ({ inputs: [source, positions, starts], axis }, cotangent) =>
    throughGather(source.shape, axis, positions, cotangent, starts),
  scatter: (node, cotangent) => {
    const spread = gather(cotangent, node.axis, node.inputs[1]);
    return node.isMax ? chain(spread, sharesOfMax(node)) : spread;
  },
  reduce: (node, cotangent, i) => {
    const factors = factorsOf(node);
    if (!factors) return throughReduce(node, cotangent);
    return throughFactor(factors[i], factors[1 - i], weightsOf(node, cotangent));
  },
  scan: throughScan,
};

/** The nodes that a rule gives cotangents to. A contraction passes over its product, straight to the factors. */
export const operandsOf = (node: Node): readonly Node[] => factorsOf(node) ?? node.inputs;

export const through: Rule<Node> = (node, cotangent, i) =>
  (RULES[node.kind as Ruled['kind']] as Rule<Node>)(node, cotangent, i);

function throughMap(node: MapNode, cotangent: Node, i: number): Node | undefined {
  const { inputs } = node;
  const partial = rowOf(node.op).partials?.<Node>(mapIn(node.dtype), ...inputs, node)[i];
  return partial === undefined ? undefined : sumTo(chain(cotangent, partial), inputs[i].shape);
}
