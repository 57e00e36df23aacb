// Times readCsv from the built package beside pandas' read_csv, on files of five million values.
// Usage: npm run build && node benchmarks/csv.mjs [values] [--only NAME] [--docs]. PYTHON names an interpreter that has pandas.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { array } from 'ordinate';
import { writeCsv } from 'ordinate/io';
import { machine, median, ms, publish, rounded, table } from './support/figures.mjs';

const RUNS = 5;
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { docs: { type: 'boolean' }, only: { type: 'string', default: '' } },
});
const rows = Math.round(Number(positionals[0] ?? 5e6) / 5000);
const axes = [`region=r1..r${rows}`, 'age=0..99', 'year=2001..2050'];

const cents = () => Math.round(Math.random() * 1e5) / 100;

const FILES = [
  { name: 'wide, 17 digits', wide: true, value: () => Math.random() * 1000 },
  { name: 'wide, 2 decimals', wide: true, value: cents },
  { name: 'wide, integers', wide: true, dtype: 'int64', value: () => Math.floor(Math.random() * 1e6) },
  { name: 'wide, a label a row', wide: true, shape: [`id=1..${rows * 1000}`, 'year=2001..2005'], value: cents },
  { name: 'narrow, 17 digits', wide: false, options: { wide: false }, value: () => Math.random() * 1000 },
  { name: 'long, layout guessed', wide: false, value: cents },
  { name: 'long, columns named', wide: false, options: { axes: ['region', 'age', 'year'] }, value: cents },
];

// Each run is a new process that reads once, so warming up counts, and the peak memory is that of one read.
const ORDINATE = `
  const { readCsv } = await import('ordinate/io');
  const before = process.memoryUsage.rss();
  let peak = before;
  const onProgress = () => (peak = Math.max(peak, process.memoryUsage.rss()));
  const start = performance.now();
  await readCsv(process.argv[1], { ...JSON.parse(process.argv[2]), onProgress });
  console.log(performance.now() - start, (peak - before) / 1e6);`;
const PANDAS = `
import sys, time, pandas
start = time.perf_counter()
pandas.read_csv(sys.argv[1])
print(1000 * (time.perf_counter() - start))`;

const python = process.env.PYTHON ?? 'python3';
const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8', cwd: import.meta.dirname }).trim();

/** The figures of the run with the median time. */
function medianRun(program, ...args) {
  const runs = Array.from({ length: RUNS }, () =>
    run(program, ...args)
      .split(' ')
      .map(Number),
  );
  return median(runs, ([time]) => time);
}

const pandas = run(python, '-c', 'import pandas; print(pandas.__version__)');
const setting = `${rounded(rows * 5000)} values; Node ${process.versions.node}; pandas ${pandas}; ${machine()}; median of ${RUNS}.`;
const results = [];
const folder = mkdtempSync(path.join(tmpdir(), 'ordinate-csv-'));
try {
  for (const { name, wide, dtype, shape = axes, options = {}, value } of FILES.filter(({ name }) =>
    name.includes(flags.only),
  )) {
    const file = path.join(folder, 'values.csv');
    await writeCsv(array(new Float64Array(rows * 5000).map(value), shape, { dtype }), { path: file, wide });
    const [ours, memory] = medianRun(
      process.execPath,
      '--input-type=module',
      '-e',
      ORDINATE,
      file,
      JSON.stringify(options),
    );
    const [theirs] = medianRun(python, '-c', PANDAS, file);
    const size = `${(statSync(file).size / 1e6).toFixed(0)} MB`;
    results.push([name, size, ms(ours), ms(theirs), (ours / theirs).toFixed(2), `${memory.toFixed(0)} MB`]);
  }
  publish(
    'csv',
    [setting, table(['file', 'size', 'readCsv', 'pandas', 'ratio', 'peak memory of readCsv'], results)],
    flags,
  );
} finally {
  rmSync(folder, { recursive: true });
}
