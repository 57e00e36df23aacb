/** The forward-mode rule of each kind of node. */
import { cast, map, type Operand } from '../elementwise.ts';
import { literal } from '../leaves.ts';
import { broadcast } from '../movement.ts';
import type { MapNode, Node, ReduceNode, ScanNode, ScatterNode } from '../node.ts';
import { rowOf } from '../ops/index.ts';
import { reduce, scan } from '../reductions.ts';
import { chain, except, mapIn, only, total, zerosLike } from './algebra.ts';
import { sharesOfMax, throughReduce } from './reductions.ts';

/** A node's derivative along one direction, of the node's shape and dtype. `undefined` is zero. */
export type Tangent = Node | undefined;

/** The tangent of a float node from those of its inputs. Loops are left to `forward.ts`. */
export function tangentOf(node: Node, tangents: readonly Tangent[]): Tangent {
  const [first] = tangents;
  if (tangents.every((tangent) => !tangent)) return undefined;
  switch (node.kind) {
    case 'map':
      return ofMap(node, tangents);
    case 'cast':
      return first && cast(first, node.dtype);
    case 'view':
    case 'reshape':
    case 'gather':
      return first && { ...node, inputs: node.inputs.with(0, first) };
    case 'scatter':
      return first && ofScatter(node, first);
    case 'concat':
      return { ...node, inputs: node.inputs.map((part, i) => tangents[i] ?? zerosLike(part)) };
    case 'reduce':
      return first && ofReduce(node, first);
    case 'scan':
      return first && ofScan(node, first);
    default:
      return undefined;
  }
}

function ofMap(node: MapNode, tangents: readonly Tangent[]): Tangent {
  const { op, inputs, dtype, shape } = node;
  const f = mapIn(dtype);
  let sum: Tangent;
  if (op === 'where') sum = f('where', inputs[0], tangents[1] ?? 0, tangents[2] ?? 0);
  else if (op === 'sub' && tangents[0] && tangents[1]) sum = f('sub', tangents[0], tangents[1]);
  else {
    const partials = rowOf(op).partials?.<Node>(f, ...inputs, node) ?? [];
    sum = total(partials.map((partial, i) => times(tangents[i], partial, op === 'mul')));
  }
  return sum && broadcast(sum, shape);
}

/** A product's partials are finite wherever it is, so it needs none of `chain`'s care. */
function times(tangent: Tangent, partial: Operand | undefined, isProduct: boolean): Tangent {
  if (!tangent || partial === undefined) return undefined;
  if (typeof partial === 'number' || partial.dtype === 'bool') return chain(tangent, partial);
  if (tangent.kind === 'literal' && tangent.value === 1) return partial;
  return isProduct ? map('mul', tangent, partial) : chain(tangent, partial);
}

function ofReduce(node: ReduceNode, tangent: Node): Node {
  const [x] = node.inputs;
  if (node.op === 'sum') return reduce('sum', node.skipNaN ? except(map('isnan', x), tangent) : tangent, node.axes);
  const partials = throughReduce(node, broadcast(literal(1, node.dtype), node.shape));
  return reduce('sum', chain(tangent, partials), node.axes);
}

function ofScatter(node: ScatterNode, tangent: Node): Node {
  const { isMax, ...sum } = node;
  return { ...sum, inputs: node.inputs.with(0, isMax ? chain(tangent, sharesOfMax(node)) : tangent) };
}

function ofScan(node: ScanNode, tangent: Node): Node {
  const [{ axis }, [x]] = [node, node.inputs];
  if (node.op === 'sum') return scan('sum', tangent, axis);
  // From a first zero on, only that zero's own tangent counts, times the product without it.
  const f = mapIn(x.dtype);
  const isZero = f('eq', x, 0);
  const isFirstZero = map('and', isZero, f('eq', scan('sum', cast(isZero, x.dtype), axis), 1));
  const elsewhere = chain(scan('sum', except(isZero, f('div', tangent, x)), axis), node);
  const withoutIt = scan('prod', f('where', isFirstZero, 1, x), axis);
  return f('add', elsewhere, chain(scan('sum', only(isFirstZero, tangent), axis), withoutIt));
}
