import { ArgumentError, isscalar, LabelledArray, Session } from '../../index.ts';
import { expectFiles, expectOneOf } from '../base/checks.ts';
import { h, iconButton, setAttribute, setText } from '../base/dom.ts';
import { factOf, textOf } from '../base/text.ts';
import { canFetch, unreachable } from '../base/unreachable.ts';
import type { ImportOptions } from '../import/files.ts';
import type { DownloadFormat } from './download.ts';
import { Draft } from './draft.ts';
import { Editor } from './editor.ts';
import { describe, isViewable, type Viewable } from './items.ts';
import { askForName, askToDiscard } from './questions.ts';
import { TableElement } from './table-element.ts';

/** One or more CSV, Excel, HDF5 or NetCDF files. */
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
  if (isNameless) return readCsv(files);
  return loadSession(files).catch(async (error) => {
    const isFetchFault = files instanceof URL && (files.protocol === 'file:' || error.cause instanceof TypeError);
    throw isFetchFault && !(await canFetch(files))
      ? await unreachable(`The file '${files.pathname.split('/').pop()}'`, files)
      : error;
  });
}

/** `<ordinate-viewer>`: shows an array, a session or a file, and with `editable` lets the user change it. */
export class ViewerElement extends TableElement {
  /** @internal */
  static observedAttributes = ['src', 'editable'];
  #draft = new Draft(undefined);
  /** The item that the pane shows, which lags behind `item` while the next one loads. */
  #shown: { draft: Draft; name: string } | undefined;
  /** Stops the reading of a file, so that a slow one can't replace what came after it. */
  #reading = new AbortController();
  readonly #editor = new Editor(this.parts.pane, {
    element: this,
    canEdit: () => this.#canEdit,
    write: (cells, edits) => this.#change((draft) => draft.edit(this.#shown?.name as string, cells, edits)),
    undo: () => this.undo(),
    redo: () => this.redo(),
  });
  readonly #buttons = {
    undo: iconButton('undo', 'Undo', () => this.undo()),
    redo: iconButton('redo', 'Redo', () => this.redo()),
    rename: iconButton('rename', 'Rename this item', () => this.#askToRename()),
    remove: iconButton('remove', 'Remove this item', () => this.attempt(() => this.#removeShown())),
  };
  readonly #tools = h('div', { class: 'bar', hidden: true }, ...Object.values(this.#buttons));
  readonly #notice = h('div', { class: 'notice', part: 'notice', role: 'status' });
  readonly #onLeave = (event: Event): void => {
    if (this.warnOnLeave && this.modified) event.preventDefault();
  };

  /** @internal */
  constructor() {
    super();
    this.parts.pane.tools.prepend(this.#tools);
    this.root.append(this.#notice);
    this.update();
  }

  /** What is shown, without any edits. Setting it to files does what `open` does. */
  get data(): Viewable | undefined {
    return this.#draft.data;
  }

  set data(data: Viewable | Files | undefined) {
    if (data === undefined || data === null || isViewable(data)) {
      this.#reading.abort();
      this.#take(data ?? undefined);
    } else {
      expectData(data);
      this.open(data);
    }
  }

  /** The array or session with the changes made so far. What was given is never changed. */
  get value(): Viewable | undefined {
    return this.#draft.value;
  }

  /** The item that is shown, as an array with its edits. */
  get array(): LabelledArray | undefined {
    return this.parts.pane.subject?.cells.array;
  }

  /** `array` with only the labels that the filters show. With no filter, it is `array` itself. */
  get filtered(): LabelledArray | undefined {
    return this.parts.pane.filtered;
  }

  /** Whether there are changes that have not been saved. */
  get modified(): boolean {
    return this.#draft.isModified || this.#editor.hasTyped;
  }

  /** Whether the user can type, paste, rename and remove. It is also an attribute. */
  get editable(): boolean {
    return this.hasAttribute('editable');
  }

  set editable(editable: boolean) {
    this.toggleAttribute('editable', Boolean(editable));
  }

  /** Whether the browser asks before the page is left while the data is `modified`. Its attribute is `warn-on-leave`. */
  get warnOnLeave(): boolean {
    return this.hasAttribute('warn-on-leave');
  }

  set warnOnLeave(warns: boolean) {
    this.toggleAttribute('warn-on-leave', Boolean(warns));
  }

  /** Reads files and shows them, with no question. If it can't, it shows why, keeps what it had, and resolves to false. */
  open(files: Files): Promise<boolean> {
    return this.#read(() => readFiles(files));
  }

  /**
   * Opens files that the user has chosen, as `importFiles` reads them, and asks before it drops changes. It resolves to
   * whether they are now shown.
   */
  import(files: Iterable<File>, { review }: Pick<ImportOptions, 'review'> = {}): Promise<boolean> {
    const chosen = expectFiles(files);
    const notes: string[] = [];
    return this.#read(async (signal) => {
      const { importFiles } = await import('../import/files.ts');
      const data = await importFiles(chosen, { review, signal, onNote: (note) => notes.push(note) });
      signal.throwIfAborted();
      return data && (!this.modified || (await askToDiscard(signal))) ? data : undefined;
    }, notes);
  }

  /** Saves a file to the user's device, and says what the format could not hold. It resolves to whether that worked. */
  download(format: DownloadFormat, stem = 'data'): Promise<boolean> {
    expectOneOf('The format of a download', format, ['csv', 'xlsx', 'h5']);
    const [{ value, item }, markSaved] = [this, this.#draft.saving()];
    return this.attempt(async () => {
      if (!value) throw new ArgumentError('There is nothing to save yet.');
      const { deliver, fileOf } = await import('./download.ts');
      const { file, isWhole, notes } = await fileOf(value, item, format, stem);
      deliver(file);
      if (isWhole) markSaved();
      setText(this.#notice, [`Saved as ${file.name}.`, ...notes].join(' '));
    }, 'download');
  }

  /** Tells the viewer that your own code has saved `value`. */
  markSaved(): void {
    this.#draft.saving()();
  }

  /** Adds an item to the session, and shows it. It can be undone. */
  addItem(name: string, item: unknown): void {
    this.#change((draft) => draft.add(name, item));
  }

  /** Renames an item of the session. It can be undone. */
  renameItem(from: string, to: string): void {
    if (from !== to) this.#change((draft) => draft.rename(from, to));
  }

  /** Removes an item from the session. It can be undone. */
  removeItem(name: string): void {
    this.#change((draft) => draft.remove(name));
  }

  /** Takes back the latest change. */
  undo(): void {
    if (this.#draft.canUndo) this.#change((draft) => draft.undo());
  }

  /** Makes the change that was last taken back again. */
  redo(): void {
    if (this.#draft.canRedo) this.#change((draft) => draft.redo());
  }

  /** @internal */
  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener('beforeunload', this.#onLeave);
  }

  /** @internal */
  override disconnectedCallback(): void {
    super.disconnectedCallback();
    removeEventListener('beforeunload', this.#onLeave);
  }

  /** @internal */
  attributeChangedCallback(name: string, _old: string | null, value: string | null): void {
    if (name !== 'src') this.update();
    else if (value) this.attempt(() => this.open(new URL(value, document.baseURI)));
  }

  get #canEdit(): boolean {
    const item =
      this.#shown?.draft === this.#draft && this.#shown ? this.#draft.items.get(this.#shown.name) : undefined;
    return (
      this.editable &&
      item !== undefined &&
      (item instanceof LabelledArray || (isscalar(item) && !(item instanceof Date)))
    );
  }

  /** `notes` are shown with the data, as they stand once it is read. */
  async #read(read: (signal: AbortSignal) => Promise<Viewable | undefined>, notes: string[] = []): Promise<boolean> {
    this.#reading.abort();
    this.#reading = new AbortController();
    const { signal } = this.#reading;
    let data: Viewable | undefined;
    await this.attempt(async () => {
      this.ariaBusy = 'true';
      try {
        data = await read(signal);
      } catch (error) {
        if (!signal.aborted) throw error;
      } finally {
        if (signal === this.#reading.signal) this.ariaBusy = null;
      }
      if (signal.aborted) data = undefined;
      if (!data) return;
      this.#take(data);
      setText(this.#notice, notes.join(' '));
      this.emit('ordinate-load', data);
    });
    return data !== undefined;
  }

  #take(data: Viewable | undefined): void {
    // A framework hands the edited value straight back, which must not cost the user the way to undo.
    if ((this.#draft.canUndo || this.#draft.canRedo) && data === this.value) return;
    this.#editor.stopTyping();
    this.#draft = new Draft(data);
    setText(this.#notice, '');
    this.clearError();
    this.update();
  }

  #change(change: (draft: Draft) => string | undefined): void {
    this.item = change(this.#draft) ?? this.item;
    setText(this.#notice, '');
    this.parts.pane.grid.render();
    this.dispatchEvent(new Event('change', { bubbles: true }));
  }

  async #askToRename(): Promise<void> {
    const [draft, name] = [this.#draft, this.item as string];
    const next = await askForName(name, [...draft.items.keys()]);
    if (draft === this.#draft) this.attempt(() => this.renameItem(name, next));
  }

  #removeShown(): void {
    const name = this.item as string;
    this.removeItem(name);
    setText(this.#notice, `Removed '${name}'. Undo brings it back.`);
  }

  /** @internal */
  protected async present(): Promise<void> {
    const { pane, list } = this.parts;
    const draft = this.#draft;
    const { items } = draft;
    const names = [...items.keys()];
    const name = this.choose(
      names,
      names.find((each) => items.get(each) instanceof LabelledArray),
    );
    list.show(
      names.map((each) => ({ name: each, note: describe(items.get(each)) })),
      name,
    );
    this.#showTools(names.length);
    if (name === undefined) {
      this.setCaption();
      this.setPlaceholder(draft.data ? 'This session is empty.' : 'There is nothing to show yet.');
      return;
    }
    const cells = await draft.cellsOf(name).catch((error) => {
      this.setPlaceholder('This item cannot be shown.');
      throw error;
    });
    if (draft !== this.#draft) return;
    const isAnother = cells !== pane.subject?.cells;
    this.#shown = { draft, name };
    this.setPlaceholder();
    this.setCaption(...captionOf(cells.original));
    setAttribute(pane.grid.element, 'aria-readonly', String(!this.#canEdit));
    pane.show({ cells });
    if (isAnother) this.emit('ordinate-item', this.item);
  }

  #showTools(itemCount: number): void {
    const { undo, redo, rename, remove } = this.#buttons;
    this.#tools.hidden = !this.editable;
    undo.disabled = !this.#draft.canUndo;
    redo.disabled = !this.#draft.canRedo;
    for (const button of [rename, remove]) button.hidden = !(this.data instanceof Session);
    // With the last item the tools would go too, and with them the way to undo.
    remove.disabled = itemCount < 2;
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
