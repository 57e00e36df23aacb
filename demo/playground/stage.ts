/** The simulation beside the editor. */
import type { Model, StartOptions } from 'ordinate';
import { type SimulationElement, type SimulationPlot, simulate } from 'ordinate/ui';
import { find } from '../shell/dom.ts';
import type { Values } from './link.ts';

/** A model, and how it is shown. */
export interface Scene {
  readonly model: Model;
  readonly sliders?: SimulationElement['sliders'];
  readonly plots: readonly SimulationPlot[];
  readonly trials?: number;
  /** Whether the seed makes a difference. */
  readonly isRandom: boolean;
}

/** Long enough to watch a run, and short enough to try the next idea. */
const RUN_SECONDS = 2;

export const optionsOf = ({ trials, isRandom }: Scene, seed: number): StartOptions => ({
  ...(trials && { trials }),
  ...(isRandom && { seed }),
});

export const shownSimulation = (): SimulationElement | null => document.querySelector('#stage ordinate-simulation');

export function play(scene: Scene, moved: Values, seed: number): void {
  const { model, sliders, plots } = scene;
  // Keeping the element keeps the reader's choice of backend.
  const shown = shownSimulation() ?? simulate(model, { target: null, autoplay: true, backends: true });
  const options = { ...optionsOf(scene, seed), backend: shown.backend };
  const maxRate = model.time.length / RUN_SECONDS;
  Object.assign(shown, { model: undefined }, { sliders, plots, options, maxRate, onParams: 'rerun' }, { model });
  if (Object.keys(moved).length > 0) shown.setParams(moved);
  if (!shown.isConnected) find('#stage').replaceChildren(shown);
}
