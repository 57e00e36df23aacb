/** What a history holds at index 0 and to the left of it. */
import { alignTo, castContent, type LabelledArray, move, NO_AXES, nodeOf, wrap } from '../../array/index.ts';
import { Axis } from '../../axes/index.ts';
import { broadcast, cast, iota, map, type Node, type RealDType, scalar, slice } from '../../graph/index.ts';
import { toPrecision } from '../definition/precision.ts';
import { call, constant, named, type Term, termsOf } from '../definition/terms.ts';
import { axesOf, type Context, frameAt, ORIGIN, replayIn } from './replay.ts';
import type { Bindings } from './setting.ts';
import type { System } from './system.ts';

const PAST_AXIS = '(past)';

/** The axis of the `count` stops that end at index -1. */
export const pastAxis = (count: number): Axis => new Axis(PAST_AXIS, count);

export const dtypeOf = (history: string, { system, dtype }: Bindings): RealDType =>
  system.equation(history).dtype ?? dtype;

/** Whether `init`, of the model or of the call, gives a history's index 0. */
export const hasInit = (history: string, { system, init }: Bindings): boolean =>
  init.has(history) || system.equation(history).init !== undefined;

/** A history's values keep the precision that it declares. */
export function contextOf(history: string, context: Context): Context {
  const own = context.system.equation(history).dtype;
  return own && own !== 'float32' && context.dtype === 'float32' ? { ...context, dtype: 'float64' } : context;
}

export function initOf(context: Context, history: string): LabelledArray | undefined {
  const { system } = context;
  const { init } = system.equation(history);
  if (context.init.has(history) || !init) return context.init.get(history);
  const own = init.kind === 'constant' ? contextOf(history, context) : context;
  return system.inRule(history, 'init', () =>
    system.clock.refuseIn(
      replayIn(own, { ...frameAt(ORIGIN), tailOf: (tail, decay) => tailOf(own, tail, decay) })(init),
    ),
  );
}

/** The past over `stops`, with 0 where none is defined. It lacks that axis where it is the same at every stop. */
export function pastOf(context: Context, history: string, stops: Axis): LabelledArray {
  const { system, dtype, added } = context;
  const { past } = system.equation(history);
  if (!past) return initOf(context, history) ?? wrap(scalar(0, dtype), NO_AXES);
  return system.inRule(history, 'past', () => {
    if (system.clock.isIn(past.value)) return system.clock.beforeOrigin(toPrecision(past.value, dtype), stops);
    const indices = map('sub', iota(stops.length), stops.length);
    const along = { ...context, added: [...added, PAST_AXIS] };
    const frame = { ...frameAt(indices, stops), pastOf: (source: string) => pastOf(along, source, stops) };
    return system.clock.refuseIn(replayIn(along, frame)(past));
  });
}

/** The last `count` stops of the past, as rows of the history. */
export function pastRows(context: Context, history: string, count: number): Node {
  const stops = pastAxis(count);
  return context.system.inRule(history, 'past', () =>
    asStored(context, history, pastOf(context, history, stops), stops),
  );
}

/** A value with the axes and dtype of a history, after the axis of `stops` if there is one. */
export function asStored(context: Context, history: string, value: LabelledArray, stops?: Axis): Node {
  const own = axesOf(history, context);
  const axes = stops ? own.insert(0, stops) : own;
  const node = castContent(alignTo(wrap(nodeOf(value, 'A history'), value.axes), axes), dtypeOf(history, context))
    .nodes[0];
  return broadcast(node, axes.shape);
}

/** How many stops left of the origin a history is defined. */
export function reachOf(history: string, bindings: Bindings): number {
  const { clock } = bindings.system;
  const { past } = bindings.system.equation(history);
  if (past && clock.isIn(past.value)) return clock.reachOf(past.value).unbroken;
  return past || hasInit(history, bindings) ? Infinity : 0;
}

/** How many stops left of the origin a history's past still changes: 0 for a constant, no end for a formula in `t`. */
export function variedReachOf(system: System, history: string): number {
  const { past } = system.equation(history);
  if (past && system.clock.isIn(past.value)) return system.clock.reachOf(past.value).farthest;
  const reaches = termsOf([past]).map(({ kind, name }) => {
    if (kind === 'past') return variedReachOf(system, name);
    return kind === 'name' && (name === 't' || name === 'k') ? Infinity : 0;
  });
  return reaches.reduce((a, b) => Math.max(a, b), 0);
}

/** The sum over i >= 0 of `exp(-i * dt / decay) * x[-first - i]`. A constant past sums to a geometric series. */
export function tailOf(context: Context, tail: Term, decay: unknown): LabelledArray {
  const count = Math.max(1, context.horizons.get(tail) as number);
  const past = pastOf(context, tail.name, pastAxis(count + (tail.value as number) - 1));
  const rate = call('neg', call('div', named('dt'), decay));
  const replay = replayIn(context, frameAt(ORIGIN));
  const at = past.axes.find(PAST_AXIS);
  if (at < 0) return replay(call('div', constant(past), call('neg', call('expm1', rate))));

  const stops = pastAxis(count);
  const reached = move(past, past.axes.list.with(at, stops), (node) => slice(node, at, 0, count));
  const distances = wrap(cast(map('sub', count - 1, iota(count)), context.dtype), [stops]);
  const terms = call('mul', reached, call('exp', call('mul', distances, rate)));
  return replay(call('sum', terms, PAST_AXIS, { skipna: false }));
}
