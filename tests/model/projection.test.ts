import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/build/bundle.js';
import { run, useInstalledPackage } from '../support/package.ts';

const folder = useInstalledPackage();
const files = ['population', 'mortality'].map((name) => path.join(ROOT, `examples/data/${name}.csv`));

function project(...args) {
  cpSync(path.join(ROOT, 'examples/projection.mjs'), path.join(folder, 'projection.mjs'));
  return run(process.execPath, ['projection.mjs', ...args], { cwd: folder });
}

/** The people aged 65 and over after some years, by a plain loop. */
function elderlyAfter(years, factor) {
  const rowsOf = (file) => readFileSync(file, 'utf8').trim().split('\n').slice(1);
  const ofSex = (column) => {
    const [start, risk] = files.map((file) => rowsOf(file).map((row) => Number(row.split(',')[column])));
    let people = start;
    for (let year = 0; year < years; year++) {
      const alive = people.map((count, age) => count * (1 - risk[age] * factor));
      people = [start[0], ...alive.slice(0, -2), alive.at(-2) + alive.at(-1)];
    }
    return people.slice(65).reduce((sum, count) => sum + count);
  };
  return Math.round(ofSex(2) + ofSex(3));
}

test('the example prints a row for each scenario', async () => {
  const { stdout } = await project(...files, '--years', '10', '--scenarios', '4');
  const [header, ...rows] = stdout.trim().split('\n').slice(1);
  expect(header).toMatch(/mortality factor\\year +2025 +2030 +2035/);
  expect(rows.map((row) => row.trim().split(/ +/).map(Number))).toEqual(
    [0.5, 0.75, 1, 1.25].map((factor) => [factor, ...[0, 5, 10].map((years) => elderlyAfter(years, factor))]),
  );
});

test('it says what is wrong with its arguments', async () => {
  await expect(project(files[0])).rejects.toMatchObject({ stderr: expect.stringContaining('Usage') });
  await expect(project(files[0], 'absent.csv')).rejects.toMatchObject({
    stderr: expect.stringContaining('absent.csv'),
  });
});
