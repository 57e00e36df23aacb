import { childrenOf, clamp, h, setAttribute } from '../base/dom.ts';
import { fitColumns } from './columns.ts';
import { cornerOf, headersOf, type Look, paintLabel, paintValue } from './paint.ts';
import { Scroll } from './scroll.ts';
import { type Cell, includes, ORIGIN, type Region, regionOf, type Selection, type Span } from './selection.ts';
import type { Table } from './table.ts';

const ROW_HEIGHT = 28;
const DIGITS = '0123456789';

export interface Content {
  readonly table: Table;
  /** How many characters the longest of a sample of the values takes. */
  readonly characters: number;
  /** `undefined` where the value is not at hand yet. */
  lookAt(place: number): Look | undefined;
}

export interface GridListener {
  onSelect(): void;
  /** Some cells in sight have no value yet. */
  onMissing(places: number[]): void;
}

function spanInSight(offset: number, view: number, size: number, length: number): Span {
  const first = Math.floor(offset / size);
  return { first, count: clamp(Math.ceil(view / size) + 1, 0, length - first) };
}

/** A table of any size, of which only the cells in sight are elements. */
export class Grid {
  readonly element: HTMLElement;
  selection: Selection = { active: ORIGIN, far: ORIGIN };
  #content: Content | undefined;
  readonly #listener: GridListener;
  readonly #window = h('div', { class: 'window', role: 'rowgroup' });
  /** Tells how wide a digit is in the page's font. */
  readonly #gauge = h('b', { class: 'gauge', 'aria-hidden': 'true' }, DIGITS);
  readonly #extent = h('div', { role: 'presentation' }, this.#window, this.#gauge);
  readonly #down = new Scroll();
  readonly #across = new Scroll();
  #headerWidths: number[] = [];
  #columnWidth = 1;
  /** The length of the longest value that has been seen in this table. */
  #characters = 0;
  /** The room for values, beside and under the labels. */
  #view = { left: 0, top: 0, width: 0, height: 0 };

