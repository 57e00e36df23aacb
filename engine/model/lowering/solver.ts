/** Hands a model's solver unit to an integrator, as one member's equations on the graph. */
import { type LabelledArray, NO_AXES, nodeOf, toArray, wrap } from '../../array/index.ts';
import { AxisCollection, broadcastAxes } from '../../axes/index.ts';
import {
  broadcast,
  cast,
  concat,
  filled,
  literal,
  map,
  type Node,
  reshape,
  scalar,
  sizeOf,
} from '../../graph/index.ts';
import {
  type Delay,
  type DynamicalSystem,
  type Event,
  type Integrator,
  type Moment,
  type Progress,
  type Reaction,
  type ReactionSystem,
  type Trigger,
  UNDISTURBED,
} from '../continuous/system.ts';
import { atSite } from '../definition/blame.ts';
import { streamOf } from '../definition/laws.ts';
import { isClock, isPresent, type Term, type TermOf } from '../definition/terms.ts';
import { keyOf } from './draw.ts';
import { frameBetween, type Stops } from './frames.ts';
import { replayForAxes, triggerAxesOf } from './infer.ts';
import { adopt, operateIn } from './operate.ts';
import { hasInit, linearAt, type Origin } from './origin.ts';
import {
  axesOf,
  type Context,
  contracted,
  dtypeOf,
  type Frame,
  laidOut,
  ORIGIN,
  type Replay,
  replayIn,
} from './replay.ts';
import { totalOf } from './runge-kutta.ts';
import type { Numbering } from './sweep.ts';
import { type LoweredEvent, type LoweredReaction, memoryName, type SolverUnit } from './units.ts';

export type AnyIntegrator = Integrator<DynamicalSystem | ReactionSystem>;

export async function loadIntegrator({ method }: SolverUnit): Promise<AnyIntegrator> {
  return method === 'gillespie'
    ? (await import('../continuous/gillespie.ts')).gillespie
    : (await import('../continuous/integrator.ts')).integrator;
}

/** Landing on this many stops costs less than a dense output in every step, which is a third of a stiff one's work. */
const FEW_STOPS = 8;

/** Makes the frame of a moment. */
type Framing = (t: Node, stateOf: (history: string) => Node | undefined) => Frame;

interface Extras {
  readonly delayed?: readonly Node[];
  readonly firing?: Node;
}

export class Solver {
  /** Index 0, after its events. */
  readonly begun: Progress;
  readonly #unit: SolverUnit;
  readonly #context: Context;
  readonly #origin: Origin;
  readonly #integrator: AnyIntegrator;
  readonly #positions: ReadonlyMap<string, number>;
  /** For the rules that read the params alone, and for the axes of the others. */
  readonly #steady: Replay;

  constructor(unit: SolverUnit, integrator: AnyIntegrator, context: Context, origin: Origin) {
    const { system, dtype } = context;
    this.#unit = unit;
    this.#context = context;
    this.#origin = origin;
    this.#integrator = integrator;
    this.#positions = new Map(unit.histories.map((name, i) => [name, i]));
    this.#steady = replayForAxes(context);
    // An input that a simulation is yet to be fed only tunes the first step here, unless an event might read it.
    const standIn = (name: string): Node | undefined => {
      const { data, past } = system.equation(name);
      const isUnfed = !system.isComputed(name) && !data && !past && !hasInit(name, context);
      return isUnfed && unit.events.length === 0
        ? filled(axesOf(name, context).shape, 0, dtypeOf(name, context))
        : undefined;
    };
    const framing: Framing = (t, stateOf) => ({
      ...origin.frame,
      t: () => wrap(t, NO_AXES),
      lookUp(term, args) {
        const state = isPresent(term) && (stateOf(term.name) ?? standIn(term.name));
        return state ? wrap(state, axesOf(term.name, context)) : origin.frame.lookUp(term, args);
      },
    });
    const y = unit.histories.map((name) => cast(origin.atZero(name), dtype));
    const { y: after, memory } = this.#integrator.begin(
      this.#equations(framing, ORIGIN),
      system.clock.timeAt(ORIGIN, dtype),
      y,
    );
    this.begun = { y: this.#stored(after), memory };
  }

