import { ArgumentError, type Scalar } from '../../index.ts';
import { h } from '../base/dom.ts';
import type { OrdinateElement } from '../base/element.ts';
import { counted } from '../base/text.ts';
import type { Cells, Edits } from './cells.ts';
import { checkRegion, onClipboard } from './clipboard.ts';
import { hasCommandKey } from './navigation.ts';
import { exactly } from './numbers.ts';
import type { Pane } from './pane.ts';
import { parseBlock } from './parse.ts';
import { type Region, regionOf } from './selection.ts';
import { fromTsv } from './tsv.ts';

/** The keys that end typing, and how many rows and columns each moves on by. */
const EXITS = new Map([
  ['Enter', [1, 0]],
  ['Tab', [0, 1]],
  ['ArrowDown', [1, 0]],
  ['ArrowUp', [-1, 0]],
  ['ArrowRight', [0, 1]],
  ['ArrowLeft', [0, -1]],
]);

export interface EditorHost {
  readonly element: OrdinateElement;
  canEdit(): boolean;
  /** Throws if the edits are refused. */
  write(cells: Cells, edits: Edits): void;
  undo(): void;
  redo(): void;
}

/** Typing and pasting in a pane. */
export class Editor {
  readonly #input = h('input', { class: 'typing', 'aria-label': 'Value', autocomplete: 'off', hidden: true });
  readonly #pane: Pane;
  readonly #host: EditorHost;
  /** The cell that is being typed in, which the selection may have left by the time the text is taken. */
  #target: Pane['selected'];
  /** The text that the cell was opened with. There is none where typing replaces the value. */
  #opened: string | undefined;

  constructor(pane: Pane, host: EditorHost) {
    this.#pane = pane;
    this.#host = host;
    pane.frame.append(this.#input);
    const { element } = pane.grid;
    element.addEventListener('keydown', (event) => this.#onGridKey(event));
    element.addEventListener('dblclick', () => this.#startTyping());
    element.addEventListener('wheel', () => this.#input.blur(), { passive: true });
    onClipboard(element, 'paste', (clipboard) => this.#paste(clipboard.getData('text/plain')));
    this.#input.addEventListener('keydown', (event) => this.#onInputKey(event));
    this.#input.addEventListener('paste', (event) => this.#onInputPaste(event));
    this.#input.addEventListener('blur', () => {
      this.#takeTyped();
      this.stopTyping();
    });
  }

  /** Whether an open cell holds text that is yet to be taken. */
  get hasTyped(): boolean {
    return this.#target !== undefined && this.#input.value !== this.#opened;
  }

  stopTyping(): void {
    this.#target = undefined;
    this.#input.hidden = true;
  }

  /** Writes texts over a region, repeating them to fill it. If one is no value, nothing is written. */
  #write({ cells, table, region }: NonNullable<Pane['selected']>, texts: string[][]): void {
    const parsed = parseBlock(texts, cells.original.dtype);
    const values = new Map<number, Scalar>();
    for (const [r, places] of table.placesIn(checkRegion(region, 'written')).entries()) {
      const row = parsed[r % parsed.length];
      for (const [c, place] of places.entries()) {
        if (!Object.is(cells.at(place), row[c % row.length])) values.set(place, row[c % row.length]);
      }
    }
    this.#host.element.clearError();
    if (values.size > 0) this.#host.write(cells, values);
  }

  #paste(text: string): void {
    const { selected, grid } = this.#pane;
    if (!selected || !this.#host.canEdit() || text === '') return;
    this.#host.element.attempt(() => {
      const texts = fromTsv(text);
      const region = regionFor(texts, selected.region, selected.table.whole);
      this.#write({ ...selected, region }, texts);
      const { rows, columns } = region;
      const far = { row: rows.first + rows.count - 1, column: columns.first + columns.count - 1 };
      grid.select({ row: rows.first, column: columns.first }, far, null);
    });
  }

