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

/**
 * Sets up the page's simulation beside its source. Each preset becomes a button, which puts the params that it doesn't name
 * back at the model's values. With `restart` it also starts the run again.
 */
export function exhibit(
  source: string,
  properties: Properties,
  presets: Presets = {},
  { restart = false } = {},
): SimulationElement {
  showSource(source);
  const simulation = find<SimulationElement>('ordinate-simulation');
  Object.assign(simulation, properties);
  for (const [name, params] of Object.entries(presets)) {
    const onclick = (): void => {
      const defaults = Object.keys(properties.sliders ?? {}).map((param) => [param, properties.model?.params[param]]);
      simulation.setParams({ ...Object.fromEntries(defaults), ...params });
      if (restart) simulation.reset();
    };
    find('#presets').append(element('button', { onclick }, name));
  }
  return simulation;
}
