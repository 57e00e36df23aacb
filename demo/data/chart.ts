import type { Axis, LabelledArray } from 'ordinate';
import type { PlotOptions } from 'ordinate/ui';
import { draw } from '../shell/charts.ts';
import { find, show } from '../shell/dom.ts';
import { axisNamesOf, offer, VARIABLE } from './choices.ts';

const isDated = ({ labels: [first] }: Axis): boolean => first instanceof Date || /^\d{4}-\d\d/.test(String(first));

/** Plots an array along the chosen axis and by another, summed over the rest. */
export async function showChart(array: LabelledArray | undefined, isFiltered: boolean): Promise<void> {
  const canPlot = array !== undefined && array.ndim > 0 && !/label|complex/.test(array.dtype);
  for (const part of ['#plot', '#plot-choices']) find(part).hidden = !canPlot;
  if (!canPlot) return show({ 'plot-note': 'Choose an array of real numbers, with at least one axis, to plot it.' });

  const names = axisNamesOf(array);
  const dates = array.axes.list.findIndex(isDated);
  const x = names[offer('#along', names, dates >= 0 ? dates : names.findLastIndex((name) => name !== VARIABLE))];
  const others = names.filter((name) => name !== x);
  // Variables have units of their own, so their sum would mean nothing.
  const by: string | undefined = others[offer('#by', others, others.indexOf(VARIABLE))];
  const rest = others.filter((name) => name !== by);
  const named = array.setAxes(array.axes.list.map((axis, i) => axis.rename(names[i])));
  const summed = rest.length > 0 ? named.sum(...rest.map((name) => named.axis(name))) : named;

  const kind = (find<HTMLSelectElement>('#kind').value || undefined) as PlotOptions['kind'];
  draw('#plot', await summed.compute(), { kind, x, y: kind === 'heatmap' ? by : undefined, height: 300 });
  const notes = [
    isFiltered && 'Only what the filters show is plotted.',
    rest.length > 0 && `Summed over ${rest.join(', ')}.`,
  ];
  show({ 'plot-note': notes.filter(Boolean).join(' ') });
}
