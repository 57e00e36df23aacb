import { broadcastAxes } from '../../axes/index.ts';
import { AxisError } from '../../errors/index.ts';
import { range, reduce } from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import { checkFlag, checkNumber } from '../aggregate/call.ts';
import { checkOptions, contentOf, isList, isscalar, LabelledArray, nodeOf, toArray } from '../core.ts';
import { areTextAndNumbers } from '../elementwise/apply.ts';

export interface EqualsOptions {
  /** Values count as equal within `atol + rtol * absolute(other)`. */
  rtol?: number;
  atol?: number;
  /** Whether NaN equals NaN. */
  nansEqual?: boolean;
  /** Whether both must have the same axes in the same order. By default they are broadcast by name. */
  checkAxes?: boolean;
}

export interface EqualityMethods {
  /** Whether the axes match and every value is equal. NaN equals nothing by default. It evaluates both at once. */
  equals(other: unknown, options?: EqualsOptions): boolean;
  /** `equals` with the defaults `{ rtol: 1e-5, atol: 1e-8, nansEqual: true }`. */
  allclose(other: unknown, options?: EqualsOptions): boolean;
}

function canMeet(a: LabelledArray, b: LabelledArray): boolean {
  try {
    return Boolean(broadcastAxes([a.axes, b.axes]));
  } catch (error) {
    if (error instanceof AxisError) return false;
    throw error;
  }
}

function comparison(
  name: string,
  defaults: Required<Omit<EqualsOptions, 'checkAxes'>>,
): (array: LabelledArray, other: unknown) => boolean {
  return (array, other, options?: EqualsOptions) => {
    const given = checkOptions(name, options, ['rtol', 'atol', 'nansEqual', 'checkAxes']);
    const [rtol, atol] = (['rtol', 'atol'] as const).map((key) => checkNumber(key, given[key] ?? defaults[key], 0));
    const nansEqual = checkFlag('nansEqual', given.nansEqual, defaults.nansEqual);
    if (!(other instanceof LabelledArray || isscalar(other) || isList(other))) return false;
    const theirs = toArray(other);
    if (checkFlag('checkAxes', given.checkAxes, false) ? !array.axes.equals(theirs.axes) : !canMeet(array, theirs))
      return false;
    if (areTextAndNumbers([array, theirs].map(contentOf))) return array.size === 0;
    const isExact = (rtol === 0 && atol === 0) || array.dtype === 'label' || theirs.dtype === 'label';
    const same = nodeOf(
      array.eq(isscalar(other) ? other : theirs, isExact ? { nansEqual } : { rtol, atol, nansEqual }),
    );
    return evaluateSync([reduce('min', same, range(same.shape.length))])[0][0] === 1;
  };
}

export const equalityMethods = {
  equals: comparison('equals', { rtol: 0, atol: 0, nansEqual: false }),
  allclose: comparison('allclose', { rtol: 1e-5, atol: 1e-8, nansEqual: true }),
};
