import { compute, slice } from 'ordinate';
import { draw } from '../shell/charts.ts';
import { exhibit } from '../shell/exhibit.ts';
import { mackeyGlass } from './model.ts';
import source from './model.ts?raw';

/** How many stops the plots show: 600 days. */
const window = 2400;
const SCALE = { min: 0, max: 1.5 };
const SETTLED = 1e-3;
const NUDGE = 0.05;

const player = exhibit(
  source,
  {
    model: mackeyGlass,
    options: { dtype: 'float32', record: { earlier: 'all' } },
    stepsPerFrame: 8,
    onParams: 'continue',
    sliders: {
      delay: { label: 'Delay', unit: 'days', min: 1, max: 30, step: 0.25 },
      gain: { label: 'Production', min: 0.1, max: 0.3, step: 0.005 },
      steepness: { label: 'Steepness', min: 4, max: 16, step: 0.1 },
    },
    plots: [{ histories: ['x'], title: 'Cells', legend: false, window, ...SCALE, height: 170 }],
  },
  { Steady: { delay: 3 }, Periodic: { delay: 9 }, Doubled: { delay: 15 }, Chaotic: { delay: 23 } },
);

// A count that has settled to the last digit stays there even where that is unstable, as no real count would.
player.addEventListener('ordinate-params', () =>
  player.apply(async (simulation) => {
    const [now, earlier] = await compute(['x', 'earlier'].map((name) => simulation.current(name)));
    const isSettled = simulation.curIndex > 0 && Math.abs(Number(now.item()) - Number(earlier.item())) < SETTLED;
    if (isSettled) await simulation.assign('x', Number(now.item()) + NUDGE);
  }),
);

player.addEventListener('ordinate-frame', async ({ detail: { index } }) => {
  const { simulation } = player;
  if (!simulation) return;
  const recent = { index: slice(Math.max(0, index - window), index + 1) };
  const [now, earlier] = await Promise.all(['x', 'earlier'].map((name) => simulation.history(name).get(recent)));
  draw('#portrait', now, {
    title: 'Now against then',
    against: earlier,
    xLabel: 'cells, one delay earlier',
    yLabel: 'cells',
    xRange: [SCALE.min, SCALE.max],
    ...SCALE,
    height: 300,
  });
});
