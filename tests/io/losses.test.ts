import { expect, test } from 'vitest';
import { csv, failure, flat, layout, warnings } from './support.ts';

const FLAGGED = 'geo,year,kg,frozen\nA,2019,1,True\nA,2020,2,False\nB,2019,3,False\nB,2020,4,False\n';
const sdmx = (...powers: unknown[]) =>
  `DATAFLOW,geo,OBS_VALUE,UNIT_MULT\n${powers.map((power, i) => `X,g${i},${i + 1},${power}\n`).join('')}`;

test.each([
  ['booleans after the numbers', FLAGGED, {}, /leaves out the column 'frozen'.*values: 'frozen' \}/],
  ['booleans beside named axes', FLAGGED, { axes: ['geo', 'year'] }, /leaves out the column 'frozen'/],
  ['booleans before the numbers', 'geo,coast,kg\nA,True,1\nB,False,2\nC,True,3\nD,True,4\n', {}, /column 'coast'/],
  ['numbers named as labels', 'name,sex,age,kg\nA,F,30,1\nB,M,41,2\nC,F,30,3\nD,F,52,4\n', {}, /the column 'age'/],
  ['remarks', FLAGGED.replace('True', 'icy').replaceAll('False', 'calm'), {}, /'frozen', dtype: 'label'/],
  ['a multiplier', sdmx(6, 6, 6, 6), {}, /'UNIT_MULT' is 6 and is not applied/],
  [
    'multipliers that differ',
    sdmx(0, 0, 3, 0),
    { axes: ['geo'], values: 'OBS_VALUE' },
    /differs between rows \(0, 3\)/,
  ],
  [
    'a multiplier with labels, before the values',
    'geo,UNIT_MULT: Unit multiplier,OBS_VALUE\nA,3: Thousands,1\nB,0: Units,2\nC,0: Units,3\nD,0: Units,4\n',
    {},
    /differs between rows/,
  ],
  [
    "Statistics Canada's multiplier",
    'REF_DATE,SCALAR_FACTOR,VALUE\n2017,millions,1\n2018,millions,2\n2019,millions,3\n2020,millions,4\n',
    {},
    /'SCALAR_FACTOR' is 'millions'/,
  ],
  ['a note with no sign of one', 'g,x,y\nA,1,2\nB,3,4\nAll figures in tonnes\n', {}, /Line 4.*left out as a note/],
])('there is a warning of %s', async (_, text, options, message) => {
  const warned = warnings();
  expect(flat(await csv(text, options))).toEqual([1, 2, 3, 4]);
  expect(warned()).toMatch(message);
});

test.each([
  ['a dropped column', FLAGGED, { drop: ['frozen'] }],
  ['named values', FLAGGED, { values: 'kg' }],
  ['a code and a continent', 'id,geo,code,part,kg\n1,A,4,N,1\n2,B,8,N,2\n3,C,12,S,3\n4,D,16,S,4\n', {}],
  ['a multiplier of one', sdmx(0, 0, '', 0), {}],
  ['a dropped multiplier', sdmx(6, 6, 6, 6), { drop: ['UNIT_MULT'] }],
  ['a note that is set apart', 'g,x,y\nA,1,2\nB,3,4\n\nAll figures in tonnes\n', {}],
])('there is no warning of %s', async (_, text, options) => {
  const warned = warnings();
  expect([flat(await csv(text, options)), warned()]).toEqual([[1, 2, 3, 4], '']);
});

test.each(['New\u00a0York', 'NEW YORK', 'New York.', 'Ｎew York'])(
  'there is a warning of a label split as %j',
  async (twin) => {
    const warned = warnings();
    await csv(`geo,year,v\nNew York,1,1\n${twin},1,2\nOhio,2,3\n`, { wide: false });
    expect(warned()).toBe('');
    expect((await csv(`geo,year,v\nNew York,1,1\n${twin},2,2\n`, { wide: false })).shape).toEqual([2, 2]);
    expect(warned()).toMatch(/column 1.*'New York' and .* are read as two labels/);
  },
);

test('a multiplier that changes far down is seen', async () => {
  const warned = warnings();
  await csv(sdmx(...new Array(12_000).fill(''), 3), { axes: ['geo'], values: 'OBS_VALUE' });
  expect(warned()).toMatch(/differs between rows/);
});

test('the advice reads a column of booleans, which are the values if the only numbers are labels', async () => {
  const expected = [true, false, false, false];
  expect((await csv(FLAGGED, { axes: ['geo', 'year'], values: 'frozen' })).toNested().flat()).toEqual(expected);
  expect((await csv(FLAGGED, { drop: ['kg'] })).toNested().flat()).toEqual(expected);
  const two = await csv('geo,part,icy,calm\nA,N,True,False\nB,N,False,False\n');
  expect([layout(two), two.toNested().flat()]).toEqual(['geo=A,B =icy,calm', expected]);
});

test.each([
  ['one axis of fractions', '0.5,0.7\n1,2\n', { nbAxes: 1 }, '=0.5,0.7'],
  ['numbers above labels', '7,0.5,0.7\nA,1,2\n', {}, '7=A =0.5,0.7'],
  ['falling years', '0,2020,2019\n5,1,2\n', {}, '0=5 =2020,2019'],
  ['even steps', '0,0.5,1,1.5,2\n5,1,2,,\n', {}, '0=5 =0.5,1,1.5,2'],
  ['an empty column', 'g\\y,a,,b\nA,2019,,2019\nB,1,,2\n', {}, 'g=A,B y=a,b'],
])('the first line is the header: %s', async (_, text, options, axes) => {
  expect(layout(await csv(text, options))).toBe(axes);
});

test('a last line like the labels is a row that is cut short', async () => {
  expect(await failure(csv('g,x\nNew Jersey,1\nNew York\n'))).toMatch(/Line 3.*1 cell/);
});
