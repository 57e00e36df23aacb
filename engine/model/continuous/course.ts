/** Where a member has got to, and all that its next step needs. */
import { broadcast, literal, map, mapIn, type Node, sizeOf } from '../../graph/index.ts';
import { and, int, or, slackAt, truth, whole } from './arithmetic.ts';
import type { Controller } from './control.ts';
import type { Ledger, Ring } from './delays.ts';
import type { Point } from './equations.ts';
import type { Agenda } from './events.ts';
import { choose, flatten } from './records.ts';
import type { Segment } from './stages.ts';
import { FAILURES, type Failure } from './system.ts';
import type { Vector } from './vectors.ts';

/**
 * The tries in a row that may leave the time where it is. A fast transient late in a float32 run is shorter than the
 * time's rounding, and takes some hundreds.
 */
const MOST_STALLS = 1000;
/** Events that keep firing while the time stands still are a bounce that has no end. */
const LONGEST_FLURRY = 12;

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
  /** Whether a switch has flipped and has yet to get its cut. */
  readonly isWaiting?: Node;
  readonly locking?: Locking;
  readonly agenda?: Agenda;
  /** The time since an event last fired. */
  readonly quiet?: Node;
  /** int32: at how many moments events have fired since the time last moved, which it does only by more than rounding. */
  readonly flurry?: Node;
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

/** Fails a member whose time has stood still for too long. `ratio` is the last try's error over its tolerance. */
export function checkProgress(before: Course, course: Course, ratio: Node): Course {
  const { t, agenda, laggard } = course;
  const f = mapIn(t.dtype);
  // Each element of each switch and event may take tries of its own at one time.
  const instants = flatten([course.modes, agenda?.passed]).reduce((sum, { shape }) => sum + sizeOf(shape), 0);
  const hasMoved = f('gt', f('sub', t, before.t), slackAt(t));
  const stalls = int('where', hasMoved, 0, int('add', before.stalls, 1));
  const flurry = course.flurry && int('where', hasMoved, 0, course.flurry);
  const isStuck = int('gt', stalls, MOST_STALLS + 2 * instants);
  let { failure } = course;
  if (agenda && before.agenda) {
    const isFiring = and(isStuck, int('ne', agenda.firings, before.agenda.firings));
    const isEndless = flurry ? or(isFiring, int('gt', flurry, LONGEST_FLURRY + instants)) : isFiring;
    failure = failing(failure, isEndless, FAILURES.endlessCascade, agenda.latest, t);
  }
  const code = int('where', f('isfinite', ratio), FAILURES.collapsedStep, FAILURES.notFinite);
  return { ...course, stalls, flurry, failure: failing(failure, isStuck, code, laggard, t) };
}

/** The point that a step of length `h` starts from. */
export function pointOf(course: Course, ring: Ring | undefined, h: Node = literal(0, course.t.dtype)): Point {
  const { t, y, still, modes, locking, ledger } = course;
  const isUnlocked = locking ? map('or', locking.isOutOfRange, locking.slides) : truth(false);
  return { t, y, still, modes, isUnlocked, h, past: ledger && ring && { ...ledger, ring } };
}

export const zeroLike = ({ shape, dtype }: Node): Node => broadcast(literal(0, dtype), shape);
