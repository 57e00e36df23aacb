import {
  broadcast,
  cast,
  filled,
  gather,
  identityOf,
  isFloat,
  literal,
  map,
  type Node,
  pick,
  reduce,
  reshape,
} from '../../graph/index.ts';
import { fractionsOf } from '../dtype.ts';
import { sortingOrder } from '../sorting/order.ts';
import { type Cells, counted, countOf, intoRows, isMissing, keepWhere, type Parts, widthOf } from './cells.ts';

/** Where the quantile `q` (0 to 1) lies among `n` sorted values, counted from 0. */
type Rank = (n: Node, q: number) => Node;

const line = (n: Node, slope: number, offset: number): Node => map('add', map('mul', n, slope), offset);
const linear: Rank = (n, q) => map('mul', map('sub', n, 1), q);
const continuous =
  (alpha: number, beta: number): Rank =>
  (n, q) =>
    map('sub', line(n, q, alpha + q * (1 - alpha - beta)), 1);
const halfway = (a: Node, b: Node): Node => map('mul', map('add', a, b), 0.5);

/** NumPy's methods, which are those of Hyndman and Fan (1996) and four older ones. These move smoothly with `q`... */
const SMOOTH = {
  linear,
  interpolated_inverted_cdf: continuous(0, 1),
  hazen: continuous(0.5, 0.5),
  weibull: continuous(0, 0),
  median_unbiased: continuous(1 / 3, 1 / 3),
  normal_unbiased: continuous(3 / 8, 3 / 8),
} satisfies Record<string, Rank>;

/** ...these give one of the values, in its own dtype... */
const PICKING = {
  lower: (n, q) => map('floor', linear(n, q)),
  higher: (n, q) => map('ceil', linear(n, q)),
  nearest: (n, q) => map('rint', linear(n, q)),
  inverted_cdf: (n, q) => map('ceil', line(n, q, -1)),
  closest_observation: (n, q) => map('sub', map('rint', line(n, q, 0)), 1),
} satisfies Record<string, Rank>;

/** ...and the rest give a value or the mean of two. */
export const RANKS = {
  ...SMOOTH,
  ...PICKING,
  midpoint: (n, q) => halfway(PICKING.lower(n, q), PICKING.higher(n, q)),
  averaged_inverted_cdf: (n, q) => halfway(PICKING.inverted_cdf(n, q), map('floor', line(n, q, 0))),
} satisfies Record<string, Rank>;

/** How a percentile that falls between two values is taken; the names are NumPy's. */
export type PercentileMethod = keyof typeof RANKS;

type Blend = (below: Node, above: Node, fraction: Node) => Node;

const weighted: Blend = (below, above, fraction) =>
  map('add', map('mul', below, map('sub', 1, fraction)), map('mul', above, fraction));

/** Steps from the nearer value, which is monotonic and rounds as NumPy does, but can't cross an infinite gap. */
const stepped: Blend = (below, above, fraction) => {
  const gap = map('sub', above, below);
  const fromBelow = map('add', below, map('mul', gap, fraction));
  const fromAbove = map('sub', above, map('mul', gap, map('sub', 1, fraction)));
  const step = map('where', map('lt', fraction, 0.5), fromBelow, fromAbove);
  return map('where', map('isinf', gap), weighted(below, above, fraction), step);
};

/** The quantiles `qs` of the cells, all from one sort. */
export function quantiles(cells: Cells, qs: readonly number[], method: PercentileMethod, blend = stepped): Parts[] {
  const { dtype } = cells.parts[0];
  const float = fractionsOf(dtype);
  // A real NaN sorts last as it is.
  const mask = cells.parts.length === 1 ? cells.present : counted(cells);
  const sortsLast = isFloat(dtype) ? NaN : identityOf('min', dtype);
  const rows = cells.parts.map((part) => intoRows(keepWhere(mask, part, sortsLast), cells.axes));
  const last = rows[0].shape.length - 1;
  const shape = rows[0].shape.slice(0, last);
  if (widthOf(cells) === 0) return qs.map(() => rows.map(() => filled(shape, NaN, float)));

  const order = sortingOrder(rows, last);
  const valueAt = (row: Node, rank: Node): Node => {
    const place = reshape(broadcast(cast(rank, 'int32'), shape), [...shape, 1]);
    return pick(gather(row, last, gather(order, last, place)), last, 0);
  };
  // Where a method jumps, a rank rounded to float32 could land on the wrong side of the jump.
  const n = countOf(cells, method in SMOOTH ? float : 'float64');
  const zero = literal(0, n.dtype);
  const isDefined = definedWhere(cells, map('gt', n, zero));
  return qs.map((q) => {
    const rank = map('maximum', map('minimum', RANKS[method](n, q), map('sub', n, 1)), zero);
    return rows.map((row) => {
      if (method in PICKING) return isFloat(dtype) ? keepWhere(isDefined, valueAt(row, rank), NaN) : valueAt(row, rank);
      const [below, above] = [rank, map('ceil', rank)].map((place) => cast(valueAt(row, place), float));
      const fraction = cast(map('sub', rank, map('floor', rank)), float);
      return keepWhere(isDefined, map('where', map('eq', below, above), below, blend(below, above, fraction)), NaN);
    });
  });
}

export const median = (cells: Cells): Parts => quantiles(cells, [0.5], 'linear', weighted)[0];

function definedWhere({ parts, axes, present, skipNaN }: Cells, hasValues: Node): Node {
  if (skipNaN || !isFloat(parts[0].dtype)) return hasValues;
  return map('and', hasValues, map('not', reduce('max', keepWhere(present, isMissing(parts), 0), axes)));
}
