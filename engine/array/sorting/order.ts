import {
  argsort,
  arrange,
  filled,
  gather,
  literal,
  map,
  type Node,
  positionsAlong,
  reduce,
  take,
} from '../../graph/index.ts';

/** The positions that sort along `axis` by the first key, ties by the next, and so on: ascending, stable, NaN last. */
export function sortingOrder(keys: readonly Node[], axis: number): Node {
  const [last, ...others] = keys.toReversed();
  return others.reduce(
    (order, key) => gather(order, axis, argsort(gather(key, axis, order), axis)),
    argsort(last, axis),
  );
}

/** The first position along `axis` where `holds`, or the last of all if there is none. The axis is dropped. */
export function firstWhere(holds: Node, axis: number): Node {
  const length = holds.shape[axis];
  return reduce('min', map('where', holds, positionsAlong(length, axis, holds.shape.length), length - 1), [axis]);
}

/** The values of a 1-d node at `positions`, in their shape. Unlike `take` it reshapes nothing, so it always fuses. */
export function lookUp(table: Node, positions: Node): Node {
  const rank = positions.shape.length;
  return rank === 0 ? take(table, 0, positions) : gather(arrange(table, rank, [0]), 0, positions);
}

/**
 * For each of `x`, the last position in the ascending 1-d `stops` whose value is not above it, or 0 if there is none.
 * A binary search, unrolled, so that it is element-wise work.
 */
export function lastNotAbove(stops: Node, x: Node): Node {
  const last = stops.shape[0] - 1;
  let found = filled(x.shape, 0, 'int32');
  for (let step = 2 ** (31 - Math.clz32(last)); step >= 1; step /= 2) {
    const tried = map('minimum', map('add', found, literal(step, 'int32')), last);
    found = map('where', map('le', lookUp(stops, tried), x), tried, found);
  }
  return found;
}
