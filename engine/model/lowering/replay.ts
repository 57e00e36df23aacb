/** Evaluates rules for one member of a sweep: terms become array operations, and so nodes of the graph. */
import { alignTo, castContent, LabelledArray, NO_AXES, nodeOf, toArray, wrap } from '../../array/index.ts';
import { Axis, type AxisCollection } from '../../axes/index.ts';
import {
  broadcast,
  cast,
  data,
  invariant,
  literal,
  type Node,
  type RealDType,
  range,
  take,
} from '../../graph/index.ts';
import { atSite, atTerm } from '../definition/blame.ts';
import { toPrecision } from '../definition/precision.ts';
import { fold, type LagRange, numberIn, objectOf, type Term, type TermOf } from '../definition/terms.ts';
import { DELAY_AXIS } from './convolution.ts';
import { drawFor } from './draw.ts';
import type { Lag } from './measure.ts';
import { adopt, operateIn } from './operate.ts';
import type { Bindings } from './setting.ts';
import type { Rule } from './units.ts';

export interface Context extends Bindings {
  /** The axes of one stop of each history. */
  readonly axes: ReadonlyMap<string, AxisCollection>;
  /** Collects the name of every axis that a rule meets. */
  readonly seen?: Set<string | null>;
  /** While axes are being inferred: a contraction keeps none of its kernel's, as the history may yet gain them. */
  readonly isTentative?: boolean;
}

/** The terms whose values depend on how the histories stand. */
export type HistoryTerm = TermOf<'read' | 'window' | 'delay' | 'past' | 'tail'>;

/** The moment for which rules are evaluated. `frames.ts` makes those at and between stops. */
export interface Frame {
  /** 0-d int32: the stop that is being computed. Each has its own draws. */
  readonly index: Node;
  /** 0-d int32: what tells draws apart in its place, where there may be several for one stop. */
  readonly firing?: Node;
  /** Whether draws give their means. */
  readonly isNoiseFree?: boolean;
  t(): LabelledArray;
  k(): LabelledArray;
  /** The value of a param that has a row for each stop. */
  inTime(rows: Node): Node;
  lookUp(term: HistoryTerm, args: readonly unknown[]): unknown;
}

export type Replay = (rule: Rule) => LabelledArray;

/** Evaluates rules in one frame. What they have in common is evaluated once. */
export function replayIn(context: Context, frame: Frame): Replay {
  const results = new Map<Term, unknown>();
  const step = (term: Term, args: unknown[]): unknown => {
    const result = atTerm(term, () => meaningOf(term, args, context, frame));
    if (context.seen && result instanceof LabelledArray) for (const name of result.axes.names) context.seen.add(name);
    return term.kind === 'constant' ? result : adopt(result);
  };
  return ({ term, site }) =>
    atSite(site, () => {
      const result = toArray(fold(term, step, results));
      return term.kind === 'constant' ? toPrecision(result, context.dtype) : result;
    });
}

export const ORIGIN = literal(0, 'int32');

/** The frame of a stop, for the rules that read no history. */
export function frameAt({ system, dtype }: Context, index: Node): Frame {
  return {
    index,
    t: () => wrap(system.clock.timeAt(index, dtype), NO_AXES),
    k: () => wrap(cast(index, dtype), NO_AXES),
    inTime: (rows) => take(rows, 0, index),
    lookUp: () => invariant(false, 'this rule reads no history'),
  };
}

function meaningOf(term: Term, args: unknown[], context: Context, frame: Frame): unknown {
  const { system, dtype } = context;
  switch (term.kind) {
    case 'constant':
      return term.value;
    case 'list':
      return args;
    case 'object':
      return objectOf(term.keys, args);
    case 'item':
      return (args[0] as unknown[])[term.position];
    case 'call':
      return operateIn(dtype, term.name, args);
    case 'clock':
      return term.name === 'dt' ? wrap(system.clock.stepAt(frame.index, dtype), NO_AXES) : frame[term.name]();
    case 'name': {
      const param = context.params.get(term.name);
      return system.clock.isIn(param) ? wrap(frame.inTime(nodeOf(param)), param.axes.list.slice(1)) : param;
    }
    case 'draw':
      return drawFor(term, args, context, frame);
    case 'delays': {
      const { first, count } = term.lags as LagRange;
      const step = system.clock.stepFor('convolve');
      const delays = Float64Array.from(range(count), (i) => (first + i) * step);
      return toPrecision(wrap(data(delays, [count], 'float64'), [new Axis(DELAY_AXIS, count)]), dtype);
    }
    case 'contract':
      return contracted(args[0], args[1], context, term.keeps);
    case 'stored': {
      const value = adopt(toPrecision(toArray(args[0]), dtype));
      const zeros = wrap(broadcast(literal(0, dtype), axesOf(term.name, context).shape), axesOf(term.name, context));
      const spread = operateIn(dtype, 'add', [adopt(zeros), value]) as LabelledArray;
      return wrap(cast(nodeOf(spread), dtypeOf(term.name, context)), spread.axes);
    }
    case 'read':
    case 'window':
    case 'delay':
    case 'past':
    case 'tail':
      return frame.lookUp(term, args);
    case 'formula':
    case 'function':
    case 'convolve':
    case 'kernel':
      return invariant(false, 'a rule is lowered before it is evaluated');
  }
}

/** A product, summed over the axes that its factors share, but for those of the history `keeps`. */
export function contracted(a: unknown, b: unknown, context: Context, keeps?: string): LabelledArray {
  const [left, right] = [a, b].map((factor) => toArray(factor).axes.names);
  const isSummed = (name: string): boolean =>
    keeps === undefined
      ? context.isTentative || left.includes(name)
      : left.includes(name) && !axesOf(keeps, context).has(name);
  const shared = right.filter((name) => name !== null && isSummed(name));
  const product = operateIn(context.dtype, 'mul', [a, b]);
  return (
    shared.length === 0 ? product : operateIn(context.dtype, 'sum', [product, ...shared, { skipna: false }])
  ) as LabelledArray;
}

export const axesOf = (history: string, { axes }: Context): AxisCollection => axes.get(history) as AxisCollection;

export const dtypeOf = (history: string, { system, dtype }: Bindings): RealDType =>
  system.equation(history).dtype ?? dtype;

/** The lag at which a term reads its history in this call. */
export function lagIn({ lags }: Bindings, { args: [lag] }: TermOf<'read'>): Lag {
  const fixed = numberIn(lag) as number;
  return lags.get(lag) ?? { least: fixed, most: fixed };
}

/** A value with all of some axes, in their order. */
export function laidOut(value: LabelledArray, axes: AxisCollection, dtype: RealDType): Node {
  return broadcast(
    castContent(alignTo(wrap(nodeOf(value, 'A history'), value.axes), axes), dtype).nodes[0],
    axes.shape,
  );
}

/** A value with the axes and dtype of a history, after the axis of `stops` if there is one. */
export function asStored(context: Context, history: string, value: LabelledArray, stops?: Axis): Node {
  const own = axesOf(history, context);
  return laidOut(value, stops ? own.insert(0, stops) : own, dtypeOf(history, context));
}
