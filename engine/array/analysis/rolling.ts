import type { AxisRef } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { cast, floatOf, literal, map, type Node } from '../../graph/index.ts';
import { checkFlag, checkNumber } from '../aggregate/call.ts';
import { keepWhere } from '../aggregate/cells.ts';
import {
  checkInteger,
  checkOptions,
  expectArray,
  fractionsOf,
  type LabelledArray,
  nodeOf,
  operation,
  wrap,
} from '../core.ts';
import { type Grouped, grouped, type Statistic, type StatisticOptions } from './grouped.ts';
import { medianOf } from './window-median.ts';
import { Windows } from './windows.ts';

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

const STATISTICS: Record<Statistic, (windows: Windows, count: Node, ddof: number) => Node> = {
  count: (_, count) => count,
  sum: (windows) => windows.sum(),
  mean: (windows, count) => map('div', windows.sum(), count),
  min: (windows) => windows.extreme('minimum'),
  max: (windows) => windows.extreme('maximum'),
  median: medianOf,
  std(windows, count, ddof) {
    const freedom = map('sub', count, ddof);
    const isDefined = map('gt', freedom, literal(0, count.dtype));
    return keepWhere(isDefined, map('sqrt', map('div', windows.squares(), freedom)), NaN);
  },
};

function readWindow(array: LabelledArray, ref: AxisRef, window: number, options?: RollingOptions) {
  const at = expectArray(array, 'rolling').axes.index(ref);
  checkInteger('The window', window, 1);
  const { center, minCount = window } = checkOptions('rolling', options, ['center', 'minCount']);
  if (checkInteger('minCount', minCount, 0) > window) {
    throw new ArgumentError(`minCount is ${minCount}, but a window holds only ${window} values.`);
  }
  return { at, window, center: checkFlag('center', center, false), minCount };
}

const aggregateWindows = operation(
  'aggregateWindows',
  (
    array: LabelledArray,
    args: [AxisRef, number, RollingOptions?],
    statistic: Statistic,
    options?: StatisticOptions,
  ) => {
    const { at, window, center, minCount } = readWindow(array, ...args);
    const { ddof = 1 } = checkOptions(`A window's ${statistic}`, options, statistic === 'std' ? ['ddof'] : []);
    const given = nodeOf(array, 'rolling');
    // A sum or an extreme of integers is a float only to hold NaN, and must keep every digit.
    const x = cast(given, (['mean', 'median', 'std'].includes(statistic) ? fractionsOf : floatOf)(given.dtype));
    if (array.size === 0) return wrap(x, array.axes);
    const windows = new Windows(x, at, window, center);
    const count = windows.count();
    const values = STATISTICS[statistic](windows, count, checkNumber('ddof', ddof));
    const least = statistic === 'sum' || statistic === 'count' ? minCount : Math.max(minCount, 1);
    return wrap(keepWhere(map('ge', count, least), values, NaN), array.axes);
  },
);

function rolling(array: LabelledArray, ...args: [AxisRef, number, RollingOptions?]): Grouped {
  readWindow(array, ...args);
  return grouped((statistic, options) => aggregateWindows(array, args, statistic, options ?? {}));
}

export const rollingMethods = { rolling };
