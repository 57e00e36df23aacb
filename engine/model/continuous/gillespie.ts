/** Gillespie's direct method: a member waits an exponential time, and then one reaction fires. */
import { inOrder, iota, literal, mapIn, type Node, pick, variable } from '../../graph/index.ts';
import { and, int, not, or, some, truth } from './arithmetic.ts';
import { failing, isSound, noFailure } from './course.ts';
import { Equations, type Point } from './equations.ts';
import { type Agenda, Events } from './events.ts';
import { byHazard } from './hazard.ts';
import { type Draws, drawsAt, Propensities } from './propensities.ts';
import { choose, flatten, mapNodes, repeat, unflatten } from './records.ts';
import {
  type DynamicalSystem,
  FAILURES,
  type Failure,
  failureOf,
  type Integrator,
  type Progress,
  type ReactionSystem,
  UNDISTURBED,
} from './system.ts';

const MOST_REACTIONS_DOUBLED = 8;

interface Member {
  readonly y: readonly Node[];
  readonly failure: Failure;
  readonly agenda?: Agenda;
}

/** For rates and conditions that change only when the state does. */
class DirectMethod {
  readonly #system: ReactionSystem;
  readonly #events?: Events;

  constructor(system: ReactionSystem, like: readonly Node[]) {
    this.#system = system;
    if (system.events.length === 0) return;
    const zero = literal(0, system.dtype);
    const still: DynamicalSystem = {
      ...system,
      method: 'euler',
      derivatives: ({ y }) => y.map(() => undefined),
      delays: [],
      rtol: zero,
      atol: like.map(() => zero),
      delaySteps: 1,
    };
    this.#events = new Events(still, new Equations(still, like));
  }

  begin(t: Node, y: readonly Node[]): Progress {
    const member = { y, failure: noFailure(t), agenda: this.#events?.begin(pointAt(t, y)) };
    return progressOf(this.#settled(this.#checkTimes(member, t), t));
  }

  advance(from: Node, to: Node, before: Progress): Progress {
    const [system, events, f] = [this.#system, this.#events, mapIn(from.dtype)];
    const resumed = this.#resume(from, before);
    const draws = drawsAt(system);
    // Counted from the stop, a short wait isn't lost to rounding late in a run.
    const start = { ...resumed, elapsed: literal(0, from.dtype) };
    const turn = (
      { y, failure, agenda, elapsed }: typeof start,
      { wait, choice }: Draws,
    ): { state: typeof start; again: Node } => {
      const now = { t: f('add', from, elapsed), y };
      const rates = new Propensities(system, now);
      const isDue = events && agenda ? some(events.due(agenda, now.t)) : undefined;
      const nextEvent = agenda && events?.nextTime(agenda, to);
      const soonest = nextEvent ? f('minimum', nextEvent, to) : to;
      const bound = isDue ? f('where', isDue, now.t, soonest) : soonest;
      // A wait that passes the bound is dropped. The exponential law has no memory, so a new one is as good.
      const arrival = f('add', elapsed, f('reactionDraw', wait, rates.total));
      const room = f('sub', bound, from);
      const reacts = and(f('lt', arrival, room), not(isDue ?? truth(false)));
      const t = f('where', reacts, f('add', from, arrival), bound);
      const member = this.#settled({ y: rates.react(choice, reacts), failure, agenda }, t, rates.areSound);
      const goesOn = events ? or(reacts, f('lt', t, to)) : reacts;
      return {
        // A member whose rates are unsound stays as it is, to be blamed below.
        state: choose(
          rates.areSound,
          { ...member, elapsed: f('where', reacts, arrival, room) },
          { y, failure, agenda, elapsed },
        ),
        again: and(goesOn, rates.areSound, isSound(member.failure)),
      };
    };
    // A draw takes longer than a few reactions' rates, so a step makes two at once. A turn past the stop does nothing.
    const isDoubled = !events && system.reactions.length <= MOST_REACTIONS_DOUBLED && system.maxSteps % 2 === 0;
    const { state, isCutShort } = repeat({
      from: start,
      enters: isSound(start.failure),
      steps: isDoubled ? system.maxSteps / 2 : system.maxSteps,
      step(held, index) {
        if (!isDoubled) return turn(held, draws(index));
        const both = draws(int('add', int('mul', index, 2), iota(2)));
        const drawsOf = (i: number): Draws => mapNodes(both, (x) => pick(x, 0, i));
        return turn(turn(held, drawsOf(0)).state, drawsOf(1));
      },
    });
    const t = f('add', from, state.elapsed);
    const rates = new Propensities(system, { t, y: state.y });
    const failure = failing(state.failure, not(rates.areSound), FAILURES.negativeRate, rates.culprit, t);
    return progressOf({
      ...state,
      failure: failing(failure, isCutShort, FAILURES.tooManySteps, literal(0, 'int32'), t),
    });
  }

  /** The member that the last stop left. An input or a param may have changed there, and set an event off. */
  #resume(t: Node, { y, memory }: Progress): Member {
    const [events, failure] = [this.#events, failureOf(memory)];
    if (!events) return { y, failure };
    const kept = unflatten(memory.slice(UNDISTURBED + 1), events.begin(pointAt(t, y)));
    const agenda = events.notice(choose(memory[UNDISTURBED], kept, events.resumed(kept, t)), pointAt(t, y));
    return this.#checkTimes({ y, failure, agenda }, t);
  }

  #checkTimes(member: Member, t: Node): Member {
    const bad = this.#events?.firstBad;
    return bad
      ? { ...member, failure: failing(member.failure, int('ge', bad, 0), FAILURES.badEventTime, bad, t) }
      : member;
  }

  /** The member after the events that are due at `t`. */
  #settled(member: Member, t: Node, enters = isSound(member.failure)): Member {
    if (!this.#events || !member.agenda) return member;
    const point = pointAt(t, member.y);
    const noticed = this.#events.notice(member.agenda, point);
    const { still, agenda, isEndless } = this.#events.settle(point, noticed, literal(2 ** 30, 'int32'), enters);
    return { y: still, agenda, failure: failing(member.failure, isEndless, FAILURES.endlessCascade, agenda.latest, t) };
  }
}

function pointAt(t: Node, still: readonly Node[]): Point {
  return { t, y: [], still, modes: [], isUnlocked: truth(false), h: literal(0, t.dtype) };
}

function progressOf({ y, failure, agenda }: Member): Progress {
  return {
    y: y.map((state) => mapIn(state.dtype)('where', isSound(failure), state, Number.NaN)),
    memory: [failure.code, failure.culprit, failure.time, truth(true), ...flatten(agenda)],
  };
}

function readsTime({ dtype, reactions, events }: ReactionSystem, like: readonly Node[]): boolean {
  const now = { t: variable([], dtype), y: like.map(({ shape }) => variable(shape, dtype)) };
  const conditions = events.flatMap(({ trigger }) => (trigger.kind === 'when' ? trigger.condition(now) : []));
  return inOrder([...reactions.map((reaction) => reaction.rate(now)), ...conditions]).includes(now.t);
}

export const gillespie: Integrator<ReactionSystem> = {
  begin: (system, t, y) =>
    readsTime(system, y) ? byHazard.begin(system, t, y) : new DirectMethod(system, y).begin(t, y),
  advance: (system, from, to, before) =>
    readsTime(system, before.y)
      ? byHazard.advance(system, from, to, before)
      : new DirectMethod(system, before.y).advance(from, to, before),
};
