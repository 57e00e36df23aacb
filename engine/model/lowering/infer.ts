import { type LabelledArray, NO_AXES } from '../../array/index.ts';
import { AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { OrdinateError } from '../../errors/index.ts';
import { broadcast, filled, type Node, variable } from '../../graph/index.ts';
import { termsOf } from '../definition/terms.ts';
import { addedLast } from './operate.ts';
import { dtypeOf, initOf, pastAxis, pastOf } from './past.ts';
import { axesOf, type Context, type Frame, replayIn } from './replay.ts';
import type { Bindings } from './setting.ts';

/** A frame in which each history has had one value for ever. */
export function steadyFrame(index: Node, valueAt: Frame['valueAt']): Frame {
  return {
    index,
    valueAt,
    rowsAt(history, lags) {
      const value = valueAt(history, 1);
      const targets = value.shape.map((_, axis) => axis + 1);
      return [broadcast(value, [1, ...value.shape], targets), filled(lags.shape, 0, 'int32')];
    },
  };
}

export interface Inference {
  readonly context: Context;
  /** Why a rule could not be evaluated, even with all the axes that the others gave. */
  readonly failure?: OrdinateError;
}

/**
 * Finds each history's axes: those declared, then those of its data, `init`, `past` and `update`, then a sweep's.
 * Updates read each other, so they are tried in turns until none brings anything new.
 */
export function inferAxes(bindings: Bindings, seen?: Set<string | null>): Inference {
  const { equations } = bindings.system;
  const axes = new Map([...equations.keys()].map((name) => [name, NO_AXES]));
  const context = { ...bindings, axes, seen };
  const tentative = { ...context, isTentative: true };
  const frame = steadyFrame(variable([], 'int32'), (name) =>
    variable(axesOf(name, context).shape, dtypeOf(name, context)),
  );
  const contracts = termsOf([...equations.values()].map(({ update }) => update)).some(
    ({ kind }) => kind === 'contract',
  );

  learn(axes, (name) => axesFrom(name, tentative, undefined), 1);
  const turns = 2 * axes.size + 2;
  if (contracts) learn(axes, (name) => axesFrom(name, tentative, frame), turns);
  return { context, failure: learn(axes, (name) => axesFrom(name, context, frame), turns) };
}

/** Updates `axes` until they stay the same, and gives the first failure of the last turn. */
function learn(
  axes: Map<string, AxisCollection>,
  find: (history: string) => AxisCollection,
  turns: number,
): OrdinateError | undefined {
  let failure: OrdinateError | undefined;
  for (let turn = 0, changed = true; changed && turn < turns; turn++) {
    [failure, changed] = [undefined, false];
    for (const [name, known] of axes) {
      try {
        const found = find(name);
        axes.set(name, found);
        changed ||= !areSameAxes(found, known);
      } catch (error) {
        if (!(error instanceof OrdinateError)) throw error;
        failure ??= error;
      }
    }
  }
  return failure;
}

export const areSameAxes = (a: AxisCollection, b: AxisCollection): boolean =>
  a.length === b.length && a.list.every((axis, i) => axis.equals(b.list[i]));

function axesFrom(name: string, context: Context, frame: Frame | undefined): AxisCollection {
  const { system } = context;
  const { axes: declared, data, update } = system.equation(name);
  let axes = new AxisCollection(declared);
  const join = (field: 'init' | 'past' | 'update', find: () => AxisCollection | undefined): void => {
    system.inRule(name, field, () => {
      axes = broadcastAxes([axes, find() ?? NO_AXES]).axes;
    });
  };
  const stops = pastAxis(1);
  const without = ({ axes: { list } }: LabelledArray, dropped: string | null): AxisCollection =>
    new AxisCollection(list.filter((axis) => axis.name !== dropped));

  if (data) join('update', () => without(data, system.clock.name));
  join('init', () => initOf(context, name)?.axes);
  join('past', () => without(pastOf(context, name, stops), stops.name));
  if (update && frame) join('update', () => system.clock.refuseIn(replayIn(context, frame)(update)).axes);
  for (const axis of axes) context.seen?.add(axis.name);
  return new AxisCollection(addedLast(axes.list, context));
}
