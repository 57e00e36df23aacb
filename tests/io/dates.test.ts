import { expect, test } from 'vitest';
import { csv, failure, warnings } from './support.ts';

const column = (name: string, labels: string) => `${name},v\n${labels.replaceAll(',', ',1\n')},1\n`;
const days = (texts: string) => texts.split(',').map((text) => new Date(text));

test.each([
  ['t', '2019-12,2020-01', '2019-12-01,2020-01-01'],
  ['t', '2019M12,2020M01', '2019-12-01,2020-01-01'],
  ['t', '2019Q4,2020Q1', '2019-10-01,2020-01-01'],
  ['t', '2019-S2,2020-S1', '2019-07-01,2020-01-01'],
  ['t', '2019-W52,2020-W01', '2019-12-23,2019-12-30'],
  ['year_week', '2020-05,2020-06', '2020-01-27,2020-02-03'],
  ['YearWeekISO', '2020-53,2021-1', '2020-12-28,2021-01-04'],
  ['KW', '2020-05', '2020-01-27'],
  ['t', '2020-05,2020-13,2020-14', '2020-01-27,2020-03-23,2020-03-30'],
  ['quarter', '2020-01,2020-02', '2020-01-01,2020-04-01'],
  ['semester', '2020-1,2020-2', '2020-01-01,2020-07-01'],
  ['t', '2010-11,2011-12', undefined],
  ['fiscal_year', '2010-11', undefined],
  ['t', '2010-15,2015-20', undefined],
  ['t', '2020-12,2020-13', undefined],
  ['t', '2020-01,2020-Q2', undefined],
])('parseDates, a column %s and the periods %s', async (name, periods, firsts) => {
  const { labels } = (await csv(column(name, periods), { axes: [name], parseDates: true })).axis(name);
  expect(labels).toEqual(firsts ? days(firsts) : periods.split(','));
});

test('a row with no period leaves the others dates', async () => {
  const a = await csv('geo,t,v\nA,2020-01,1\nA,2020-02,2\nTotal,,3\n', { axes: ['geo', 't'], parseDates: true });
  expect(a.axis('t').labels).toEqual([...days('2020-01-01,2020-02-01'), '']);
});

test("SDMX's frequency tells weeks from months", async () => {
  const a = await csv('FREQ,TIME_PERIOD,OBS_VALUE\nW,2020-05,1\nW,2020-06,2\n', { parseDates: true });
  expect(a.axis(0).labels).toEqual(days('2020-01-27,2020-02-03'));
});

test('weeks as text come sorted, and stay text with a warning if their year lacks one', async () => {
  const warned = warnings();
  const a = await csv(column('week', '2021-53,2021-05'), { axes: ['week'], parseDates: true });
  expect(a.axis(0).labels).toEqual(['2021-05', '2021-53']);
  expect(warned()).toMatch(/'2021-53' is no date of the form 'YYYY-W'/);
});

test.each([
  ['2024-03,2024-04', 'YYYY-M', '2024-03-01,2024-04-01'],
  ['2024Q1,2024Q2', 'YYYY[Q]Q', '2024-01-01,2024-04-01'],
  ['2024-W01,2024-W02', 'YYYY-[W]W', '2024-01-01,2024-01-08'],
])('in the wide layout %s stay text, and the warning gives a format', async (periods, dateFormat, firsts) => {
  const warned = warnings();
  const text = `g\\t,${periods}\nA,1,2\n`;
  expect((await csv(text, { parseDates: true })).axis('t').labels).toEqual(periods.split(','));
  expect(warned()).toContain(`dateFormat: '${dateFormat}'`);
  expect((await csv(text, { dateFormat })).axis('t').labels).toEqual(days(firsts));
});

test('a format with a week has no other part of the year', async () => {
  const text = column('t', '202005');
  expect((await csv(text, { dateFormat: 'YYYYWW' })).axis('t').labels).toEqual(days('2020-01-27'));
  expect(await failure(csv(text, { dateFormat: 'YYYY-W-D' }))).toMatch(/with a week/);
});

test('codes stay text though one has the shape of a date; a stray among dates is an error', async () => {
  const codes = '1.1.1,1.1.2,1.1.10';
  expect((await csv(column('t', codes), { parseDates: true })).axis('t').labels).toEqual(codes.split(','));
  expect(await failure(csv(column('t', '1/30/2020,1/31/2020,1/32/2020'), { parseDates: true }))).toMatch(/1\/32\/2020/);
});

test('a clock of twelve hours', async () => {
  const a = await csv('t,01/13/2020 12:00:00 AM,01/13/2020 12:30:00 PM,01/13/2020 1:00:00 pm\n,1,2,3\n', {
    parseDates: true,
  });
  expect(a.axis('t').labels).toEqual(['00:00', '12:30', '13:00'].map((time) => new Date(`2020-01-13T${time}Z`)));
});
