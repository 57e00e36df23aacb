import { type AnyGroup, type AxisRef, Group, resolveKey, runBetween } from '../../axes/index.ts';
import { map } from '../../graph/index.ts';
import {
  checkChoice,
  checkInteger,
  type LabelledArray,
  type NamesOf,
  type Operand,
  operation,
  toArray,
} from '../core.ts';
import { where } from '../elementwise/others.ts';
import { namedArguments } from '../reshape/arguments.ts';
import { selectAlong, withAxes } from '../reshape/movements.ts';
import { axisOrLast, checkFlag, partsOf, wrapParts } from './call.ts';
import { isMissing, keepWhere } from './cells.ts';
import { running } from './reducers.ts';

export interface GrowthOptions {
  /** How many labels apart the two values lie. 1 by default. */
  d?: number;
  /** Whether the result has the label of the later value (`'upper'`, the default) or of the earlier. */
  label?: 'upper' | 'lower';
}

export interface DiffOptions extends GrowthOptions {
  /** How many times the differences are taken. 1 by default. */
  n?: number;
}

export interface SeriesMethods<Names extends string> {
  /** Running sums along an axis, by default the last. A NaN spreads to all that follows, unless `skipna` leaves it out. */
  cumsum(axis?: AxisRef<Names>, options?: { skipna?: boolean }): LabelledArray<Names>;
  cumsum(options: { skipna?: boolean }): LabelledArray<Names>;
  /** Running products along an axis, by default the last. */
  cumprod(axis?: AxisRef<Names>, options?: { skipna?: boolean }): LabelledArray<Names>;
  cumprod(options: { skipna?: boolean }): LabelledArray<Names>;
  /** Each value less the one before it, along an axis (by default the last) or a group. */
  diff(axis?: AxisRef<Names> | AnyGroup, options?: DiffOptions): LabelledArray<Names>;
  diff(options: DiffOptions): LabelledArray<Names>;
  /** `diff` divided by the earlier value, and 0 where nothing changed, even from 0. */
  growthRate(axis?: AxisRef<Names> | AnyGroup, options?: GrowthOptions): LabelledArray<Names>;
  growthRate(options: GrowthOptions): LabelledArray<Names>;
}

type Cumulative = <A extends Operand>(
  array: A,
  axis?: AxisRef<NamesOf<A>>,
  options?: { skipna?: boolean },
) => LabelledArray<NamesOf<A>>;

function cumulative(op: 'sum' | 'prod'): Cumulative {
  const name = `cum${op}`;
  return operation(name, (value: unknown, ...args: unknown[]) => {
    const array = toArray(value);
    const { axis, skipna } = namedArguments<{ axis?: AxisRef; skipna?: boolean }>(name, args, ['axis'], ['skipna']);
    const given = partsOf(array, name);
    const known = checkFlag('skipna', skipna, false) ? map('not', isMissing(given)) : undefined;
    const parts = given.map((part, isImaginary) => keepWhere(known, part, op === 'prod' && !isImaginary ? 1 : 0));
    return wrapParts(running(op, parts, axisOrLast(name, array.axes, axis)), array.axes) as never;
  });
}

/** Running sums along an axis, by default the last. */
export const cumsum = cumulative('sum');

/** Running products along an axis, by default the last. */
export const cumprod = cumulative('prod');

type Comparison = (later: LabelledArray, earlier: LabelledArray) => LabelledArray;

/** Declares an operation that sets each value against an earlier one. */
function lagged(name: string, known: readonly string[], compare: Comparison): (array: unknown) => LabelledArray {
  return operation(name, (value: unknown, ...args: unknown[]) => {
    const {
      axis,
      d = 1,
      n = 1,
      label = 'upper',
    } = namedArguments<DiffOptions & { axis?: AxisRef | Group }>(name, args, ['axis'], known);
    checkInteger('d', d, 1);
    checkInteger('n', n, 0);
    checkChoice('label', label, ['upper', 'lower']);
    let array = toArray(value);
    const at = axisOrLast(name, array.axes, axis instanceof Group ? axis.axis : axis);
    if (axis instanceof Group) array = selectAlong(array, at, (resolveKey(array.axes, axis) as Group).positions);
    const rounds = Math.min(n, array.shape[at] + 1);
    for (let round = 0; round < rounds; round++) {
      const length = array.shape[at];
      const [later, earlier] = [runBetween(d, length), runBetween(0, length - d)].map((run) =>
        selectAlong(array, at, run),
      );
      const { axes } = label === 'upper' ? later : earlier;
      array = compare(withAxes(later, axes), withAxes(earlier, axes));
    }
    return array;
  });
}

export const seriesMethods = {
  cumsum,
  cumprod,
  diff: lagged('diff', ['d', 'n', 'label'], (later, earlier) => later.sub(earlier)),
  growthRate: lagged('growthRate', ['d', 'label'], (later, earlier) => {
    const change = later.sub(earlier);
    return change.div(where(change.eq(0), 1, earlier));
  }),
};
