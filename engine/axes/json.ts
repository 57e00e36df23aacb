import { Axis } from './axis.ts';
import type { AnyGroup } from './group.ts';
import { isLabel, type Label } from './label.ts';
import { IntegerRange } from './labels.ts';
import { runBetween } from './positions.ts';
import { Slice } from './slice.ts';

/** A label in JSON, which has no dates, NaN or infinities of its own. */
export type LabelJSON = string | number | boolean | { number: string } | { date: string };

/** An axis as `JSON.stringify` stores it. The other fields depend on its `kind`. */
export interface AxisJSON {
  format: 'ordinate-axis';
  version: 1;
  name: string | null;
  kind: string;
  [field: string]: unknown;
}

/** A group as `JSON.stringify` stores it. `axis` is a name for a group of `X`. */
export interface GroupJSON {
  format: 'ordinate-group';
  version: 1;
  name: string | null;
  axis: AxisJSON | string;
  positional: boolean;
  key: LabelJSON | LabelJSON[] | { slice: (LabelJSON | null)[] };
}

export function labelToJSON(label: Label): LabelJSON {
  if (label instanceof Date) return { date: label.toJSON() };
  if (Object.is(label, -0)) return { number: '-0' };
  return typeof label === 'number' && !Number.isFinite(label) ? { number: String(label) } : label;
}

export function axisToJSON(axis: Axis, fields: { kind: string } = plainFields(axis)): AxisJSON {
  return { format: 'ordinate-axis', version: 1, name: axis.name, ...fields };
}

function plainFields({ source, length, iswildcard }: Axis): { kind: string; [field: string]: unknown } {
  if (iswildcard) return { kind: 'wildcard', length };
  if (source instanceof IntegerRange) return { kind: 'integers', length, start: source.start, step: source.step };
  return { kind: 'labels', labels: source.list.map(labelToJSON) };
}

export function groupToJSON(group: AnyGroup): GroupJSON {
  const { axis, key, name, positional } = group;
  const parts: unknown[] = key instanceof Slice ? [key.start, key.stop, key.step] : [key].flat();
  if (!parts.every((part) => part === null || isLabel(part))) {
    // Indices, quantities and groups in a key are stored as the labels that they found.
    const plain = group.isScalar ? (axis as Axis).sel(group.labels[0]) : group.groupAt(runBetween(0, group.length));
    return { ...groupToJSON(plain), name };
  }
  const stored = (parts as Label[]).map(labelToJSON);
  return {
    format: 'ordinate-group',
    version: 1,
    name,
    axis: axis instanceof Axis ? axis.toJSON() : axis.name,
    positional,
    key: key instanceof Slice ? { slice: stored } : group.isScalar ? stored[0] : stored,
  };
}
