import { Axis, array, axis, Group, isscalar, LabelledArray, Session } from '../../index.ts';
import { childrenOf, h, setAttribute, setText } from '../base/dom.ts';
import { axisNamesOf, counted, textOf } from '../base/text.ts';

/** What the viewer and the comparison show: one array, or the items of a session. */
export type Viewable = LabelledArray | Session;

export const isViewable = (value: unknown): value is Viewable =>
  value instanceof LabelledArray || value instanceof Session;

/** A lone array is the item with no name. */
export const itemsOf = (data: Viewable | undefined): Map<string, unknown> =>
  new Map(data instanceof Session ? data.items() : data && [['', data]]);

/** Any item as an array: an axis or a group as its labels, and what is neither these nor a scalar as its text. */
export function arrayOf(item: unknown): LabelledArray {
  if (item instanceof LabelledArray) return item;
  if (item instanceof Axis || item instanceof Group)
    return array([...item.labels], [axis(item.length).rename('position')], { dtype: 'label' });
  return array(isscalar(item) ? item : String(item));
}

export function describe(item: unknown): string {
  if (item instanceof LabelledArray) return axisNamesOf(item.axes).join(' × ') || item.dtype;
  if (item instanceof Axis) return `axis of ${counted(item.length, 'label')}`;
  if (item instanceof Group) return `group of ${counted(item.length, 'label')}`;
  return isscalar(item) ? textOf(item) : String(item);
}

export interface Entry {
  readonly name: string;
  readonly note: string;
  readonly isFlagged?: boolean;
}

const STEPS = new Map(
  Object.entries({ ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1, Home: -Infinity, End: Infinity }),
);

/** The list of a session's items, of which one is chosen. */
export class ItemList {
  readonly element: HTMLElement;
  readonly #onChoose: (name: string) => void;
  #names: string[] = [];
  #chosen = 0;

  constructor(onChoose: (name: string) => void) {
    this.#onChoose = onChoose;
    const onkeydown = (event: KeyboardEvent): void => this.#onKey(event);
    const roles = { role: 'listbox', 'aria-label': 'Items' };
    this.element = h('div', { class: 'items', part: 'items', tabindex: 0, hidden: true, ...roles, onkeydown });
  }

  show(entries: readonly Entry[], chosen: string | undefined): void {
    this.#names = entries.map(({ name }) => name);
    this.#chosen = this.#names.indexOf(chosen as string);
    // The elements are kept: a press ends the typing in a cell, and a list made anew then would lose the click.
    const options = childrenOf(this.element, entries.length, () => this.#optionAt(this.element.childElementCount));
    for (const [i, { name, note, isFlagged }] of entries.entries()) {
      setAttribute(options[i], 'title', name);
      setAttribute(options[i], 'aria-selected', String(i === this.#chosen));
      setAttribute(options[i], 'class', isFlagged && 'flagged');
      setText(options[i].children[0], name);
      setText(options[i].children[1], note);
    }
    this.element.hidden = this.#names.every((name) => name === '');
    this.element.setAttribute('aria-activedescendant', options[this.#chosen]?.id ?? '');
    if (this.element.matches(':focus')) options[this.#chosen]?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }

  #optionAt(position: number): HTMLElement {
    const onclick = (): void => this.#onChoose(this.#names[position]);
    return h('div', { role: 'option', id: `item-${position}`, onclick }, h('b'), h('span'));
  }

  #onKey(event: KeyboardEvent): void {
    const step = STEPS.get(event.key);
    if (!step) return;
    event.preventDefault();
    this.#chosen = Math.max(0, Math.min(this.#names.length - 1, this.#chosen + step));
    this.#onChoose(this.#names[this.#chosen]);
  }
}
