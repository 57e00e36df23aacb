import '../shell/index.ts';
import 'ordinate/ui';
import { array, axis, calc, compute, type LabelledArray, slice, stack } from 'ordinate';
import { draw } from '../shell/charts.ts';
import { find, show } from '../shell/dom.ts';
import { latest } from '../shell/latest.ts';
import { readSliders } from '../shell/sliders.ts';
import { showSource } from '../shell/source.ts';
import { outbreaks, type Setting } from './model.ts';
import source from './model.ts?raw';

const SHOWN_RUNS = 40;
/** The width of a bar of the histogram, in percent of the people. */
const BIN = 4;

const edges = Array.from({ length: 100 / BIN + 1 }, (_, bin) => bin * BIN);
const bins = array(edges, [axis('infected', edges)]);
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;
let seed = 1;

const readSetting = (): Setting =>
  readSliders({ people: (people) => people.toLocaleString('en'), first: String, r0: (r0) => r0.toFixed(1) });

const update = latest(async () => {
  const card = find('#results');
  card.ariaBusy = 'true';
  const setting = readSetting();
  const { people, first, r0 } = setting;
  const started = performance.now();
  const { equations, runs } = await outbreaks(setting, seed);
  const milliseconds = performance.now() - started;

  const reached = (S: LabelledArray): LabelledArray => calc`100 * (1 - ${S} / ${people})`;
  const [size, predicted] = [reached(runs.S), reached(equations.S)];
  const [curves, counts, ...figures] = await compute([
    stack([runs.I.isel({ trial: slice(0, SHOWN_RUNS) }), equations.I], {
      axes: axis('method', ['exact runs', 'rate equations']),
    }),
    calc`sum(floor(minimum(${size}, 99) / ${BIN}) * ${BIN} == ${bins}, 'trial')`,
    predicted,
    calc`mean(${size} < ${predicted} / 3)`,
    calc`sum(${people - first} - ${runs.S} + ${runs.R})`,
  ]);
  const [expectedSize, fizzled, reactions] = figures.map((figure) => Number(figure.item()));

  draw('#runs', curves, { title: 'People who are sick', x: 'time', fan: 'trial', min: 0, height: 290 });
  draw('#sizes', counts, {
    kind: 'area',
    step: true,
    title: 'How far each run spread',
    xLabel: 'people infected, %',
    yLabel: 'runs',
    marks: [{ x: expectedSize, label: 'equations' }],
    height: 170,
  });
  show({
    fizzled: percent(fizzled),
    theory: percent(r0 ** -first),
    reactions: compact.format(reactions),
    time: `${milliseconds.toFixed(0)} ms`,
  });
  card.ariaBusy = 'false';
});

showSource(source);
find('#results').addEventListener('input', () => {
  readSetting();
  update();
});
find('#again').addEventListener('click', () => {
  seed++;
  update();
});
update();
