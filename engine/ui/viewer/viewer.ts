import { ArgumentError, isscalar, LabelledArray, Session } from '../../index.ts';
import { h, setAttribute } from '../base/dom.ts';
import { factOf, textOf } from '../base/text.ts';
import { Cells } from './cells.ts';
import { Editor } from './editor.ts';
import { arrayOf, describe, isViewable, itemsOf, type Viewable } from './items.ts';
import { TableElement } from './table-element.ts';

/** One or more CSV, Excel or HDF5 files. */
export type Files = Blob | URL | Response | ArrayBuffer | ArrayBufferView | Iterable<Blob>;

export function expectData(data: unknown): void {
  const kinds = [Blob, URL, Response, ArrayBuffer, FileList];
  const isList = Array.isArray(data) && data.every((each) => each instanceof Blob);
  if (isViewable(data) || isList || ArrayBuffer.isView(data) || kinds.some((kind) => data instanceof kind)) return;
  throw new ArgumentError('The viewer takes a labelled array, a session, or a File, Blob or URL.');
}

/** Text with no file name can only be one table. */
export async function readFiles(files: Files): Promise<Viewable> {
  const { loadSession, readCsv } = await import('../../io/index.ts');
  const isNameless = files instanceof Blob && !(files instanceof File) && files.type.startsWith('text/');
  return isNameless ? readCsv(files) : loadSession(files);
}

/** `<ordinate-viewer>`: shows an array, a session or a file, and with `editable` lets the user change its values. */
export class ViewerElement extends TableElement {
  /** @internal */
  static observedAttributes = ['src', 'editable'];
  #data: Viewable | undefined;
  #items = new Map<string, unknown>();
  /** The values and edits of the shown item, and of each that has been edited. */
  #cells = new Map<string, Cells>();
  #edited = new Set<Cells>();
  #value: Viewable | undefined;
  #shown: string | undefined;
  /** Counts what has been given, so that a slow file can't replace what came after it. */
  #generation = 0;
  readonly #editor = new Editor(this.parts.pane, {
    element: this,
    canEdit: () => this.#canEdit,
    check: () => {
      this.#value = undefined;
      // A checked session refuses values that don't fit its fields.
      if (this.#data instanceof Session) this.#value = this.value;
    },
    onEdit: (cells) => this.#onEdit(cells),
  });

  /** @internal */
  constructor() {
    super();
    this.update();
  }

  /** What is shown, without any edits. Setting it to files does what `open` does. */
  get data(): Viewable | undefined {
    return this.#data;
  }

  set data(data: Viewable | Files | undefined) {
    if (data === undefined || data === null || isViewable(data)) this.#take(data ?? undefined);
    else {
      expectData(data);
      this.open(data);
    }
  }

  /** The array or session with the edits made so far. What was given is never changed. */
  get value(): Viewable | undefined {
    const data = this.#data;
    const edits = [...this.#cells].filter(([, cells]) => cells.array !== cells.original);
    if (edits.length === 0) return data;
    const itemOf = ([name, { array }]: [string, Cells]) =>
      [name, this.#items.get(name) instanceof LabelledArray ? array : array.item()] as const;
    this.#value ??= data instanceof Session ? data.with(edits.map(itemOf)) : edits[0][1].array;
    return this.#value;
  }

  /** The item that is shown, as an array with its edits. */
  get array(): LabelledArray | undefined {
    return this.parts.pane.subject?.cells.array;
  }

  /** Whether the user can type and paste. It is also an attribute. */
  get editable(): boolean {
    return this.hasAttribute('editable');
  }

  set editable(editable: boolean) {
    this.toggleAttribute('editable', Boolean(editable));
  }

  /** Reads files and shows them. If they can't be read it shows why, keeps what it had, and resolves to false. */
  open(files: Files): Promise<boolean> {
    const generation = ++this.#generation;
    return this.attempt(async () => {
      this.ariaBusy = 'true';
      const data = await readFiles(files).finally(() => this.removeAttribute('aria-busy'));
      if (generation !== this.#generation) return;
      this.#take(data);
      this.emit('ordinate-load', data);
    });
  }

  /** Takes back the latest edit. */
  undo(): void {
    this.#editor.undo();
  }

  /** Makes the edit that was last taken back again. */
  redo(): void {
    this.#editor.redo();
  }

  /** @internal */
  attributeChangedCallback(name: string, _old: string | null, value: string | null): void {
    if (name !== 'src') this.update();
    else if (value) this.attempt(() => this.open(new URL(value, document.baseURI)));
  }

  get #canEdit(): boolean {
    const item = this.#items.get(this.#shown as string);
    return this.editable && (item instanceof LabelledArray || (isscalar(item) && !(item instanceof Date)));
  }

  #take(data: Viewable | undefined): void {
    this.#generation++;
    // A framework hands the edited value straight back, which must not cost the user the way to undo.
    if (this.#edited.size > 0 && data === this.value) return;
    this.#data = data;
    this.#items = itemsOf(data);
    this.#cells = new Map();
    this.#edited = new Set();
    this.#value = undefined;
    this.#editor.forget();
    this.clearError();
    this.update();
  }

  #onEdit(cells: Cells): void {
    this.#edited.add(cells);
    this.item = [...this.#cells].find(([, each]) => each === cells)?.[0];
    this.dispatchEvent(new Event('change', { bubbles: true }));
  }

  /** @internal */
  protected async present(): Promise<void> {
    const { pane, list } = this.parts;
    const [items, held] = [this.#items, this.#cells];
    const names = [...items.keys()];
    const name = this.choose(
      names,
      names.find((each) => items.get(each) instanceof LabelledArray),
    );
    const entries = names.map((each) => ({ name: each, note: describe(items.get(each)) }));
    list.show(entries, name);
    this.#editor.buttons.hidden = !this.editable;
    if (name === undefined) {
      this.setCaption();
      this.setPlaceholder(this.#data ? 'This session is empty.' : 'There is nothing to show yet.');
      return;
    }
    const cells = held.get(name) ?? (await this.#load(items.get(name)));
    for (const [other, each] of held) if (!this.#edited.has(each)) held.delete(other);
    held.set(name, cells);
    if (held !== this.#cells) return;
    const isAnother = cells !== pane.subject?.cells;
    this.#shown = name;
    this.setPlaceholder();
    this.setCaption(...captionOf(cells.original));
    setAttribute(pane.grid.element, 'aria-readonly', String(!this.#canEdit));
    pane.show({ cells });
    if (isAnother) this.emit('ordinate-item', this.item);
  }

  async #load(item: unknown): Promise<Cells> {
    try {
      return await Cells.of(arrayOf(item));
    } catch (error) {
      this.setPlaceholder('This item cannot be shown.');
      throw error;
    }
  }
}

/** An array's title, then its other metadata. */
function captionOf(array: LabelledArray): HTMLElement[] {
  const title = factOf(array, 'title');
  const facts = Object.entries(array.meta).flatMap(([key, fact]) =>
    key !== 'title' && isscalar(fact) ? `${key}: ${textOf(fact)}` : [],
  );
  const rest = facts.join(' · ');
  return [title && h('b', {}, title), rest && h('span', { class: 'muted', title: rest }, rest)].filter(
    (part) => !!part,
  ) as HTMLElement[];
}
