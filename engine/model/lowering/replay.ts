import { alignOperands, LabelledArray, move, NO_AXES, nodeOf, toArray, wrap } from '../../array/index.ts';
import { Axis, type AxisCollection, broadcastAxes } from '../../axes/index.ts';
import {
  arrange,
  broadcast,
  cast,
  data,
  draw,
  elementNumbers,
  gather,
  iota,
  isWide,
  type Law,
  literal,
  map,
  type Node,
  pick,
  randomKey,
  range,
  scalar,
  slice,
  take,
} from '../../graph/index.ts';
import { atTerm } from '../definition/blame.ts';
import { LAWS, type Stream } from '../definition/draws.ts';
import { toPrecision } from '../definition/precision.ts';
import { constant, fold, objectOf, type Term, type TermKind } from '../definition/terms.ts';
import { DELAY_AXIS, type LagRange } from './convolution.ts';
import type { Lag } from './measure.ts';
import { adopt, operateUnder, withAddedLast } from './operate.ts';
import type { Bindings } from './setting.ts';

export interface Context extends Bindings {
  /** The axes of one stop of each history. */
  readonly axes: ReadonlyMap<string, AxisCollection>;
  /** Collects the name of every axis that a rule meets. */
  readonly seen?: Set<string | null>;
  /** While axes are being inferred: a contraction keeps none of its kernel's, as the history may yet gain them. */
  readonly isTentative?: boolean;
}

/** The moment for which rules are evaluated, and the histories as they stand then. */
export interface Frame {
  /** int32: 0-d, or in a past one index for each of its `stops`. */
  readonly index: Node;
  readonly stops?: Axis;
  /** Whether draws give their means. */
  readonly isNoiseFree?: boolean;
  /** For the `past` and `init` of a kernel's hidden histories, which follow from their source's past. */
  pastOf?(history: string): LabelledArray;
  tailOf?(tail: Term, decay: unknown): LabelledArray;
  valueAt(history: string, lag: number): Node;
  /** The rows that a history keeps, and the row that holds each of some lags of at least 1. */
  rowsAt(history: string, lags: Node): [rows: Node, positions: Node];
}

/** Evaluates rules in one frame. What they have in common is evaluated once. */
export function replayIn(context: Context, frame: Frame): (rule: Term) => LabelledArray {
  const results = new Map<Term, unknown>();
  const step = (term: Term, args: unknown[]): unknown => {
    const result = atTerm(term, () => (MEANINGS[term.kind] as Meaning)(term, args, context, frame));
    if (context.seen && result instanceof LabelledArray) for (const name of result.axes.names) context.seen.add(name);
    return term.kind === 'constant' ? result : adopt(result);
  };
  return (rule) => {
    const result = toArray(fold(rule, step, results));
    return rule.kind === 'constant' ? toPrecision(result, context.dtype) : result;
  };
}

/** For the rules that read no history: `init`, `past`, lags and kernels. */
export function frameAt(index: Node, stops?: Axis): Frame {
  return { index, stops } as Frame;
}

export const ORIGIN = literal(0, 'int32');

export const constantReplay = (bindings: Bindings): ((rule: Term) => LabelledArray) =>
  replayIn({ ...bindings, axes: new Map() }, frameAt(ORIGIN));

type Meaning = (term: Term, args: unknown[], context: Context, frame: Frame) => unknown;

const MEANINGS: Partial<Record<TermKind, Meaning>> = {
  constant: ({ value }) => value,
  list: (_, args) => args,
  object: ({ value }, args) => objectOf(value as string[], args),
  item: ({ value }, [list]) => (list as unknown[])[value as number],
  call: ({ name }, args, context) => operateUnder(context, name, args),
  name: ({ name, value }, _, context, frame) => valueOfName(name, (value as number) ?? 0, context, frame),
  read: ({ name, args }, _, context, frame) => readHistory(name, context.lags.get(args[0]) as Lag, context, frame),
  draw: drawFor,
  window({ name, value }, _, context, frame) {
    const { first, count } = value as LagRange;
    const [rows, positions] = frame.rowsAt(name, map('add', iota(count), scalar(first, 'int32')));
    return wrap(take(rows, 0, positions), [new Axis(DELAY_AXIS, count), ...axesOf(name, context)]);
  },
  delays({ value }, _, { system, dtype }) {
    const { first, count } = value as LagRange;
    const delays = Float64Array.from(range(count), (i) => (first + i) * system.clock.step);
    return toPrecision(wrap(data(delays, [count], 'float64'), [new Axis(DELAY_AXIS, count)]), dtype);
  },
  past({ name }, _, context, frame) {
    const past = frame.pastOf?.(name) as LabelledArray;
    const { axes, targets } = broadcastAxes([past.axes, axesOf(name, context)]);
    return move(past, axes, (node) => broadcast(node, axes.shape, targets[0]));
  },
  tail: (term, [decay], _, frame) => frame.tailOf?.(term, decay),
  contract(_, args, context) {
    const [left, right] = args.map((arg) => toArray(arg).axes.names);
    const isSummed = (name: string | null): boolean => context.isTentative || left.includes(name);
    const shared = right.filter((name) => name !== null && isSummed(name) && !context.added.includes(name));
    const product = operateUnder(context, 'mul', args);
    return shared.length === 0 ? product : operateUnder(context, 'sum', [product, ...shared, { skipna: false }]);
  },
};

