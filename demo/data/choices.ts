import type { LabelledArray } from 'ordinate';
import { find } from '../shell/dom.ts';

/** What the viewer calls the axis that a table's columns of values make. */
export const VARIABLE = 'variable';

/** A name for each axis of an array. Any other anonymous one is called by its position. */
export function axisNamesOf({ axes: { list, names } }: LabelledArray): string[] {
  const isLone = list.length > 1 && names.filter((name) => name === null).length === 1 && !names.includes(VARIABLE);
  return list.map(({ name, labels }, i) => name ?? (isLone && typeof labels[0] === 'string' ? VARIABLE : `axis ${i}`));
}

/** Fills a `<select>` with names and gives the position of the chosen one: as before if it can, else `fallback` or the first. */
export function offer(selector: string, names: readonly string[], fallback = 0): number {
  const select = find<HTMLSelectElement>(selector);
  const kept = names.indexOf(select.value);
  select.replaceChildren(...names.map((name) => new Option(name, name)));
  select.selectedIndex = kept >= 0 ? kept : Math.max(fallback, 0);
  select.disabled = names.length === 0;
  return select.selectedIndex;
}
