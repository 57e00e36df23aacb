/** One try of a step: choose its length, take it, judge it, cut it at a switch, and fire the events at its end. */
import { cast, map, mapIn, type Node, type WhileStep } from '../../graph/index.ts';
import { and, frozen, indexOfFirst, int, not, or, slackAt, some, truth, whole } from './arithmetic.ts';
import { adapt, blame, ratiosOf, worstOf } from './control.ts';
import { type Course, checkProgress, failing, pointOf } from './course.ts';
import { breaking, highestBreak, type Ledger, type Ring, recording } from './delays.ts';
import type { Equations, Point } from './equations.ts';
import type { Events } from './events.ts';
import { linearise } from './linear/index.ts';
import { type Cut, locate } from './locate.ts';
import { choose } from './records.ts';
import { type Field, type Step, takeStep } from './stages.ts';
import { type DynamicalSystem, FAILURES } from './system.ts';
import { TABLEAUS, type Tableau, withDenseError } from './tableaus.ts';

/** From this many nodes in one evaluation of the slope, the stages are a loop. */
const BULKY = 200;
/** A step may be stretched this much to land on a time, and so leave no sliver. */
const STRETCH = 1.01;
/** A switch that flips again within this share of a step has flipped straight back. */
const AT_ONCE = 2 ** -16;
/** One firing shortens the step to no less than this share of it. */
const MOST_HASTE = 2 ** -10;

/** A step's length, and its end, which is exact where it lands on a stop or an event. */
interface Span {
  readonly h: Node;
  readonly end: Node;
}

export class StepMaker {
  readonly #system: DynamicalSystem;
  readonly #equations: Equations;
  readonly #events?: Events;
  readonly #tableau: Tableau;
  readonly #isBulky: boolean;
  readonly #to: Node;
  readonly #interval: Node;
  /** The time that no step passes. */
  readonly bound: Node;
  readonly #longest?: Node;

  constructor(system: DynamicalSystem, equations: Equations, events: Events | undefined, from: Node, to: Node) {
    const { nodes, readsTime } = equations.measure();
    const tableau = TABLEAUS[system.method];
    const horizon = tableau.error && system.horizon;
    this.#system = system;
    this.#equations = equations;
    this.#events = events;
    this.#tableau =
      horizon || equations.switches.length > 0 || system.delays.length > 0 ? withDenseError(tableau) : tableau;
    this.#isBulky = nodes > BULKY || (tableau.rosenbrock !== undefined && equations.layout.isPacked);
    this.#to = to;
    this.#interval = map('sub', to, from);
    this.bound = horizon ? map('maximum', horizon, to) : to;
    // No error estimate sees a smooth pulse that falls between the stages. Stops that show it must not be passed blind.
    this.#longest = horizon && readsTime ? mapIn(to.dtype)('mul', this.#interval, 2) : undefined;
  }

