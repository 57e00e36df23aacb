import { type AxisCollection, checkListable, unravel } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { castContent, contentOf, evaluateContent, type LabelledArray } from '../core.ts';
import { isTraced } from './array-keys.ts';
import { type ArrayPick, type FixedPick, type MaskPick, pairUp } from './picks.ts';

/** For each axis of a mask, the positions at which it holds. This evaluates the mask. */
export function truePositions(mask: LabelledArray): number[][] {
  if (isTraced(mask)) {
    throw new ArgumentError(
      "A mask that changes from step to step can't select, as the axes of the result would change too. Use where or set.",
    );
  }
  if (mask.ndim === 0) throw new ArgumentError('A mask needs at least one axis.');
  const [flags] = evaluateContent(castContent(contentOf(mask), 'bool'));
  const { list } = mask.axes;
  const coordinates = list.map((): number[] => []);
  for (let i = flags.indexOf(1); i >= 0; i = flags.indexOf(1, i + 1)) {
    for (const [dim, position] of unravel(i, list).entries()) checkListable(coordinates[dim].push(position));
  }
  return coordinates;
}

/** A mask as the list of its labels, or of its points if it has several axes. */
export function unmask(axes: AxisCollection, { dims, mask }: MaskPick): (FixedPick | ArrayPick)[] {
  const lists = truePositions(mask).map((positions, i): FixedPick => ({ dim: dims[i], positions, form: 'list' }));
  return pairUp(axes, lists) as (FixedPick | ArrayPick)[];
}
