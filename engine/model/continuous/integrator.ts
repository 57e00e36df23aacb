/**
 * Takes one member from stop to stop, in steps of its own. An interval is one `whileLoop`, whose body is a try of a step
 * (`stepper.ts`) and whose state is a `Course`. Nothing here branches: lanes and threads run the same code, and select.
 *
 * Gradients need no code of their own. Forward mode runs through the loop, with the steps' lengths held fixed
 * (`frozen`), while the time of an event or a switch carries the derivative of its own movement (`withSlope`).
 */
import { literal, map, mapIn, type Node } from '../../graph/index.ts';
import { and, int, or, some, truth, whole } from './arithmetic.ts';
import { newController } from './control.ts';
import { type Course, failing, isSound, locked, noFailure, pointOf, zeroLike } from './course.ts';
import { breaking, emptyPast, type Ring } from './delays.ts';
import { Equations } from './equations.ts';
import { Events, snapped } from './events.ts';
import { choose, flatten, repeat, unflatten, zip } from './records.ts';
import { valueAfter } from './stages.ts';
import { StepMaker } from './step-maker.ts';
import {
  type DynamicalSystem,
  FAILURES,
  type Failure,
  failureOf,
  type Integrator,
  type Progress,
  UNDISTURBED,
} from './system.ts';
import { TABLEAUS } from './tableaus.ts';

/** The first step, as a share of the way to go. It costs a few steps to be far too short, and much more to be too long. */
const FIRST_STEP = 1e-4;
/** A member that runs out of steps chatters if more than this share of them slid along a switch. */
const CHATTER = 0.02;
const OF_STATES = [FAILURES.collapsedStep, FAILURES.tooManySteps, FAILURES.notFinite, FAILURES.chatter];

/** A system made ready to step. */
class Integration {
  readonly #system: DynamicalSystem;
  readonly #equations: Equations;
  readonly #events?: Events;
  readonly #isAdaptive: boolean;
  /** Whether steps pass over stops. If not, the rules may change at each stop. */
  readonly #passesStops: boolean;

  constructor(system: DynamicalSystem, like: readonly Node[]) {
    this.#system = system;
    this.#equations = new Equations(system, like);
    this.#events = system.events.length > 0 ? new Events(system, this.#equations) : undefined;
    this.#isAdaptive = TABLEAUS[system.method].error !== undefined;
    this.#passesStops = this.#isAdaptive && system.horizon !== undefined;
  }

  begin(t: Node, states: readonly Node[]): Progress {
    const events = this.#events;
    let { course, ring } = this.#atRest(t, states);
    if (events && course.agenda) {
      const checked = this.#checkTimes(course).failure;
      const settled = events.settle(pointOf(course, ring), course.agenda, whole(2 ** 30), isSound(checked));
      const { y, still, agenda, isEndless } = settled;
      const failure = failing(checked, isEndless, FAILURES.endlessCascade, agenda.latest, t);
      course = { ...course, y, still, agenda, failure };
    }
    return this.#progress({ ...course, modes: this.#equations.modesAt(pointOf(course, ring)) }, ring, course.y);
  }