  try(before: Course, ring: Ring | undefined): { course: Course; writes: WhileStep['writes'] } {
    const f = mapIn(this.#system.dtype);
    const { switches, layout } = this.#equations;
    const span = this.#span(before);
    const start = pointOf(before, ring, span.h);
    const step = takeStep(this.#tableau, this.#field(start), start.t, start.y, span.h);
    const { ratio, laggard } = this.#judge(start, step, span);
    const isAccepted = f('le', ratio, 1);

    let course: Course = {
      ...before,
      ...choose(isAccepted, { t: span.end, y: step.y }, { t: before.t, y: before.y }),
      controller: this.#tableau.error
        ? adapt(before.controller, span.h, ratio, switches.length > 0 ? 5 : 10)
        : { ...before.controller, h: f('mul', before.controller.h, 5) },
      laggard,
      segment: before.segment && step.segment,
      isUnsettled: before.isUnsettled && and(before.isUnsettled, not(isAccepted)),
    };
    const slides = before.locking?.slides ?? truth(false);
    const cut =
      switches.length > 0 ? locate(this.#equations, start, step.segment, span.end, isAccepted, slides) : undefined;
    if (cut) course = this.#cutShort(before, course, cut, span, ratio);

    let writes: WhileStep['writes'];
    if (start.past) {
      const isKept = and(isAccepted, or(f('gt', course.t, before.t), before.isUnsettled as Node));
      writes = recording(start.past, step.segment, before.still, layout, isKept);
      course = this.#enter(this.#checkDelays(course, start), start, isKept, cut);
    }
    const taken = f('where', isAccepted, frozen(cut ? cut.s : span.h), 0);
    course = this.#settle(course, start, { isAccepted, isCut: cut?.isCut ?? truth(false), taken });
    if (cut) {
      // The ring gains this step only when the try is over, so the delays' switches see it at the next.
      const modes = this.#equations.modesAt({ ...start, t: course.t, y: course.y, still: course.still }, cut.waiting);
      const flipped = { modes, isWaiting: some(cut.waiting) };
      course = { ...course, ...choose<Pick<Course, 'modes' | 'isWaiting'>>(isAccepted, flipped, before) };
    }
    return { course: checkProgress(before, course, ratio), writes };
  }

  #span({ t, controller, agenda, isUnsettled }: Course): Span {
    const f = mapIn(t.dtype);
    const next = agenda && this.#events?.nextTime(agenda, this.#to);
    const limit = next ? f('minimum', next, this.bound) : this.bound;
    const room = f('sub', limit, t);
    const wanted = this.#longest ? f('minimum', controller.h, this.#longest) : controller.h;
    // The state must move by as much as the time does once it is rounded.
    const rounded = f('sub', f('add', t, wanted), t);
    let [reach, free] = [f('mul', wanted, STRETCH), frozen(f('where', f('gt', rounded, 0), rounded, wanted))];
    if (isUnsettled) [reach, free] = [f('where', isUnsettled, slackAt(t), reach), f('where', isUnsettled, 0, free)];
    const lands = f('ge', reach, room);
    return {
      h: f('where', lands, next ? f('withSlope', f('maximum', room, 0), room) : room, free),
      end: f('where', lands, limit, f('add', t, free)),
    };
  }

  #field(start: Point): Field {
    const equations = this.#equations;
    const gamma = this.#tableau.rosenbrock?.gamma;
    return {
      slope: (t, y) => equations.at({ ...start, t, y }, equations.slope),
      isBulky: this.#isBulky && start.y.length > 0,
      ...(gamma && linearise(equations, start, gamma)),
    };
  }

  /** The step's error over its tolerance, and where it is worst. */
  #judge(start: Point, step: Step, { h, end }: Span): { ratio: Node; laggard: Node } {
    const { dtype, rtol, delays } = this.#system;
    const { atol, switches, delayed } = this.#equations;
    const f = mapIn(dtype);
    if (!step.error) return { ratio: worstOf([], dtype), laggard: whole(0) };
    let ratios = ratiosOf(step.error, start.y, step.y, atol, rtol);
    if (step.denseError) {
      const isRead = switches.length > 0 || delays.length > 0 ? truth(true) : f('gt', end, this.#to);
      const inside = ratiosOf(step.denseError, start.y, step.y, atol, rtol);
      ratios = ratios.map((block, i) => f('maximum', block, f('where', isRead, inside[i], 0)));
    }
    const worst = worstOf(ratios, dtype);
    const ofDelays = this.#equations.at(
      { ...start, t: end, y: step.y },
      delayed.map(({ ratio }) => ratio),
    );
    const ratio = worstOf([worst, ...ofDelays], dtype);
    // A step of no length can't be made shorter, so only a NaN rejects it.
    return { ratio: f('mul', ratio, f('sign', h)), laggard: blame(step.slope, ratios, worst) };
  }

