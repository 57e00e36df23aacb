import { type Axis, type AxisCollection, type AxisRef, checkLabel } from '../../axes/index.ts';
import { ArgumentError, AxisError } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';
import {
  checkChoice,
  complexOf,
  contentOf,
  describeValue,
  isPlainObject,
  LabelledArray,
  numbersOf,
  splitOptions,
  toArray,
  wrap,
} from '../core.ts';
import type { Parts } from './cells.ts';
import {
  type Aggregation,
  aggregateInSteps,
  complementOf,
  type Intermediate,
  overAxes,
  type Target,
  targetsOf,
} from './steps.ts';
import type { AggregateOptions } from './types.ts';

/** The arguments of an aggregate, read against its array. */
export interface Call<Options> {
  readonly array: LabelledArray;
  readonly targets: readonly Target[];
  readonly options: Options;
}

/** Reads any number of axes and groups, then options, among which an axis' name gives groups of that axis. */
export function readCall<Options>(
  name: string,
  value: unknown,
  args: readonly unknown[],
  known: readonly string[],
): Call<Options> {
  const array = toArray(value);
  const last = args.at(-1);
  // An axis may be called 'weights' too. Its groups are never an array.
  const isOption = ([key, given]: [string, unknown]): boolean =>
    known.includes(key) && (key !== 'weights' || given instanceof LabelledArray || !array.axes.has(key));
  const named = isPlainObject(last)
    ? Object.entries(last).filter((entry) => !isOption(entry) && array.axes.has(entry[0]))
    : [];
  const [positional, options] = splitOptions(name, args, [...known, ...named.map(([key]) => key)]);
  const rest = Object.fromEntries(Object.entries(options).filter(isOption));
  return { array, targets: targetsOf(array.axes, positional, named), options: rest as Options };
}

export function checkFlag(what: string, value: unknown, otherwise: boolean): boolean {
  return checkChoice(what, value ?? otherwise, [true, false]);
}

export function checkNumber(what: string, value: unknown, least = -Infinity, most = Infinity): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  const bounds = least === -Infinity ? '' : most === Infinity ? ` of at least ${least}` : ` from ${least} to ${most}`;
  throw new ArgumentError(`${what} must be a number${bounds}, not ${describeValue(value)}.`);
}

/** Runs an aggregate of `parts` over the targets of a call, or for a `By` form over everything else. */
export function aggregate(
  parts: Parts,
  { array: { axes }, targets, options: { skipna, keepaxes = false } }: Call<AggregateOptions>,
  isBy: boolean,
  rule: Omit<Aggregation, 'kept'>,
): Intermediate {
  const kept = keepaxes === false ? undefined : keepaxes === true ? rule.name : checkLabel(keepaxes);
  const aggregation = { ...rule, kept, skipna: checkFlag('skipna', skipna, rule.skipna) };
  if (targets.length === 0) return overAxes({ parts, axes }, range(axes.length), aggregation);
  return aggregateInSteps({ parts, axes }, isBy ? complementOf(axes, targets) : targets, aggregation);
}

export function wrapParts(parts: Parts, axes: Intermediate['axes'] | readonly Axis[]): LabelledArray {
  return wrap(parts.length === 1 ? parts[0] : { dtype: complexOf(parts[0].dtype), nodes: parts }, axes);
}

/** The nodes of an array's numbers, for an operation `name` that takes real and complex ones. */
export const partsOf = (array: LabelledArray, name: string): Parts => numbersOf(contentOf(array), name).nodes;

/** The position of an axis that the operation `name` was given, or by default that of the last. */
export function axisOrLast(name: string, axes: AxisCollection, ref: AxisRef | undefined): number {
  if (ref === undefined && axes.length === 0)
    throw new AxisError(`${name} works along an axis, but the array has none.`);
  return axes.index(ref ?? -1);
}
