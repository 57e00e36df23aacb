import type { AxisCollection, AxisRef } from '../../axes/index.ts';
import { AxisError } from '../../errors/index.ts';
import { range } from '../../graph/index.ts';

let spared: readonly string[] = [];

/**
 * While `work` runs, an operation that names no axis acts as if these axes weren't there, and keeps them. A model's
 * update is written for one member of a sweep, so its `sum(x)` must not add up the members.
 */
export function sparingAxes<T>(names: readonly string[], work: () => T): T {
  const previous = spared;
  spared = names;
  try {
    return work();
  } finally {
    spared = previous;
  }
}

/** The positions of the axes that "all axes" stands for. */
export function ownAxes({ list }: AxisCollection): number[] {
  return range(list.length).filter((at) => !spared.includes(list[at].name as string));
}

/** The position of an axis that the operation `name` was given, or by default that of the last. */
export function axisOrLast(name: string, axes: AxisCollection, ref: AxisRef | undefined): number {
  const at = ref === undefined ? ownAxes(axes).at(-1) : axes.index(ref);
  if (at === undefined) throw new AxisError(`${name} works along an axis, but the array has none.`);
  return at;
}
