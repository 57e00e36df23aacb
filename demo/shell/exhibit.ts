/** What the pages of the gallery that hold an `<ordinate-simulation>` have in common. */
import './index.ts';
import 'ordinate/ui';
import type { SimulationElement } from 'ordinate/ui';
import { element, find } from './dom.ts';
import { showSource } from './source.ts';

type Properties = Partial<
  Pick<SimulationElement, 'model' | 'sliders' | 'plots' | 'options' | 'stepsPerFrame' | 'maxRate' | 'onParams'>
>;
type Presets = Record<string, Record<string, number>>;

/** Sets up the page's simulation beside its source. Each preset becomes a button. */
export function exhibit(source: string, properties: Properties, presets: Presets = {}): SimulationElement {
  showSource(source);
  const simulation = find<SimulationElement>('ordinate-simulation');
  Object.assign(simulation, properties);
  for (const [name, params] of Object.entries(presets)) {
    find('#presets').append(element('button', { onclick: () => simulation.setParams(params) }, name));
  }
  return simulation;
}
