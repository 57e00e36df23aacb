/**
 * Delays read the dense output of earlier steps, which is kept in a ring. An epoch is a stretch of time in which the
 * states are smooth, and is known by its start. Each delay has a switch whose mode is the epoch that it reads, so the
 * echo of a jump is located like any other. The echo starts an epoch in turn, whose break is one derivative higher.
 */
import {
  broadcast,
  literal,
  map,
  mapIn,
  type Node,
  reshape,
  sizeOf,
  take,
  variable,
  type WhileStep,
} from '../../graph/index.ts';
import { and, frozen, int, largest, not, or, positionsIn, smallest, whole } from './arithmetic.ts';
import { choose, flatten } from './records.ts';
import { polynomial, type Segment } from './stages.ts';
import type { Switch } from './switches.ts';
import type { Delay, DynamicalSystem, Moment } from './system.ts';
import type { Layout } from './vectors.ts';

/** With more lags than this in one delay, error control passes the echoes sooner than a cut for each would. */
const MOST_LOCATED_LAGS = 16;
/** The echoes of one jump multiply with the lags. They are followed while there are no more than this at one remove. */
const MOST_ECHOES = 32;
/** A break in a higher derivative than this disturbs a step too little to matter. */
const HIGHEST_BREAK = 3;
/** Past this many lengths of its step, a polynomial goes on as a line: its high terms would be rounding errors. */
const FARTHEST_CURVE = 8;

/** One tape for each part of a step's record. */
export interface Ring {
  readonly epoch: Node;
  readonly order: Node;
  readonly start: Node;
  readonly pace: Node;
  /** For each state that a delay reads: its value at the step's start, then the terms of its polynomial. */
  readonly curves: readonly (readonly Node[] | undefined)[];
}

export interface Ledger {
  /** The first stop. */
  readonly origin: Node;
  /** The present epoch, and which derivative jumps at its start: 0 for the states themselves. */
  readonly epoch: Node;
  readonly order: Node;
  /** int32: how many steps have been recorded. */
  readonly count: Node;
}

export interface Past extends Ledger {
  readonly ring: Ring;
}

/** `degree` is that of the method's dense output. */
export function emptyPast(system: DynamicalSystem, t: Node, y: readonly Node[], layout: Layout, degree: number): Past {
  const rows = 2 ** Math.ceil(Math.log2(Math.max(2, system.delaySteps)));
  const tape = (like: Node): Node => broadcast(literal(0, system.dtype), [rows, ...like.shape]);
  const curves = y.map((value, state) => {
    if (!system.delays.some((delay) => delay.state === state)) return undefined;
    return Array.from({ length: layout.still.includes(state) ? 1 : 1 + degree }, () => tape(value));
  });
  const ring = { epoch: tape(t), order: tape(t), start: tape(t), pace: tape(t), curves };
  return { origin: t, epoch: t, order: literal(0, system.dtype), count: whole(0), ring };
}

/** The ledger with an epoch that starts at `t`, where the condition holds. */
export function breaking(ledger: Ledger, condition: Node, t: Node, order: Node | number): Ledger {
  const f = mapIn(t.dtype);
  const lowest = f('where', f('eq', t, ledger.epoch), f('minimum', order, ledger.order), order);
  return choose(condition, { ...ledger, epoch: t, order: lowest }, ledger);
}

/** The highest order of a break whose echoes are worth locating. */
export function highestBreak(delayed: readonly Delayed[]): number {
  const lags = delayed.reduce((count, each) => count + (each.switch ? sizeOf(each.switch.mode.shape) : 0), 0);
  let order = 0;
  while (lags > 0 && order < HIGHEST_BREAK && lags ** (order + 2) <= MOST_ECHOES) order++;
  return order;
}

/** The writes that add a step to the ring, `when` it is to be kept. */
export function recording(
  { ring, epoch, order, count }: Past,
  { start, pace, y, terms }: Segment,
  still: readonly Node[],
  layout: Layout,
  when: Node,
): WhileStep['writes'] {
  const parts = [layout.states(y, still), ...terms.map((term) => layout.states(term, []))];
  const curves = ring.curves.map((tapes, state) => tapes?.map((_, p) => parts[p][state]));
  const row = int('and', count, ring.start.shape[0] - 1);
  return flatten({ epoch, order, start, pace, curves }, ring).map((value) => ({ row, value, when }));
}