  /** The states at the next stop, and then the memory. With `isDisturbed`, the states are not the integrator's own. */
  advance(stops: Stops, isDisturbed: boolean): Node[] {
    const context = this.#context;
    const { system, dtype } = context;
    const [from, to] = [map('sub', stops.index, literal(1, 'int32')), stops.index].map((index) =>
      system.clock.timeAt(index, dtype),
    );
    const framing: Framing = (t, stateOf) =>
      frameBetween(context, stops, { t, fraction: map('div', map('sub', t, from), map('sub', to, from)), stateOf });
    const y = this.#unit.histories.map((name) => cast(stops.valueAt(name, 1), dtype));
    const memory = this.begun.memory.map((_, i) =>
      isDisturbed && i === UNDISTURBED ? literal(0, 'bool') : stops.valueAt(memoryName(i), 1),
    );

    // Noise is a force that is held over the step, so that events see the crossings that it makes.
    const atStart = this.#replayAt(framing, { t: from, y });
    const forces = this.#unit.histories.map((name) => {
      const { noise } = system.equation(name);
      const kick = noise && totalOf([noise], name, context, atStart);
      return kick && map('div', kick, Math.sqrt(system.clock.stepFor('noise')));
    });
    const next = this.#integrator.advance(this.#equations(framing, stops.index, forces), from, to, { y, memory });
    return [...this.#stored(next.y), ...next.memory];
  }

  #stored(y: readonly Node[]): Node[] {
    return y.map((state, i) => cast(state, dtypeOf(this.#unit.histories[i], this.#context)));
  }

  #replayAt(framing: Framing, { t, y }: Moment, { delayed = [], firing }: Extras = {}): Replay {
    const frame = framing(t, (name) => y[this.#positions.get(name) ?? -1]);
    const ofStates = new Map(delayed.map((value, i): [Term, Node] => [this.#unit.delays[i].term, value]));
    const lookUp: Frame['lookUp'] = (term, args) => {
      if (term.kind !== 'delay') return frame.lookUp(term, args);
      const value = ofStates.get(term);
      return value
        ? wrap(value, broadcastAxes(args.map((arg) => toArray(arg).axes)).axes)
        : this.#delayedInput(term, args, t);
    };
    return replayIn(this.#context, { ...frame, firing, lookUp });
  }

  /** An input or a param at an earlier time. */
  #delayedInput(term: Term, [present, lag]: readonly unknown[], t: Node): unknown {
    const context = this.#context;
    const { system, dtype, params } = context;
    const { kind, name } = term.args[0] as TermOf<'name' | 'read'>;
    const values = kind === 'name' ? params.get(name) : system.equation(name).data;
    if (!system.clock.isIn(values)) return present;
    const then = operateIn(dtype, 'sub', [adopt(wrap(t, NO_AXES)), lag]) as LabelledArray;
    const known = linearAt(context, values, then);
    if (kind === 'name' || !system.equation(name).past) return known;
    const isEarly = operateIn(dtype, 'lt', [then, system.clock.stops.x0]);
    return operateIn(dtype, 'where', [isEarly, this.#origin.pastAtTime(name, then), known]);
  }

  #equations(
    framing: Framing,
    stop: Node,
    forces: readonly (Node | undefined)[] = [],
  ): DynamicalSystem | ReactionSystem {
    const context = this.#context;
    const { system, dtype, solver } = context;
    const { method, histories, events, reactions, delays } = this.#unit;
    // An integrator asks for each rate or condition at one moment by itself, and they often share formulas.
    const replays = new WeakMap<Moment, Replay>();
    const at = (now: Moment, extras?: Extras): Replay => {
      if (extras) return this.#replayAt(framing, now, extras);
      if (!replays.has(now)) replays.set(now, this.#replayAt(framing, now));
      return replays.get(now) as Replay;
    };
    const common = { dtype, events: events.map((event) => this.#event(event, at)), maxSteps: solver.maxSteps };
    if (method === 'gillespie') {
      return {
        ...common,
        reactions: reactions.map((reaction) => this.#reaction(reaction, at)),
        words: keyOf(context, streamOf('', 0, '(reactions)').id).words,
        member: nodeOf((context.numberings.get(histories[0]) as Numbering).position),
        stop,
      };
    }
    const passesStops = system.clock.last > FEW_STOPS && !this.#readsStops();
    return {
      ...common,
      method,
      derivatives(now, delayed) {
        const replay = at(now, { delayed });
        return histories.map((name, i) => {
          const slope = totalOf(system.equation(name).slopes, name, context, replay);
          return slope && cast(forces[i] ? map('add', slope, forces[i]) : slope, dtype);
        });
      },
      delays: delays.map((delay) => this.#delay(delay, at)),
      rtol: scalar(solver.rtol, dtype),
      atol: histories.map((name) => scalar(system.equation(name).atol ?? solver.atol, dtype)),
      delaySteps: solver.delaySteps,
      horizon: passesStops ? system.clock.timeAt(scalar(system.clock.last, 'int32'), dtype) : undefined,
    };
  }

  /** Whether any rule reads something that changes from stop to stop. */
  #readsStops(): boolean {
    const { system, params } = this.#context;
    return this.#unit.terms.some((term) => {
      if (term.kind === 'read') return !isPresent(term) || !this.#positions.has(term.name);
      if (term.kind === 'name') return system.clock.isIn(params.get(term.name));
      if (term.kind === 'draw') return system.equation(term.stream?.history as string).noise !== undefined;
      return isClock(term, 'k') || (isClock(term, 'dt') && !system.clock.isEven);
    });
  }

  #delay({ term, site, history }: SolverUnit['delays'][number], at: (now: Moment) => Replay): Delay {
    const { dtype } = this.#context;
    const lag = { term: term.args[1], site };
    const [own, ofLag] = [axesOf(history, this.#context), this.#steady(lag).axes];
    const { axes, targets } = broadcastAxes([own, ofLag]);
    const timeAxes = ofLag.length > 0 ? axes : NO_AXES;
    return {
      state: this.#positions.get(history) as number,
      lag: (now) => laidOut(at(now)(lag), timeAxes, dtype),
      arrange: axes.length > own.length ? (state) => broadcast(state, axes.shape, targets[0]) : undefined,
      past: (t) => laidOut(this.#origin.pastAtTime(history, wrap(t, timeAxes)), axes, dtype),
    };
  }

  #event(event: LoweredEvent, at: (now: Moment, extras?: Extras) => Replay): Event {
    const context = this.#context;
    const axes = triggerAxesOf(event, this.#steady);
    return {
      trigger: this.#trigger(event, axes, at),
      set: (before, fired, firing) => {
        const replay = at(before, { firing });
        const after = new Array<Node | undefined>(before.y.length).fill(undefined);
        for (const [name, rule] of event.set) {
          const [own, position] = [axesOf(name, context), this.#positions.get(name) as number];
          const isSet = laidOut(wrap(broadcast(fired, axes.shape), axes), own, 'bool');
          after[position] = map('where', isSet, laidOut(replay(rule), own, context.dtype), before.y[position]);
        }
        return after;
      },
    };
  }

  #trigger({ kind, trigger, initial }: LoweredEvent, axes: AxisCollection, at: (now: Moment) => Replay): Trigger {
    const { dtype } = this.#context;
    if (kind === 'when') return { kind, initial, condition: (now) => laidOut(at(now)(trigger[0]), axes, 'bool') };
    const values = trigger.map((rule) => this.#steady(rule));
    if (kind === 'every')
      return { kind, period: laidOut(values[0], axes, dtype), start: laidOut(values[1], axes, dtype) };
    const rows = values.map((times, i) => {
      const listed = new AxisCollection(times.axes.list.filter(({ name }) => name === null));
      const all = atSite(trigger[i].site, () => laidOut(times, new AxisCollection([...listed, ...axes]), dtype));
      return reshape(all, [sizeOf(listed.shape), ...axes.shape]);
    });
    return { kind, times: rows.length > 0 ? concat(rows, 0) : filled([1], Infinity, dtype) };
  }

  #reaction({ rate, change }: LoweredReaction, at: (now: Moment) => Replay): Reaction {
    const context = this.#context;
    const { axes } = this.#steady(rate);
    return {
      rate: (now) => laidOut(at(now)(rate), axes, context.dtype),
      change: (now, fired) => {
        const increments = new Array<Node | undefined>(now.y.length).fill(undefined);
        const counts = adopt(wrap(cast(fired, context.dtype), axes));
        for (const [name, amount] of change) {
          const increment = contracted(counts, adopt(at(now)(amount)), context, name);
          increments[this.#positions.get(name) as number] = laidOut(increment, axesOf(name, context), context.dtype);
        }
        return increments;
      },
    };
  }
}
