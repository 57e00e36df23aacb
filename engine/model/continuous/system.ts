/** What the integrators know of a model: one member's equations, on the graph and free of labels. */
import type { Node, RealDType, Words } from '../../graph/index.ts';

/** The moment at which a rule is evaluated. All values are in the system's dtype. */
export interface Moment {
  /** 0-d. */
  readonly t: Node;
  /** One for each state, of that state's shape. */
  readonly y: readonly Node[];
}

/** A state at an earlier time. */
export interface Delay {
  readonly state: number;
  /** 0-d, or of the shape of the delayed value. */
  lag(now: Moment): Node;
  /** Broadcasts or transposes a node of the state's shape to that of the delayed value, if the two differ. */
  arrange?(state: Node): Node;
  /** The delayed value where `t`, which has the lag's shape, is before the start. */
  past(t: Node): Node;
}

/** What sets an event off. A trigger may have a shape, and each of its elements then fires by itself. */
export type Trigger =
  /** The first axis lists the times, in any order. The others are the trigger's shape. */
  | { readonly kind: 'at'; readonly times: Node }
  /** The two broadcast to the trigger's shape. */
  | { readonly kind: 'every'; readonly period: Node; readonly start: Node }
  | { readonly kind: 'when'; condition(now: Moment): Node; readonly initial?: boolean };

export interface Event {
  readonly trigger: Trigger;
  /**
   * The states just after the event, `undefined` where it leaves one alone. `fired` is bool, of the trigger's shape, and
   * elements that didn't fire must keep their values. `count` (0-d int32) differs at each firing, for draws.
   */
  set(before: Moment, fired: Node, count: Node): readonly (Node | undefined)[];
}

/**
 * Each function is called once or twice, on variables. It may read any node from outside: params, or the values of
 * other histories at the two stops, which it holds or interpolates by `t`.
 */
export interface DynamicalSystem {
  readonly dtype: RealDType;
  readonly method: 'adaptive' | 'stiff' | 'euler' | 'heun' | 'rk4';
  /** One for each state, broadcast to its shape; `undefined` for a state that only events change. */
  derivatives(now: Moment, delayed: readonly Node[]): readonly (Node | undefined)[];
  readonly delays: readonly Delay[];
  readonly events: readonly Event[];
  /** 0-d. Fixed steps use neither tolerance. */
  readonly rtol: Node;
  /** One for each state: 0-d, or of its shape. */
  readonly atol: readonly Node[];
  /** The most steps between two stops, rejected ones included. */
  readonly maxSteps: number;
  /** How many of the latest steps the delays can reach back over. It is rounded up to a power of two. */
  readonly delaySteps: number;
  /**
   * 0-d: the time of the last stop. Give it only if no rule reads anything that changes from stop to stop. Steps then pass
   * over the stops, which are read from the dense output. Without it a step ends at each stop.
   */
  readonly horizon?: Node;
}

export interface Reaction {
  /** Of any shape. Each element fires by itself. */
  rate(now: Moment): Node;
  /** What is added to each state, in its shape. `fired` has the rate's shape, and is 1 where it fired and else 0. */
  change(now: Moment, fired: Node): readonly (Node | undefined)[];
}

/** What is simulated exactly, firing by firing. */
export interface ReactionSystem extends Pick<DynamicalSystem, 'dtype' | 'events' | 'maxSteps'> {
  readonly reactions: readonly Reaction[];
  /** The key of the reactions' stream of draws. */
  readonly words: Words;
  /** 0-d int32: the member's number. */
  readonly member: Node;
  /** 0-d int32: the index of the stop that is being reached. */
  readonly stop: Node;
}

/** Why a member stopped, and what `Failure.culprit` then counts. */
export const FAILURES = {
  none: 0,
  /** A state. */
  collapsedStep: 1,
  /** A state. */
  tooManySteps: 2,
  /** A state whose value or derivative is NaN or infinite. */
  notFinite: 3,
  /** An event. */
  endlessCascade: 4,
  /** An event whose period is not positive, or whose time is NaN. */
  badEventTime: 5,
  /** A delay. */
  negativeDelay: 6,
  /** A delay that reaches back over more than `delaySteps` steps. */
  longDelay: 7,
  /** A reaction. */
  negativeRate: 8,
  /** A state that used up its steps going back and forth across a switch. */
  chatter: 9,
} as const;

/** All 0-d. A member that fails keeps its first failure, and its states are NaN from there on. */
export interface Failure {
  /** int32: one of `FAILURES`. */
  readonly code: Node;
  /** int32. */
  readonly culprit: Node;
  readonly time: Node;
}

/** A member at a stop. */
export interface Progress {
  readonly y: readonly Node[];
  /**
   * What the integrator hands from one stop to the next, in shapes and dtypes that never change. It begins with the
   * failure's code, culprit and time, and then a 0-d bool. Clear that when states or params are changed from outside.
   */
  readonly memory: readonly Node[];
}

export const failureOf = ([code, culprit, time]: readonly Node[]): Failure => ({ code, culprit, time });

/** The position in `Progress.memory` of the flag that says the integrator may go on from its own last step. */
export const UNDISTURBED = 3;

/** `integrator.ts` is one, and is loaded on demand. */
export interface Integrator<S = DynamicalSystem> {
  /** The first stop, after the events that fire at it. */
  begin(system: S, t: Node, y: readonly Node[]): Progress;
  /** From one stop to the next. */
  advance(system: S, from: Node, to: Node, before: Progress): Progress;
}
