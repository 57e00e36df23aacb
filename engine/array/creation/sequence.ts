import {
  type AxesLike,
  type Axis,
  AxisCollection,
  type AxisLike,
  type AxisNames,
  broadcastAxes,
  runBetween,
  toAxes,
  toAxis,
} from '../../axes/index.ts';
import { ArgumentError, AxisError, LimitError } from '../../errors/index.ts';
import { broadcast, concat, type Node, positionsAlong, scan, slice } from '../../graph/index.ts';
import {
  alignOperands,
  alignTo,
  type Content,
  castContent,
  combine,
  contentOfNode,
  contentOfScalar,
  isComplex,
  isscalar,
  LabelledArray,
  type Metadata,
  move,
  moveContent,
  type NamesOf,
  type Operand,
  operation,
  promoteContents,
  toArray,
  wrap,
} from '../core.ts';
import { apply, select } from '../elementwise/apply.ts';
import { creationOptions } from './array.ts';

/** Options of `sequence`. */
export interface SequenceOptions<Initial = Operand, Inc = Operand, Mult = Operand, Axes = AxesLike> {
  /** The value at the first label. Default 0. */
  initial?: Initial;
  /** Added at each step: 1 by default, or 0 with `mult`. If it has the axis, its value at the first label is not used. */
  inc?: Inc;
  /** Multiplies the previous value, before `inc` is added. It may have the axis too. */
  mult?: Mult;
  /** Gives each value from the one before, in place of `inc` and `mult`. It is called once for each step. */
  func?: (previous: LabelledArray) => Operand;
  /** The axes of the result. By default those of the other options, and then the sequence's own. */
  axes?: Axes;
  meta?: Metadata;
}

const MOST_CALLS = 100_000;

/**
 * An array in which each value along `axis` follows from the one before: `previous * mult + inc`, or `func(previous)`.
 *
 *     sequence('year=2020..2050', { initial: 100, mult: 1.02 })
 */
export const sequence = operation(
  'sequence',
  <
    const Along extends AxisLike,
    Initial extends Operand = never,
    Inc extends Operand = never,
    Mult extends Operand = never,
    const Axes extends AxesLike = never,
  >(
    axis: Along,
    options?: SequenceOptions<Initial, Inc, Mult, Axes>,
  ): LabelledArray<AxisNames<Along | Axes> | NamesOf<Initial | Inc | Mult>> => {
    const given: SequenceOptions = creationOptions('sequence', options, ['initial', 'inc', 'mult', 'func', 'axes']);
    const { initial = 0, func, meta } = given;
    const own = toAxis(axis);
    if (func !== undefined && (typeof func !== 'function' || given.inc !== undefined || given.mult !== undefined)) {
      throw new ArgumentError('func is a function of the previous value, and takes the place of inc and mult.');
    }
    const result = func ? iterate(own, toArray(initial), func) : recur(own, initial, given);
    const axes = given.axes === undefined ? result.axes : toAxes(given.axes);
    return wrap(stretch(alignTo(result, axes), axes.shape), axes, meta);
  },
);

const stretch = (content: Content, shape: readonly number[]): Content =>
  moveContent(content, (node) => broadcast(node, shape));

/** The axes of the operands but `own`, and then `own`. */
function axesAround(own: Axis, operands: readonly unknown[]): AxisCollection {
  const others = operands.filter((x) => x instanceof LabelledArray).map((x) => x.axes.without(own));
  return new AxisCollection([...broadcastAxes(others).axes, own]);
}

function iterate(own: Axis, initial: LabelledArray, func: (previous: LabelledArray) => Operand): LabelledArray {
  if (own.length > MOST_CALLS) {
    throw new LimitError(`sequence calls func for at most ${MOST_CALLS} labels. Use inc and mult, or a model.`);
  }
  const terms = [initial];
  while (terms.length < own.length) terms.push(toArray(func(terms[terms.length - 1])));
  const { axes, contents } = alignOperands(terms);
  const step = [...axes.shape, 1];
  const join = (nodes: Node[]): Node =>
    concat(
      nodes.map((node) => broadcast(node, step)),
      axes.length,
    );
  return combine(contents, [...axes, own], (nodes) => slice(join(nodes), axes.length, 0, own.length));
}

