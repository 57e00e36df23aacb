import { type AxesLike, Axis, type AxisNames, type AxisRef, Labels, toAxes } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { argsort, cast, data, map, type Node, reshape, slice, stridesOf, take } from '../../graph/index.ts';
import { evaluateSync } from '../../runtime/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import {
  type Content,
  checkInteger,
  contentOf,
  contentOfLabels,
  type LabelledArray,
  move,
  moveContent,
  type NamesOf,
  nodeOf,
  type Operand,
  toArray,
  wrap,
} from '../core.ts';
import { creationOptions } from '../creation/array.ts';
import { namedArguments } from '../reshape/arguments.ts';
import { selectAlong } from '../reshape/movements.ts';
import { stacked } from '../reshape/stack.ts';
import { lastNotAbove, lookUp } from '../sorting/order.ts';
import { noise, type RandomOptions } from './source.ts';

export interface ChoiceOptions<Axes = AxesLike> extends RandomOptions<Axes> {
  /** Whether one choice may be drawn again. True by default. */
  replace?: boolean;
  /**
   * The probability of each choice; by default they are equal. With no choices, those are the labels of this array;
   * if it has several axes, each draw is one label of each, along a last axis named `axis`.
   */
  p?: Operand;
}

/** How far probabilities may add up from 1: more than float32 values round by. */
const TOLERANCE = 1e-6;

/** An array, or for a number `n` that of 0 to `n - 1`. */
const arrayOrRange = (value: unknown): LabelledArray =>
  toArray(typeof value === 'number' ? new Axis(null, checkInteger('A number of choices', value, 0)) : value);

/** An array shuffled along an axis, by default the first, with its labels; or for a number `n`, 0 to `n - 1` shuffled. */
export function permutation<X extends Operand>(
  x: X,
  options?: { axis?: AxisRef<NamesOf<X>>; seed?: number },
): LabelledArray<NamesOf<X>>;
export function permutation(x: unknown, ...args: unknown[]): LabelledArray {
  const { axis = 0, seed } = namedArguments<{ axis?: AxisRef; seed?: number }>(
    'random.permutation',
    args,
    ['axis'],
    ['seed'],
  );
  const array = arrayOrRange(x);
  const at = array.axes.index(axis);
  const order = argsort(noise('uniform', seed, [array.shape[at]]), 0);
  if (array.axes.list[at].iswildcard) return move(array, array.axes, (node) => take(node, at, order));
  return selectAlong(array, at, Array.from(evaluateSync([order])[0]));
}

/** Draws from a list, a 1-d array, or for a number `n` from 0 to `n - 1`. */
export function choice<const Axes extends AxesLike = never>(
  choices: Operand,
  options?: ChoiceOptions<Axes>,
): LabelledArray<AxisNames<Axes>>;
export function choice(options: ChoiceOptions & { choices?: Operand }): LabelledArray;
export function choice(...args: unknown[]): LabelledArray {
  const { choices, p, replace, seed, meta, ...rest } = namedArguments<ChoiceOptions & { choices?: unknown }>(
    'random.choice',
    args,
    ['choices', 'axes'],
    ['replace', 'p', 'seed', 'meta'],
  );
  creationOptions('random.choice', { meta });
  const axes = toAxes(rest.axes ?? []);
  const odds = p === undefined ? undefined : toArray(p);
  const pool = choices === undefined && odds ? odds : arrayOrRange(choices);
  if (pool !== odds && (pool.ndim !== 1 || (odds && odds.size !== pool.size))) {
    throw new ArgumentError(
      `random.choice takes a list of choices, and one probability for each, but was given the shapes ${pool.shape.join(' x ')} and ${odds?.shape.join(' x ')}.`,
    );
  }
  const weights = odds && checkedWeights(odds);
  const available = weights ? weights.filter((weight) => weight > 0).length : pool.size;
  const repeats = checkFlag('replace', replace, true);
  if (available < (repeats ? Math.min(1, axes.size) : axes.size)) {
    throw new ArgumentError(
      `random.choice can't draw ${axes.size} from ${available} choices${repeats ? '' : ' without replacing them'}.`,
    );
  }
  const positions = reshape(
    (repeats ? withReplacement : withoutReplacement)(pool.size, axes.size, seed, weights),
    axes.shape,
  );
  const drawn = (content: Content, at: Node): Content => moveContent(content, (node) => lookUp(node, at));
  if (pool !== odds) return wrap(drawn(contentOf(pool), positions), axes, meta);
  const strides = stridesOf(pool.shape);
  const labels = pool.axes.list.map((axis, i) =>
    wrap(drawn(contentOfLabels(axis), map('mod', map('floorDiv', positions, strides[i]), axis.length)), axes),
  );
  const result = pool.ndim === 1 ? labels[0] : stacked(labels, [new Axis('axis', Labels.of(pool.axes.ids))]);
  return wrap(contentOf(result), result.axes, meta);
}

function checkedWeights(odds: LabelledArray): Float64Array {
  const weights = Float64Array.from(evaluateSync([nodeOf(odds, 'random.choice')])[0]);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (Math.abs(total - 1) <= TOLERANCE && weights.every((weight) => weight >= 0))
    return weights.map((weight) => weight / total);
  throw new ArgumentError(`Probabilities can't be negative and must add up to 1; these add up to ${total}.`);
}

function withReplacement(size: number, count: number, seed?: number, weights?: Float64Array): Node {
  const uniform = noise('uniform', seed, [count]);
  if (!weights) return cast(map('mul', uniform, size), 'int32');
  // Each choice owns the stretch from its start to the next. Rounding must not leave one to a last choice of weight 0.
  const starts = new Float64Array(weights.findLastIndex((weight) => weight > 0) + 1);
  for (let i = 1; i < starts.length; i++) starts[i] = starts[i - 1] + weights[i - 1];
  return lastNotAbove(data(starts, [starts.length], 'float64'), uniform);
}

/** The order in which exponential clocks of these rates ring is that of successive weighted draws (Efraimidis and Spirakis). */
function withoutReplacement(size: number, count: number, seed?: number, weights?: Float64Array): Node {
  const uniform = noise('uniform', seed, [size]);
  const times = weights
    ? map('div', map('neg', map('log1p', map('neg', uniform))), data(weights, [size], 'float64'))
    : uniform;
  return slice(argsort(times, 0), 0, 0, count);
}
