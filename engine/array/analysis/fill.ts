import { type AxisRef, coordinatesOf, DAY, textDatesOf } from '../../axes/index.ts';
import {
  arrange,
  cast,
  gather,
  isFloat,
  literal,
  map,
  type Node,
  positionsAlong,
  range,
  scan,
  scatter,
} from '../../graph/index.ts';
import { keepWhere } from '../aggregate/cells.ts';
import {
  checkChoice,
  checkOptions,
  expectArray,
  type LabelledArray,
  nodeOf,
  operation,
  vectorOf,
  wrap,
} from '../core.ts';

const METHODS = ['forward', 'backward', 'linear'] as const;

export interface FillnaOptions {
  /**
   * `'forward'` repeats the last value before a gap, and `'backward'` the first after it. `'linear'` joins the two by a
   * line, going by the labels where they are numbers or dates, and leaves the ends.
   */
  method: (typeof METHODS)[number];
}

export interface FillMethods<Names extends string> {
  /** Fills NaN from the neighbouring values along an axis. To fill it with a number, use `nanToNum`. */
  fillna(axis: AxisRef<Names>, options: FillnaOptions): LabelledArray<Names>;
}

/** For each cell, the position of the nearest known value at or before it, and at or after it. Its own if there is none. */
function neighbours(x: Node, at: number): [before: Node, after: Node] {
  const known = map('not', map('isnan', x));
  const own = positionsAlong(x.shape[at], at, x.shape.length);
  const [zero, one] = [0, 1].map((value) => literal(value, 'int32'));
  const rank = scan('sum', cast(known, 'int32'), at);
  // One more than the position of the nth known value, so that 0 is left where there is no nth.
  const table = scatter(keepWhere(known, map('add', own, one), 0), at, rank, x.shape[at] + 2);
  const nth = (n: Node): Node => {
    const found = gather(table, at, n);
    return map('where', map('eq', found, zero), own, map('sub', found, one));
  };
  return [nth(rank), nth(map('where', known, rank, map('add', rank, one)))];
}

/** Draws lines across the gaps, where the coordinates rise all along the axis. */
function bridge(x: Node, at: number, coordinates: Float64Array): Node {
  const [before, after] = neighbours(x, at);
  const distances = coordinates.map((coordinate) => coordinate - coordinates[0]);
  const t = arrange(vectorOf(distances, x.dtype), x.shape.length, [at]);
  const [t0, t1, y0, y1] = [t, x].flatMap((node) => [gather(node, at, before), gather(node, at, after)]);
  const isGap = map('and', map('isnan', x), map('not', map('or', map('isnan', y0), map('isnan', y1))));
  // Masking the operands keeps the NaN of the other cells out of a gradient.
  const fraction = map('div', map('sub', t, t0), keepWhere(isGap, map('sub', t1, t0), 1));
  const rise = map('mul', keepWhere(isGap, map('sub', y1, y0), 0), fraction);
  return map('where', isGap, map('add', y0, rise), x);
}

const fillna = operation('fillna', (array: LabelledArray, ref: AxisRef, options: FillnaOptions) => {
  const at = expectArray(array, 'fillna').axes.index(ref);
  const method = checkChoice("fillna's method", checkOptions('fillna', options, ['method']).method, METHODS);
  const x = nodeOf(array, 'fillna');
  if (!isFloat(x.dtype) || array.size === 0) return wrap(x, array.axes);
  if (method !== 'linear') return wrap(gather(x, at, neighbours(x, at)[method === 'forward' ? 0 : 1]), array.axes);

  const axis = array.axes.list[at];
  const coordinates =
    coordinatesOf(axis) ?? Float64Array.from(textDatesOf(axis)?.map((time) => time / DAY) ?? range(axis.length));
  const sorted = coordinates.toSorted();
  if (sorted.every((value, i) => value === coordinates[i])) return wrap(bridge(x, at, coordinates), array.axes);
  // A gap's neighbours are the nearest labels by value, which need not be next to it.
  const order = range(axis.length).sort((a, b) => coordinates[a] - coordinates[b]);
  const ranks = range(axis.length).sort((a, b) => order[a] - order[b]);
  const arranged = (node: Node, positions: number[]): Node =>
    gather(node, at, arrange(vectorOf(positions, 'int32'), array.ndim, [at]));
  return wrap(arranged(bridge(arranged(x, order), at, sorted), ranks), array.axes);
});

export const fillMethods = { fillna };
