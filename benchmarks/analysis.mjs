// Times groupBy and rolling beside pandas, on five million values.
// Usage: npm run build && node benchmarks/analysis.mjs [--docs]. PYTHON names an interpreter that has pandas.
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { array, axis } from 'ordinate';
import { machine, measure, ms, publish, table } from './support/figures.mjs';

const { values: flags } = parseArgs({ options: { docs: { type: 'boolean' } } });
const [SIZE, ROWS, RUNS] = [5e6, 5000, 7];

const values = new Float64Array(SIZE).map(Math.random);
const series = array(values, [axis(`row=0..${SIZE - 1}`)]);
const panel = array(values, [axis(`row=0..${ROWS - 1}`), axis(`column=0..${SIZE / ROWS - 1}`)]);
const groupsOf = (count, length) => Int32Array.from({ length }, () => Math.floor(Math.random() * count));
const seriesKeys = array(groupsOf(1000, SIZE), series.axes);
const panelKeys = array(groupsOf(50, ROWS), [panel.axis('row')]);
/** groupBy remembers the groups of a key that it has seen, which pandas doesn't, so each call gets a new one. */
const unseen = (keys) => keys.rename('row', 'row');

const SETUP = `
import numpy, pandas, statistics, timeit
values = numpy.random.rand(${SIZE})
series, panel = pandas.Series(values), pandas.DataFrame(values.reshape(${ROWS}, -1))
series_keys, panel_keys = numpy.random.randint(0, 1000, ${SIZE}), numpy.random.randint(0, 50, ${ROWS})`;

const SUBJECTS = [
  [
    'one series, 1,000 groups',
    () => series.groupBy('row', unseen(seriesKeys)),
    'series.groupby(series_keys, sort=False)',
  ],
  ['5,000 × 1,000, 50 groups', () => panel.groupBy('row', unseen(panelKeys)), 'panel.groupby(panel_keys, sort=False)'],
  ['one series, window of 7', () => series.rolling('row', 7), 'series.rolling(7)'],
  ['one series, window of 365', () => series.rolling('row', 365), 'series.rolling(365)'],
  ['5,000 × 1,000, window of 30', () => panel.rolling('row', 30), 'panel.rolling(30)'],
];
const STATISTICS = (process.env.STATISTICS ?? 'sum,mean,max,std,median').split(',');

const python = (code) => execFileSync(process.env.PYTHON ?? 'python3', ['-c', code], { encoding: 'utf8' }).trim();
const pandasTime = (call) =>
  1000 * python(`${SETUP}\nprint(statistics.median(timeit.repeat(lambda: ${call}, number=1, repeat=3)))`);

const rows = [];
for (const [name, grouped, theirs] of SUBJECTS) {
  const cells = [];
  for (const statistic of STATISTICS) {
    const { median } = await measure(() => grouped()[statistic]().data(), RUNS);
    cells.push(`${ms(median)} / ${ms(pandasTime(`${theirs}.${statistic}()`))}`);
  }
  rows.push([name, ...cells]);
}
const pandas = python('import pandas; print(pandas.__version__)');
const setting = `Ordinate / pandas ${pandas}, warm medians, grouping included; Node ${process.versions.node}; ${machine()}.`;
publish('analysis', [setting, table(['5,000,000 values', ...STATISTICS], rows)], flags);
