import { Axis, AxisCollection, broadcastAxes, Deferred, Group, toAxes } from '../axes/index.ts';
import { ArgumentError, AxisError, describeValue, listOf } from '../errors/index.ts';
import { arrange, cast, iota, type Node, sameShape } from '../graph/index.ts';
import { type Content, contentOfScalar, graphOperandOf, moveContent } from './content.ts';
import { contentOf, LabelledArray, wrap } from './labelled-array.ts';
import { type ArrayData, isList, readNewValues, readValues, shapeOfData } from './read-values.ts';
import { isscalar, type Scalar } from './scalar.ts';

/** What element-wise operations take. An axis or group stands for its labels, and lists for an array of anonymous axes. */
export type Operand<Names extends string = string> =
  LabelledArray<Names> | Axis<Names> | Group<Names> | Deferred | ArrayData;

/** Operands whose nodes are 0-d, or have one axis for each of `axes`, of that length or 1. */
export interface Aligned {
  readonly axes: AxisCollection;
  readonly contents: readonly Content[];
}

export const NO_AXES = new AxisCollection([]);

/** Any operand as an array. `context` holds the axes that `X` may refer to. */
export function toArray(value: unknown, context: AxisCollection = NO_AXES): LabelledArray {
  if (value instanceof LabelledArray) return value;
  if (value instanceof Deferred) return toArray(value.evaluate(context), context);
  if (value instanceof Axis) return wrap(contentOfLabels(value), [value]);
  if (value instanceof Group) return value.isScalar ? toArray(value.labels[0]) : toArray(value.toAxis());
  if (isscalar(value) || typeof value === 'bigint' || isList(value)) {
    const shape = shapeOfData(value);
    return wrap(isscalar(value) ? contentOfScalar(value) : readNewValues(value, shape), toAxes(shape));
  }
  throw new ArgumentError(`Expected an array or a number, but was given ${describeValue(value)}.`);
}

/** The labels of an axis, as 1-d values. */
export function contentOfLabels(axis: Axis): Content {
  if (axis.iswildcard) return { dtype: 'int64', nodes: [cast(iota(axis.length), 'int64')] };
  return readValues(axis.labels, [axis.length]);
}

/** Broadcasts operands by axis name. The result has their axes in order of first appearance, in which `X` doesn't count. */
export function alignOperands(operands: readonly unknown[]): Aligned {
  const known = operands.map(toKnown);
  if (known.some(isDeferred)) {
    const { axes } = alignOperands(known.filter((x) => !isDeferred(x)));
    const evaluated = known.map((x) => (isDeferred(x) ? toArray(x, axes) : x));
    const all = broadcastAxes([axes, ...evaluated.map(axesOf)]).axes;
    return { axes: all, contents: evaluated.map((x) => alignTo(x, all)) };
  }
  const contents = known.map(contentOfKnown);
  let shared: AxisCollection | undefined = NO_AXES;
  for (let i = 0; shared && i < known.length; i++) {
    const own = axesOf(known[i]);
    if (own !== shared && own.length > 0) shared = shared === NO_AXES ? own : undefined;
  }
  if (shared) return { axes: shared, contents };
  const { axes, targets } = broadcastAxes(known.map(axesOf));
  return { axes, contents: contents.map((content, i) => spread(content, axes.length, targets[i])) };
}

const isDeferred = (x: unknown): boolean => x instanceof Deferred;
const toKnown = (x: unknown): unknown => (x instanceof LabelledArray || isscalar(x) || isDeferred(x) ? x : toArray(x));
const contentOfKnown = (x: unknown): Content =>
  x instanceof LabelledArray ? contentOf(x) : contentOfScalar(x as Scalar);
const axesOf = (operand: unknown): AxisCollection => (operand instanceof LabelledArray ? operand.axes : NO_AXES);

const isOwnPlace = (target: number, axis: number): boolean => target === axis;

function spread(content: Content, rank: number, targets: readonly number[]): Content {
  const isInPlace = targets.length === 0 || (targets.length === rank && targets.every(isOwnPlace));
  return isInPlace ? content : moveContent(content, (node) => arrange(node, rank, targets));
}

/** `alignOperands` for an operation `name` of real values, ready for the graph's `map`: JS numbers stay as they are. */
export function alignNodes(
  name: string,
  operands: readonly unknown[],
): { axes: AxisCollection; nodes: (Node | number)[] } {
  const { axes, contents } = alignOperands(operands);
  return { axes, nodes: contents.map((content) => graphOperandOf(content, name)) };
}

/** An operand laid out along `axes`, to which it may add none: 0-d, or of their rank with each length theirs or 1. */
export function alignTo(operand: unknown, axes: AxisCollection): Content {
  if (isscalar(operand)) return contentOfScalar(operand);
  const array = toArray(operand, axes);
  if (array.axes === axes) return contentOf(array);
  const { axes: joined, targets } = broadcastAxes([axes, array.axes]);
  if (!sameShape(joined.shape, axes.shape)) {
    const extra = joined.displayNames.filter((_, i) => joined.shape[i] !== axes.shape[i]);
    throw new AxisError(`The value's axis ${listOf(extra)} has no place among the axes ${listOf(axes.displayNames)}.`);
  }
  return spread(contentOf(array), axes.length, targets[1]);
}
