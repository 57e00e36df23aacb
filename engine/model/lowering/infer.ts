import { type LabelledArray, NO_AXES } from '../../array/index.ts';
import { type Axis, AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { OrdinateError } from '../../errors/index.ts';
import { append, type Node, variable } from '../../graph/index.ts';
import { atSite, inField } from '../definition/blame.ts';
import { termsOf, valueIn } from '../definition/terms.ts';
import { steadyFrame } from './frames.ts';
import { axesOf, type Context, dtypeOf, type Replay, replayIn } from './replay.ts';
import type { Bindings } from './setting.ts';
import type { LoweredEvent, Rule } from './units.ts';

export interface Inference {
  readonly context: Context;
  /** Why a rule could not be evaluated, even with all the axes that the others gave. */
  readonly failure?: OrdinateError;
}

/** Evaluates rules for their axes alone. */
export function replayForAxes(context: Context): Replay {
  const anyValueOf = (name: string): Node => variable(axesOf(name, context).shape, dtypeOf(name, context));
  return replayIn(context, steadyFrame(context, variable([], 'int32'), anyValueOf));
}

/** The axes along which an event fires element by element. An anonymous axis of its `at` lists times instead. */
export function triggerAxesOf({ kind, trigger }: LoweredEvent, replay: Replay): AxisCollection {
  return trigger.reduce((axes, rule) => {
    const own = new AxisCollection(replay(rule).axes.list.filter(({ name }) => kind !== 'at' || name !== null));
    return atSite(rule.site, () => broadcastAxes([axes, own]).axes);
  }, NO_AXES);
}

export const areSameAxes = (a: AxisCollection, b: AxisCollection): boolean =>
  a.length === b.length && a.list.every((axis, i) => axis.equals(b.list[i]));

/**
 * Finds each history's axes: those declared, then those of its data, `init` and `past`, then those of the rules that
 * change it. Rules read each other, so they are tried in turns until none brings anything new. The order of the axes
 * numbers a history's draws and lays out its snapshot, so it must not change.
 */
export function inferAxes(bindings: Bindings, seen?: Set<string | null>): Inference {
  const { equations, solver } = bindings.system;
  const names = [...equations.keys()];
  const axes = new Map(names.map((name) => [name, NO_AXES]));
  const context: Context = { ...bindings, axes, seen };
  const tentative = { ...context, isTentative: true };
  const events = new Map<string, LoweredEvent[]>();
  for (const event of solver?.events ?? []) for (const name of event.set.keys()) append(events, name, event);
  const whole = (name: string, within: Context, replay: Replay): AxisCollection =>
    axesFrom(name, within, replay, events.get(name) ?? []);

  learn(names, tentative, axesFrom, 1);
  const updates = [...equations.values()].map(({ update }) => update?.term);
  if (!termsOf(updates).some(({ kind }) => kind === 'contract'))
    return { context, failure: learn(names, context, whole) };

  learn(names, tentative, whole);
  // Before its projection has the kernel's inner axes, a history would take those for its own, and keep them.
  // A derivative's convolution waits for its source's axes, since the derivative would keep any that it had too many.
  const hidden = names.filter((name) => equations.get(name)?.owner && !equations.get(name)?.between);
  learn(hidden, context, whole);
  learn(names, context, whole);
  // A history that reads itself still has any axis that a kernel gave it while the kernel's source lacked its own.
  learn(names, context, (name, _, replay) => {
    const afresh = { ...context, axes: new Map(axes).set(name, axesFrom(name, context, replay)) };
    return inOrderOf(axesOf(name, context), whole(name, afresh, replayForAxes(afresh)));
  });
  // Feedback through a kernel can give a history an axis only while it lacks it. That ends if the history keeps it.
  const keeping: typeof whole = (name, within, replay) =>
    broadcastAxes([equations.get(name)?.owner ? NO_AXES : axesOf(name, within), whole(name, within, replay)]).axes;
  return { context, failure: learn(names, context, keeping) };
}

/** Updates the axes of some histories until they stay the same, and gives the first failure that is left. */
export function learn(
  names: readonly string[],
  context: Context,
  find: (name: string, context: Context, replay: Replay) => AxisCollection,
  turns = 2 * names.length + 2,
): OrdinateError | undefined {
  const axes = context.axes as Map<string, AxisCollection>;
  const failures = new Map<string, OrdinateError | undefined>();
  const stale = new Set(names);
  let replay = replayForAxes(context);
  for (let turn = 0; turn < turns && names.some((name) => stale.has(name)); turn++) {
    for (const name of names) {
      if (!stale.delete(name)) continue;
      try {
        const [known, found] = [axesOf(name, context), find(name, context, replay)];
        failures.set(name, undefined);
        axes.set(name, found);
        if (areSameAxes(found, known)) continue;
        replay = replayForAxes(context);
        markReaders(name, stale, context);
      } catch (error) {
        if (!(error instanceof OrdinateError)) throw error;
        failures.set(name, error);
      }
    }
  }
  return [...failures.values()].find((error) => error);
}

/** Marks the histories whose axes may follow from those of one that has `changed`. */
function markReaders(changed: string, stale: Set<string>, { system }: Context): void {
  // No rule names a hidden history as it was written, so any may read one.
  const reached = new Set(system.equation(changed).owner ? system.equations.keys() : [changed]);
  for (const name of reached) {
    stale.add(name);
    // A derivative holds the formulas that it reads, so it is stale when they are, even if their own axes stay.
    if (name !== changed && !system.equation(name).update) continue;
    for (const reader of system.influence.readersOf(name)) if (!stale.has(reader)) reached.add(reader);
  }
}

/** Without `events`, it looks at how the history starts, and not at how it changes. */
export function axesFrom(
  name: string,
  context: Context,
  replay: Replay,
  events?: readonly LoweredEvent[],
): AxisCollection {
  const { clock } = context.system;
  const { axes: declared, data, init, update, slopes, noise } = context.system.equation(name);
  let axes = new AxisCollection(declared);
  const join = (more: AxisCollection): void => {
    axes = broadcastAxes([axes, more]).axes;
  };
  const joinRule = (rule: Rule | undefined): void =>
    rule && atSite(rule.site, () => join(clock.refuseIn(replay(rule)).axes));
  const ofOneStop = ({ axes: { list } }: LabelledArray): AxisCollection =>
    new AxisCollection(list.filter((axis) => axis.name !== clock.name));
  const joinInit = (history: string): void => {
    const start = context.init.get(history);
    if (start) inField(history, 'init', () => join(start.axes));
    else joinRule(context.system.equation(history).init);
  };
  const joinPast = (history: string): void => {
    const { past } = context.system.equation(history);
    const listed = valueIn(past?.term);
    if (clock.isIn(listed)) inField(history, 'past', () => join(ofOneStop(listed)));
    else joinRule(past);
  };

  if (data) inField(name, 'data', () => join(ofOneStop(data)));
  if (init?.term.kind === 'tail') {
    // A running sum starts with the axes of its source's past, then the decay's. Its update brings the rest.
    const { name: source, args } = init.term;
    (context.system.equation(source).past ? joinPast : joinInit)(source);
    joinRule({ ...init, term: args[0] });
  } else joinInit(name);
  joinPast(name);
  if (events) for (const rule of [update, ...slopes, noise]) joinRule(rule);
  for (const event of events ?? []) {
    const rule = event.set.get(name) as Rule;
    joinRule(rule);
    atSite(rule.site, () => join(triggerAxesOf(event, replay)));
  }
  for (const axis of axes) context.seen?.add(axis.name);
  // A step adds the slope to the last value, whose axes therefore come first.
  return slopes.length > 0 ? inOrderOf(axesOf(name, context), axes) : axes;
}

/** Some axes, with those that are `known` first and in that order. */
function inOrderOf(known: AxisCollection, axes: AxisCollection): AxisCollection {
  if (axes.names.includes(null)) return axes;
  const placeOf = ({ name }: Axis): number => (known.names.includes(name) ? known.names.indexOf(name) : known.length);
  return new AxisCollection(axes.list.toSorted((a, b) => placeOf(a) - placeOf(b)));
}
