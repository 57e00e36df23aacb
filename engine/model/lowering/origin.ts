/** What the histories hold at index 0, before any event there, and to the left of it. */
import { type LabelledArray, move, NO_AXES, nodeOf, wrap } from '../../array/index.ts';
import { Axis, arrayAxis } from '../../axes/index.ts';
import { ModelError, quote } from '../../errors/index.ts';
import {
  batchDependents,
  cast,
  iota,
  map,
  type Node,
  pick,
  range,
  scalar,
  slice,
  take,
  transpose,
  variable,
} from '../../graph/index.ts';
import { atSite } from '../definition/blame.ts';
import { toPrecision } from '../definition/precision.ts';
import { call, clock, constant, isClock, type TermOf, termsOf, valueIn } from '../definition/terms.ts';
import { type Stops, stopFrame } from './frames.ts';
import { adopt, operate } from './operate.ts';
import { asStored, axesOf, type Context, type Frame, frameAt, ORIGIN, type Replay, replayIn } from './replay.ts';
import type { Bindings } from './setting.ts';
import type { System } from './system.ts';
import type { Rule } from './units.ts';

const PAST_AXIS = '(past)';

/** The axis of the `count` stops that end at index -1. */
const pastAxis = (count: number): Axis => new Axis(PAST_AXIS, count);

/** Whether index 0 of a history is known before any step: from `init`, of the model or of the call, or from the solver. */
export const hasInit = (history: string, { system, init }: Bindings): boolean =>
  init.has(history) || system.equation(history).init !== undefined || system.unitOf(history).kind === 'solver';

/** A history's given values keep the precision that it declares. */
function contextOf(history: string, context: Context): Context {
  const own = context.system.equation(history).dtype;
  return own && own !== 'float32' && context.dtype === 'float32' ? { ...context, dtype: 'float64' } : context;
}

export class Origin {
  /** The frame of index 0. */
  readonly frame: Frame;
  readonly #context: Context;
  readonly #replay: Replay;
  readonly #depthOf: (history: string) => number;
  readonly #values = new Map<string, Node>();
  readonly #rows = new Map<string, Node>();
  /** The histories whose values are being worked out, each for the one before. */
  readonly #path = new Set<string>();

  /** `depthOf` is at least the longest lag at which a history is read. */
  constructor(context: Context, depthOf: (history: string) => number) {
    this.#context = context;
    this.#depthOf = depthOf;
    const frame = stopFrame(context, this.stops);
    this.frame = {
      ...frame,
      lookUp: (term, args) => (term.kind === 'tail' ? this.#tailOf(term, args[0]) : frame.lookUp(term, args)),
    };
    this.#replay = replayIn(context, this.frame);
  }

  get stops(): Stops {
    const past = (name: string): Node => this.pastRows(name, this.#depthOf(name));
    return {
      index: ORIGIN,
      valueAt: (name, lag) => (lag === 0 ? this.atZero(name) : pick(past(name), 0, past(name).shape[0] - lag)),
      rowsAt: (name, lags) => [past(name), map('sub', past(name).shape[0], lags)],
    };
  }

  /** Every stop of an input. */
  data(history: string): Node | undefined {
    const context = this.#context;
    const { data } = context.system.equation(history);
    return data && asStored(context, history, toPrecision(data, contextOf(history, context).dtype), data.axis(0));
  }

  /** Index 0 of a history. */
  atZero(history: string): Node {
    if (this.#path.has(history)) {
      const cycle = [...this.#path, history].slice([...this.#path].indexOf(history));
      throw new ModelError(`The values at index 0 form a cycle: ${cycle.map(quote).join(' needs ')}.`);
    }
    if (!this.#values.has(history)) {
      this.#path.add(history);
      this.#values.set(history, this.#findValue(history));
      this.#path.delete(history);
    }
    return this.#values.get(history) as Node;
  }

  #findValue(history: string): Node {
    const context = this.#context;
    const { init, update, past } = context.system.equation(history);
    const [given, data] = [context.init.get(history), this.data(history)];
    if (given || data) return given ? asStored(context, history, given) : pick(data as Node, 0, 0);
    const rule = init ?? update;
    if (rule) {
      const replay = rule.term.kind === 'constant' ? replayIn(contextOf(history, context), this.frame) : this.#replay;
      return atSite(rule.site, () => asStored(context, history, replay(rule)));
    }
    if (past) return asStored(context, history, this.pastAtTime(history, this.frame.t()));
    throw new ModelError(`The history ${quote(history)} has no init, so it has no value at the start.`);
  }

  /** The last `count` stops of the past, as rows of the history. */
  pastRows(history: string, count: number): Node {
    const key = `${count} ${history}`;
    const rows =
      this.#rows.get(key) ?? asStored(this.#context, history, this.#pastOver(history, count), pastAxis(count));
    this.#rows.set(key, rows);
    return rows;
  }

  /** A history with no `past` has always had its `init`, or else 0. */
  #constantPast(history: string): LabelledArray {
    const context = this.#context;
    if (!hasInit(history, context)) return wrap(scalar(0, context.dtype), NO_AXES);
    return wrap(this.atZero(history), axesOf(history, context));
  }

  /** The past over `count` stops, with 0 where none is defined. It lacks their axis where it is the same at each. */
  #pastOver(history: string, count: number): LabelledArray {
    const context = this.#context;
    const { clock: time } = context.system;
    const { past } = context.system.equation(history);
    if (!past) return this.#constantPast(history);
    const [given, stops] = [valueIn(past.term), pastAxis(count)];
    if (time.isIn(given)) return atSite(past.site, () => time.beforeOrigin(toPrecision(given, context.dtype), stops));

    const index = variable([], 'int32');
    const lookUp: Frame['lookUp'] = (term) => {
      const { name } = term as TermOf<'past'>;
      // A constant past must stay one, or a kernel with no end would sum these stops alone.
      const isConstant = variedReachOf(context.system, name) === 0 && reachOf(name, context) === Infinity;
      const rows = this.pastRows(name, count);
      return wrap(isConstant ? pick(rows, 0, 0) : take(rows, 0, map('add', index, count)), axesOf(name, context));
    };
    const one = replayIn(context, { ...frameAt(context, index), inTime: this.frame.inTime, lookUp })(past);
    const [all] = batchDependents([nodeOf(one, 'A history')], new Map([[index, map('sub', iota(count), count)]]));
    if (all.shape.length === one.ndim) return one;
    return wrap(transpose(all, [one.ndim, ...range(one.ndim)]), [stops, ...one.axes]);
  }

