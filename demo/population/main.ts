import { array, compute, type LabelledArray } from 'ordinate';
import { draw } from '../shell/charts.ts';
import { show } from '../shell/dom.ts';
import { exhibit } from '../shell/exhibit.ts';
import { latest } from '../shell/latest.ts';
import { doubts, projection } from './model.ts';
import source from './model.ts?raw';

const side = array([-100, 100], ['sex=men,women']);

/** Shares fit one scale whatever the sliders say, however far the total grows. */
function pyramidOf({ people }: Record<string, LabelledArray>): LabelledArray {
  const groups = people.axis('age').by(5, { template: '{start}–{end}' });
  return people.sum(groups).div(people.sum('sex', 'age')).mul(side);
}

const pyramid = exhibit(source, {
  model: projection,
  options: { dtype: 'float32' },
  stepsPerFrame: 1,
  maxRate: 8,
  onParams: 'rerun',
  sliders: {
    fertility: { label: 'Children for each woman', min: 1, max: 3, step: 0.05 },
    longevity: { label: 'Yearly fall in mortality', unit: '%', min: 0, max: 2, step: 0.05 },
    migration: { label: 'Net arrivals a year', unit: 'million', min: 0.5, max: 3, step: 0.05 },
  },
  plots: [
    {
      histories: ['people'],
      current: true,
      map: pyramidOf,
      kind: 'bar',
      x: 'age',
      horizontal: true,
      stack: true,
      title: 'Share of the population, by age and sex',
      unit: '%',
      min: -7,
      max: 7,
      height: 360,
    },
  ],
});

const showFan = latest(async () => {
  const params = Object.fromEntries(
    Object.entries(doubts).map(([name, doubt]) => [name, doubt.add(Number(pyramid.params[name]))]),
  );
  const { total } = await projection.run({ params, dtype: 'float32', record: { total: 'all' } });
  const [least, low, middle, high, most] = await compute(
    [5, 25, 50, 75, 95].map((percentile) => total.percentileBy(percentile, 'year')),
  );
  draw('#fan', middle, {
    kind: 'line',
    title: `Total population in ${total.size / projection.time.length} scenarios, in millions`,
    bands: [
      [least, most],
      [low, high],
    ],
    min: 0,
    height: 220,
  });
  const atEnd = (line: LabelledArray): string => Number(line.sel({ year: 2100 }).item()).toFixed(0);
  show({
    outlook: `The middle scenario ends at ${atEnd(middle)} million people. The darker band holds half of the scenarios; the lighter holds nine in ten, and ends between ${atEnd(least)} and ${atEnd(most)} million.`,
  });
});

pyramid.addEventListener('ordinate-params', showFan);
await pyramid.ready;
showFan();
