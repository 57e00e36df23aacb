/**
 * Version 1 of a snapshot may hold histories that were computed wrongly. Its writer found the axes of the user's
 * histories before those of a kernel's hidden ones. A history that read through a compressed or factorized kernel could
 * take the kernel's inner axes for its own, which were then summed over. No arithmetic gives the right values back.
 */
import { NO_AXES } from '../../array/index.ts';
import { type AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { termsOf } from '../definition/terms.ts';
import type { Call } from '../lowering/call.ts';
import { areSameAxes, axesFrom, learn } from '../lowering/infer.ts';
import { axesOf, type Context, type Replay } from '../lowering/replay.ts';

/** The histories, hidden ones among them, whose values in a snapshot of version 1 are wrong. */
export function miscomputed({ scheme: { context }, dependencies }: Call): Set<string> {
  const { equations, influence } = context.system;
  const updates = [...equations.values()].map(({ update }) => update?.term);
  if (!termsOf(updates).some(({ kind }) => kind === 'contract')) return new Set();
  const misshapen = [...axesInVersion1(context)].filter(([name, axes]) => !areSameAxes(axes, axesOf(name, context)));
  const wrong = new Set(misshapen.map(([name]) => name));
  for (const name of wrong) {
    const readers = dependencies.on(name).flatMap(({ unit }) => unit.histories);
    for (const reader of [...readers, ...influence.readersOf(name)]) wrong.add(reader);
  }
  return wrong;
}

/** Finds the axes as version 1 did. */
function axesInVersion1(final: Context): Map<string, AxisCollection> {
  const { equations } = final.system;
  const names = [...equations.keys()];
  const axes = new Map(names.map((name) => [name, NO_AXES]));
  const find = (name: string, context: Context, replay: Replay): AxisCollection => {
    // A step added the slope to the last value, so it kept whatever axes that had.
    const kept = final.system.equation(name).slopes.length > 0 ? axesOf(name, context) : NO_AXES;
    return broadcastAxes([kept, axesFrom(name, context, replay, [])]).axes;
  };
  learn(names, { ...final, axes, isTentative: true }, axesFrom, 1);
  for (const isTentative of [true, false]) learn(names, { ...final, axes, isTentative }, find);
  return axes;
}