  #cutShort(before: Course, course: Course, cut: Cut, { h }: Span, ratio: Node): Course {
    const f = mapIn(h.dtype);
    const { controller } = course;
    const { isCut, t, y, s, which } = cut;
    const [isAccepted, locking] = [f('le', ratio, 1), before.locking];
    const flipsBack = locking && and(isCut, int('eq', which, locking.latest), f('lt', s, f('mul', h, AT_ONCE)));
    return {
      ...course,
      ...choose(isCut, { t, y }, { t: course.t, y: course.y }),
      // Were steps to grow while each is cut short, their probes would come to miss switches.
      controller: {
        ...controller,
        h: f('where', isCut, f('minimum', controller.h, before.controller.h), controller.h),
      },
      locking: locking && {
        isOutOfRange: and(not(isAccepted), or(locking.isOutOfRange, not(f('isfinite', ratio)))),
        slides: map('where', isAccepted, flipsBack as Node, locking.slides),
        slid: int('add', locking.slid, cast(locking.slides, 'int32')),
        latest: int('where', isCut, which, locking.latest),
      },
    };
  }

  /** Counts a step that the ring keeps, and starts an epoch where a cut leaves a break that will echo. */
  #enter(course: Course, start: Point, isKept: Node, cut: Cut | undefined): Course {
    const { delayed } = this.#equations;
    const f = mapIn(course.t.dtype);
    const before = course.ledger as Ledger;
    const ledger = { ...before, count: int('add', before.count, cast(isKept, 'int32')) };
    const highest = highestBreak(delayed);
    if (!cut || highest === 0) return { ...course, ledger };
    const echoes = this.#equations.at(
      { ...start, t: cut.t, y: cut.y },
      delayed.flatMap((each) => (each.switch ? each.echo : [])),
    );
    // The delays' switches come first. Any other breaks the slope.
    const lowest = echoes.reduce((a, b) => f('minimum', a, b));
    const order = f('where', int('lt', cut.which, echoes.length), lowest, 1);
    const breaks = and(cut.isCut, f('le', order, highest));
    const isUnsettled = or(course.isUnsettled as Node, breaks);
    return { ...course, ledger: breaking(ledger, breaks, cut.t, order), isUnsettled };
  }

  #checkDelays(course: Course, start: Point): Course {
    const faults = this.#equations.at(
      start,
      this.#equations.delayed.map(({ isNegative, isForgotten }) => ({ isNegative, isForgotten })),
    );
    const [negative, forgotten] = [faults.map((each) => each.isNegative), faults.map((each) => each.isForgotten)];
    const failure = failing(course.failure, or(...negative), FAILURES.negativeDelay, indexOfFirst(negative), start.t);
    return {
      ...course,
      failure: failing(failure, or(...forgotten), FAILURES.longDelay, indexOfFirst(forgotten), start.t),
    };
  }

  /** Fires the events at the end of a step, unless that is past the stop. */
  #settle(course: Course, start: Point, step: { isAccepted: Node; isCut: Node; taken: Node }): Course {
    const [events, { t, agenda, ledger, controller }] = [this.#events, course];
    if (!events || !agenda) return course;
    const f = mapIn(t.dtype);
    const end = { ...start, t, y: course.y };
    const isReached = and(step.isAccepted, f('le', t, this.#to));
    const noticed = choose(isReached, events.notice(agenda, end), agenda);
    const { hasFired, isEndless, ...after } = events.settle(end, noticed, cast(not(step.isCut), 'int32'), isReached);
    // A step of no length gives the slope after the event to the ring, or to the gradient at the stop.
    const needsSlope = ledger ? hasFired : and(hasFired, f('eq', t, this.#to));
    const isUnsettled = or(
      some(events.due(after.agenda, t)),
      needsSlope,
      and(step.isCut, not(isReached), truth(events.haveConditions)),
    );
    const quiet = course.quiet && f('add', course.quiet, step.taken);
    // Events that come ever faster are seen only by steps that shrink with them.
    const shortest = f('mul', f('minimum', controller.h, this.#interval), MOST_HASTE);
    const isAnew = quiet && and(hasFired, f('gt', quiet, 0));
    const hastened = isAnew && f('where', isAnew, f('maximum', f('mul', quiet, 4), shortest), Infinity);
    return {
      ...course,
      ...after,
      failure: failing(course.failure, isEndless, FAILURES.endlessCascade, after.agenda.latest, t),
      controller: hastened ? { ...controller, h: f('minimum', controller.h, hastened) } : controller,
      flurry: isAnew && int('add', course.flurry as Node, cast(isAnew, 'int32')),
      quiet: quiet && f('where', hasFired, 0, quiet),
      isUnsettled: or(course.isUnsettled as Node, and(step.isAccepted, isUnsettled)),
      ledger: ledger && breaking(ledger, hasFired, t, 0),
    };
  }
}
