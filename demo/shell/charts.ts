import type { LabelledArray } from 'ordinate';
import type { PlotElement, PlotOptions } from 'ordinate/ui';
import { find } from './dom.ts';

/** Gives one of the page's `<ordinate-plot>` elements something to show. */
export function draw(selector: string, data: LabelledArray, options: PlotOptions): void {
  Object.assign(find<PlotElement>(selector), { data, options });
}
