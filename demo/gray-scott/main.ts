import { where } from 'ordinate';
import { find } from '../shell/dom.ts';
import { exhibit } from '../shell/exhibit.ts';
import { brush, grayScott } from './model.ts';
import source from './model.ts?raw';

const SIDE = 512;

const field = exhibit(
  source,
  {
    model: grayScott,
    options: { dtype: 'float32' },
    stepsPerFrame: 16,
    sliders: {
      feed: { label: 'Feed rate', min: 0.01, max: 0.08, step: 0.0005 },
      kill: { label: 'Kill rate', min: 0.045, max: 0.07, step: 0.0005 },
    },
    plots: [
      {
        histories: ['v'],
        kind: 'heatmap',
        x: 'x',
        y: 'y',
        xLabel: '',
        yLabel: '',
        legend: false,
        palette: 'magma',
        min: 0,
        max: 0.42,
        drawable: true,
        height: 540,
      },
    ],
  },
  {
    Coral: { feed: 0.0545, kill: 0.062 },
    Maze: { feed: 0.029, kill: 0.057 },
    Cells: { feed: 0.0365, kill: 0.0645 },
    Waves: { feed: 0.014, kill: 0.047 },
  },
);

function addDrop(x: number, y: number): void {
  field.apply((simulation) => simulation.assign('v', (v) => where(brush(x, y), 0.5, v)));
}

field.addEventListener('ordinate-draw', ({ detail }) => addDrop(detail.x, detail.y));
find('#drop').addEventListener('click', () => addDrop(SIDE * Math.random(), SIDE * Math.random()));
find('#wipe').addEventListener('click', () =>
  field.apply(async (simulation) => {
    await simulation.assign('u', 1);
    await simulation.assign('v', 0);
  }),
);
