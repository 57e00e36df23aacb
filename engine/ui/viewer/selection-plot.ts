import { type LabelledArray, LimitError } from '../../index.ts';
import { choice, h } from '../base/dom.ts';
import { counted } from '../base/text.ts';
import { KINDS, type PlotKind } from '../plot/options.ts';
import type { Region } from './selection.ts';
import type { Table } from './table.ts';

const MOST_LINES = 1e5;

/** A plot of the selected cells, under the grid. */
export class SelectionPlot {
  readonly #plot = h('ordinate-plot');
  readonly #kind = choice('Kind of plot', { auto: 'Auto', ...KINDS }, () => this.#configure());
  readonly element = h('div', { class: 'preview', hidden: true }, this.#plot, this.#kind);
  #unit: string | undefined;

  show(source: LabelledArray, table: Table, region: Region, unit: string | undefined): Promise<void> {
    const lines = Math.max(region.rows.count, region.columns.count);
    if (lines > MOST_LINES)
      throw new LimitError(`At most ${counted(MOST_LINES, 'row')} or columns can be plotted. Select or filter fewer.`);
    const axes = [table.rows.axisOver(region.rows, 'row'), table.columns.axisOver(region.columns, 'column')];
    this.#unit = unit;
    this.#configure();
    this.#plot.data = table.matrixOf(source, region).reshape(axes);
    return this.#plot.ready;
  }

  #configure(): void {
    const kind = this.#kind.value === 'auto' ? undefined : (this.#kind.value as PlotKind);
    this.#plot.options = { kind, unit: this.#unit, height: 150 };
  }
}
