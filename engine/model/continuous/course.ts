/** Where a member has got to, and all that its next step needs. */
import { broadcast, literal, map, type Node } from '../../graph/index.ts';
import { and, int, truth, whole } from './arithmetic.ts';
import type { Controller } from './control.ts';
import type { Ledger, Ring } from './delays.ts';
import type { Point } from './equations.ts';
import type { Agenda } from './events.ts';
import { choose } from './records.ts';
import type { Segment } from './stages.ts';
import { FAILURES, type Failure } from './system.ts';
import type { Vector } from './vectors.ts';

/** The parts that a system has no use for are absent. */
export interface Course {
  readonly failure: Failure;
  /** The end of the last step, which may be past the stop. What happens there waits until the stops have caught up. */
  readonly t: Node;
  readonly y: Vector;
  readonly still: readonly Node[];
  readonly controller: Controller;
  /** int32: how many tries in a row have not moved the time. */
  readonly stalls: Node;
  /** int32: the position in the vector that held the last step back. */
  readonly laggard: Node;
  /** The last step. */
  readonly segment?: Segment;
  /** One for each switch. */
  readonly modes: readonly Node[];
  readonly locking?: Locking;
  readonly agenda?: Agenda;
  /** The time since an event last fired. */
  readonly quiet?: Node;
  /** Whether the next step has no length: events are due, or have just changed the slope that a reader needs. */
  readonly isUnsettled?: Node;
  readonly ledger?: Ledger;
}

/** The two cases in which a step can't be taken with its switches locked. */
export interface Locking {
  /** A rule had no value beyond its switch, as in `x > 0 ? sqrt(x) : 0`. */
  readonly isOutOfRange: Node;
  /** A switch flipped straight back, so the solution slides along it, in steps as short as the tolerance asks. */
  readonly slides: Node;
  /** int32: how many steps have slid. */
  readonly slid: Node;
  /** int32: the switch that cut the last step to be cut, or -1. */
  readonly latest: Node;
}

export const locked = (): Locking => ({
  isOutOfRange: truth(false),
  slides: truth(false),
  slid: whole(0),
  latest: whole(-1),
});

export const noFailure = (t: Node): Failure => ({ code: whole(FAILURES.none), culprit: whole(0), time: t });

export const isSound = ({ code }: Failure): Node => int('eq', code, FAILURES.none);

/** Records a failure where a condition holds, unless there is one already. */
export function failing(failure: Failure, condition: Node, code: number | Node, culprit: Node, time: Node): Failure {
  const found = { code: typeof code === 'number' ? whole(code) : code, culprit, time };
  return choose(and(isSound(failure), condition), found, failure);
}

/** The point that a step of length `h` starts from. */
export function pointOf(course: Course, ring: Ring | undefined, h: Node = literal(0, course.t.dtype)): Point {
  const { t, y, still, modes, locking, ledger } = course;
  const isUnlocked = locking ? map('or', locking.isOutOfRange, locking.slides) : truth(false);
  return { t, y, still, modes, isUnlocked, h, past: ledger && ring && { ...ledger, ring } };
}

export const zeroLike = ({ shape, dtype }: Node): Node => broadcast(literal(0, dtype), shape);
