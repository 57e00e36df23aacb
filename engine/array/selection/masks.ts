import { type AxisCollection, checkListable } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { type HostArray, stridesOf } from '../../graph/index.ts';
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
  const places = placesOf(flags);
  const { shape } = mask.axes;
  if (shape.length === 1) return [places];
  return stridesOf(shape).map((stride, dim) => {
    const positions = places.slice();
    for (let i = 0; i < places.length; i++) positions[i] = ((places[i] / stride) | 0) % shape[dim];
    return positions;
  });
}

/** It doesn't branch on the flags, which a processor could not predict. */
function placesOf(flags: HostArray): number[] {
  let count = 0;
  for (let i = 0; i < flags.length; i++) count += flags[i];
  const places = new Array<number>(checkListable(count));
  for (let i = 0, found = 0; found < count; found += flags[i++]) places[found] = i;
  return places;
}

/** A mask as the list of its labels, or of its points if it has several axes. */
export function unmask(axes: AxisCollection, { dims, mask }: MaskPick): (FixedPick | ArrayPick)[] {
  const lists = truePositions(mask).map((positions, i): FixedPick => ({ dim: dims[i], positions, form: 'list' }));
  return pairUp(axes, lists) as (FixedPick | ArrayPick)[];
}