function recur(
  own: Axis,
  initial: Operand,
  { mult, inc = mult === undefined ? 1 : 0 }: SequenceOptions,
): LabelledArray {
  const operands = [initial, inc, mult ?? 1].map((x) => (isscalar(x) ? x : toArray(x, toAxes(own))));
  const axes = axesAround(own, operands);
  const last = axes.length - 1;
  const laterAxes = new AxisCollection(
    axes.list.with(last, own.subaxis(runBetween(Math.min(1, own.length), own.length))),
  );
  const [start, added, factor] = promoteContents([
    alignTo(operands[0], axes),
    ...operands.slice(1).map((x) => alignTo(withoutFirst(x, own), laterAxes)),
  ]);
  const varies = ({ nodes }: Content): boolean => (nodes[0].shape[last] ?? 1) !== 1;
  if (varies(start)) throw new AxisError(`The initial value of a sequence can't have ${own.title} itself.`);
  if (own.length === 0 || (mult === undefined && !varies(added))) {
    const steps = castContent(contentOfNode(positionsAlong(own.length, last, axes.length)), start.dtype);
    const values =
      own.length === 0 ? steps : select(apply('eq', steps, 0), start, apply('add', start, apply('mul', steps, added)));
    return wrap(stretch(values, axes.shape), axes);
  }
  const afterStart = (first: Content, later: Content): Content =>
    join(stretch(first, axes.shape.with(last, 1)), stretch(later, laterAxes.shape));
  const running = (op: 'sum' | 'prod', terms: Content): Content => moveContent(terms, (node) => scan(op, node, last));
  if (mult === undefined) return wrap(running('sum', afterStart(start, added)), axes);
  const factors = afterStart(castContent(contentOfScalar(1), start.dtype), factor);
  if (inc === 0 && !isComplex(start.dtype)) return wrap(apply('mul', start, running('prod', factors)), axes);
  return wrap(composeSteps(factors, afterStart(start, added)), axes);
}

/** A step's operand for every label but the first, which it may have been given without. */
function withoutFirst(operand: unknown, own: Axis): unknown {
  if (!(operand instanceof LabelledArray)) return operand;
  const at = operand.axes.find(own);
  if (at < 0 || own.length === 0 || operand.shape[at] !== own.length) return operand;
  const later = operand.axes.list[at].subaxis(runBetween(1, own.length));
  return move(operand, operand.axes.list.with(at, later), (node) => slice(node, at, 1, later.length));
}

/** Two runs of values of one dtype, one after the other along the last axis. */
function join(first: Content, second: Content): Content {
  return { ...first, nodes: first.nodes.map((node, i) => concat([node, second.nodes[i]], node.shape.length - 1)) };
}

/**
 * Solves x[i] = factors[i] * x[i-1] + terms[i] along the last axis, with x[0] = terms[0]. Each round composes every
 * step with the one `reach` before it, so the graph has a depth of log2(length), and nothing is divided.
 */
function composeSteps(factors: Content, terms: Content): Content {
  const { shape } = terms.nodes[0];
  const length = shape[shape.length - 1];
  const part = (x: Content, start: number, count: number): Content =>
    moveContent(x, (node) => slice(node, shape.length - 1, start, count));
  for (let reach = 1; reach < length; reach *= 2) {
    const rest = length - reach;
    const carried = (x: Content): Content => apply('mul', part(factors, reach, rest), part(x, 0, rest));
    terms = join(part(terms, 0, reach), apply('add', carried(terms), part(terms, reach, rest)));
    factors = join(part(factors, 0, reach), carried(factors));
  }
  return terms;
}
