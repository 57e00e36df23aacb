import { type Axis, type AxisRefs, coordinatesOf } from '../../axes/index.ts';
import { ArgumentError, AxisError, didYouMean, listOf, quote } from '../../errors/index.ts';
import { arrange, cast, literal, map, type Node, positionsAlong, range, roll } from '../../graph/index.ts';
import { partsOf, wrapParts } from '../aggregate/call.ts';
import {
  alignTo,
  checkChoice,
  checkOptions,
  fractionsOf,
  isPlainObject,
  type LabelledArray,
  type NamesOf,
  type Operand,
  operation,
  realNodeOf,
  toArray,
  vectorOf,
} from '../core.ts';

/** The cell beyond an edge: that at the other edge (`'periodic'`), the edge's own (`'noflux'`), or this value. */
export type Boundary = 'periodic' | 'noflux' | number | LabelledArray;

export interface LaplacianOptions {
  /** One boundary for all the axes, or one under each axis' name. `'periodic'` by default. */
  boundary?: Boundary | Readonly<Record<string, Boundary>>;
}

export interface LaplacianMethods<Names extends string> {
  /** The second difference along some axes: see the function `laplacian`. */
  laplacian(axes?: AxisRefs<Names>, options?: LaplacianOptions): LabelledArray<Names>;
}

/** Labels that were stored as float32, or rounded in a file, are this far from even. */
const EVEN_WITHIN = 1e-4;

/**
 * The second difference over the squared spacing of the labels, added up over some axes (by default all). Dates are
 * spaced in days, and text by 1. Uneven labels need a boundary other than `'periodic'`.
 */
export const laplacian = operation(
  'laplacian',
  <U extends Operand>(u: U, axes?: AxisRefs<NamesOf<U>>, options?: LaplacianOptions): LabelledArray<NamesOf<U>> => {
    const array = toArray(u);
    const { boundary } = checkOptions('laplacian', options, ['boundary']);
    const along = array.axes.indices(axes ?? range(array.ndim));
    if (along.length === 0) throw new AxisError('laplacian works along axes, but was given none.');
    const names = along.map((at) => array.axes.list[at].name);
    const stray = isPlainObject(boundary) ? Object.keys(boundary).find((name) => !names.includes(name)) : undefined;
    if (stray !== undefined) {
      throw new AxisError(
        `laplacian has a boundary for ${quote(stray)}, but works along ${listOf(names)}.${didYouMean(stray, names)}`,
      );
    }
    const parts = partsOf(array, 'laplacian').map((part, isImaginary) => {
      const x = cast(part, fractionsOf(part.dtype));
      const differences = along.map((at) => {
        const axis = array.axes.list[at];
        const edge = (isPlainObject(boundary) ? boundary[axis.name as string] : boundary) ?? 'periodic';
        if (typeof edge === 'string') checkChoice('A boundary that is not a number', edge, ['periodic', 'noflux']);
        if (edge === 'periodic') return secondDifference(x, at, axis);
        if (edge === 'noflux') return secondDifference(x, at, axis, x);
        const value = cast(realNodeOf(alignTo(isImaginary ? 0 : edge, array.axes), 'A boundary'), x.dtype);
        return secondDifference(x, at, axis, value);
      });
      return differences.reduce((a, b) => map('add', a, b));
    });
    return wrapParts(parts, array.axes) as never;
  },
);

/** `beyond` is the value past both edges. Without it, the axis is a circle. */
function secondDifference(x: Node, at: number, axis: Axis, beyond?: Node): Node {
  const { length } = axis;
  const position = positionsAlong(length, at, x.shape.length);
  const [down, up] = [1, -1].map((shift) => {
    const isEdge = map('eq', position, literal(shift > 0 ? 0 : length - 1, 'int32'));
    const neighbour = roll(x, at, shift);
    return map('sub', beyond ? map('where', isEdge, beyond, neighbour) : neighbour, x);
  });
  const coordinates = length > 1 ? coordinatesOf(axis) : undefined;
  if (!coordinates) return map('add', down, up);

  const spacing = (coordinates[length - 1] - coordinates[0]) / (length - 1);
  const gaps = coordinates.subarray(1).map((coordinate, i) => coordinate - coordinates[i]);
  if (!gaps.every((gap) => gap / spacing > 0)) {
    throw new ArgumentError(`laplacian needs the labels of ${axis.title} in order, with none repeated.`);
  }
  if (gaps.every((gap) => Math.abs(gap / spacing - 1) < EVEN_WITHIN))
    return map('mul', map('add', down, up), spacing ** -2);
  if (!beyond) {
    throw new ArgumentError(
      `The labels of ${axis.title} are unevenly spaced, so give laplacian a boundary: 'noflux' or a number.`,
    );
  }
  const [below, above] = [1, 0].map((back) =>
    coordinates.map((_, i) => gaps[Math.min(Math.max(i - back, 0), length - 2)]),
  );
  const [downward, upward] = [below, above].map((side) => {
    const weights = side.map((gap, i) => 2 / (gap * (below[i] + above[i])));
    return arrange(vectorOf(weights, x.dtype), x.shape.length, [at]);
  });
  return map('add', map('mul', down, downward), map('mul', up, upward));
}

export const laplacianMethods = { laplacian };
