import { abs, compute, isfinite, type LabelledArray, nan, type Scalar, where } from '../../index.ts';
import { choice, clamp, h, iconButton, setText } from '../base/dom.ts';
import type { OrdinateElement } from '../base/element.ts';
import { counted, factOf } from '../base/text.ts';
import { AxisBar } from './axis-bar.ts';
import type { Cells } from './cells.ts';
import { copy, onClipboard } from './clipboard.ts';
import { Grid } from './grid.ts';
import { navigate } from './navigation.ts';
import { FORMATS, inFull, meanText, type NumberFormat, resultText, writerFor } from './numbers.ts';
import type { Look } from './paint.ts';
import { type Region, sizeOf } from './selection.ts';
import { SelectionPlot } from './selection-plot.ts';
import { defaultLayout, filter, type Layout, Table } from './table.ts';

const SAMPLE_SIZE = 400;
/** Larger arrays are coloured by the range of a sample, since going through them would take too long. */
const MOST_SCANNED = 2 ** 28;

/** What a pane shows. */
export interface Subject {
  readonly cells: Cells;
  /** True where a cell is to be highlighted. It has the same axes. */
  readonly marks?: Cells;
  readonly showsOnlyMarked?: boolean;
  /** How many axes start as columns. */
  readonly across?: number;
}

export interface Appearance {
  format: NumberFormat;
  digits: number;
  colour: boolean;
}

const isReal = ({ dtype }: LabelledArray): boolean => dtype !== 'label' && !dtype.startsWith('complex');

/** One array, with all that the viewer and the comparison share: filters, the grid, totals, copying and a plot. */
export class Pane {
  readonly element: HTMLElement;
  /** An owner may add its own controls here. */
  readonly tools: HTMLElement;
  readonly grid: Grid;
  /** Holds the grid, and whatever floats over it. */
  readonly frame: HTMLElement;
  readonly appearance: Appearance = { format: 'auto', digits: 2, colour: false };
  subject: Subject | undefined;
  #layout = defaultLayout(0);
  #table: Table | undefined;
  #missing: number[] = [];
  #totalling = new AbortController();
  readonly #host: OrdinateElement;
  readonly #axes = new AxisBar((layout) => this.#arrange(layout));
  readonly #plot = new SelectionPlot();
  readonly #format = choice('Number format', FORMATS, (format) => this.restyle({ format }));
  readonly #digits = h('input', { type: 'number', min: 0, max: 20, 'aria-label': 'Decimals', title: 'Decimals' });
  readonly #colour = iconButton('colour', 'Colour by value', () => this.restyle({ colour: !this.appearance.colour }));
  readonly #plotter = iconButton('chart', 'Plot the selection', () => this.#togglePlot());
  readonly #place = h('span', { class: 'place' });
  readonly #totals = h('span', { class: 'totals', role: 'status' });
  readonly #empty = h('p', { class: 'empty muted', hidden: true });
  readonly #redraw: () => void;
  readonly #summarise: () => void;

