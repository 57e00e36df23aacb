import { configure, fromRecords, type LabelledArray } from 'ordinate';
import { inspectTable, readCsv, readHdf, writeHdf } from 'ordinate/io';
import { expect, expectTypeOf, onTestFinished, test } from 'vitest';
import { bytes, csv, failure, flat, layout, summary, warnings } from './support.ts';

const TIDY = 'Entity,Code,Year,Rate\nA,AA,2020,2\nA,AA,2019,1\nB,,2019,3\nB,,2020,4\n';
const CASES = 'Province,Country,Lat,1/22/20,1/23/20\n,A,1.5,1,2\nN,B,3.5,1,1\nS,B,5.5,2,3\n';

test.each([
  ['a name and its code', TIDY, {}, 'Entity=A,B Year=2019,2020'],
  ['named columns', TIDY, { axes: ['Code', 'Year'], values: 'Rate' }, 'Code=AA, Year=2019,2020'],
  ['row numbers', '"","g","year","v"\n"1","A",1,1\n"2","A",2,2\n"3","B",1,3\n"4","B",2,4\n', {}, 'g=A,B year=1,2'],
  [
    'SDMX',
    'DATAFLOW,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nX,A,BE,2019,1,b\nX,A,BE,2020,2,\nX,A,FR,2019,3,\nX,A,FR,2020,4,\n',
    {},
    'geo=BE,FR TIME_PERIOD=2019,2020',
  ],
  [
    "the ECB's keys, and periods in any order",
    'KEY,FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE\nQ.USD,Q,USD,2020-Q2,2\nQ.USD,Q,USD,2020-Q1,1\nQ.GBP,Q,GBP,2020-Q1,3\nQ.GBP,Q,GBP,2020-Q2,4\n',
    {},
    'CURRENCY=USD,GBP TIME_PERIOD=2020-Q1,2020-Q2',
  ],
  [
    'SDMX in lower case and in another order',
    'obs_flag,obs_value,geo,time_period,unit_mult\nb,1,A,2019,0\n,2,A,2020,0\n,3,B,2019,0\n,4,B,2020,0\n',
    {},
    'geo=A,B time_period=2019,2020',
  ],
  [
    'SDMX with a separator for lists',
    'STRUCTURE[;],GEO,OBS_VALUE,NOTE[]\nf,A,1,x;y\nf,B,2,x;y\nf,C,3,x;y\nf,D,4,x;y\n',
    {},
    'GEO=A,B,C,D',
  ],
  [
    'Statistics Canada',
    'REF_DATE,GEO,VECTOR,COORDINATE,VALUE,DECIMALS\n2019,A,v1,1.1,1,0\n2019,B,v2,2.1,2,0\n2020,A,v1,1.1,3,0\n2020,B,v2,2.1,4,0\n',
    {},
    'REF_DATE=2019,2020 GEO=A,B',
  ],
  [
    'a year twice, and notes below a rule',
    'Sex,Year,Year Code,Deaths\nF,2019,2019,1\nF,2020,2020,2\nM,2019,2019,3\nM,2020,2020,4\n"---"\n"Dataset"\n',
    {},
    'Sex=F,M Year=2019,2020',
  ],
  [
    'a mark on the latest year',
    'geo,Period,IsLatest,v\nA,2019,false,1\nA,2020,true,2\nB,2019,false,3\nB,2020,true,4\n',
    {},
    'geo=A,B Period=2019,2020',
  ],
  ['names of rows with no heading', '"a" "b"\n"r" 1 2\n"s" 3 4\n', { rowNames: true }, '=r,s =a,b'],
  ['runs of spaces', 'Rates, 1x1\n\n  Age   F   M\n    0   1   2\n 110+   3   4\n', {}, 'Age=0,110+ =F,M'],
  [
    'a header on two rows',
    'geo,2019,,2020,\n,F,M,F,M\nA,1,2,3,4\n',
    { columnAxis: ['year', 'sex'] },
    'geo=A year=2019,2020 sex=F,M',
  ],
  ['no header', '1959,1,2\n1960,3,4\n', { header: false }, 'column 1=1959,1960 =column 2,column 3'],
  ['rows to add up', CASES, { axes: ['Country'], drop: ['Lat'], duplicates: 'sum' }, 'Country=A,B =1/22/20,1/23/20'],
])('%s', async (_, text, options, axes) => {
  warnings();
  const a = await csv(text, options);
  expect([layout(a), flat(a)]).toEqual([axes, [1, 2, 3, 4]]);
});