  /** A text field would run the cells of a block together, so the block goes to the grid. */
  #onInputPaste(event: ClipboardEvent): void {
    const text = event.clipboardData?.getData('text/plain') ?? '';
    if (fromTsv(text).flat().length === 1) return;
    event.preventDefault();
    this.#leave();
    this.#paste(text);
  }

  #onGridKey(event: KeyboardEvent): void {
    const { selected } = this.#pane;
    if (!this.#host.canEdit()) return;
    const command = hasCommandKey(event) ? event.key.toLowerCase() : undefined;
    if (command === 'y' || (command === 'z' && event.shiftKey)) this.#host.redo();
    else if (command === 'z') this.#host.undo();
    else if (command || !selected) return;
    else if (event.key === 'Enter' || event.key === 'F2') this.#startTyping();
    else if (event.key === 'Delete' || event.key === 'Backspace')
      this.#host.element.attempt(() => this.#write(selected, [['']]));
    else if (event.key.length === 1) this.#startTyping(event.key);
    else return;
    event.preventDefault();
  }

  #startTyping(text?: string): void {
    const { grid, selected, frame } = this.#pane;
    if (!selected || !this.#host.canEdit()) return;
    grid.select(grid.selection.active);
    const { cells, table } = selected;
    const region = regionOf(grid.selection);
    const [box, outer] = [grid.activeElement?.getBoundingClientRect(), frame.getBoundingClientRect()];
    const value = cells.at(table.placesIn(region)[0][0]);
    if (!box || value === undefined) return;
    const [left, top, width] = [box.left - outer.left, box.top - outer.top, box.width].map((size) => `${size}px`);
    Object.assign(this.#input.style, { left, top, width });
    const shown = text ?? exactly(value, cells.original.dtype);
    Object.assign(this.#input, { value: shown, hidden: false, ariaInvalid: null });
    this.#opened = text === undefined ? this.#input.value : undefined;
    this.#target = { cells, table, region };
    this.#input.focus();
    if (text === undefined) this.#input.select();
  }

  #onInputKey(event: KeyboardEvent): void {
    const exit = EXITS.get(event.key);
    if (event.isComposing || (!exit && event.key !== 'Escape') || this.#movesCaret(event)) return;
    event.preventDefault();
    if (exit && !this.#takeTyped()) return;
    this.#leave();
    const { grid } = this.#pane;
    const { row, column } = grid.selection.active;
    const sign = event.shiftKey && !event.key.startsWith('Arrow') ? -1 : 1;
    if (exit) grid.select({ row: row + sign * exit[0], column: column + sign * exit[1] });
  }

  /** As in a spreadsheet, left and right move within a value that was opened, as far as its ends. */
  #movesCaret({ key, shiftKey }: KeyboardEvent): boolean {
    if (key !== 'ArrowLeft' && key !== 'ArrowRight') return false;
    const { selectionStart, selectionEnd, value } = this.#input;
    const end = key === 'ArrowLeft' ? 0 : value.length;
    return shiftKey || (this.#opened !== undefined && (selectionStart !== end || selectionEnd !== end));
  }

  #leave(): void {
    this.#target = undefined;
    this.#pane.grid.element.focus();
  }

  /** Tells whether the text was a value. A cell that was only opened keeps its value to the last bit. */
  #takeTyped(): boolean {
    const target = this.#target;
    if (!target || !this.hasTyped) return true;
    this.#host.element.attempt(() => {
      this.#write(target, [[this.#input.value]]);
      this.#target = undefined;
    });
    this.#input.ariaInvalid = String(this.#target !== undefined);
    return !this.#target;
  }
}

/** A block fills the selection if it goes into it evenly. Otherwise it starts at the selection's corner. */
function regionFor(texts: string[][], selected: Region, whole: Region): Region {
  const [height, width] = [texts.length, texts[0].length];
  if (texts.some((row) => row.length !== width)) throw new ArgumentError('The pasted rows differ in length.');
  const { rows, columns } = selected;
  if (rows.count % height === 0 && columns.count % width === 0) return selected;
  const room = [whole.rows.count - rows.first, whole.columns.count - columns.first];
  if (height <= room[0] && width <= room[1])
    return { rows: { first: rows.first, count: height }, columns: { first: columns.first, count: width } };
  const block = ([down, across]: number[]): string => `${counted(down, 'row')} of ${counted(across, 'cell')}`;
  throw new ArgumentError(
    `The clipboard has ${block([height, width])}, and from here there is room for ${block(room)}.`,
  );
}
