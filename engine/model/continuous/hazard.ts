/**
 * Exact reactions where a rate or a condition reads the time. The wait is then a draw of the integrated hazard: an extra
 * state runs it down at the total rate, and a reaction is an event that fires when it is used up.
 */
import { cast, literal, mapIn } from '../../graph/index.ts';
import { and, int, not, truth, whole } from './arithmetic.ts';
import { failing, isSound } from './course.ts';
import { integrator } from './integrator.ts';
import { drawsAt, Propensities } from './propensities.ts';
import {
  type DynamicalSystem,
  type Event,
  FAILURES,
  failureOf,
  type Integrator,
  type Moment,
  type Progress,
  type ReactionSystem,
  UNDISTURBED,
} from './system.ts';

/** The hazard that is left, the number from 1 of a reaction whose rate was unsound, and when it was. */
const EXTRA_STATES = 3;

/** The hazard is near 1, so this is an error in a reaction's time as a share of the mean wait. */
const TOLERANCES = { float32: 1e-4, float64: 1e-7 };

function asEquations(system: ReactionSystem, count: number): DynamicalSystem {
  const f = mapIn(system.dtype);
  const own = ({ t, y }: Moment): Moment => ({ t, y: y.slice(0, count) });
  const ratesAt = (now: Moment): Propensities => new Propensities(system, own(now));
  const untouched = new Array<undefined>(count).fill(undefined);

  const theirs = system.events.map(
    ({ trigger, set }): Event => ({
      trigger: trigger.kind === 'when' ? { ...trigger, condition: (now) => trigger.condition(own(now)) } : trigger,
      set: (before, fired, firing) => set(own(before), fired, firing),
    }),
  );
  const reaction: Event = {
    trigger: { kind: 'when', initial: true, condition: ({ y }) => f('lt', y[count], 0) },
    set(before, _, firing) {
      const { wait, choice } = drawsAt(system)(int('add', firing, 1));
      return [...ratesAt(before).react(choice), wait];
    },
  };
  const fault: Event = {
    trigger: {
      kind: 'when',
      initial: true,
      condition: (now) => and(not(ratesAt(now).areSound), f('eq', now.y[count + 1], 0)),
    },
    set: (before) => [...untouched, undefined, cast(int('add', ratesAt(before).culprit, 1), system.dtype), before.t],
  };
  const tolerance = literal(TOLERANCES[system.dtype as keyof typeof TOLERANCES], system.dtype);
  return {
    ...system,
    method: 'adaptive',
    derivatives(now) {
      const { total } = ratesAt(now);
      const runs = and(f('eq', now.y[count + 1], 0), f('isfinite', total));
      return [...untouched, f('where', runs, f('reactionDraw', total, -1), 0), undefined, undefined];
    },
    events: [...theirs, fault, reaction],
    delays: [],
    rtol: tolerance,
    atol: Array.from({ length: count + EXTRA_STATES }, () => tolerance),
    delaySteps: 1,
  };
}

/** Moves the extra states to the end of the memory, and reports an unsound rate. */
function outward({ y, memory }: Progress): Progress {
  const extras = y.slice(-EXTRA_STATES);
  const [, blamed, when] = extras;
  const f = mapIn(when.dtype);
  const isBlamed = f('gt', blamed, 0);
  const culprit = cast(f('where', isBlamed, f('sub', blamed, 1), 0), 'int32');
  const failure = failing(failureOf(memory), isBlamed, FAILURES.negativeRate, culprit, when);
  // The hazard is no history, so a step that fails for it is laid to the first that is.
  const isOfHazard = and(
    int('le', failure.code, FAILURES.notFinite),
    int('ge', failure.culprit, y.length - EXTRA_STATES),
  );
  return {
    y: y.slice(0, -EXTRA_STATES).map((state) => f('where', isSound(failure), state, Number.NaN)),
    memory: [failure.code, int('where', isOfHazard, 0, failure.culprit), failure.time, ...memory.slice(3), ...extras],
  };
}

export const byHazard: Integrator<ReactionSystem> = {
  begin(system, t, y) {
    const zero = literal(0, system.dtype);
    return outward(
      integrator.begin(asEquations(system, y.length), t, [...y, drawsAt(system)(whole(0)).wait, zero, zero]),
    );
  },
  advance(system, from, to, { y, memory }) {
    // The hazard is drawn anew at each stop, so that a new seed or a copied particle goes its own way from there.
    const [, ...blame] = memory.slice(-EXTRA_STATES);
    const before = {
      y: [...y, drawsAt(system)(whole(0)).wait, ...blame],
      memory: memory.slice(0, -EXTRA_STATES).with(UNDISTURBED, truth(false)),
    };
    return outward(integrator.advance(asEquations(system, y.length), from, to, before));
  },
};
