import { type AxesLike, type AxisNames, axis, toAxes } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { broadcast, concat } from '../../graph/index.ts';
import { combine, contentOf, contentOfLabels, type LabelledArray, type Metadata, operation, wrap } from '../core.ts';
import { creationOptions } from './array.ts';

/** The labels of an axis as values. For several axes, each cell has all its labels, along one more axis called `axis`. */
export const labelsArray = operation(
  'labelsArray',
  <const Axes extends AxesLike>(
    axes: Axes,
    options?: { meta?: Metadata },
  ): LabelledArray<AxisNames<Axes> | (Axes extends { readonly name: unknown } ? never : 'axis')> => {
    const { meta } = creationOptions('labelsArray', options, []);
    const { list, shape, ids } = toAxes(axes);
    if (list.length === 0) throw new ArgumentError('labelsArray needs at least one axis.');
    if (list.length === 1) return wrap(contentOfLabels(list[0]), list, meta);
    const joined = combine(list.map(contentOfLabels), [...list, axis('axis', ids)], (nodes) =>
      concat(
        nodes.map((node, position) => broadcast(node, [...shape, 1], [position])),
        list.length,
      ),
    );
    return wrap(contentOf(joined), joined.axes, meta);
  },
);
