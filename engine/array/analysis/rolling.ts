import type { AxisRef } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import {
  cast,
  concat,
  filled,
  floatOf,
  gather,
  literal,
  map,
  type Node,
  positionsAlong,
  range,
  reshape,
  scan,
  slice,
} from '../../graph/index.ts';
import { checkFlag, checkNumber } from '../aggregate/call.ts';
import { keepWhere } from '../aggregate/cells.ts';
import { checkInteger, checkOptions, expectArray, type LabelledArray, nodeOf, operation, wrap } from '../core.ts';
import { reversed } from '../sorting/order.ts';
import { type Grouped, grouped, type Statistic, type StatisticOptions } from './grouped.ts';
import { REDUCERS } from './partition.ts';

export interface RollingOptions {
  /** Whether a window is centred on its label. By default it ends there. */
  center?: boolean;
  /** A window with fewer values than this, not counting NaN, gives NaN. By default the whole window must be there. */
  minCount?: number;
}

export interface RollingMethods<Names extends string> {
  /**
   * A window of `window` neighbouring labels at each label of an axis, which is kept.
   *
   *     cases.rolling('date', 7).mean()
   */
  rolling(axis: AxisRef<Names>, window: number, options?: RollingOptions): Grouped<Names>;
}

/** Up to here, one kernel that reads each window whole is quicker than the passes that share work between windows. */
const SHORT_WINDOW = 8;

type Combiner = 'add' | 'minimum' | 'maximum';

/** The windows of `width` values along axis `at`. The first starts `lead` places before the axis does. */
class Windows {
  readonly at: number;
  readonly length: number;
  readonly width: number;
  readonly lead: number;

  constructor(at: number, length: number, window: number, center: boolean) {
    // A window that reaches past an end holds nothing more.
    const [before, after] = center ? [Math.floor(window / 2), Math.ceil(window / 2) - 1] : [window - 1, 0];
    this.at = at;
    this.length = length;
    this.lead = Math.min(before, length - 1);
    this.width = this.lead + 1 + Math.min(after, length - 1);
  }

  /** `x` with `fill` on both sides, so that window `i` starts at position `i`. */
  padded(x: Node, fill: number, total = this.length + this.width - 1): Node {
    const margin = (count: number): Node => filled(x.shape.with(this.at, count), fill, x.dtype);
    return concat([margin(this.lead), x, margin(total - this.lead - this.length)], this.at);
  }

  /**
   * By van Herk's method: cut into blocks as wide as a window, each window is the end of one block and the start of the
   * next. Unlike differences of a running total, nothing cancels, and an infinity stays in its own windows.
   */
  sum(x: Node): Node {
    const { at, length, width } = this;
    if (width <= SHORT_WINDOW) return this.#direct('add', this.padded(x, 0));
    const count = Math.ceil(length / width) + 1;
    const blocks = reshape(this.padded(x, 0, count * width), x.shape.toSpliced(at, 1, count, width));
    const ends = reversed(scan('sum', reversed(blocks, at + 1), at + 1), at + 1);
    const isWhole = map('eq', positionsAlong(width, at + 1, blocks.shape.length), width - 1);
    const starts = map('where', isWhole, literal(0, x.dtype), scan('sum', blocks, at + 1));
    const from = (node: Node, start: number): Node =>
      slice(reshape(node, x.shape.with(at, count * width)), at, start, length);
    return map('add', from(ends, 0), from(starts, width - 1));
  }

  /** An extreme may count a value twice, so a window is two overlapping ones, and their width doubles in each pass. */
  extreme(op: Combiner, x: Node, identity: number): Node {
    let spans = this.padded(x, identity);
    if (this.width <= SHORT_WINDOW) return this.#direct(op, spans);
    for (let span = 1; span < this.width; span *= 2) {
      const shift = Math.min(span, this.width - span);
      const count = spans.shape[this.at] - shift;
      spans = map(op, slice(spans, this.at, 0, count), slice(spans, this.at, shift, count));
    }
    return spans;
  }

  /** Each window along a new axis after `at`. */
  laidOut(x: Node): Node {
    const { at, length, width } = this;
    const padded = this.padded(x, NaN);
    const rank = x.shape.length + 1;
    const positions = map('add', positionsAlong(length, at, rank), positionsAlong(width, at + 1, rank));
    return gather(reshape(padded, padded.shape.toSpliced(at + 1, 0, 1)), at, positions);
  }

  #direct(op: Combiner, padded: Node): Node {
    return range(this.width)
      .map((start) => slice(padded, this.at, start, this.length))
      .reduce((a, b) => map(op, a, b));
  }
}

function readWindow(array: LabelledArray, ref: AxisRef, window: number, options?: RollingOptions) {
  const at = expectArray(array, 'rolling').axes.index(ref);
  checkInteger('The window', window, 1);
  const { center, minCount = window } = checkOptions('rolling', options, ['center', 'minCount']);
  if (checkInteger('minCount', minCount, 0) > window) {
    throw new ArgumentError(`minCount is ${minCount}, but a window holds only ${window} values.`);
  }
  return { windows: new Windows(at, array.shape[at], window, checkFlag('center', center, false)), minCount };
}

const aggregateWindows = operation(
  'aggregateWindows',
  (
    array: LabelledArray,
    args: [AxisRef, number, RollingOptions?],
    statistic: Statistic,
    options?: StatisticOptions,
  ) => {
    const { windows, minCount } = readWindow(array, ...args);
    const { ddof = 1 } = checkOptions(`A window's ${statistic}`, options, statistic === 'std' ? ['ddof'] : []);
    const given = nodeOf(array, 'rolling');
    const x = cast(given, floatOf(given.dtype));
    if (array.size === 0) return wrap(x, array.axes);
    const known = map('not', map('isnan', x));
    const count = windows.sum(cast(known, x.dtype));
    const aggregate = (): Node => {
      if (statistic === 'count') return count;
      if (statistic === 'sum' || statistic === 'mean') {
        const total = windows.sum(keepWhere(known, x, 0));
        return statistic === 'sum' ? total : map('div', total, count);
      }
      if (statistic === 'min' || statistic === 'max') {
        const identity = statistic === 'min' ? Infinity : -Infinity;
        return windows.extreme(`${statistic}imum`, keepWhere(known, x, identity), identity);
      }
      const cells = { parts: [windows.laidOut(x)], axes: [windows.at + 1], skipNaN: true };
      return REDUCERS[statistic](cells, { ddof: checkNumber('ddof', ddof) })[0];
    };
    const least = statistic === 'sum' || statistic === 'count' ? minCount : Math.max(minCount, 1);
    return wrap(keepWhere(map('ge', count, least), aggregate(), NaN), array.axes);
  },
);

function rolling(array: LabelledArray, ...args: [AxisRef, number, RollingOptions?]): Grouped {
  readWindow(array, ...args);
  return grouped((statistic, options) => aggregateWindows(array, args, statistic, options ?? {}));
}

export const rollingMethods = { rolling };
