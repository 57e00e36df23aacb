import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { progressBar } from '../../engine/cli/progress.ts';
import * as ordinate from '../../engine/index.ts';
import { loadSession, readCsv } from '../../engine/io/index.ts';
import { writeFiles } from '../../scripts/build/write.js';
import { compartment, documentOf, parameter, reaction, species } from '../sbml/documents.ts';
import { run, useInstalledPackage } from '../support/package.ts';

const { array, axis, model, ndtest, timeAxis } = ordinate;

const folder = useInstalledPackage();
const inFolder = (name: string) => path.join(folder, name);
const command = (line: string) =>
  run(process.execPath, ['node_modules/ordinate/dist/cli.js', ...line.split(' ')], { cwd: folder });

const time = timeAxis({ start: 0, stop: 4, step: 1 });
const walk = model({
  time,
  params: { drift: 1, noise: 0 },
  histories: { x: { init: 0, update: 'x[k-1] + drift + noise * normal()' }, twice: { update: '2 * x[k]' } },
});

const DECAY = documentOf({
  Compartments: [compartment('cell', 2)],
  Species: [species('A', { initialAmount: 100 })],
  Parameters: [parameter('k', 1)],
  Reactions: [reaction('R', ['A'], [], ['times', 'k', 'A', 'cell'])],
});

beforeAll(async () => {
  const mixed = model({
    time,
    histories: { a: { init: 0, update: 'a[k-1]' }, b: { init: ndtest(2), update: 'b[k-1]' } },
  });
  writeFiles(folder, [
    ['walk.json', JSON.stringify(walk)],
    ['mixed.json', JSON.stringify(mixed)],
    ['decay.xml', await DECAY.text()],
    ['drifts.csv', 'road,flat,steep\n,1,5\n'],
    ['params.json', '{ "drift": [1, 2], "noise": 9 }'],
  ]);
});

