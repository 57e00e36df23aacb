import { ArgumentError } from '../../errors/index.ts';
import { argsort, cast, concat, floatOf, gather, map, type Node, slice } from '../../graph/index.ts';
import { checkNumber, wrapParts } from '../aggregate/call.ts';
import {
  checkOptions,
  contentOfNode,
  type LabelledArray,
  type NamesOf,
  nodeOf,
  numbersOf,
  type Operand,
  operation,
  promoteContents,
  realNodeOf,
  toArray,
} from '../core.ts';
import { lastNotAbove, lookUp } from '../sorting/order.ts';
import { flatContent } from '../sorting/search.ts';

export interface InterpOptions {
  /** The value left of the first point. By default that of the point. */
  left?: number;
  /** The value right of the last point. By default that of the point. */
  right?: number;
  /** Takes `x` and the points round a circle of this length, on which there is no left or right. */
  period?: number;
}

export interface InterpolationMethods<Names extends string> {
  /** Linear interpolation at these values, between points at the ascending `xp` that are worth `fp`. */
  interp(xp: Operand, fp: Operand, options?: InterpOptions): LabelledArray<Names>;
}

/** Linear interpolation at `x`, between points at the ascending `xp` that are worth `fp`. Both are lists or 1-d arrays. */
export const interp = operation(
  'interp',
  <X extends Operand>(x: X, xp: Operand, fp: Operand, options?: InterpOptions): LabelledArray<NamesOf<X>> => {
    const { left, right, period } = checkOptions('interp', options, ['left', 'right', 'period']);
    const array = toArray(x);
    const given = nodeOf(array, 'interp');
    const at = contentOfNode(cast(given, floatOf(given.dtype)));
    const [points, worths] = [xp, fp].map((values) => numbersOf(flatContent(values, at), 'interp'));
    const [count, other] = [points, worths].map(({ nodes }) => nodes[0].shape[0]);
    if (count === 0 || count !== other || toArray(xp).ndim > 1 || toArray(fp).ndim > 1) {
      throw new ArgumentError(
        `interp needs xp and fp of one axis and one length above 0, not of ${count} and ${other} values.`,
      );
    }
    if (period === undefined && Array.isArray(xp) && xp.some((stop, i) => stop < xp[i - 1])) {
      throw new ArgumentError('interp needs xp in ascending order.');
    }
    realNodeOf(points, 'interp');
    const [[where], [stops], values] = promoteContents([at, points, worths]).map(({ nodes }) => nodes);
    const parts = values.map((part, i) => {
      if (period !== undefined) return roundCircle(where, stops, part, Math.abs(checkNumber('period', period)));
      const [before, beyond] = [left, right].map((value) =>
        value === undefined ? value : i === 0 ? checkNumber('left and right', value) : 0,
      );
      return between(where, stops, part, before, beyond);
    });
    return wrapParts(parts, array.axes) as never;
  },
);

function between(x: Node, stops: Node, values: Node, left?: number, right?: number): Node {
  const below = lastNotAbove(stops, x);
  const above = map('minimum', map('add', below, 1), stops.shape[0] - 1);
  const [x0, x1, y0, y1] = [stops, values].flatMap((table) => [lookUp(table, below), lookUp(table, above)]);
  const line = map('add', map('mul', map('div', map('sub', y1, y0), map('sub', x1, x0)), map('sub', x, x0)), y0);
  const inside = map('where', map('eq', x, x0), y0, line);
  return map('where', map('lt', x, x0), left ?? y0, map('where', map('gt', x, x1), right ?? y1, inside));
}

/** Sorts the points into one turn, with the last repeated before it and the first after. */
function roundCircle(x: Node, stops: Node, values: Node, period: number): Node {
  const turned = map('mod', stops, period);
  const order = argsort(turned, 0);
  const closed = (table: Node, turn: number): Node => {
    const sorted = gather(table, 0, order);
    return concat(
      [map('sub', slice(sorted, 0, stops.shape[0] - 1, 1), turn), sorted, map('add', slice(sorted, 0, 0, 1), turn)],
      0,
    );
  };
  return between(map('mod', x, period), closed(turned, period), closed(values, 0));
}

export const interpolationMethods = { interp };