  constructor(host: OrdinateElement) {
    this.#host = host;
    this.#redraw = host.coalesced(() => this.#draw());
    this.#summarise = host.coalesced(() => this.#describeSelection());
    const fetchMissing = host.coalesced(() => this.#fetch(this.#missing).then(() => this.grid.render()));
    this.grid = new Grid({
      onSelect: () => this.#onSelect(),
      onMissing: (places) => {
        this.#missing = places;
        fetchMissing();
      },
    });
    navigate(this.grid);
    onClipboard(this.grid.element, 'copy', (clipboard) => this.#copy({ clipboard }));
    this.#digits.addEventListener('change', () =>
      this.restyle({ digits: clamp(Math.round(this.#digits.valueAsNumber) || 0, 0, 20) }),
    );
    const copier = iconButton('copy', 'Copy with labels', () => this.#copy({ withLabels: true }));
    this.tools = h('div', { class: 'bar tools' }, this.#format, this.#digits, this.#colour, this.#plotter, copier);
    this.frame = h('div', { class: 'frame' }, this.grid.element, this.#empty);
    this.element = h(
      'div',
      { class: 'pane', hidden: true },
      h('div', { class: 'bar toolbar', part: 'toolbar' }, this.#axes.element, this.tools),
      this.frame,
      this.#plot.element,
      h('div', { class: 'status', part: 'status' }, this.#place, this.#totals),
    );
    this.#plotter.ariaPressed = 'false';
    this.restyle({});
  }

  /** An array with the same axes as the last keeps its filters and layout. */
  show(subject: Subject | undefined): void {
    const before = this.subject;
    this.subject = subject;
    this.element.hidden = !subject;
    if (!subject) return;
    const { axes } = subject.cells.original;
    if (!before?.cells.original.axes.equals(axes)) {
      this.#layout = defaultLayout(axes.length, subject.across);
      this.#axes.show(axes, this.#layout);
      this.#table = undefined;
    }
    if (subject.showsOnlyMarked || before?.showsOnlyMarked) this.#table = undefined;
    this.refresh();
  }

  restyle(changes: Partial<Appearance>): void {
    const { format, digits, colour } = Object.assign(this.appearance, changes);
    this.#format.value = format;
    this.#digits.value = String(digits);
    this.#digits.hidden = format === 'auto';
    this.#colour.ariaPressed = String(colour);
    this.refresh();
  }

  /** The array with only the labels that the filters show. */
  get filtered(): LabelledArray | undefined {
    return this.subject && filter(this.subject.cells.array, this.#layout);
  }

  /** Shows the values as they are now. */
  refresh(): void {
    this.#redraw();
  }

  #arrange(layout: Layout): void {
    const isRefiltered = layout.filters !== this.#layout.filters;
    this.#layout = layout;
    this.#table = undefined;
    this.refresh();
    if (isRefiltered) this.#host.emit('ordinate-filter');
  }

  async #draw(): Promise<void> {
    const { subject } = this;
    if (!subject) return;
    const { cells, marks, showsOnlyMarked } = subject;
    const layout = this.#layout;
    let table = this.#table ?? new Table(cells.original, layout);
    if (!this.#table && marks && showsOnlyMarked) table = await table.where(marks.original);
    const sample = await sampleOf(cells);
    const shade = this.appearance.colour && isReal(cells.original) ? await shaderFor(cells.array, sample) : undefined;
    if (subject !== this.subject || layout !== this.#layout) return;

    const write = writerFor(this.appearance.format, this.appearance.digits, sample, cells.original.dtype);
    const lookAt = (place: number): Look | undefined => {
      const [value, isMarked] = [cells.at(place), marks ? marks.at(place) : false];
      if (value === undefined || isMarked === undefined) return undefined;
      const isEdited = cells.isEdited(place);
      const state = isMarked ? 'differs' : isEdited ? 'edited' : Number.isNaN(value) ? 'missing' : undefined;
      return { text: write(value), state, background: isMarked ? undefined : shade?.(Number(value)) };
    };
    this.#table = table;
    this.#empty.hidden = !table.isEmpty;
    setText(this.#empty, showsOnlyMarked ? 'Nothing differs here.' : 'There are no values to show.');
    this.grid.show({ table, lookAt, characters: Math.max(0, ...sample.map((value) => write(value).length)) });
    this.#onSelect();
  }

  async #fetch(places: readonly number[]): Promise<void> {
    const { cells, marks } = this.subject ?? {};
    const inside = places.filter((place) => place < (cells?.original.size ?? 0));
    await Promise.all([cells?.fetch(inside), marks?.fetch(inside)]);
  }

  /** The selected cells, unless the grid is still to be given the latest table. */
  get selected(): { cells: Cells; table: Table; region: Region } | undefined {
    const table = this.#table;
    if (!this.subject || !table || table !== this.grid.table || table.isEmpty) return undefined;
    return { cells: this.subject.cells, table, region: this.grid.region };
  }

  #onSelect(): void {
    this.#totalling.abort();
    this.#summarise();
  }

  async #describeSelection(): Promise<void> {
    const { selected } = this;
    setText(this.#place, '');
    setText(this.#totals, '');
    if (!selected) return;
    const { cells, table, region } = selected;
    const { row, column } = this.grid.selection.active;
    const place = table.rows.offsetAt(row) + table.columns.offsetAt(column);
    await cells.fetch([place]);
    const labels = [...table.rows.labelsAt(row), ...table.columns.labelsAt(column)].join(' · ');
    this.#place.replaceChildren(
      h('span', {}, labels),
      h('b', {}, inFull(cells.at(place) as Scalar, cells.original.dtype)),
    );

    const isRange = sizeOf(region) > 1;
    const { shape, dtype } = cells.original;
    const whole = this.subject?.marks ? '' : `${shape.join(' × ')} ${dtype}`;
    setText(this.#totals, isRange ? counted(sizeOf(region), 'cell') : whole);
    if (isRange && isReal(cells.original)) {
      this.#totalling = new AbortController();
      const values = table.matrixOf(cells.array, region).astype('float64');
      const totals = await compute([values.sum(), values.mean(), abs(values).sum()], {
        signal: this.#totalling.signal,
      });
      const [sum, mean, scale] = totals.map((total) => total.item());
      this.#totals.append(' · Sum ', h('b', {}, resultText(sum, scale, dtype)), ' · Mean ', h('b', {}, meanText(mean)));
    }
    if (!this.#plot.element.hidden)
      await this.#plot.show(cells.array, table, isRange ? region : table.whole, factOf(cells.original, 'unit'));
  }

  #togglePlot(): void {
    this.#plot.element.hidden = !this.#plot.element.hidden;
    this.#plotter.ariaPressed = String(!this.#plot.element.hidden);
    this.#onSelect();
  }

  /** With one cell selected, the button copies the whole table. */
  #copy(options: Parameters<typeof copy>[1]): void {
    const { selected } = this;
    if (!selected) return;
    const region = options.withLabels && sizeOf(selected.region) === 1 ? selected.table.whole : selected.region;
    this.#host.attempt(async () => {
      await copy({ ...selected, region }, options);
      setText(this.#totals, `Copied ${counted(sizeOf(region), 'cell')}`);
    });
  }
}

/** Values from all over an array, its first and last among them. */
async function sampleOf(cells: Cells): Promise<Scalar[]> {
  const { size } = cells.original;
  const count = Math.min(size, SAMPLE_SIZE);
  const places = Array.from({ length: count }, (_, i) => Math.round((i / Math.max(1, count - 1)) * (size - 1)));
  await cells.fetch(places);
  return places.map((place) => cells.at(place) as Scalar);
}

/** Tints a cell more strongly the further its value lies from the least, or from zero where signs are mixed. */
async function shaderFor(source: LabelledArray, sample: Scalar[]): Promise<(value: number) => string | undefined> {
  const finite = where(isfinite(source.astype('float64')), source, nan);
  const ends =
    source.size > 0 && source.size <= MOST_SCANNED
      ? (await compute([finite.min(), finite.max()])).map((end) => end.item())
      : sample.map(Number).filter(Number.isFinite);
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  const [zero, reach] = least < 0 && most > 0 ? [0, Math.max(-least, most)] : [least, most - least || 1];
  return (value) => {
    if (Number.isNaN(value)) return undefined;
    const share = Math.round(42 * Math.min(1, Math.abs(value - zero) / reach));
    return `color-mix(in srgb, var(${value < zero ? '--low' : '--high'}) ${share}%, transparent)`;
  };
}
