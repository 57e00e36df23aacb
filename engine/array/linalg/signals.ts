import { Axis, type AxisRef } from '../../axes/index.ts';
import { AxisError, listOf } from '../../errors/index.ts';
import {
  arrange,
  cast,
  concat,
  gather,
  literal,
  map,
  type Node,
  positionsAlong,
  scan,
  slice,
} from '../../graph/index.ts';
import { axisOrLast, checkNumber, wrapParts } from '../aggregate/call.ts';
import { keepWhere } from '../aggregate/cells.ts';
import {
  checkChoice,
  checkOptions,
  contentOf,
  fractionsOf,
  type LabelledArray,
  type NamesOf,
  nodeOf,
  numbersOf,
  type Operand,
  operation,
  promoteContents,
  toArray,
  wrap,
} from '../core.ts';
import { sumOfProducts } from './products.ts';

export interface ConvolveOptions {
  /** Every overlap (`'full'`, the default), the middle as long as the longer array (`'same'`), or whole overlaps (`'valid'`). */
  mode?: 'full' | 'same' | 'valid';
}

export interface UnwrapOptions<Names extends string = string> {
  /** The last by default. */
  axis?: AxisRef<Names>;
  /** 2π by default. */
  period?: number;
  /** Smaller jumps are left alone. Half the period by default. */
  discont?: number;
}

export interface SignalMethods<Names extends string> {
  /** The convolution with another 1-d array: see the function `convolve`. */
  convolve(other: Operand, options?: ConvolveOptions): LabelledArray<Names>;
  /** Adds whole periods so that no step along an axis is more than half of one. */
  unwrap(options?: UnwrapOptions<Names>): LabelledArray<Names>;
}

/**
 * The discrete convolution of two 1-d arrays, as NumPy's. The result keeps the axis of an array as long as itself, and
 * otherwise has a wildcard axis named like that of `a`.
 */
export const convolve = operation(
  'convolve',
  <A extends Operand>(a: A, v: Operand, options?: ConvolveOptions): LabelledArray<NamesOf<A>> => {
    const { mode = 'full' } = checkOptions('convolve', options, ['mode']);
    checkChoice('mode', mode, ['full', 'same', 'valid']);
    const arrays = [a, v].map((value) => toArray(value));
    const own = arrays.map(({ axes }) => {
      if (axes.length === 1 && axes.size > 0) return axes.list[0];
      throw new AxisError(
        `convolve takes arrays of one axis that isn't empty, not of the axes ${listOf(axes.displayNames)}.`,
      );
    });
    const [long, short] = own[0].length >= own[1].length ? [0, 1] : [1, 0];
    const [n, m] = [own[long].length, own[short].length];
    const [start, length] = { full: [0, n + m - 1], same: [(m - 1) >> 1, n], valid: [m - 1, n - m + 1] }[mode];

    // The result runs along axis 0, and the terms of each of its values along axis 1.
    const factors = promoteContents(arrays.map((array) => numbersOf(contentOf(array), 'convolve'))).map(({ nodes }) =>
      nodes.map((node) => arrange(node, 2, [1])),
    );
    const wanted = map(
      'sub',
      map('add', positionsAlong(length, 0, 2), literal(start, 'int32')),
      positionsAlong(m, 1, 2),
    );
    const inside = map('minimum', map('maximum', wanted, literal(0, 'int32')), literal(n - 1, 'int32'));
    const windows = factors[long].map((node) => gather(node, 1, inside));
    const parts = sumOfProducts(windows, factors[short], 1, map('eq', wanted, inside));
    const axis =
      own.find((candidate) => candidate.length === length)?.rename(own[0].name ?? own[1].name) ??
      new Axis(own[0].name, length);
    return wrapParts(parts, [axis]) as never;
  },
);

/** Adds whole periods to angles so that no step along an axis is more than half a period. */
export const unwrap = operation(
  'unwrap',
  <A extends Operand>(angles: A, options?: UnwrapOptions<NamesOf<A>>): LabelledArray<NamesOf<A>> => {
    const {
      axis,
      period = 2 * Math.PI,
      discont = period / 2,
    } = checkOptions('unwrap', options, ['axis', 'period', 'discont']);
    const half = checkNumber('period', period, 0) / 2;
    const array = toArray(angles);
    const at = axisOrLast('unwrap', array.axes, axis);
    const given = nodeOf(array, 'unwrap');
    const x = cast(given, fractionsOf(given.dtype));
    const steps = x.shape[at] - 1;
    let result: Node = x;
    if (steps > 0) {
      const later = slice(x, at, 1, steps);
      const step = map('sub', later, slice(x, at, 0, steps));
      const least = map('sub', map('mod', map('add', step, half), period), half);
      // A step of exactly half a period keeps its direction.
      const wrapped = map('where', map('and', map('eq', least, -half), map('gt', step, 0)), half, least);
      const isJump = map('not', map('lt', map('absolute', step), checkNumber('discont', discont)));
      result = concat(
        [slice(x, at, 0, 1), map('add', later, scan('sum', keepWhere(isJump, map('sub', wrapped, step), 0), at))],
        at,
      );
    }
    return wrap(Number.isInteger(period) && given.dtype !== 'bool' ? cast(result, given.dtype) : result, array.axes);
  },
);

export const signalMethods = { convolve, unwrap };