export const axesOf = (history: string, { axes }: Context): AxisCollection => axes.get(history) as AxisCollection;

/** `back` is how far before the frame's index the name is read: between 0 and 1 step. */
function valueOfName(name: string, back: number, context: Context, { index, stops }: Frame): unknown {
  const { system, dtype, params } = context;
  const { clock } = system;
  if (name === 'dt') return wrap(scalar(clock.step, dtype), NO_AXES);
  if (name === 't') return wrap(clock.timeAt(index, back, dtype), stops ? [stops] : []);
  if (name === 'k') return wrap(back ? map('sub', cast(index, dtype), back) : cast(index, dtype), stops ? [stops] : []);
  const param = params.get(name);
  if (!clock.isIn(param)) return param;
  const at = (position: Node): Node => take(nodeOf(param), 0, stops ? ORIGIN : position);
  const before = (): Node => at(map('maximum', map('sub', index, literal(1, 'int32')), ORIGIN));
  const between = (): Node => map('add', map('mul', before(), back), map('mul', at(index), 1 - back));
  return wrap(back === 0 ? at(index) : back === 1 ? before() : cast(between(), dtype), param.axes.list.slice(1));
}

function readHistory(name: string, { least, most, steps }: Lag, context: Context, frame: Frame): LabelledArray {
  const own = axesOf(name, context);
  const at = (lag: number): LabelledArray => wrap(frame.valueAt(name, lag), own);
  if (!steps || (most === 0 && steps.ndim === 0)) return at(most);
  const [rows, positions] = frame.rowsAt(name, least > 0 ? nodeOf(steps) : map('maximum', nodeOf(steps), 1));
  if (steps.ndim === 0) return wrap(take(rows, 0, positions), own);

  const { axes, targets } = broadcastAxes([own, steps.axes]);
  const [ofRows, ofLags] = targets.map((places) => places.map((place) => place + 1));
  const rank = axes.length + 1;
  const gathered = gather(arrange(rows, rank, [0, ...ofRows]), 0, arrange(positions, rank, ofLags));
  const lagged = adopt(withAddedLast(wrap(pick(gathered, 0, 0), axes), context));
  if (least > 0) return lagged;
  return operateUnder(context, 'where', [
    wrap(cast(nodeOf(steps), 'bool'), steps.axes),
    lagged,
    adopt(at(0)),
  ]) as LabelledArray;
}

function drawFor(term: Term, args: unknown[], context: Context, frame: Frame): unknown {
  const law = term.name as Law;
  const { history, id } = term.value as Stream;
  const own = axesOf(history, context);
  const dtype = isWide(context.system.equation(history).dtype ?? context.dtype) ? 'float64' : context.dtype;
  const parameters = args.map((arg) => toPrecision(toArray(arg, own), dtype));
  const everywhere = wrap(cast(elementNumbers(own.shape), dtype), own);
  if (frame.isNoiseFree) {
    const mean = replayIn(context, frame)(LAWS[law].mean(...parameters.map(constant)));
    return operateUnder(context, 'add', [operateUnder(context, 'zerosLike', [adopt(everywhere)]), mean]);
  }
  const { axes, contents } = alignOperands([everywhere, ...parameters]);
  const key = randomKey(context.seedWords, id, frame.index);
  const nodes = contents.slice(1).map((content) => content.nodes[0]);
  return withAddedLast(wrap(draw(law, key, numbered(axes, context), nodes, dtype), axes), context);
}

/** A shard numbers its elements as the whole sweep does. */
function numbered(axes: AxisCollection, { part }: Context): Node {
  const at = part ? axes.find(part.whole.name) : -1;
  if (!part || at < 0) return elementNumbers(axes.shape);
  return slice(elementNumbers(axes.shape.with(at, part.whole.length)), at, part.start, part.length);
}
