import { ArgumentError, type BackendChoice, LabelledArray } from '../../index.ts';
import { expectBetween, expectKeys, expectOneOf } from '../base/checks.ts';

export const KINDS = { line: 'Line', bar: 'Bar', area: 'Area', heatmap: 'Heatmap' };

/** Viridis and magma are matplotlib's colour maps (CC0), by Smith, van der Walt and Firing. */
export const PALETTES = {
  viridis: ['#440154', '#472d7b', '#3b528b', '#2c728e', '#21918c', '#28ae80', '#5ec962', '#addc30', '#fde725'],
  magma: ['#000004', '#1d1147', '#51127c', '#832681', '#b73779', '#e75263', '#fc8961', '#fec488', '#fcfdbf'],
  blues: ['#f4f8fe', '#b5d0f2', '#649ce0', '#2a62b8', '#0c2a60'],
  greys: ['#ffffff', '#000000'],
  diverging: ['#1d4f9c', '#7fb0e0', '#f6f6f4', '#ee9a76', '#a81f28'],
};

export type PlotKind = keyof typeof KINDS;

/** A place to point out, in the units of the plot's axes: a ring, or with `x` or `y` alone a rule. */
export interface PlotMark {
  x?: number | string | Date;
  y?: number | string | Date;
  label?: string;
}

/** How an array is plotted. */
export interface PlotOptions {
  /** By default lines along numbers or dates, bars along other labels, and a heatmap for two long axes. */
  kind?: PlotKind;
  /** The axis that runs across. By default the time axis, else the last of numbers, else the last. The others make the series. */
  x?: string;
  /** The axis that runs up a heatmap. */
  y?: string;
  /** By default the array's `meta.title`. */
  title?: string;
  /** By default the axis's name and unit. */
  xLabel?: string;
  yLabel?: string;
  /** The unit of the values. By default the array's `meta.unit`. */
  unit?: string;
  /** The lower end of the scale of values. By default it fits them. */
  min?: number;
  /** The upper end of the scale of values. */
  max?: number;
  /** The ends of an x axis of numbers. */
  xRange?: readonly [number, number];
  /** A logarithmic scale of values, which leaves out those that are not positive. */
  log?: boolean;
  /** A logarithmic x axis of numbers, which leaves out those that are not positive. */
  logX?: boolean;
  /** Holds each value until the next, as befits counts and doses. By default lines go straight from point to point. */
  step?: boolean;
  /** An axis, such as a swept param or `trial`, whose members are drawn as thin lines in the colour of their series. */
  fan?: string;
  /** An axis whose members are drawn as their median, inside bands that hold 50% and 90% of them. */
  quantiles?: string;
  /** Piles the series on each other. True by default for areas. */
  stack?: boolean;
  /** Lays bars on their side. Negative values go left, as in a population pyramid. By default bars with long labels are. */
  horizontal?: boolean;
  /** A heatmap's colours: a name, or a list of `'#rrggbb'`. `'viridis'` by default. */
  palette?: keyof typeof PALETTES | readonly string[];
  /** True by default. */
  legend?: boolean;
  /** In pixels, without the title and legend. 280 by default, and a square field is as tall as it is wide. */
  height?: number;
  /** Observations to draw as dots. It has an axis named as the plot's x axis, with labels of its own. */
  points?: LabelledArray;
  /** Pairs of low and high values to shade between, such as the quantiles of a fan. Their axes are as for `points`. */
  bands?: readonly (readonly [LabelledArray, LabelledArray])[];
  /** Values to use as x in place of the labels, as in a phase portrait. */
  against?: LabelledArray;
  marks?: readonly PlotMark[];
  /** Makes a heatmap fire `ordinate-draw` as it is dragged over, or steered with the arrow keys and Space. */
  drawable?: boolean;
  /** Where the values are computed and a heatmap is drawn. */
  backend?: BackendChoice;
}

export const PLOT_KEYS: readonly (keyof PlotOptions)[] = [
  ...(['kind', 'x', 'y', 'title', 'xLabel', 'yLabel', 'unit', 'min', 'max', 'xRange', 'log', 'stack'] as const),
  ...(['logX', 'step', 'fan', 'quantiles', 'horizontal', 'palette', 'legend', 'height'] as const),
  ...(['points', 'bands', 'against', 'marks', 'drawable', 'backend'] as const),
];

export function expectPlottable(what: string, value: unknown): void {
  if (!(value instanceof LabelledArray)) throw new ArgumentError(`${what} is a labelled array.`);
}

export function checkPlotOptions(options: PlotOptions): PlotOptions {
  const { kind, palette, height, points, against, bands = [] } = expectKeys('plot', options, PLOT_KEYS);
  if (kind !== undefined) expectOneOf('kind', kind, Object.keys(KINDS));
  if (typeof palette === 'string') expectOneOf('palette', palette, Object.keys(PALETTES));
  if (height !== undefined) expectBetween('height', height, 60, 4000);
  const { fan, quantiles } = options;
  if (fan !== undefined && quantiles !== undefined && fan !== quantiles)
    throw new ArgumentError(`Given together, fan and quantiles name one axis, not '${fan}' and '${quantiles}'.`);
  if ((fan ?? quantiles) !== undefined && kind !== undefined && kind !== 'line')
    throw new ArgumentError(`fan and quantiles go with the kind 'line', not '${kind}'.`);
  for (const [name, value] of Object.entries({ points, against })) if (value) expectPlottable(name, value);
  for (const end of bands.flat()) expectPlottable('Each end of a band', end);
  return options;
}

/** `#rrggbb` for each stop of a palette. */
export const coloursOf = (palette: PlotOptions['palette'] = 'viridis'): readonly string[] =>
  typeof palette === 'string' ? PALETTES[palette] : palette;