  constructor(listener: GridListener) {
    this.#listener = listener;
    const onscrollend = (): void => {
      // The bar may have moved again since the scroll that has ended.
      this.#follow();
      this.#settle();
    };
    const events = { onscroll: () => this.#follow(), onscrollend };
    const roles = { role: 'grid', 'aria-label': 'Values', 'aria-multiselectable': 'true' };
    this.element = h('div', { class: 'grid', part: 'grid', tabindex: 0, ...roles, ...events }, this.#extent);
    // Measuring resizes the content, which may bring a scroll bar: that must not happen while sizes are being reported.
    new ResizeObserver(() => requestAnimationFrame(() => this.#measure())).observe(this.element);
  }

  get table(): Table | undefined {
    return this.#content?.table;
  }

  get region(): Region {
    return regionOf(this.selection);
  }

  get rowsInSight(): number {
    return Math.max(1, Math.floor(this.#view.height / ROW_HEIGHT));
  }

  /** The element of the active cell, if it is in sight. */
  get activeElement(): HTMLElement | null {
    return this.#window.querySelector('.active');
  }

  /** A new table starts at its top left corner. */
  show(content: Content): void {
    if (content.table !== this.table) {
      this.selection = { active: ORIGIN, far: ORIGIN };
      this.#down.offset = 0;
      this.#across.offset = 0;
    }
    this.#content = content;
    this.#characters = content.characters;
    this.#measure();
  }

  /** Selects from one cell to another, both held inside the table, and scrolls to `revealed`. */
  select(active: Cell, far = active, revealed: Cell | null = far): void {
    const { table } = this;
    if (!table || table.isEmpty) return;
    const inside = ({ row, column }: Cell): Cell => ({
      row: clamp(row, 0, table.rows.length - 1),
      column: clamp(column, 0, table.columns.length - 1),
    });
    this.selection = { active: inside(active), far: inside(far) };
    if (revealed) {
      const { row, column } = inside(revealed);
      this.#down.reveal(row * ROW_HEIGHT, ROW_HEIGHT, this.#view.height);
      this.#across.reveal(column * this.#columnWidth, this.#columnWidth, this.#view.width);
      this.#settle();
    }
    this.render();
    this.#listener.onSelect();
  }

  /** The cell at a point of the screen, which may lie outside the table, and whether labels cover it. */
  cellAt({ clientX, clientY }: MouseEvent): Cell & { isLeft: boolean; isAbove: boolean } {
    const box = this.#window.getBoundingClientRect();
    const [x, y] = [clientX - box.left - this.#view.left, clientY - box.top - this.#view.top];
    const row = Math.floor((y + this.#down.offset) / ROW_HEIGHT);
    return { row, column: Math.floor((x + this.#across.offset) / this.#columnWidth), isLeft: x < 0, isAbove: y < 0 };
  }

  #follow(): void {
    this.#down.follow(this.element.scrollTop);
    this.#across.follow(this.element.scrollLeft);
    this.render();
  }

  /** A bar that is in its place is left alone, since setting it would stop a scroll that has just begun. */
  #settle(): void {
    const [top, left] = [this.#down.settle(), this.#across.settle()];
    if (top !== this.element.scrollTop || left !== this.element.scrollLeft)
      this.element.scrollTo({ top, left, behavior: 'instant' });
  }

  #measure(): void {
    if (!this.#content) return;
    const { table } = this.#content;
    const { clientWidth, clientHeight } = this.element;
    const digit = this.#gauge.offsetWidth / DIGITS.length;
    const { headers, column } = fitColumns(table, this.#characters, digit, clientWidth);
    // The same column stays at the left edge.
    this.#across.offset *= column / this.#columnWidth;
    this.#headerWidths = headers;
    this.#columnWidth = column;
    const left = this.#headerWidths.reduce((a, b) => a + b);
    const top = ROW_HEIGHT * Math.max(1, table.columns.levels.length);
    this.#view = { left, top, width: clientWidth - left, height: clientHeight - top };
    this.#down.resize(table.rows.length * ROW_HEIGHT, this.#view.height);
    this.#across.resize(table.columns.length * this.#columnWidth, this.#view.width);

    const sized = (width: number, height: number) => ({ width: `${width}px`, height: `${height}px` });
    Object.assign(this.#window.style, sized(clientWidth, clientHeight));
    Object.assign(this.#extent.style, sized(clientWidth + this.#across.barRange, clientHeight + this.#down.barRange));
    this.#window.style.setProperty('--column', `${this.#columnWidth}px`);
    setAttribute(this.element, 'aria-rowcount', table.rows.length + top / ROW_HEIGHT);
    setAttribute(this.element, 'aria-colcount', table.columns.length + headers.length);
    this.#settle();
    this.render();
  }

  render(): void {
    if (!this.#content) return;
    const { table, lookAt } = this.#content;
    const rows = spanInSight(this.#down.offset, this.#view.height, ROW_HEIGHT, table.rows.length);
    const columns = spanInSight(this.#across.offset, this.#view.width, this.#columnWidth, table.columns.length);
    const headings = this.#view.top / ROW_HEIGHT;
    const lines = childrenOf(this.#window, headings + rows.count, () => h('div', { role: 'row' }));
    const [columnLabels, rowLabels] = [headersOf(table.columns, columns), headersOf(table.rows, rows)];
    const places = table.placesIn({ rows, columns });
    const looks = places.map((row) => row.map(lookAt));
    const longest = Math.max(0, ...looks.flat().map((look) => look?.text.length ?? 0));
    if (longest > this.#characters) {
      this.#characters = longest;
      this.#measure();
      return;
    }
    const missing: number[] = [];
    const { region, selection } = this;

    for (const [level, line] of lines.slice(0, headings).entries()) {
      const { headers, cells } = this.#arrange(line, level, columns, 'heading');
      const titles =
        level === headings - 1 ? cornerOf(table) : [...headers.slice(1).map(() => ''), table.columns.titles[level]];
      for (const [i, cell] of headers.entries()) paintLabel(cell, 'corner', { text: titles[i] }, false);
      for (const [i, cell] of cells.entries())
        paintLabel(
          cell,
          'top',
          columnLabels[i][level] ?? { text: 'value' },
          includes(region.columns, columns.first + i),
        );
    }
    for (const [r, line] of lines.slice(headings).entries()) {
      const row = rows.first + r;
      const { headers, cells } = this.#arrange(line, headings + row, columns, '');
      if (r === 0) line.style.marginTop = `${-(this.#down.offset % ROW_HEIGHT)}px`;
      const isRowSelected = includes(region.rows, row);
      for (const [i, cell] of headers.entries())
        paintLabel(cell, 'side', rowLabels[r][i] ?? { text: '' }, isRowSelected);
      for (const [c, cell] of cells.entries()) {
        const column = columns.first + c;
        const look = looks[r][c];
        if (!look) missing.push(places[r][c]);
        const isActive = row === selection.active.row && column === selection.active.column;
        paintValue(cell, look, isRowSelected && includes(region.columns, column), isActive && `cell-${row}-${column}`);
      }
    }
    setAttribute(this.element, 'aria-activedescendant', this.activeElement?.id);
    if (missing.length > 0) this.#listener.onMissing(missing);
  }

  /** Gives a row its cells: those that stay at the left, and those that slide under them. */
  #arrange(line: HTMLElement, index: number, columns: Span, kind: string) {
    const fixed = this.#headerWidths.length;
    const all = childrenOf(line, fixed + columns.count, () => h('div'));
    setAttribute(line, 'aria-rowindex', index + 1);
    setAttribute(line, 'class', kind);
    line.style.marginTop = '';
    for (const [i, cell] of all.entries()) {
      setAttribute(cell, 'aria-colindex', i + 1 + (i < fixed ? 0 : columns.first));
      cell.style.width = i < fixed ? `${this.#headerWidths[i]}px` : '';
      cell.style.marginLeft = i === fixed ? `${-(this.#across.offset % this.#columnWidth)}px` : '';
    }
    return { headers: all.slice(0, fixed), cells: all.slice(fixed) };
  }
}
