import { LabelledArray } from '../array/index.ts';
import { type AnyGroup, Axis, Group, isLabel, labelText, objectCode } from '../axes/index.ts';
import { checkOptions, isPlainObject } from '../errors/index.ts';
import type { Session } from './session.ts';

/** For each kind of item, a function from its name and value to its line in a summary. */
export interface Summarisers {
  array?(name: string, array: LabelledArray): string;
  axis?(name: string, axis: Axis): string;
  group?(name: string, group: AnyGroup): string;
  other?(name: string, value: unknown): string;
  meta?(name: string, value: unknown): string;
}

const show = (value: unknown): string =>
  isLabel(value) ? labelText(value) : isPlainObject(value) ? objectCode(value) : String(value);

const SUMMARISERS: Required<Summarisers> = {
  array: (name, { axes, shape, dtype }) => `${name}: ${axes.displayNames.join(', ')} (${shape.join(' x ')}) [${dtype}]`,
  axis: (name, axis) => `${name}: ${axis.name ?? '{?}'} [${axis.labelsSummary}] (${axis.length})`,
  group: (name, group) => `${name}: ${group}${group.axis instanceof Axis ? ` (${group.length})` : ''}`,
  other: (name, value) => `${name}: ${show(value)}`,
  meta: (name, value) => `\t${name}: ${show(value)}`,
};

export function summarise(session: Session, template?: Summarisers): string {
  const { array, axis, group, other, meta } = {
    ...SUMMARISERS,
    ...checkOptions('template', template, Object.keys(SUMMARISERS)),
  };
  const facts = Object.entries(session.meta).map(([name, value]) => meta(name, value));
  const lines = session.items().map(([name, value]) => {
    if (value instanceof LabelledArray) return array(name, value);
    if (value instanceof Axis) return axis(name, value);
    return value instanceof Group ? group(name, value) : other(name, value);
  });
  return [...(facts.length > 0 ? ['Metadata:', ...facts] : []), ...lines].join('\n');
}