export interface Delayed {
  readonly value: Node;
  readonly switch?: Switch;
  /** The order of the break that the delay makes if its switch has flipped, or else infinity. */
  readonly echo: Node;
  /** 0-d bool, both. */
  readonly isNegative: Node;
  readonly isForgotten: Node;
  /** How far off the value may be because the lag is shorter than the step, over the tolerance. */
  readonly ratio: Node;
}

/** A delay's value at a moment within a step of length `h`. */
export function lookBack(system: DynamicalSystem, delay: Delay, now: Moment, h: Node, past: Past): Delayed {
  const f = mapIn(system.dtype);
  const { ring, origin, count } = past;
  const rows = ring.start.shape[0];
  const arrange = (x: Node): Node => delay.arrange?.(x) ?? x;
  const lag = delay.lag(now);
  const then = f('sub', now.t, lag);
  const [oldest, latest] = [int('maximum', int('sub', count, rows - 1), 0), int('maximum', int('sub', count, 1), 0)];
  const rowOf = (step: Node): Node => int('and', step, rows - 1);
  const read = (tape: Node, step: Node): Node => take(tape, 0, rowOf(step));

  /** The last step in the ring that passes a test, by bisection. */
  const lastStep = (passes: (step: Node) => Node): Node => {
    let found = oldest;
    for (let stride = rows / 2; stride >= 1; stride /= 2) {
      const step = int('minimum', int('add', found, stride), latest);
      found = int('where', passes(step), step, found);
    }
    return found;
  };
  const curveAt = (step: Node, t: Node): Node => {
    const element = (tape: Node): Node => {
      if (step.shape.length === 0) return arrange(read(tape, step));
      const state = now.y[delay.state];
      const place = int('add', int('mul', rowOf(step), sizeOf(state.shape)), arrange(positionsIn(state)));
      return take(reshape(tape, [sizeOf(tape.shape)]), 0, place);
    };
    const [start, ...terms] = (ring.curves[delay.state] as Node[]).map(element);
    const s = f('sub', t, read(ring.start, step));
    return polynomial(start, terms, s, f('minimum', f('mul', s, read(ring.pace, step)), FARTHEST_CURVE));
  };

  const holding = lastStep((step) => f('le', read(ring.start, step), then));
  const isBefore = or(f('lt', then, origin), int('eq', count, 0));
  const due = f('where', isBefore, -Infinity, read(ring.epoch, holding));
  const isLocated = sizeOf(lag.shape) <= MOST_LOCATED_LAGS;
  const epoch = isLocated ? variable(lag.shape, system.dtype) : due;
  const within = f('maximum', then, epoch);
  const step = isLocated
    ? lastStep((step) => and(f('le', read(ring.epoch, step), epoch), f('le', read(ring.start, step), within)))
    : holding;

  // A step that is yet to be cut reads a little past the first stop, where `past` may have no value.
  const given = delay.past(then);
  const early = f('where', f('isfinite', given), given, delay.past(f('minimum', then, origin)));
  const recorded = f('where', f('eq', epoch, -Infinity), early, curveAt(step, then));

  // A lag shorter than the step reads the last step's curve carried on. That misses the present by a known amount, and the
  // nearer the lag is to 0, the more of that amount is made good.
  const present = arrange(now.y[delay.state]);
  const missed = f('sub', present, f('where', int('eq', count, 0), early, curveAt(latest, now.t)));
  const share = f('where', f('gt', lag, 0), f('minimum', f('div', lag, h), 1), 0);
  const isCurrent = or(f('eq', epoch, past.epoch), int('eq', count, 0));
  const weight = f('where', isCurrent, f('sub', 1, share), 0);
  const doubt = f('chain', frozen(f('minimum', weight, f('mul', share, 4))), missed);
  const atol = system.atol[delay.state];
  return {
    value: f('add', recorded, f('chain', weight, missed)),
    switch: isLocated
      ? { mode: epoch, value: due, level: f('sub', then, f('maximum', due, epoch)), mayReturn: false, maySlide: false }
      : undefined,
    echo: smallest(f('where', f('ne', due, epoch), f('add', read(ring.order, holding), 1), Infinity)),
    isNegative: largest(not(f('ge', lag, 0))),
    isForgotten: largest(and(not(isBefore), int('gt', oldest, 0), f('lt', then, read(ring.start, oldest)))),
    ratio: largest(map('errorRatio', doubt, present, atol.shape.length > 0 ? arrange(atol) : atol, system.rtol)),
  };
}
