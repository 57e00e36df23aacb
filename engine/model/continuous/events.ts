/** When events are due, and firing those that are. */
import {
  argsort,
  broadcast,
  cast,
  commonShape,
  concat,
  gather,
  literal,
  map,
  mapIn,
  type Node,
  reduce,
  reshape,
} from '../../graph/index.ts';
import {
  and,
  firstOf,
  indexOfFirst,
  int,
  largest,
  not,
  or,
  slackAt,
  smallest,
  some,
  truth,
  whole,
} from './arithmetic.ts';
import type { Equations, Point } from './equations.ts';
import { repeat } from './records.ts';
import type { DynamicalSystem, Trigger } from './system.ts';
import type { Vector } from './vectors.ts';

/** More firings than this at one instant, besides one for each event, are an endless cascade. */
const LONGEST_CASCADE = 1000;

/** What is known of each event: the first list is for those with times, the others for those with conditions. */
export interface Agenda {
  /** How many of its times have gone by. */
  readonly passed: readonly (Node | undefined)[];
  /** Whether its condition held when last seen. */
  readonly held: readonly (Node | undefined)[];
  /** Whether it has been set off and has yet to fire. */
  readonly pending: readonly (Node | undefined)[];
  /** int32: the firings so far, and the event that fired last. */
  readonly firings: Node;
  readonly latest: Node;
}

/** An event's times, in order. */
interface Timetable {
  /** Infinite when there are no more. */
  timeAfter(passed: Node): Node;
  countBefore(t: Node): Node;
  readonly isBad: Node;
}

function timetableOf(trigger: Trigger): Timetable | undefined {
  if (trigger.kind === 'when') return undefined;
  if (trigger.kind === 'every') {
    const { start, period } = trigger;
    const f = mapIn(start.dtype);
    const shape = commonShape([start.shape, period.shape]);
    return {
      timeAfter: (passed) => f('add', start, f('chain', passed, period)),
      countBefore(t) {
        const periods = f('maximum', f('ceil', f('div', f('sub', t, start), period)), 1);
        return broadcast(f('where', f('gt', t, start), periods, 0), shape);
      },
      isBad: some([not(f('gt', period, 0)), f('isnan', start)]),
    };
  }
  const { times } = trigger;
  const { dtype } = times;
  const [count, ...shape] = times.shape;
  const never = broadcast(literal(Infinity, dtype), [1, ...shape]);
  const sorted = concat([count > 1 ? gather(times, 0, argsort(times, 0)) : times, never], 0);
  return {
    timeAfter: (passed) => {
      const row = int('minimum', cast(passed, 'int32'), count);
      return reshape(gather(sorted, 0, reshape(row, [1, ...shape])), shape);
    },
    countBefore: (t) => reduce('sum', cast(map('lt', times, t), dtype), [0]),
    isBad: largest(map('isnan', times)),
  };
}

export interface Settled {
  readonly y: Vector;
  readonly still: readonly Node[];
  readonly agenda: Agenda;
  readonly hasFired: Node;
  readonly isEndless: Node;
}

export class Events {
  readonly #system: DynamicalSystem;
  readonly #equations: Equations;
  readonly #timetables: readonly (Timetable | undefined)[];

  constructor(system: DynamicalSystem, equations: Equations) {
    this.#system = system;
    this.#equations = equations;
    this.#timetables = system.events.map(({ trigger }) => timetableOf(trigger));
  }

  get haveConditions(): boolean {
    return this.#timetables.includes(undefined);
  }

