import { cast, map } from '../elementwise.ts';
import { arrange, broadcast, gather, reverse, scatter } from '../movement.ts';
import type { Node, ReduceNode, ScanNode, ScatterNode } from '../node.ts';
import { reduce, scan } from '../reductions.ts';
import { range, sizeOf } from '../shape.ts';
import { chain, except, mapIn, only, sumTo } from './algebra.ts';

/** Below this many products, the general rules make the shorter program. */
const SMALLEST_CONTRACTION = 256;

/** Gives a value of the reduction's shape the reduced axes back, with length 1. */
function restore({ inputs: [{ shape }], axes }: ReduceNode, x: Node): Node {
  const kept = range(shape.length).filter((axis) => !axes.includes(axis));
  return arrange(x, shape.length, kept);
}

export function throughReduce(node: ReduceNode, cotangent: Node): Node {
  const [x] = node.inputs;
  const f = mapIn(x.dtype);
  const spread = restore(node, cotangent);
  const count = (condition: Node): Node => restore(node, reduce('sum', cast(condition, x.dtype), node.axes));
  const unskipped = (y: Node): Node => (node.skipNaN ? except(map('isnan', x), y) : broadcast(y, x.shape));
  if (node.op === 'sum') return unskipped(spread);
  if (node.op === 'prod') {
    // The product of the others, without dividing by zero.
    const isZero = f('eq', x, 0);
    const nonzero = f('where', isZero, 1, x);
    const product = restore(node, reduce('prod', nonzero, node.axes, node));
    const othersAreNonzero = f('eq', count(isZero), cast(isZero, x.dtype));
    return unskipped(chain(spread, only(othersAreNonzero, f('div', product, nonzero))));
  }
  // Ties share the cotangent equally.
  const isExtreme = f('eq', x, restore(node, node));
  return only(isExtreme, f('div', spread, count(isExtreme)));
}

/** How much each of a scatter's values counts in the greatest at its position. Ties share equally. */
export function sharesOfMax(node: ScatterNode): Node {
  const [{ axis, shape, dtype }, [values, positions]] = [node, node.inputs];
  const isExtreme = map('eq', values, gather(node, axis, positions));
  const ties = scatter(cast(isExtreme, dtype), axis, positions, shape[axis]);
  return only(isExtreme, mapIn(dtype)('div', 1, gather(ties, axis, positions)));
}

export function throughScan(node: ScanNode, cotangent: Node): Node {
  const {
    axis,
    inputs: [x],
  } = node;
  if (x.shape[axis] === 0) return cotangent;
  const sumOnwards = (y: Node): Node => reverse(scan('sum', reverse(y, axis), axis), axis);
  if (node.op === 'sum') return sumOnwards(cotangent);
  // Nothing after a first zero matters, and that zero's own derivative is the product without it.
  const f = mapIn(x.dtype);
  const isZero = f('eq', x, 0);
  const isFirstZero = map('and', isZero, f('eq', scan('sum', cast(isZero, x.dtype), axis), 1));
  const withoutIt = scan('prod', f('where', isFirstZero, 1, x), axis);
  const elsewhere = chain(sumOnwards(chain(cotangent, node)), f('div', 1, x));
  return f('where', isFirstZero, sumOnwards(chain(cotangent, withoutIt)), elsewhere);
}

/** The factors of a sum of products in which one is broadcast, as in a matrix product. */
export function factorsOf(node: Node): readonly Node[] | undefined {
  if (node.kind !== 'reduce' || node.op !== 'sum') return undefined;
  const [product] = node.inputs;
  const size = sizeOf(product.shape);
  if (product.kind !== 'map' || product.op !== 'mul' || size < SMALLEST_CONTRACTION) return undefined;
  const factors = product.inputs;
  const fits = factors.every(({ shape }) => shape.length > 0) && factors.some(({ shape }) => sizeOf(shape) < size);
  return fits ? factors : undefined;
}

/** A contraction's cotangent, at its factors' rank, and NaN where a result that matters is NaN. */
export function weightsOf(node: ReduceNode, cotangent: Node): Node {
  const matters = chain(cotangent, node);
  return restore(node, map('where', map('isnan', matters), matters, cotangent));
}

/**
 * The cotangent of one factor is a contraction too, as cheap as the first. Skipping its NaN products stands in for
 * `chain`, so the NaNs that are meant, those of the weights, are added apart.
 */
export function throughFactor(factor: Node, other: Node, weights: Node): Node {
  const products = map('mul', weights, other);
  const sumsTo = ({ shape }: Node): number[] => shape.map((length, axis) => (factor.shape[axis] === 1 ? 1 : length));
  const meant = sumTo(only(map('isnan', weights), weights), sumsTo(weights));
  const sum = map('add', sumTo(products, sumsTo(products), true), meant);
  return map('where', map('isnan', factor), meant, sum);
}