test('it prints the histories side by side, and its progress apart', async () => {
  const { stdout, stderr } = await command('run walk.json --param drift=2');
  expect((await readCsv(new TextEncoder().encode(stdout))).toNested()).toEqual([0, 2, 4, 6, 8].map((x) => [x, 2 * x]));
  expect(stdout).toMatch(/^time\\history,x,twice/);
  expect(stderr).toMatch(/\[#+\] 100%/);
});

test.each([
  ['-p drift=1,3', 'drift', [1, 3], [4, 12]],
  ['-p drift=0.25:0.75:0.25', 'drift', [0.25, 0.5, 0.75], [1, 2, 3]],
  ['-p drift=@drifts.csv', 'road', ['flat', 'steep'], [4, 20]],
  ['--params params.json -p noise=0', 'drift', [1, 2], [4, 8]],
])('%s is a sweep', async (params, name, labels, values) => {
  expect((await command(`run walk.json ${params} --record x=last --out x.csv --quiet`)).stderr).toBe('');
  const x = await readCsv(inFolder('x.csv'));
  expect([[...x.axis(name).labels], x.toNested()]).toEqual([labels, values]);
});

test.each(['run.h5', 'tables'])('it writes every history to %s', async (out) => {
  await command(`run mixed.json --record a=2 --record b --out ${out}`);
  const saved = await loadSession(inFolder(out));
  expect([saved.a.shape, saved.b.shape]).toEqual([[3], [5, 2]]);
});

test('it runs SBML, by a solver or a reaction at a time', async () => {
  const lastOf = async (options) => {
    const { stdout } = await command(`run decay.xml --time 0:2:1 -p k=0.5 -r A=last -q ${options}`);
    return (await readCsv(new Blob([stdout]))).dataSync();
  };
  expect((await lastOf('--rtol 1e-9 --atol 1e-12'))[0]).toBeCloseTo(50 / Math.E, 6);
  const counts = await lastOf('--method gillespie --species amount --trials 400');
  expect([counts.length, counts.every(Number.isInteger)]).toEqual([400, true]);
  expect(Math.abs(counts.reduce((a, b) => a + b) / 400 - 100 / Math.E)).toBeLessThan(1);
});

test('--init sweeps the start of a history', async () => {
  const { stdout } = await command('run walk.json --init x=10,20 -r x=last -q');
  expect((await readCsv(new Blob([stdout]))).toNested()).toEqual([14, 24]);
});

test('shards have the same draws as the whole', async () => {
  const noises = [1, 2, 3, 4, 5, 6, 7];
  const whole = await walk.run({
    seed: 5,
    params: { noise: array(noises, [axis('noise', noises)]) },
    record: { x: 'last' },
  });
  const parts = [1, 2, 3].map(async (i) => {
    await command(`run walk.json -p noise=1:7:1 --seed 5 --shard ${i}/3 -r x=last -o ${i}.h5`);
    return (await loadSession(inFolder(`${i}.h5`))).x.toNested();
  });
  expect((await Promise.all(parts)).flat()).toEqual(whole.x.toNested());
  expect(new Set(whole.x.toNested()).size).toBe(7);
});

test.each([
  ['run walk.json --parm drift=1', "Did you mean '--param'"],
  ['run walk.json -p drfit=1', "Did you mean 'drift'"],
  ['run walk.json -p drift=fast', "takes a number, not 'fast'"],
  ['run walk.json -p drift=0:1e12:1', 'the limit is'],
  ['run walk.json --init x', '--init takes NAME=VALUE'],
  ['run decay.xml --time 0:9:9 --max-steps 2 -q', 'more than 2 steps'],
  ['run decay.xml --delay-steps 0 -q', 'delaySteps'],
  ['run walk.json --shard 0/2', 'from 1 to N'],
  ['run walk.json -o nowhere/x.csv', "'nowhere' doesn't exist"],
  ['run drifts.csv', "can't be read as JSON"],
  ['run mixed.json -q', 'different axes'],
  ['walk.json', "one of 'run'"],
])('%s fails in one line', async (line, mention) => {
  const { code, stderr } = await command(line).catch((failure) => failure);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^ordinate: .*\n$/)]);
  expect(stderr).toContain(mention);
});

describe('output that is not written whole', () => {
  const LONG = 'node_modules/ordinate/dist/cli.js run walk.json -q -p drift=1:40000:1';
  const start = () => spawn(process.execPath, LONG.split(' '), { cwd: folder });

  test('a file that can take no more is an error', async () => {
    const line = `trap '' XFSZ; ulimit -f 8; "${process.execPath}" ${LONG} > cut.csv`;
    const { code, stderr } = await run('sh', ['-c', line], { cwd: folder }).catch((failure) => failure);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^ordinate: Standard output was cut short: EFBIG.*\n$/)]);
  });

  test.runIf(existsSync('/dev/full'))('a full device is an error', async () => {
    const line = `"${process.execPath}" ${LONG} > /dev/full`;
    const { code, stderr } = await run('sh', ['-c', line], { cwd: folder }).catch((failure) => failure);
    expect([code, stderr]).toEqual([1, expect.stringContaining('ENOSPC')]);
  });

  test('a reader that leaves early ends the command as SIGPIPE would', async () => {
    const child = start();
    child.stdout.once('data', () => child.stdout.destroy());
    expect((await once(child, 'exit'))[0]).toBe(141);
  });

  test('Ctrl-C is heard while a reader stalls', async () => {
    const child = start();
    await once(child.stdout, 'readable');
    child.kill('SIGINT');
    expect((await once(child, 'exit'))[0]).toBe(130);
  });
});

test('on a terminal the bar is redrawn in place', () => {
  let written = '';
  const show = progressBar({ isTTY: true, write: (text) => (written += text) });
  for (const fraction of [0.5, 0.501, 1]) show(fraction);
  expect(written.split('\r')).toEqual([
    '',
    expect.stringMatching(/#{15}-{15}\] {2}50% \d+ s left$/),
    expect.stringMatching(/100% in .*\n$/),
  ]);
});
