import { type AxesLike, type AxisNames, toAxes } from '../../axes/index.ts';
import { broadcast } from '../../graph/index.ts';
import {
  alignTo,
  castContent,
  type DType,
  defaultFloat,
  expectArray,
  inDefaultFloat,
  type LabelledArray,
  moveContent,
  type Operand,
  operation,
  storable,
  wrap,
} from '../core.ts';
import { type CreationOptions, creationOptions } from './array.ts';

/** Makes an array with the given axes. */
export type Creator = <const Axes extends AxesLike>(
  axes: Axes,
  options?: CreationOptions,
) => LabelledArray<AxisNames<Axes>>;

/** Makes an array with the axes and, by default, the dtype of another. */
export type CreatorLike = <Names extends string>(
  like: LabelledArray<Names>,
  options?: CreationOptions,
) => LabelledArray<Names>;

/** One value everywhere takes no memory until it is computed. */
function fill<Names extends string>(
  name: string,
  given: AxesLike,
  value: Operand,
  options?: CreationOptions,
  byDefault?: DType,
): LabelledArray<Names> {
  const { dtype = byDefault, meta } = creationOptions(name, options);
  const axes = toAxes(given);
  const content = alignTo(value, axes);
  if (dtype && dtype !== 'label' && typeof value === 'number') storable(value, dtype);
  const own = content.weak === undefined ? content.dtype : inDefaultFloat(content.dtype);
  const values = moveContent(castContent(content, dtype ?? own), (node) => broadcast(node, axes.shape));
  return wrap(values, axes, meta);
}

function fillLike<Names extends string>(
  name: string,
  like: LabelledArray<Names>,
  value: Operand,
  options?: CreationOptions,
): LabelledArray<Names> {
  return fill(name, expectArray(like, name).axes, value, options, like.dtype);
}

const creator = (name: string, value: number): Creator =>
  operation<Creator>(name, (axes, options) => fill(name, axes, value, options, defaultFloat()));

const creatorLike = (name: string, value: number): CreatorLike =>
  operation<CreatorLike>(name, (like, options) => fillLike(name, like, value, options));

/** An array of zeros, float64 by default. */
export const zeros: Creator = creator('zeros', 0);
/** An array of ones, float64 by default. */
export const ones: Creator = creator('ones', 1);
/** The same as `zeros`, which costs nothing until it is used. */
export const empty: Creator = creator('empty', 0);
/** Zeros with the axes and dtype of another array. */
export const zerosLike: CreatorLike = creatorLike('zerosLike', 0);
/** Ones with the axes and dtype of another array. */
export const onesLike: CreatorLike = creatorLike('onesLike', 1);
/** The same as `zerosLike`. */
export const emptyLike: CreatorLike = creatorLike('emptyLike', 0);

/** An array filled with one value, or with an array that has some of its axes. The dtype is the value's by default. */
export const full = operation(
  'full',
  <const Axes extends AxesLike>(
    axes: Axes,
    value: Operand,
    options?: CreationOptions,
  ): LabelledArray<AxisNames<Axes>> => fill('full', axes, value, options),
);

/** As `full`, with the axes and dtype of another array: a fraction is cut off where that holds integers. */
export const fullLike = operation(
  'fullLike',
  <Names extends string>(like: LabelledArray<Names>, value: Operand, options?: CreationOptions): LabelledArray<Names> =>
    fillLike('fullLike', like, value, options),
);