test.each([
  ['an unknown column', TIDY, { axes: ['Entitty'] }, /'Entitty'.*Did you mean 'Entity'/],
  ['repeated labels', TIDY, { axes: ['Entity'], values: 'Rate' }, /Line 3.*line 2.*duplicates/],
  ['a header that is one short', 'a,b\nr,1,2\ns,3,4\n', {}, /Line 2.*rowNames: true/],
  ['two readings', CASES, {}, /two ways.*axes: \['Province', 'Country'\]/],
  ['no header', '1959,315.98\n1960,316.91\n', {}, /Line 1.*header: false/],
  ['dates in doubt', 'd,v\n1/2/2020,1\n3/4/2020,2\n', { parseDates: true }, /dateFormat: 'M\/D\/YYYY'/],
  ['data after a gap', 'g,2020,2021\nA,1,2\nB,3,4\n\nC,5 p,6 p\n', {}, /Line 5.*'5 p'/],
  ['a short last row', 'g,2020,2021\nA,1,2\nB,3,4\nPays de la Loire,7\n', {}, /Line 4.*2 cells/],
  ['text in the last row', 'g,2020,2021\nA,1,2\nB,3,4\nIsle of man,oops,8\n', {}, /Line 4.*'oops'/],
])('%s is an error', async (_, text, options, message) => {
  expect(await failure(csv(text, options))).toMatch(message);
});

const diagonal = (count: number) =>
  `name,code,value\n${Array.from({ length: count }, (_, i) => `n${i},c${i},${i}\n`).join('')}`;

test('columns that go together are refused, with options that give a full array', async () => {
  const advice = /LimitError.*'name' and 'code' go together.*axes: \['name'\]/;
  expect(await failure(csv(diagonal(1001), { wide: false }))).toMatch(advice);
  expect(await failure(csv(diagonal(50), { axes: ['name', 'code'] }))).toMatch(advice);
  expect((await csv(diagonal(50), { axes: ['name'] })).shape).toEqual([50]);
});

test.each([{ wide: false }, { nbAxes: 3 }, { indexCol: [0, 1] }])(
  'a small diagonal is read with %j',
  async (options) => {
    const warned = warnings();
    const values = flat(await csv(diagonal(50), options));
    expect(values).toEqual(Array.from({ length: 2500 }, (_, i) => (i % 51 === 0 ? i / 51 : NaN)));
    expect(warned()).toMatch(/go together.*fillValue: NaN/);
  },
);

test('axes that a file declares may be sparse, and a table may have no rows', async () => {
  const rows = Array.from({ length: 50 }, (_, i) => `n${i},c${i},${i}\n`).join('');
  expect((await csv(`a,b\\c,x\n${rows}`)).shape).toEqual([50, 50, 1]);
  expect((await csv('a,b,value\n', { wide: false })).shape).toEqual([0, 0]);
});

test('percentages, money, dates, and numbers that stand for a missing value', async () => {
  expect(flat(await csv('g\\y;1;2\nA;3,1%;-4 %\n'))).toEqual([0.031, -0.04]);
  expect(flat(await csv('g\\y,1,2\nA,"$1,234.50",($7)\n'))).toEqual([1234.5, -7]);
  expect(flat(await csv('g,v\nA,70\nB,-99\nC,-99.0\n', { naValues: [-99] }))).toEqual([70, NaN, NaN]);
  const dated = await csv('d,v\n1/2/2020,1\n3/4/2020,2\n', { axes: ['d'], dateFormat: 'D/M/YYYY' });
  expect(dated.axis('d').labels).toEqual([new Date('2020-02-01'), new Date('2020-04-03')]);
});

