import { existsSync } from 'node:fs';
import { unzipSync, zipSync } from 'fflate';
import { axis, checkedArray, checkedSession, model, ndtest, session, timeAxis } from 'ordinate';
import { loadSession, readExcel, saveSession, writeExcel } from 'ordinate/io';
import { describe, expect, test } from 'vitest';
import { bytes, failure, sample, scratch, summary, text, warnings } from './support.ts';
import { ARRAYS, META, OTHERS, survey } from './survey.ts';

describe.each([
  ['h5', 'survey.h5'],
  ['xlsx', 'survey.xlsx'],
  ['csv', 'survey'],
])('a session as %s', (format, name) => {
  function expectSurvey(loaded) {
    expect(loaded.names).toEqual(survey(format).names);
    expect(loaded.meta).toEqual(META);
    for (const [key, a] of Object.entries(ARRAYS)) {
      expect([key, loaded.get(key).dtype, loaded.get(key).equals(a, { nansEqual: true, checkAxes: true })]).toEqual([
        key,
        a.dtype,
        true,
      ]);
    }
    if (format !== 'csv')
      expect([[...loaded.keys()], loaded.heat.axis('time').unit]).toEqual([[...survey(format).keys()], 'day']);
    if (format === 'h5')
      for (const [key, item] of Object.entries(OTHERS)) expect(String(loaded.get(key))).toBe(String(item));
  }

  test('comes back from memory and from disk', async () => {
    expectSurvey(await loadSession(await saveSession(survey(format), { format })));
    const path = scratch()(name);
    await saveSession(survey(format), { path });
    expectSurvey(await loadSession(path));
  });

  test('may be the result of a simulation', async () => {
    const decay = model({
      time: timeAxis({ start: 0, stop: 1, step: 0.1 }),
      histories: { x: { init: 1, update: 'x[k-1] * (1 - dt)' } },
    });
    const run = await decay.run();
    const { x } = await loadSession(await saveSession(run, { format }));
    expect(x.sub(run.x).absolute().max().item()).toBe(0);
    expect(x.sel({ time: 0.3 }).item()).toBeCloseTo(0.729);
  });

  test('of version 1 still loads', async () => expectSurvey(await loadSession(sample(`v1/${name}`))));

  test('can be loaded in part, and added to', async () => {
    const path = scratch()(name);
    await saveSession(survey(format), { path, names: ['perch', 'frozen'] });
    await saveSession(session({ perch: ndtest(2), more: ndtest(3) }), { path, overwrite: false });
    const loaded = await loadSession(path);
    expect([loaded.names, loaded.perch.size, loaded.meta]).toEqual([['frozen', 'more', 'perch'], 2, META]);
    expect((await loadSession(path, { names: ['more'] })).names).toEqual(['more']);
    expect(await failure(loadSession(path, { names: ['parch'] }))).toMatch(/no item 'parch'.*Did you mean 'perch'/);
  });

  test('may have items named like methods', async () => {
    const items = new Map(['__proto__', 'names', 'get'].map((key) => [key, ndtest(2)]));
    const loaded = await loadSession(await saveSession(session(items), { format }));
    for (const key of items.keys()) expect(summary(loaded.get(key))).toEqual(summary(ndtest(2)));
  });
});

test('a checked session loads from several files, and warns when it is saved unfinished', async () => {
  const seen = warnings();
  const Stock = checkedSession({
    perch: checkedArray('a=a0,a1'),
    pike: checkedArray('a=a0,a1'),
    carp: checkedArray('a=a0,a1'),
  });
  const files = [
    await saveSession(session({ perch: ndtest(2) }), { format: 'h5' }),
    await saveSession(session({ pike: ndtest(2) }), { format: 'xlsx' }),
  ];
  const stock = await loadSession(files, { as: Stock });
  expect([stock instanceof Stock, stock.names, stock.pike.dtype, seen()]).toEqual([
    true,
    ['perch', 'pike'],
    'float64',
    '',
  ]);
  await saveSession(stock, { format: 'h5' });
  expect(seen().split('\n')).toEqual([expect.stringMatching(/unset: 'carp'/)]);
  const wrong = await saveSession(session({ carp: ndtest([2, 2]) }), { format: 'h5' });
  expect(await failure(loadSession(wrong, { as: Stock }))).toMatch(/'carp'.*\[a\].*\[a, b\]/);
});

test('an item that a format has no place for is named in a warning', async () => {
  const seen = warnings();
  await saveSession(session({ a: ndtest(2), lake: axis('lake=A,B') }), { format: 'xlsx' });
  expect(seen().split('\n')).toEqual([expect.stringMatching(/without 'lake'/)]);
});

test('names that would leave the folder or overwrite each other are refused before anything is written', async () => {
  const path = scratch()('out');
  expect(await failure(saveSession(session({ '../a': ndtest(2) }), { path }))).toMatch(/can't name a file/);
  expect(await failure(saveSession(session({ a: ndtest(2), A: ndtest(2) }), { path }))).toMatch(
    /'A' would share a file with 'a'/,
  );
  expect(await failure(saveSession(session({}), { path: `${path}.pkl` }))).toMatch(/can't tell the format/);
  expect(existsSync(path)).toBe(false);
});

test('a pattern picks files from a folder', async () => {
  expect((await loadSession(sample('v1/survey/*r*h.csv'))).names).toEqual(['perch']);
});

test('a file of a later version is refused', async () => {
  const parts = unzipSync(await writeExcel(ndtest(2)));
  const path = 'xl/worksheets/sheet1.xml';
  parts[path] = bytes(text(parts[path]).replace('"version":1', '"version":2'));
  expect(await failure(readExcel(zipSync(parts)))).toMatch(/FormatError.*version/);
});
