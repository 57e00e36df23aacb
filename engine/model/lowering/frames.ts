/** How histories are read at a stop, and at a moment between two stops. */
import { type LabelledArray, NO_AXES, nodeOf, toArray, wrap } from '../../array/index.ts';
import { Axis, broadcastAxes } from '../../axes/index.ts';
import {
  arrange,
  broadcast,
  cast,
  filled,
  gather,
  iota,
  literal,
  map,
  type Node,
  pick,
  scalar,
  take,
} from '../../graph/index.ts';
import { isPresent, type Term, type TermOf } from '../definition/terms.ts';
import { DELAY_AXIS } from './convolution.ts';
import { adopt, operateIn } from './operate.ts';
import { axesOf, type Context, type Frame, frameAt, type HistoryTerm, lagIn, laidOut, ORIGIN } from './replay.ts';
import { isHeld, isLinear } from './units.ts';

/** The histories as they stand while one stop is computed. `read` is the term that asks. */
export interface Stops {
  /** 0-d int32. */
  readonly index: Node;
  /** Whether draws give their means. */
  readonly isNoiseFree?: boolean;
  valueAt(history: string, lag: number, read?: Term): Node;
  /** The rows that a history keeps, and the row that holds each of some lags of at least 1. */
  rowsAt(history: string, lags: Node, read: Term): [rows: Node, positions: Node];
}

export function stopFrame(context: Context, stops: Stops): Frame {
  const lookUp = (term: HistoryTerm): LabelledArray => {
    if (term.kind === 'read') return lagged(context, stops, term, 0);
    const { name, lags } = term as TermOf<'window'>;
    const [rows, positions] = stops.rowsAt(name, map('add', iota(lags.count), scalar(lags.first, 'int32')), term);
    return wrap(take(rows, 0, positions), [new Axis(DELAY_AXIS, lags.count), ...axesOf(name, context)]);
  };
  return { ...frameAt(context, stops.index), isNoiseFree: stops.isNoiseFree, lookUp };
}

/** Stops at which each history has had one value for ever. */
export function steadyStops(index: Node, valueAt: Stops['valueAt']): Stops {
  const rowsAt = (history: string, lags: Node): [Node, Node] => {
    const value = valueAt(history, 1);
    const targets = value.shape.map((_, axis) => axis + 1);
    return [broadcast(value, [1, ...value.shape], targets), filled(lags.shape, 0, 'int32')];
  };
  return { index, valueAt, rowsAt };
}

/** Their frame, in which any kind of rule can be evaluated. */
export function steadyFrame(context: Context, index: Node, valueAt: Stops['valueAt']): Frame {
  const frame = stopFrame(context, steadyStops(index, valueAt));
  const withAxesOf = (value: unknown, other: unknown): unknown =>
    operateIn(context.dtype, 'add', [value, operateIn(context.dtype, 'zerosLike', [toArray(other)])]);
  const lookUp: Frame['lookUp'] = (term, args) => {
    if (term.kind === 'delay')
      return term.args[0].kind === 'name' && !context.system.clock.isIn(context.params.get(term.args[0].name))
        ? args[0]
        : withAxesOf(args[0], args[1]);
    if (term.kind !== 'past' && term.kind !== 'tail') return frame.lookUp(term, args);
    // These two start a kernel's hidden histories, and are met here only for their axes.
    return withAxesOf(adopt(wrap(valueAt(term.name, 1), axesOf(term.name, context))), args[0] ?? 0);
  };
  return { ...frame, lookUp };
}

/** A history `further` steps before the lag at which a term reads it. */
function lagged(context: Context, stops: Stops, read: TermOf<'read'>, further: number): LabelledArray {
  const { name } = read;
  const { least, most, steps } = lagIn(context, read);
  const own = axesOf(name, context);
  const at = (lag: number): LabelledArray => adopt(wrap(stops.valueAt(name, lag, read), own));
  if (!steps) return at(most + further);
  const lags = further === 0 ? nodeOf(steps) : map('add', nodeOf(steps), literal(further, 'int32'));
  const [rows, positions] = stops.rowsAt(name, least + further > 0 ? lags : map('maximum', lags, 1), read);
  const earlier = adopt(steps.ndim === 0 ? wrap(take(rows, 0, positions), own) : eachAtItsLag());
  if (least + further > 0) return earlier;
  const isLagged = adopt(wrap(cast(lags, 'bool'), steps.axes));
  return operateIn(context.dtype, 'where', [isLagged, earlier, at(0)]) as LabelledArray;

  function eachAtItsLag(): LabelledArray {
    const { axes, targets } = broadcastAxes([own, (steps as LabelledArray).axes]);
    const [ofRows, ofLags] = targets.map((places) => places.map((place) => place + 1));
    const rank = axes.length + 1;
    return wrap(pick(gather(arrange(rows, rank, [0, ...ofRows]), 0, arrange(positions, rank, ofLags)), 0, 0), axes);
  }
}

/** A time on the way to the stop that is being computed. */
export interface Between {
  /** 0-d. */
  readonly t: Node;
  /** How much of the way lies behind. */
  readonly fraction: Node | number;
  /** The present value of a history, if it is one that is being integrated. */
  stateOf(history: string): Node | undefined;
}

/** Inputs, params in time and lagged values are linear between the stops. `k` and any other history are held. */
export function frameBetween(context: Context, stops: Stops, { t, fraction, stateOf }: Between): Frame {
  const { system, dtype } = context;
  const before = (): Node => map('sub', stops.index, literal(1, 'int32'));
  const blend = (earlier: () => Node, later: () => Node): Node => {
    if (fraction === 0 || fraction === 1) return fraction === 0 ? earlier() : later();
    const rest = typeof fraction === 'number' ? 1 - fraction : map('sub', 1, fraction);
    const part = (value: Node, share: Node | number): Node =>
      map('mul', cast(value, value.dtype === 'float64' ? 'float64' : dtype), share);
    return map('add', part(earlier(), rest), part(later(), fraction));
  };
  // A lag that a param sets may be 0, and then means the present.
  const upToNow: Stops = {
    ...stops,
    valueAt: (history, lag, read) => (lag === 0 && stateOf(history)) || stops.valueAt(history, lag, read),
  };
  const lookUp = (term: HistoryTerm): LabelledArray => {
    const read = term as TermOf<'read'>;
    const state = stateOf(read.name);
    const present = state && adopt(wrap(state, axesOf(read.name, context)));
    if (present && isPresent(read)) return present;
    const equation = system.equation(read.name);
    const earlier = lagged(context, stops, read, 1);
    if (isPresent(read) ? !isLinear(equation) : isHeld(equation)) return earlier;
    const later = (): Node => laidOut(lagged(context, upToNow, read, 0), earlier.axes, nodeOf(earlier).dtype);
    const blended = adopt(
      wrap(
        blend(() => nodeOf(earlier), later),
        earlier.axes,
      ),
    );
    const { least, steps } = lagIn(context, read);
    if (!present || !steps || least > 0) return blended;
    const isLagged = adopt(wrap(cast(nodeOf(steps), 'bool'), steps.axes));
    return operateIn(dtype, 'where', [isLagged, blended, present]) as LabelledArray;
  };
  return {
    index: stops.index,
    isNoiseFree: stops.isNoiseFree,
    t: () => wrap(t, NO_AXES),
    k: () => wrap(cast(before(), dtype), NO_AXES),
    inTime: (rows) =>
      blend(
        () => take(rows, 0, map('maximum', before(), ORIGIN)),
        () => take(rows, 0, stops.index),
      ),
    lookUp,
  };
}
