import { type AxisRef, type AxisRefs, type Run, runBetween } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { cast, gather, isFloat, map, positionsAlong, range, roll as rollNode } from '../../graph/index.ts';
import {
  alignOperands,
  checkInteger,
  expectArray,
  LabelledArray,
  move,
  moveContent,
  operation,
  realNodeOf,
  toArray,
  wrap,
} from '../core.ts';
import { namedArguments } from './arguments.ts';
import { merged } from './combine.ts';
import { selectAlong, withAxes } from './movements.ts';

export interface ShiftMethods<Names extends string> {
  /** Moves values `n` labels (1 by default) towards the end of an axis, which loses the labels left without one. */
  shift(axis: AxisRef<Names>, options?: { n?: number }): LabelledArray<Names>;
  /**
   * Moves values `n` labels (1 by default) towards the end of an axis; those that leave come back at its start.
   * `n` may be an array. With no axis, rolls all values in row-major order.
   */
  roll<Added extends string = never>(
    axis?: AxisRef<Names>,
    options?: { n?: number | LabelledArray<Added> },
  ): LabelledArray<Names | Added>;
  roll<Added extends string = never>(options: { n?: number | LabelledArray<Added> }): LabelledArray<Names | Added>;
  /** Reverses the labels and values along some axes, by default all. */
  reverse(axes?: AxisRefs<Names>): LabelledArray<Names>;
}

const shift = operation('shift', (array: LabelledArray, ...args: unknown[]) => {
  const { axis, n = 1 } = namedArguments<{ axis: AxisRef; n?: number }>('shift', args, ['axis'], ['n']);
  const { axes } = expectArray(array, 'shift');
  const at = axes.index(axis);
  const kept = (by: number): Run => runBetween(Math.max(by, 0), axes.shape[at] + Math.min(by, 0));
  const labels = axes.list[at].subaxis(kept(checkInteger('n', n)));
  return withAxes(selectAlong(array, at, kept(-n)), axes.list.with(at, labels));
});

const roll = operation('roll', (value: unknown, ...args: unknown[]): LabelledArray => {
  const { axis, n = 1 } = namedArguments<{ axis?: AxisRef; n?: unknown }>('roll', args, ['axis'], ['n']);
  const array = toArray(value);
  if (axis !== undefined) return rolled(array, array.axes.index(axis), n);
  if (array.ndim === 0) return array;
  const flat = rolled(merged(array, range(array.ndim), { wildcard: true }), 0, n);
  return withAxes(flat, flat.axes.list.toSpliced(0, 1, ...array.axes));
});

function rolled(array: LabelledArray, at: number, n: unknown): LabelledArray {
  if (!(n instanceof LabelledArray)) return move(array, array.axes, (node) => rollNode(node, at, checkInteger('n', n)));
  const { axes, contents } = alignOperands([array, n]);
  const steps = realNodeOf(contents[1], 'roll');
  if (isFloat(steps.dtype)) throw new ArgumentError(`roll takes whole numbers for n, not ${steps.dtype}. Use astype.`);
  const length = axes.shape[at];
  const positions = map('mod', map('sub', positionsAlong(length, at, axes.length), steps), Math.max(length, 1));
  return wrap(
    moveContent(contents[0], (node) => gather(node, at, cast(positions, 'int32'))),
    axes,
  );
}

const reverse = operation('reverse', (array: LabelledArray, ...args: unknown[]) => {
  const { axes } = expectArray(array, 'reverse');
  const { axes: refs = range(axes.length) } = namedArguments<{ axes?: AxisRefs }>('reverse', args, ['axes']);
  return axes
    .indices(refs)
    .reduce((result, at) => selectAlong(result, at, runBetween(axes.shape[at] - 1, -1, -1)), array);
});

export const shiftMethods = { shift, roll, reverse };
