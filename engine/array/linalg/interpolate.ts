import {
  Axis,
  broadcastAxes,
  coordinateOf,
  coordinatesOf,
  dateOf,
  type Label,
  Labels,
  type NumberList,
  toLabels,
} from '../../axes/index.ts';
import { ArgumentError, AxisError, quote } from '../../errors/index.ts';
import { arrange, cast, data, floatOf, gather, literal, map, type Node, pick, range } from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import { partsOf, wrapParts } from '../aggregate/call.ts';
import { keepWhere } from '../aggregate/cells.ts';
import {
  contentOf,
  describeValue,
  expectArray,
  isPlainObject,
  LabelledArray,
  lookUp as lookUpCodes,
  nodeOf,
  operation,
  toArray,
  vectorOf,
  wrap,
} from '../core.ts';
import { selectAlong } from '../reshape/movements.ts';
import { lastNotAbove, lookUp } from '../sorting/order.ts';

/** Where to interpolate: one point, which drops the axis; a list, which becomes its labels; or an array with axes of its own. */
export type InterpolationPoints =
  number | Date | string | readonly (number | Date | string)[] | NumberList | Axis | LabelledArray;

export interface InterpolateMethods<Names extends string> {
  /**
   * Linear interpolation along axes of numbers or dates. A point outside the labels gives NaN. An array of points brings
   * its own axes, and those that this array has too are matched.
   *
   *     level.interpolate({ time: visits })
   */
  interpolate(
    points: { readonly [Name in Names]?: readonly (number | Date | string)[] | NumberList },
  ): LabelledArray<Names>;
  interpolate(points: { readonly [Name in Names]?: InterpolationPoints }): LabelledArray;
}

const interpolate = operation('interpolate', (array: LabelledArray, points: Record<string, unknown>) => {
  if (!isPlainObject(points)) {
    throw new ArgumentError(
      `interpolate takes points under an axis' name, as in { time: [1, 2.5] }, not ${describeValue(points)}.`,
    );
  }
  return Object.entries(points).reduce(
    (result, [name, given]) => along(result, result.axes.index(name), given),
    expectArray(array, 'interpolate'),
  );
});

function along(given: LabelledArray, at: number, where: unknown): LabelledArray {
  const axis = given.axes.list[at];
  const { order, stops } = ascending(axis);
  const array = order ? selectAlong(given, at, order) : given;
  const values = partsOf(array, 'interpolate').map((part) => cast(part, floatOf(part.dtype)));
  const { dtype } = values[0];
  const points = pointsOf(where, axis);
  let [below, fraction] = locate(nodeOf(points), stops);
  if (!(where instanceof LabelledArray && where.dtype !== 'label')) {
    // Labels are placed at once, which keeps their 64-bit numbers out of a float32 graph.
    const [positions, fractions] = evaluateSync([below, cast(fraction, dtype)]);
    [below, fraction] = [data(positions, below.shape, 'int32'), data(fractions, below.shape, dtype)];
  }

  // The points' new axes take the place of the old one, which is kept last until it is read.
  const others = array.axes.without(at);
  const joined = broadcastAxes([others, points.axes]);
  const places = range(others.length).toSpliced(at, 0, ...range(joined.axes.length).slice(others.length));
  const rank = places.length;
  const [own, brought] = joined.targets.map((targets) => targets.map((target) => places.indexOf(target)));
  const f = arrange(cast(fraction, dtype), rank, brought);
  const isInside = map('not', map('isnan', f));
  const share = keepWhere(isInside, f, 0);
  const parts = values.map((part) => {
    const source = arrange(part, rank + 1, own.toSpliced(at, 0, rank));
    const [y0, y1] = [0, Math.min(1, axis.length - 1)].map((step) =>
      pick(gather(source, rank, arrange(map('add', below, literal(step, 'int32')), rank + 1, brought)), rank, 0),
    );
    // A neighbour with no share must not spoil the value with its NaN.
    const weighted = (y: Node, weight: Node): Node =>
      map('mul', keepWhere(map('or', map('isfinite', y), map('ne', weight, literal(0, dtype))), y, 0), weight);
    return keepWhere(
      isInside,
      map('add', weighted(y0, map('sub', literal(1, dtype), share)), weighted(y1, share)),
      NaN,
    );
  });
  return wrapParts(
    parts,
    places.map((place) => joined.axes.list[place]),
  );
}

/** The coordinates of an axis in ascending order, and the positions that put them so if they aren't. */
function ascending(axis: Axis): { order?: number[]; stops: Float64Array } {
  const coordinates = coordinatesOf(axis);
  if (!coordinates?.length) {
    throw new AxisError(
      `interpolate needs numbers or dates, but ${axis.title} has ${axis.labelsSummary || 'no labels'}.`,
    );
  }
  const stops = coordinates.toSorted();
  const repeat = stops.findIndex((stop, i) => i > 0 && !(stop > stops[i - 1]));
  if (repeat >= 0) {
    throw new AxisError(
      `interpolate needs distinct labels, but ${axis.title} repeats ${quote(axis.labelAt(coordinates.indexOf(stops[repeat])))}.`,
    );
  }
  if (stops.every((stop, i) => stop === coordinates[i])) return { stops };
  return { order: range(axis.length).sort((a, b) => coordinates[a] - coordinates[b]), stops };
}

/** The points as an array of coordinates. */
function pointsOf(where: unknown, axis: Axis): LabelledArray {
  const hasDates = axis.labelAt(0) instanceof Date;
  const labelOf = (point: unknown): Label => {
    const label = hasDates ? dateOf(point) : point;
    if (hasDates ? label : typeof label === 'number') return label as Label;
    throw new ArgumentError(
      `The points on ${axis.title} must be ${hasDates ? 'dates' : 'numbers'}, not ${describeValue(point)}.`,
    );
  };
  const isList = typeof where === 'object' && !(where instanceof Date || where instanceof LabelledArray);
  const labels = isList ? new Axis(axis.name, Labels.of(toLabels(where).list.map(labelOf))) : where;
  const points = toArray(where instanceof Axis && !hasDates ? where : labels);
  const { table, nodes } = contentOf(points);
  if (table)
    return wrap(
      lookUpCodes(
        table.map((point) => coordinateOf(labelOf(point))),
        'float64',
        nodes[0],
      ),
      points.axes,
    );
  if (hasDates && points.size > 0) labelOf(where);
  return points;
}

/** The position of the stop below each point, and how far the point lies towards the next: NaN outside the stops. */
function locate(points: Node, stops: Float64Array): [below: Node, fraction: Node] {
  const x = cast(points, floatOf(points.dtype));
  const table = vectorOf(stops, x.dtype);
  const isInside = map('and', map('ge', x, stops[0]), map('le', x, stops[stops.length - 1]));
  const below = map('minimum', lastNotAbove(table, x), Math.max(stops.length - 2, 0));
  const start = lookUp(table, below);
  const width = stops.length > 1 ? map('sub', lookUp(table, map('add', below, 1)), start) : literal(1, x.dtype);
  return [below, keepWhere(isInside, map('div', map('sub', x, start), width), NaN)];
}

export const interpolateMethods = { interpolate };
