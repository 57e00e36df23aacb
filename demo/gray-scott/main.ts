import { where } from 'ordinate';
import { find } from '../shell/dom.ts';
import { exhibit } from '../shell/exhibit.ts';
import { brush, grayScott, PATTERNS, type Point } from './model.ts';
import source from './model.ts?raw';

const SIDE = 512;

const field = exhibit(
  source,
  {
    model: grayScott,
    options: { dtype: 'float32' },
    stepsPerFrame: 16,
    onParams: 'continue',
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
  PATTERNS,
  // Each pattern grows from drops, but not always from what another has left.
  { restart: true },
);

/** Where the pointer was last, while it is down. */
let last: Point | undefined;

function paint(from: Point, to: Point): void {
  const cells = brush(from, to);
  field.apply(async (simulation) => {
    await simulation.assign('u', (u) => where(cells, 0.5, u));
    await simulation.assign('v', (v) => where(cells, 0.25, v));
  });
}

for (const type of ['pointerdown', 'keydown'])
  field.addEventListener(type, () => (last = undefined), { capture: true });
field.addEventListener('ordinate-draw', ({ detail: point }) => {
  paint(last ?? point, point);
  last = point;
});
find('#drop').addEventListener('click', () => {
  const point = { x: SIDE * Math.random(), y: SIDE * Math.random() };
  paint(point, point);
});
find('#wipe').addEventListener('click', () =>
  field.apply(async (simulation) => {
    await simulation.assign('u', 1);
    await simulation.assign('v', 0);
  }),
);
