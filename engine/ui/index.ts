import './jsx.ts';
import { PlotElement } from './plot/plot.ts';
import { SimulationElement, type SimulationFrame } from './simulation/simulation.ts';
import { CompareElement } from './viewer/compare.ts';
import type { Viewable } from './viewer/items.ts';
import { ViewerElement } from './viewer/viewer.ts';

export * from './functions.ts';
export type { ImportOptions } from './import/files.ts';
export type { PlotKind, PlotMark, PlotOptions } from './plot/options.ts';
export type { SimulationFrame } from './simulation/simulation.ts';
export type { SliderSpec } from './simulation/track.ts';
export type { SimulationPlot } from './simulation/views.ts';
export type { DownloadFormat } from './viewer/download.ts';
export type { Viewable } from './viewer/items.ts';
export type { NumberFormat } from './viewer/numbers.ts';
export type { Files } from './viewer/viewer.ts';
export { CompareElement, PlotElement, SimulationElement, ViewerElement };

declare global {
  interface HTMLElementTagNameMap {
    'ordinate-plot': PlotElement;
    'ordinate-viewer': ViewerElement;
    'ordinate-compare': CompareElement;
    'ordinate-simulation': SimulationElement;
  }

  interface GlobalEventHandlersEventMap {
    'ordinate-error': CustomEvent<Error>;
    'ordinate-load': CustomEvent<Viewable>;
    'ordinate-item': CustomEvent<string | null>;
    'ordinate-filter': CustomEvent<null>;
    'ordinate-draw': CustomEvent<{ x: number; y: number }>;
    'ordinate-frame': CustomEvent<SimulationFrame>;
    'ordinate-params': CustomEvent<SimulationElement['params']>;
  }
}

/** The plot comes first, since the others hold plots. */
const ELEMENTS = {
  'ordinate-plot': PlotElement,
  'ordinate-viewer': ViewerElement,
  'ordinate-compare': CompareElement,
  'ordinate-simulation': SimulationElement,
};

// A server has no registry, and a blog may load this script once for each post.
for (const [tag, element] of Object.entries(ELEMENTS)) {
  if (globalThis.customElements && !customElements.get(tag)) customElements.define(tag, element);
}
