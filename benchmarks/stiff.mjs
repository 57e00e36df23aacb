// Times sweeps of three stiff problems beside native CVODE, at the same tolerances.
// Usage: npm run build && node benchmarks/stiff.mjs [--docs]. It needs gcc and SUNDIALS (Debian's libsundials-dev).
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { array, axis, model } from 'ordinate';
import { machine, measure, ms, publish, rounded, table } from './support/figures.mjs';

const { values: flags } = parseArgs({ options: { docs: { type: 'boolean' } } });
const [MEMBERS, RTOL, ATOL] = [256, 1e-6, 1e-10];

/** The last stop, and each history's `init` and `derivative`. */
const PROBLEMS = {
  Robertson: [
    1e5,
    {
      a: [1, '-0.04 * p * a + 1e4 * b * c'],
      b: [0, '0.04 * p * a - 1e4 * b * c - 3e7 * b ** 2'],
      c: [0, '3e7 * b ** 2'],
    },
  ],
  'Van der Pol': [2000, { a: [2, 'b'], b: [0, '1000 * p * (1 - a ** 2) * b - a'] }],
  HIRES: [
    321.8122,
    {
      a: [1, '-1.71 * a + 0.43 * b + 8.32 * c + 0.0007 * p'],
      b: [0, '1.71 * a - 8.75 * b'],
      c: [0, '-10.03 * c + 0.43 * d + 0.035 * u'],
      d: [0, '8.32 * b + 1.71 * c - 1.12 * d'],
      u: [0, '-1.745 * u + 0.43 * v + 0.43 * w'],
      v: [0, '-280 * v * x + 0.69 * d + 1.71 * u - 0.43 * v + 0.69 * w'],
      w: [0, '280 * v * x - 1.81 * w'],
      x: [0.0057, '1.81 * w - 280 * v * x'],
    },
  ],
};

const folder = mkdtempSync(path.join(tmpdir(), 'cvode-'));
const [program, source] = [path.join(folder, 'cvode'), fileURLToPath(new URL('stiff/cvode.c', import.meta.url))];
execFileSync('gcc', ['-O2', '-o', program, source, '-lsundials_cvode', '-lm']);
const cvode = (...args) =>
  String(execFileSync(program, args.map(String)))
    .split(' ')
    .map(Number);

const p = array(
  Float64Array.from({ length: MEMBERS }, (_, i) => 1 + (0.1 * i) / MEMBERS),
  [`run=1..${MEMBERS}`],
);
const rows = [];
for (const [name, [stop, rules]] of Object.entries(PROBLEMS)) {
  const [, ...exact] = cvode(name, MEMBERS, 1e-11, 1e-15);
  const errorOf = (values) => Math.max(...exact.map((x, i) => Math.abs(values[i] / x - 1))).toExponential(0);
  const [theirs, ...ends] = cvode(name, MEMBERS, RTOL, ATOL);
  const histories = Object.fromEntries(
    Object.entries(rules).map(([key, [init, derivative]]) => [key, { init, derivative }]),
  );
  const sweep = model({
    time: axis('time', [0, stop]),
    method: 'stiff',
    rtol: RTOL,
    atol: ATOL,
    params: { p: 1 },
    histories,
  });
  const { first, median, result } = await measure(async () =>
    (await sweep.run({ params: { p }, record: { a: 'last' } })).a.data(),
  );
  rows.push([name, ms(first), ms(median), errorOf(result), ms(theirs), errorOf(ends), rounded(theirs / median)]);
}
rmSync(folder, { recursive: true });

const setting =
  `${MEMBERS} members, \`rtol\` ${RTOL.toExponential()} and \`atol\` ${ATOL}; Node ${process.versions.node}; ${machine()}. CVODE runs on one ` +
  "thread, with a dense solver and a Jacobian by differences.\nAn error is the largest relative one at the end, against CVODE's at `rtol` 1e-11.";
publish(
  'stiff',
  [setting, table(['problem', 'first call', 'warm', 'error', 'CVODE', 'its error', 'speed-up'], rows)],
  flags,
);