  /** int32: the first event whose times make no sense, or -1. */
  get firstBad(): Node {
    return indexOfFirst(this.#timetables.map((timetable) => timetable?.isBad ?? truth(false)));
  }

  /** The agenda at the first stop, before anything has fired. */
  begin(point: Point): Agenda {
    const conditions = this.#equations.at(point, this.#equations.conditions);
    const before = map('sub', point.t, slackAt(point.t));
    const pending = this.#system.events.map(({ trigger }, i) => {
      const condition = conditions[i];
      return trigger.kind === 'when' && trigger.initial
        ? condition
        : condition && broadcast(truth(false), condition.shape);
    });
    const passed = this.#timetables.map((timetable) => timetable?.countBefore(before));
    return { passed, held: conditions, pending, firings: whole(0), latest: whole(0) };
  }

  /** The agenda just after the stop `t`, where the times may have been changed. */
  resumed(agenda: Agenda, t: Node): Agenda {
    const after = mapIn(t.dtype)('add', t, mapIn(t.dtype)('maximum', slackAt(t), 1e-36));
    return { ...agenda, passed: this.#timetables.map((timetable) => timetable?.countBefore(after)) };
  }

  /** The next time of any event. One that only rounding keeps from the stop is at the stop. */
  nextTime({ passed }: Agenda, stop: Node): Node | undefined {
    const times = this.#timetables.flatMap((timetable, i) =>
      timetable ? smallest(timetable.timeAfter(passed[i] as Node)) : [],
    );
    if (times.length === 0) return undefined;
    const next = times.reduce((a, b) => map('minimum', a, b));
    return snapped(next, stop);
  }

  /** The agenda with the events set off whose conditions have turned true. */
  notice(agenda: Agenda, point: Point): Agenda {
    const held = this.#equations.at(point, this.#equations.conditions);
    const pending = held.map(
      (holds, i) => holds && or(agenda.pending[i] as Node, and(holds, not(agenda.held[i] as Node))),
    );
    return { ...agenda, held, pending };
  }

  /** For each event, the elements that are due at `t`. */
  due({ passed, pending }: Agenda, t: Node): Node[] {
    const latest = map('add', t, slackAt(t));
    return this.#timetables.map((timetable, i) =>
      timetable ? map('le', timetable.timeAfter(passed[i] as Node), latest) : (pending[i] as Node),
    );
  }

  /**
   * Fires the events that are due, in their order, and those that they set off. It stops at an event with times once
   * `turns` (int32) of those have fired: a step must land on such an event, for the gradient by its time.
   */
  settle(point: Point, agenda: Agenda, turns: Node, enters: Node): Settled {
    const { layout } = this.#equations;
    const { events } = this.#system;
    const isTimed = (isFirst: readonly Node[]): Node => or(...isFirst.filter((_, i) => this.#timetables[i]));
    const mayFire = (state: { agenda: Agenda; turns: Node }): Node => {
      const isDue = this.due(state.agenda, point.t).map(largest);
      return and(or(...isDue), or(int('gt', state.turns, 0), not(isTimed(firstOf(isDue)))));
    };
    const from = { y: point.y, still: point.still, agenda, turns };
    const hasFired = and(enters, mayFire(from));
    const { state, isCutShort } = repeat({
      from,
      enters: hasFired,
      steps: LONGEST_CASCADE + events.length,
      step: ({ y, still, agenda, turns }) => {
        const due = this.due(agenda, point.t);
        const isFirst = firstOf(due.map(largest));
        const fired = due.map((mask, i) => and(mask, isFirst[i]));
        const before = { t: point.t, y: layout.states(y, still) };
        const states = [...before.y];
        for (const [i, event] of events.entries()) {
          for (const [state, value] of event.set(before, fired[i], agenda.firings).entries()) {
            if (value) states[state] = map('where', isFirst[i], value, states[state]);
          }
        }
        const after = layout.split(states);
        const ticked: Agenda = {
          passed: agenda.passed.map((count, i) => count && map('add', count, cast(fired[i], count.dtype))),
          held: agenda.held,
          pending: agenda.pending.map((mask, i) => mask && and(mask, not(fired[i]))),
          firings: int('add', agenda.firings, 1),
          latest: indexOfFirst(isFirst),
        };
        const state = {
          ...after,
          agenda: this.notice(ticked, { ...point, ...after }),
          turns: int('sub', turns, cast(isTimed(isFirst), 'int32')),
        };
        return { state, again: mayFire(state) };
      },
    });
    return { y: state.y, still: state.still, agenda: state.agenda, hasFired, isEndless: isCutShort };
  }
}

/** `t`, or the stop if only rounding keeps the two apart. */
export function snapped(t: Node, stop: Node): Node {
  const isAtStop = map('le', map('absolute', map('sub', t, stop)), slackAt(stop));
  return map('withSlope', map('where', isAtStop, stop, t), t);
}
