import { type AxisRefs, compareLabels, type Label } from '../../axes/index.ts';
import { range } from '../../graph/index.ts';
import { checkFlag } from '../aggregate/call.ts';
import { expectArray, type LabelledArray, operation } from '../core.ts';
import { namedArguments } from '../reshape/arguments.ts';
import { selectAlong } from '../reshape/movements.ts';

export interface SortOptions {
  /** True by default. Descending is the ascending order reversed, so NaN and later ties come first. */
  ascending?: boolean;
}

export interface LabelSortingMethods<Names extends string> {
  /** Sorts the labels of some axes, by default all, and moves the values with them. */
  sortLabels(axes?: AxisRefs<Names>, options?: SortOptions): LabelledArray<Names>;
  sortLabels(options: SortOptions): LabelledArray<Names>;
}

/** The positions that sort labels. */
export const orderOfLabels = (labels: readonly Label[]): number[] =>
  range(labels.length).sort((i, j) => compareLabels(labels[i], labels[j]));

export function sortedByLabel(array: LabelledArray, at: number, ascending: boolean): LabelledArray {
  const order = orderOfLabels(array.axes.list[at].labels);
  return selectAlong(array, at, ascending ? order : order.reverse());
}

const sortLabels = operation('sortLabels', (array: LabelledArray, ...args: unknown[]) => {
  const { axes } = expectArray(array, 'sortLabels');
  const options = namedArguments<SortOptions & { axes?: AxisRefs }>('sortLabels', args, ['axes'], ['ascending']);
  const ascending = checkFlag('ascending', options.ascending, true);
  return axes
    .indices(options.axes ?? range(axes.length))
    .reduce((result, at) => sortedByLabel(result, at, ascending), array);
});

export const labelSortingMethods = { sortLabels };