  /** The past at any times, which may have axes. */
  pastAtTime(history: string, t: LabelledArray): LabelledArray {
    const context = this.#context;
    const { clock: time } = context.system;
    const { past } = context.system.equation(history);
    if (!past) return this.#constantPast(history);
    const given = valueIn(past.term);
    if (time.isIn(given)) return linearAt(context, given, t);
    const k = (): LabelledArray =>
      wrap(map('div', map('sub', nodeOf(t), time.stops.x0), time.stepAt(ORIGIN, context.dtype)), t.axes);
    return replayIn(context, { ...this.frame, t: () => t, k })(past);
  }

  /** The sum over i >= 0 of `exp(-i * dt / decay) * x[-first - i]`. A constant past sums to a geometric series. */
  #tailOf(tail: TermOf<'tail'>, decay: unknown): LabelledArray {
    const context = this.#context;
    const { site } = context.system.equation(tail.name).past ?? {
      site: { entry: 'history', name: tail.name, field: 'past' } as const,
    };
    const count = Math.max(1, context.horizons.get(tail) as number);
    const past = this.#pastOver(tail.name, count + tail.first - 1);
    const rate = call('neg', call('div', clock('dt'), decay));
    const replay = (term: Rule['term']): LabelledArray => this.#replay({ term, site });
    const at = past.axes.find(PAST_AXIS);
    if (at < 0) return replay(call('div', constant(past), call('neg', call('expm1', rate))));

    const stops = pastAxis(count);
    const reached = move(past, past.axes.list.with(at, stops), (node) => slice(node, at, 0, count));
    const distances = wrap(cast(map('sub', count - 1, iota(count)), context.dtype), [stops]);
    const terms = call('mul', reached, call('exp', call('mul', distances, rate)));
    return replay(call('sum', terms, PAST_AXIS, { skipna: false }));
  }
}

/** An array with a time axis at any times: linear between its labels, and constant beyond them. */
export function linearAt({ system, dtype }: Context, array: LabelledArray, t: LabelledArray): LabelledArray {
  const { name } = system.clock;
  const times = system.clock.timesOf(array.axis(name));
  const relabelled = move(
    toPrecision(array, dtype),
    array.axes.list.with(array.axes.index(name), arrayAxis(name, times)),
    (node) => node,
  );
  const within = map('minimum', map('maximum', nodeOf(t), times[0]), times[times.length - 1]);
  return adopt(toPrecision(operate('interpolate', relabelled, { [name]: wrap(within, t.axes) }), dtype));
}

/** How many stops left of the origin a history is defined. */
export function reachOf(history: string, bindings: Bindings): number {
  const { clock: time } = bindings.system;
  const { past } = bindings.system.equation(history);
  const given = valueIn(past?.term);
  if (time.isIn(given)) return time.reachOf(given).unbroken;
  return past || hasInit(history, bindings) ? Infinity : 0;
}

/** How many stops left of the origin a history's past still changes: 0 for a constant, no end for a formula in `t`. */
export function variedReachOf(system: System, history: string): number {
  const past = system.equation(history).past?.term;
  const given = valueIn(past);
  if (system.clock.isIn(given)) return system.clock.reachOf(given).farthest;
  const reaches = termsOf([past]).map((term) => {
    if (term.kind === 'past') return variedReachOf(system, term.name);
    return isClock(term, 't') || isClock(term, 'k') ? Infinity : 0;
  });
  return reaches.reduce((a, b) => Math.max(a, b), 0);
}
