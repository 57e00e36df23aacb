import type { LabelledArray } from 'ordinate';
import { find } from '../shell/dom.ts';

/** A name for each axis of an array. An anonymous one is called by its position. */
export const axisNamesOf = (array: LabelledArray): string[] => array.axes.names.map((name, i) => name ?? `axis ${i}`);

/** Fills a `<select>` with names and gives the position of the chosen one: as before if it can, else `fallback`. */
export function offer(selector: string, names: readonly string[], fallback = 0): number {
  const select = find<HTMLSelectElement>(selector);
  const kept = names.indexOf(select.value);
  select.replaceChildren(...names.map((name) => new Option(name, name)));
  select.selectedIndex = kept >= 0 ? kept : fallback;
  select.disabled = names.length === 0;
  return select.selectedIndex;
}
