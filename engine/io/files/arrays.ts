import {
  contentOf,
  expectArray,
  type GapOptions,
  type HostContent,
  type LabelledArray,
  valuesNow,
} from '../../array/index.ts';
import type { Axis, Group, Label } from '../../axes/index.ts';
import type { Limits } from './limits.ts';
import type { Task, TaskOptions } from './task.ts';

/** What every reader of arrays takes. */
export interface ArrayOptions extends GapOptions, Limits, TaskOptions {
  /** Sorts the labels of every axis but the last. By default they keep the order of the file. */
  sortRows?: boolean;
  /** Sorts the labels of the last axis. */
  sortColumns?: boolean;
}

export const ARRAY_OPTIONS = ['fillValue', 'sortRows', 'sortColumns', 'maxBytes', 'maxCells'] as const;

/** An array's axes and its computed values, which are not to be written to. */
export interface Computed extends HostContent {
  axes: Axis[];
}

export async function computed(value: unknown, call: string, task: Task): Promise<Computed> {
  const array = await expectArray(value, call).compute({ signal: task.signal });
  return { axes: [...array.axes], dtype: array.dtype, parts: valuesNow(array), table: contentOf(array).table };
}

/** The stops of a time axis are written as short decimals: 0.3, not 0.30000000000000004. */
export const shownLabels = (owner: Axis | Group): Label[] => owner.labels.map((_, i) => owner.shownAt(i));

/** Sorts the axes that the options ask for. Where they are silent, `byDefault` decides. */
export function sorted(
  array: LabelledArray,
  { sortRows, sortColumns }: ArrayOptions,
  byDefault?: (axis: Axis) => boolean,
): LabelledArray {
  const axes = [...array.axes].filter(
    (axis, i) => (i === array.ndim - 1 ? sortColumns : sortRows) ?? byDefault?.(axis),
  );
  if (axes.length === 0) return array;
  const result = array.sortLabels(axes);
  Object.assign(result.meta, array.meta);
  return result;
}
