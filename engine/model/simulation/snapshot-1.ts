/**
 * Version 1 of a snapshot may hold histories that were computed wrongly. Its writer found the axes of the user's
 * histories before those of a compressed kernel's projection. A history that fed back through such a kernel took the
 * kernel's inner axes for its own, and the projection then summed over them. No arithmetic gives the right values back.
 */
import { NO_AXES } from '../../array/index.ts';
import { type AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { OrdinateError } from '../../errors/index.ts';
import { termsOf } from '../definition/terms.ts';
import type { Call } from '../lowering/call.ts';
import { replayForAxes } from '../lowering/infer.ts';
import { axesOf, type Context } from '../lowering/replay.ts';

/** The histories, hidden ones among them, whose values in a snapshot of version 1 are wrong. */
export function miscomputed({ scheme: { context }, dependencies }: Call): Set<string> {
  const { equations, influence } = context.system;
  const updates = [...equations.values()].map(({ update }) => update?.term);
  if (!termsOf(updates).some(({ kind }) => kind === 'contract')) return new Set();
  const misshapen = [...axesInVersion1(context)].filter(([name, { size }]) => size !== axesOf(name, context).size);
  const wrong = new Set(misshapen.map(([name]) => name));
  for (const name of wrong) {
    const readers = dependencies.on(name).flatMap(({ unit }) => unit.histories);
    for (const reader of [...readers, ...influence.readersOf(name)]) wrong.add(reader);
  }
  return wrong;
}

/** Finds the axes in the order that version 1 did. The user's histories have at least their right ones. */
function axesInVersion1(context: Context): Map<string, AxisCollection> {
  const { equations } = context.system;
  const least = new Map([...equations].map(([name, { owner }]) => [name, owner ? NO_AXES : axesOf(name, context)]));
  const axes = new Map(least);
  for (const isTentative of [true, false]) {
    for (let turn = 0, hasChanged = true; hasChanged && turn < 2 * axes.size + 2; turn++) {
      hasChanged = false;
      for (const [name, { update, slopes, noise }] of equations) {
        const replay = replayForAxes({ ...context, axes, isTentative });
        try {
          const given = [update, ...slopes, noise].flatMap((rule) => (rule ? [replay(rule).axes] : []));
          // A step adds the slope to the last value, so it keeps whatever axes that had.
          const own = (slopes.length > 0 ? axes : least).get(name) as AxisCollection;
          const found = broadcastAxes([own, ...given]).axes;
          hasChanged ||= found.length !== axes.get(name)?.length;
          axes.set(name, found);
        } catch (error) {
          // A rule may name an axis that a history has yet to gain.
          if (!(error instanceof OrdinateError)) throw error;
        }
      }
    }
  }
  return axes;
}
