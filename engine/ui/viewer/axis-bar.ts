import type { AxisCollection } from '../../index.ts';
import { clamp, h, icon, iconButton, setText } from '../base/dom.ts';
import { axisNamesOf, labelOf } from '../base/text.ts';
import { filterFor, type Shown } from './filter.ts';
import type { Layout } from './table.ts';

const SIDES = { rows: 'Rows', columns: 'Columns' } as const;
const POPOVER = { width: 250, height: 330, gap: 6 };

/** A chip for each axis, which filters its labels and moves it between the rows and the columns. */
export class AxisBar {
  readonly element = h('div', { class: 'bar axes' });
  readonly #onChange: (layout: Layout) => void;
  #axes!: AxisCollection;
  #layout!: Layout;

  constructor(onChange: (layout: Layout) => void) {
    this.#onChange = onChange;
  }

  show(axes: AxisCollection, layout: Layout): void {
    this.#axes = axes;
    this.#layout = layout;
    const sides = (['rows', 'columns'] as const).filter((side) => layout[side].length > 0);
    const groups = sides.map((side) =>
      h(
        'div',
        { class: 'bar', role: 'group', 'aria-label': SIDES[side] },
        h('span', { class: 'muted' }, SIDES[side]),
        ...layout[side].map((at) => this.#chip(at, side === 'rows' ? 'columns' : 'rows')),
      ),
    );
    this.element.replaceChildren(...groups);
  }

  #chip(at: number, otherSide: keyof typeof SIDES): HTMLElement {
    const axis = this.#axes.list[at];
    const name = axisNamesOf(this.#axes)[at];
    const summary = h('span', { class: 'shown' });
    const summarise = (shown: Shown): void =>
      setText(
        summary,
        !shown ? '' : shown.length === 1 ? labelOf(axis, shown[0]) : `${shown.length} of ${axis.length}`,
      );
    summarise(this.#layout.filters.get(at));

    const opener = h('button', { type: 'button', title: `Filter ${name}` }, h('span', {}, name), summary, icon('down'));
    const popover = h('div', { class: 'filter', popover: 'auto', role: 'dialog', 'aria-label': `Filter ${name}` });
    opener.popoverTargetElement = popover;
    const onFilter = (shown: Shown): void => {
      summarise(shown);
      this.#filter(at, shown);
    };
    popover.addEventListener('beforetoggle', (event) => {
      if ((event as ToggleEvent).newState !== 'open') return;
      popover.replaceChildren(...filterFor(axis, this.#layout.filters.get(at), onFilter));
      placeUnder(popover, opener);
    });
    const mover = iconButton('swap', `Move ${name} to the ${otherSide}`, () => this.#move(at, otherSide));
    mover.value = String(at);
    return h('div', { class: 'chip' }, opener, popover, mover);
  }

  #filter(at: number, shown: Shown): void {
    const filters = new Map(this.#layout.filters);
    if (shown) filters.set(at, shown);
    else filters.delete(at);
    this.#layout = { ...this.#layout, filters };
    this.#onChange(this.#layout);
  }

  #move(at: number, to: keyof typeof SIDES): void {
    const { rows, columns, filters } = this.#layout;
    const rest = { rows: rows.filter((each) => each !== at), columns: columns.filter((each) => each !== at) };
    this.show(this.#axes, { ...rest, [to]: [...rest[to], at], filters });
    this.element.querySelector<HTMLElement>(`button[value="${at}"]`)?.focus();
    this.#onChange(this.#layout);
  }
}

function placeUnder(popover: HTMLElement, anchor: HTMLElement): void {
  const { width, height, gap } = POPOVER;
  const box = anchor.getBoundingClientRect();
  const top = clamp(box.bottom + gap, gap, innerHeight - height);
  // In CSS, so that it stays in sight when a phone is turned.
  const left = `calc(${scrollX}px + clamp(${gap}px, ${box.left}px, 100% - ${width + gap}px))`;
  Object.assign(popover.style, { top: `${top + scrollY}px`, left, width: `${width}px` });
}
