import type { Axis } from '../../index.ts';
import { button, h, setText } from '../base/dom.ts';
import { counted, labelOf } from '../base/text.ts';

const MOST_LISTED = 200;
/** A filter is a list of positions, so it reaches only this far along an axis. */
const MOST_SEARCHED = 2 ** 20;

export type Shown = readonly number[] | undefined;

/** The controls that choose which labels of an axis are shown. `undefined` stands for all. */
export function filterFor(axis: Axis, initial: Shown, onChange: (shown: Shown) => void): HTMLElement[] {
  let shown = initial && new Set(initial);
  const reach = Math.min(axis.length, MOST_SEARCHED);
  const search = h('input', { type: 'search', placeholder: 'Search', 'aria-label': 'Search labels', autofocus: true });
  const list = h('div', { class: 'labels', role: 'group', 'aria-label': 'Labels' });
  const note = h('span', { class: 'muted' });

  function matches(most: number): number[] {
    const wanted = search.value.trim().toLowerCase();
    const found: number[] = [];
    for (let position = 0; position < reach && found.length < most; position++) {
      if (!wanted || labelOf(axis, position).toLowerCase().includes(wanted)) found.push(position);
    }
    return found;
  }

  function choose(positions: Iterable<number> | undefined): void {
    shown = positions && new Set(positions);
    if (shown?.size === axis.length) shown = undefined;
    onChange(shown && [...shown].sort((a, b) => a - b));
    for (const box of list.querySelectorAll('input')) box.checked = shown?.has(Number(box.value)) ?? true;
  }

  function entryFor(position: number): HTMLElement {
    const text = labelOf(axis, position);
    const onchange = (): void => {
      const next = shown ?? new Set(Array(reach).keys());
      if (!next.delete(position)) next.add(position);
      choose(next);
    };
    const box = h('input', { type: 'checkbox', value: position, checked: shown?.has(position) ?? true, onchange });
    const only = button('only', () => choose([position]), { 'aria-label': `Only ${text}` });
    return h('div', {}, h('label', {}, box, h('span', {}, text || '(empty)')), only);
  }

  function fill(): void {
    const found = matches(MOST_LISTED + 1);
    list.replaceChildren(...found.slice(0, MOST_LISTED).map(entryFor));
    setText(note, found.length > MOST_LISTED ? `First ${MOST_LISTED} listed` : counted(found.length, 'label'));
  }

  const chooseFound = (): void => choose(search.value.trim() ? matches(Infinity) : undefined);
  search.addEventListener('input', fill);
  search.addEventListener('keydown', ({ key }) => key === 'Enter' && chooseFound());
  fill();
  const actions = [button('All', chooseFound, { title: 'Show all that match' }), button('None', () => choose([]))];
  return [search, list, h('div', { class: 'bar' }, ...actions, note)];
}
