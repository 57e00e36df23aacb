import { expectBetween, expectOneOf } from '../base/checks.ts';
import { h } from '../base/dom.ts';
import { OrdinateElement } from '../base/element.ts';
import GRID_STYLES from './grid.css?raw';
import { ItemList } from './items.ts';
import { FORMATS, type NumberFormat } from './numbers.ts';
import { Pane } from './pane.ts';
import STYLES from './viewer.css?raw';

/** What the viewer and the comparison have in common: a list of items beside a table of one of them. */
export abstract class TableElement extends OrdinateElement {
  readonly #pane = new Pane(this);
  readonly #list = new ItemList((name) => {
    this.item = name;
  });
  readonly #caption = h('div', { class: 'caption', part: 'caption', hidden: true });
  readonly #placeholder = h('p', { class: 'empty muted' });
  readonly #update = this.coalesced(() => this.present());
  #item: string | undefined;

  /** @internal */
  constructor() {
    super(STYLES, GRID_STYLES);
    const main = h('div', { class: 'main' }, this.#caption, this.#pane.element, this.#placeholder);
    this.root.append(h('div', { class: 'body' }, this.#list.element, main));
  }

  /** The name of the session's item that is shown. */
  get item(): string | undefined {
    return this.#item || undefined;
  }

  set item(name: string | undefined) {
    this.#item = name;
    this.#update();
  }

  /** How numbers are written. `'auto'` by default. */
  get format(): NumberFormat {
    return this.#pane.appearance.format;
  }

  set format(format: NumberFormat) {
    this.#pane.restyle({ format: expectOneOf('format', format, Object.keys(FORMATS)) });
  }

  /** The number of decimals in every format but `'auto'`. 2 by default. */
  get digits(): number {
    return this.#pane.appearance.digits;
  }

  set digits(digits: number) {
    this.#pane.restyle({ digits: Math.round(expectBetween('digits', digits, 0, 20)) });
  }

  /** Whether cells are coloured by their value. */
  get colour(): boolean {
    return this.#pane.appearance.colour;
  }

  set colour(colour: boolean) {
    this.#pane.restyle({ colour: Boolean(colour) });
  }

  /** @internal */
  protected get parts(): { pane: Pane; list: ItemList } {
    return { pane: this.#pane, list: this.#list };
  }

  /** @internal Asks for `present`. */
  protected update(): void {
    this.#update();
  }

  /** @internal Shows the chosen item. */
  protected abstract present(): Promise<void>;

  /** @internal Keeps the chosen item if it is among some names, and else chooses another. */
  protected choose(names: readonly string[], fallback = names[0]): string | undefined {
    if (!names.includes(this.#item as string) && names.length > 0) this.#item = fallback;
    return names.length > 0 ? this.#item : undefined;
  }

  /** @internal */
  protected setCaption(...parts: (Node | string)[]): void {
    this.#caption.hidden = parts.length === 0;
    this.#caption.replaceChildren(...parts);
  }

  /** @internal Shows a text in place of the table, or with none makes way for the table. */
  protected setPlaceholder(text = ''): void {
    if (text) this.#pane.show(undefined);
    this.#placeholder.hidden = !text;
    this.#placeholder.textContent = text;
  }
}
