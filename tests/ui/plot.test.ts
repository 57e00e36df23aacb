import fc from 'fast-check';
import { expect, test } from 'vitest';
import { array, axis, ndtest } from '../../engine/index.ts';
import { abbreviate } from '../../engine/ui/base/abbreviate.ts';
import { figureOf, type SeriesFigure } from '../../engine/ui/plot/figure.ts';
import { endsOf } from '../../engine/ui/plot/legend.ts';
import { readingsOf } from '../../engine/ui/plot/readout.ts';
import { evenCellsOf, rulerOf } from '../../engine/ui/plot/ruler.ts';
import { roundedOut, xRangeOf } from '../../engine/ui/plot/scales.ts';
import { dateTicks, logTicks, numberTicks } from '../../engine/ui/plot/ticks.ts';
import { trackOf } from '../../engine/ui/simulation/track.ts';

const ROOM = { length: 600, breadth: 100, isUpright: false };
const SEED = { seed: 17, numRuns: 300 };
const series = (...given: Parameters<typeof figureOf>) => figureOf(...given) as Promise<SeriesFigure>;

test('any finite values get a scale that holds them, with ticks that all read differently', () => {
  const value = fc.double({ min: -1e300, max: 1e300, noNaN: true }).filter((x) => x === 0 || Math.abs(x) > 1e-290);
  const check = (a: number, b: number) => {
    const range = roundedOut([Math.min(a, b), Math.max(a, b)], false);
    const texts = [...numberTicks(range, { length: 220, breadth: 100, isUpright: true }).values()];
    expect([range[0] <= Math.min(a, b), range[1] >= Math.max(a, b), texts.length > 1]).toEqual([true, true, true]);
    expect(new Set(texts).size).toBe(texts.length);
  };
  fc.assert(fc.property(value, value, check), SEED);
  check(1000001, 1000004);
});

test('ticks of whole numbers, of powers of ten and of dates are round', () => {
  expect([...numberTicks([2013, 2015], ROOM, { isWhole: true }).values()]).toEqual(['2013', '2014', '2015']);
  expect([...logTicks([1, 100], ROOM).values()]).toEqual(['1', '2', '5', '10', '20', '50', '100']);
  const textsFor = (...dates: string[]) => {
    const places = dates.map(Date.parse);
    return [...dateTicks([places[0], places[1]], ROOM, places).values()];
  };
  expect(textsFor('2019-12-31', '2020-01-02')).toEqual(['31 Dec\n2019', '1 Jan\n2020', '2 Jan']);
  expect(textsFor('2020-01-01', '2022-01-01')).toEqual(['2020', '2021', '2022']);
  expect(textsFor('2020-01-01T10:00Z', '2020-01-01T11:00Z').slice(0, 2)).toEqual(['10:00\n1 Jan', '10:15']);
});

test('dates lie at their values as text, out of order or under bars, and seasons do not', async () => {
  const days = ['2020-03-01', '2020-01-02', '2020-01-01'];
  for (const kind of ['line', 'bar'] as const) {
    const { x, values } = await series(array([3, 2, 1], [axis('when', days)]), { kind });
    expect([x.kind, x.places, [...(values[0] as Float64Array)]]).toEqual([
      'dates',
      days.map(Date.parse).reverse(),
      [1, 2, 3],
    ]);
  }
  expect(rulerOf(axis('season', ['2001-02', '2002-03'])).kind).toBe('labels');
});

test("a heatmap's cells follow uneven stops, but not an uneven sweep", () => {
  expect(evenCellsOf(axis('time', [0, 1, 7]), 8)?.positions).toEqual([0, 1, 1, 1, 1, 2, 2, 2]);
  expect(evenCellsOf(axis('beta', [0.1, 1, 10]), 8)).toBeUndefined();
});

test('a logarithmic x axis starts at the first positive stop', async () => {
  expect(xRangeOf(await series(ndtest([axis('time', [0, 0.01, 100])]), { logX: true, xRange: [0, 1e4] }))).toEqual([
    0.01, 1e4,
  ]);
});

test('the ends of a colour scale differ', () => {
  expect([endsOf([1011, 1014]), endsOf([0.123456, 0.9]), endsOf([1.00001, 1.00002])]).toEqual([
    ['1011', '1014'],
    ['0.123', '0.9'],
    ['1.00001', '1.00002'],
  ]);
});

test('shortened labels keep what tells them apart', () => {
  const start = 'Gross domestic product per head';
  const short = abbreviate([`${start}, 2010 prices`, `${start}, 2015 prices`, 'Population at mid-year', 'Area'], 18);
  expect(short).toEqual(['Gross…2010 prices', 'Gross…2015 prices', 'Population at mid…', 'Area']);
});

test('read-outs have no dust, no sign in a pyramid, and say what they leave out', async () => {
  const dusty = await series(ndtest([axis('time', [2.21, 2.2199999999999998, Math.fround(2.23)])]), {});
  expect([1, 2].map(dusty.x.textAt)).toEqual(['2.22', '2.23']);

  const people = array([[-9.7], [9]], ['sex=men,women', 'age=young,']);
  const pyramid = await series(people, { x: 'age', kind: 'bar', horizontal: true, stack: true });
  const read = (figure, y: number, most: number) =>
    readingsOf(figure, { x: 0, y }, new Set(), most).map(({ name, text }) => `${name} ${text}`.trim());
  expect(read(pyramid, 0, 12)).toEqual(['men 9.7', 'women 9']);
  expect(read(await series(ndtest([20, 2]), { x: 'b' }), 10, 4)).toEqual([
    'a11 22',
    'a10 20',
    'a9 18',
    'and 17 others',
  ]);
});

test('a fan has the members of each series together, and quantiles their bands', async () => {
  const sweep = ndtest(['k=0..2', 'time=0..1', 'history=S,I']);
  const { names, fan } = await series(sweep, { fan: 'k' });
  expect([names, fan?.values.map((member) => member[0])]).toEqual([
    ['S', 'I'],
    [0, 4, 8, 1, 5, 9],
  ]);
  expect(readingsOf(await series(sweep, { quantiles: 'k' }), { x: 0, y: 0 }, new Set(), 9)[0].text).toBe(
    '4 (0.4 to 7.6)',
  );
  await expect(series(ndtest(3), { fan: 'a' })).rejects.toThrow('an axis to run across');
});

test("a default slider has a notch for the model's value", () => {
  const check = (value: number, log: boolean) => {
    const { min, step, valueAt, placeOf } = trackOf('k', value, { log }, false);
    expect(valueAt(min + step * Math.round((placeOf(value) - min) / step))).toBe(value);
  };
  fc.assert(fc.property(fc.double({ min: 1e-9, max: 1e9, noNaN: true }), fc.boolean(), check), SEED);
});
