import { exhibit } from '../shell/exhibit.ts';
import { network } from './model.ts';
import source from './model.ts?raw';

/** How many stops the plots show: 200 ms. */
const window = 400;

exhibit(
  source,
  {
    model: network,
    options: { dtype: 'float32', seed: 1 },
    stepsPerFrame: 4,
    onParams: 'continue',
    sliders: {
      drive: { label: 'Drive', min: 0.8, max: 1.6, step: 0.01 },
      noise: { label: 'Noise', min: 0, max: 0.5, step: 0.01 },
      inhibition: { label: 'Inhibition', min: 2, max: 10, step: 0.1 },
    },
    plots: [
      {
        histories: ['spikes'],
        kind: 'heatmap',
        x: 'time',
        y: 'neuron',
        title: 'Spikes',
        palette: ['#12162b', '#ffe3b3'],
        min: 0,
        max: 1,
        legend: false,
        window,
        height: 450,
      },
      { histories: ['rate'], title: 'Mean firing rate', unit: 'Hz', min: 0, legend: false, window, height: 150 },
    ],
  },
  {
    Irregular: { drive: 1.05, noise: 0.35, inhibition: 7 },
    Rhythmic: { drive: 1.15, noise: 0.12, inhibition: 4 },
    Bursting: { drive: 0.98, noise: 0.1, inhibition: 2 },
  },
);