test('inspectTable gives options that read the table as no options do', async () => {
  const { columns, sheets, options } = await inspectTable(bytes(TIDY));
  expect([columns[2], sheets]).toEqual([{ name: 'Year', kind: 'number', distinct: 2, sample: [2020, 2019] }, []]);
  expect(summary(await csv(TIDY, options))).toEqual(summary(await csv(TIDY)));
  const doubtful = await inspectTable(bytes(CASES));
  expect(doubtful.problem).toMatch(/two ways/);
  expect((await csv(CASES, doubtful.options)).sum().item()).toBe(10);
});

test('the type of the result has the names in axes', async () => {
  const a = await readCsv(bytes(TIDY), { axes: ['Entity', 'Year'] });
  expectTypeOf(a).toEqualTypeOf<LabelledArray<'Entity' | 'Year'>>();
  expect(a.shape).toEqual([2, 2]);
});

test('fractions, gaps and means have the configured dtype', async () => {
  configure({ dtype: 'float32' });
  onTestFinished(() => configure({ dtype: 'float64' }));
  const read = [
    csv('g\\y,1\nA,1.5\n'),
    csv('g,y,v\nA,1,1\nB,2,2\n', { wide: false }),
    csv(TIDY, { axes: ['Year'], duplicates: 'mean' }),
  ];
  expect((await Promise.all(read)).map((a) => a.dtype)).toEqual(['float32', 'float32', 'float32']);
});

test('fromRecords takes the one key of numbers, and asks if there are two', () => {
  expect(fromRecords([{ geo: 'BE', OBS: 5, flag: '' }], { axes: ['geo'] }).item()).toBe(5);
  expect(() => fromRecords([{ geo: 'BE', a: 5, b: 6 }], { axes: ['geo'] })).toThrow(/'a', 'b'.*valueName/);
});

test.each([
  ['PAR1\x15\x04', /Parquet/],
  ['GRIB\0\0\0\x02', /GRIB/],
  ['CDF\x05\0', /CDF-5/],
  ['SQLite format 3\0', /SQLite/],
  ['<stata_dta><header>', /Stata/],
  ['X\n\0\0\0\x03', /R data/],
])('another format is refused by its name: %j', async (start, name) => {
  expect(await failure(csv(start))).toMatch(name);
});

test('a table may start as another format does', async () => {
  for (const name of ['PAR1', 'GRIB', 'CDF']) expect(flat(await csv(`${name},x\nA,1\n`))).toEqual([1]);
});

test('an HDF5 file may start with a user block', async () => {
  const a = await csv(TIDY);
  const file = Buffer.concat([Buffer.alloc(1024, '# notes\n'), await writeHdf(a, 'a')]);
  expect(summary(await readHdf(file, 'a'))).toEqual(summary(a));
});

test('a season that crosses the new year keeps its years', async () => {
  const a = await csv('year,week,cases\n2019,51,1\n2019,52,2\n2020,1,3\n');
  expect([layout(a), flat(a)]).toEqual(['year=2019,2020 week=1,51,52', [NaN, 1, 2, 3, NaN, NaN]]);
  const days = await csv('year,month,day,heat\n2019,12,31,1\n2020,1,1,2\n2020,1,2,3\n');
  expect(days.sel({ year: 2020, month: 1, day: 2 }).item()).toBe(3);
  const dated = await csv(
    'geo,date,year,month,v\nA,2019-12-31,2019,12,1\nA,2020-01-01,2020,1,2\nB,2020-01-01,2020,1,3\n',
  );
  expect(dated.axes.names).toEqual(['geo', 'date']);
});