  advance(from: Node, to: Node, before: Progress): Progress {
    const stepper = new StepMaker(this.#system, this.#equations, this.#events, from, to);
    const resumed = this.#resume(from, to, before, stepper.bound);
    const goesOn = ({ failure, t, isUnsettled, isWaiting }: Course): Node => {
      const hasMoreAtStop = and(map('eq', t, to), or(...flatten([isUnsettled, isWaiting])));
      return and(isSound(failure), or(map('lt', t, to), hasMoreAtStop));
    };
    const { state, tapes, isCutShort } = repeat({
      from: resumed.course,
      tapes: flatten(resumed.ring),
      enters: goesOn(resumed.course),
      steps: this.#system.maxSteps,
      step(course, _, tapes) {
        const tried = stepper.try(course, unflatten(tapes, resumed.ring));
        return { state: tried.course, writes: tried.writes, again: goesOn(tried.course) };
      },
    });

    const failure = this.#failureAfter(resumed.course, state, isCutShort);
    let { y } = state;
    if (state.segment) {
      // Even at the end of a step the dense output gives the derivative: that end may move with a param, and the stop doesn't.
      const dense = valueAfter(state.segment, map('sub', to, state.segment.start));
      y = zip(choose(map('eq', state.t, to), y, dense), dense, (value, curve) => map('withSlope', value, curve));
    }
    return this.#progress({ ...state, failure }, unflatten(tapes, resumed.ring), y);
  }

  /** An interval's failure, if it has one, with a state for a culprit where the steps knew a position in the vector. */
  #failureAfter(first: Course, last: Course, isCutShort: Node): Failure {
    const slid = first.locking && last.locking ? int('sub', last.locking.slid, first.locking.slid) : whole(0);
    const chatters = int('gt', slid, Math.floor(this.#system.maxSteps * CHATTER));
    const code = int('where', chatters, FAILURES.chatter, FAILURES.tooManySteps);
    const failure = failing(last.failure, isCutShort, code, last.laggard, last.t);
    const isOfState = and(isSound(first.failure), or(...OF_STATES.map((each) => int('eq', failure.code, each))));
    const state = this.#equations.layout.stateAt(failure.culprit);
    return { ...failure, culprit: int('where', isOfState, state, failure.culprit) };
  }

  /** A member at `t` that has taken no step and fired no event. */
  #atRest(t: Node, states: readonly Node[]): { course: Course; ring?: Ring } {
    const [system, events] = [this.#system, this.#events];
    const { layout, switches } = this.#equations;
    const { dense } = TABLEAUS[system.method];
    const { y, still } = layout.split(states);
    const { ring, ...ledger } = emptyPast(system, t, states, layout, dense.length);
    const hasDelays = system.delays.length > 0;
    const isDense = this.#passesStops || events || switches.length > 0;
    const course: Course = {
      failure: noFailure(t),
      t,
      y,
      still,
      controller: newController(system.dtype),
      stalls: whole(0),
      laggard: whole(0),
      segment: isDense ? { start: t, pace: zeroLike(t), y, terms: dense.map(() => y.map(zeroLike)) } : undefined,
      modes: switches.map(({ mode }) => zeroLike(mode)),
      isWaiting: switches.length > 0 ? truth(false) : undefined,
      locking: this.#isAdaptive ? locked() : undefined,
      quiet: events?.haveConditions ? zeroLike(t) : undefined,
      flurry: events?.haveConditions ? whole(0) : undefined,
      isUnsettled: events || hasDelays ? truth(hasDelays) : undefined,
      ledger: hasDelays ? ledger : undefined,
    };
    const kept = hasDelays ? ring : undefined;
    return { course: { ...course, agenda: events?.begin(pointOf(course, kept)) }, ring: kept };
  }

  /**
   * What is handed from stop to stop, besides the failure. Rules that change at the stops may have other switches in each
   * interval, so nothing that depends on those is kept for them.
   */
  #remembered({ failure: _, modes, isWaiting, segment, ...course }: Course, ring: Ring | undefined) {
    return { course: { ...course, ...(this.#passesStops && { modes, isWaiting, segment }) }, ring };
  }

  #progress(course: Course, ring: Ring | undefined, y: Course['y']): Progress {
    const { code, culprit, time } = course.failure;
    const orNaN = (x: Node): Node => mapIn(x.dtype)('where', isSound(course.failure), x, Number.NaN);
    return {
      y: this.#equations.layout.states(y.map(orNaN), course.still.map(orNaN)),
      memory: [code, culprit, time, truth(true), ...flatten(this.#remembered(course, ring))],
    };
  }

  /** The course that the last stop left, or a new one from the stop if something was changed there. */
  #resume(from: Node, to: Node, before: Progress, bound: Node): { course: Course; ring?: Ring } {
    const [f, events] = [mapIn(from.dtype), this.#events];
    const fresh = this.#atRest(from, before.y);
    const memory = unflatten(before.memory.slice(UNDISTURBED + 1), this.#remembered(fresh.course, fresh.ring));
    const { ring } = memory;
    const kept: Course = { ...fresh.course, ...memory.course, failure: failureOf(before.memory) };
    const restarted: Course = {
      ...kept,
      t: from,
      y: fresh.course.y,
      still: fresh.course.still,
      agenda: kept.agenda && events?.resumed(kept.agenda, from),
      isUnsettled: fresh.course.isUnsettled,
      ledger: kept.ledger && breaking(kept.ledger, truth(true), from, 0),
    };
    const isUndisturbed = before.memory[UNDISTURBED];
    let course = choose(isUndisturbed, kept, restarted);

    const rulesHold = this.#passesStops ? isUndisturbed : truth(false);
    const point = pointOf(course, ring);
    course = { ...course, modes: choose(rulesHold, course.modes, this.#equations.modesAt(point)) };
    if (events && course.agenda) {
      const agenda = choose(rulesHold, course.agenda, events.notice(course.agenda, point));
      const isDue = some(events.due(agenda, course.t));
      const t = f('where', isDue, snapped(course.t, to), course.t);
      course = this.#checkTimes({ ...course, t, agenda, isUnsettled: or(course.isUnsettled as Node, isDue) });
    }
    const share = this.#equations.switches.length > 0 ? FIRST_STEP / 100 : FIRST_STEP;
    const first = this.#isAdaptive ? f('mul', f('sub', bound, from), share) : literal(Infinity, from.dtype);
    const { h } = course.controller;
    return {
      course: { ...course, controller: { ...course.controller, h: f('where', f('gt', h, 0), h, first) } },
      ring,
    };
  }

  #checkTimes(course: Course): Course {
    const bad = (this.#events as Events).firstBad;
    return { ...course, failure: failing(course.failure, int('ge', bad, 0), FAILURES.badEventTime, bad, course.t) };
  }
}

export const integrator: Integrator = {
  begin: (system, t, y) => new Integration(system, y).begin(t, y),
  advance: (system, from, to, before) => new Integration(system, before.y).advance(from, to, before),
};
