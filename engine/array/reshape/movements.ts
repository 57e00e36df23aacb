import { type Axis, type AxisCollection, broadcastAxes, type Positions } from '../../axes/index.ts';
import { broadcast, range, reshape, transpose } from '../../graph/index.ts';
import { type LabelledArray, move } from '../core.ts';
import { selectBlock } from '../selection/select.ts';

/** The same values under other axes, of the same size. */
export function withAxes<Names extends string = string>(
  array: LabelledArray,
  axes: AxisCollection | readonly Axis[],
): LabelledArray<Names> {
  const shape = [...axes].map((axis) => axis.length);
  return move(array, axes, (node) => reshape(node, shape));
}

/** The axes at `order` first, then the others. */
export function reordered<Names extends string>(
  array: LabelledArray<Names>,
  order: readonly number[],
): LabelledArray<Names> {
  const whole = [...order, ...range(array.ndim).filter((at) => !order.includes(at))];
  return move(
    array,
    whole.map((at) => array.axes.list[at]),
    (node) => transpose(node, whole),
  );
}

/** Some positions along one axis, with their labels. */
export function selectAlong<Names extends string>(
  array: LabelledArray<Names>,
  at: number,
  positions: Positions,
): LabelledArray<Names> {
  return selectBlock(array, [{ dim: at, positions, form: 'list' }]) as LabelledArray<Names>;
}

/** Repeats an array along the `target` axes that it lacks. They all come last, in their order. */
export function expanded(array: LabelledArray, target: AxisCollection): LabelledArray {
  const { axes, targets } = broadcastAxes([target, array.axes]);
  const repeated = move(array, axes, (node) => broadcast(node, axes.shape, targets[1]));
  return reordered(repeated, range(axes.length).slice(target.length));
}
