import '../shell/index.ts';
import 'ordinate/ui';
import { axis, compute, type LabelledArray, stack } from 'ordinate';
import { draw } from '../shell/charts.ts';
import { find, show } from '../shell/dom.ts';
import { latest } from '../shell/latest.ts';
import { readSliders } from '../shell/sliders.ts';
import { showSource } from '../shell/source.ts';
import { RANGE, type Schedule, treat } from './model.ts';
import source from './model.ts?raw';

const LAST_DAY = { time: '144:168' };

const readSchedule = (): Schedule =>
  readSliders({
    dose: (dose) => `${dose} mg`,
    interval: (hours) => `${hours} h`,
    loading: (doses) => `${doses}×`,
    variety: (spread) => `${Math.round(100 * spread)}%`,
  });

const percentOf = (patients: LabelledArray): LabelledArray => patients.mean('patient').mul(100);

const update = latest(async () => {
  const card = find('#results');
  card.ariaBusy = 'true';
  const started = performance.now();
  const level = await treat(readSchedule());
  const milliseconds = performance.now() - started;

  const [low, high] = [level.lt(RANGE.low), level.gt(RANGE.high)];
  const outside = low.or(high);
  const onLastDay = (mask: LabelledArray): LabelledArray => percentOf(mask.sel(LAST_DAY).any('time'));
  const [shares, ...percents] = await compute([
    stack([outside.not(), high, low].map(percentOf), { axes: axis('level', ['in range', 'too high', 'too low']) }),
    ...[outside, low, high].map(onLastDay),
  ]);
  const [everOutside, everLow, everHigh] = percents.map((percent) => Number(percent.item()));

  draw('#levels', level, {
    title: 'Drug in the blood',
    unit: 'mg/L',
    quantiles: 'patient',
    marks: [{ y: RANGE.low }, { y: RANGE.high }],
    min: 0,
    height: 270,
  });
  draw('#shares', shares, { kind: 'area', stack: true, title: 'Patients', unit: '%', min: 0, height: 150 });
  show({
    within: `${(100 - everOutside).toFixed(0)}%`,
    low: `${everLow.toFixed(0)}%`,
    high: `${everHigh.toFixed(0)}%`,
    time: `${milliseconds.toFixed(0)} ms`,
  });
  card.ariaBusy = 'false';
});

showSource(source);
find('#results').addEventListener('input', () => {
  readSchedule();
  update();
});
update();
