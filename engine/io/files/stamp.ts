import { checkDType, type DType } from '../../array/index.ts';
import { Axis, axisFromJSON, readStored, storedField } from '../../axes/index.ts';

const FORMAT = 'ordinate-file';

/** What LArray's layouts have no place for, kept where LArray does not look. */
export interface Stamp {
  dtype?: DType;
  /** Each axis that is more than the labels in the table, such as a time axis; null for the others. */
  axes?: (Axis | null)[];
  /** The order of a session's items. */
  names?: string[];
  /** The name that was asked for a sheet, where Excel forbids it. */
  name?: string;
}

/** Whether an axis has more to it than a name and labels. */
export const isSpecial = (axis: Axis): boolean => axis.iswildcard || axis.constructor !== Axis;

export const stampText = (stamp: Stamp): string => JSON.stringify({ format: FORMAT, version: 1, ...stamp });

export function parseStamp(text: string | undefined): Stamp {
  if (text === undefined) return {};
  return readStored(text, FORMAT, (stored) => {
    const list = (field: string): unknown[] | undefined =>
      stored[field] === undefined ? undefined : storedField<unknown[]>(stored, field, Array.isArray);
    return {
      dtype: stored.dtype === undefined ? undefined : checkDType(stored.dtype),
      axes: list('axes')?.map((json) => (json === null ? null : axisFromJSON(json))),
      name: typeof stored.name === 'string' ? stored.name : undefined,
      names: list('names')?.map(String),
    };
  });
}

/** The axes that were written, where the ones that were read still have their names and lengths. */
export function restoreAxes(read: readonly Axis[], { axes }: Stamp): Axis[] {
  if (axes?.length === 0 && read.every((axis) => axis.length === 1)) return [];
  return read.map((axis, i) =>
    axes?.length === read.length && axes[i]?.length === axis.length && axes[i].name === axis.name ? axes[i] : axis,
  );
}
