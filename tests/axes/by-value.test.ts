import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { array, axis, between, configure, ndtest, nearest, slice, timeAxis, X } from '../../engine/index.ts';

const flat = (a) => [...a.dataSync()];
const every = (hours, start, length) =>
  axis(
    'date',
    Array.from({ length }, (_, i) => new Date(Date.parse(start) + i * hours * 3_600_000)),
  );

describe('between and nearest', () => {
  const grid = ndtest([axis('lat', [60, 40, 50, 30]), axis('lon', [100, 110])]);

  test('select by value in the order of the axis, and find their axis', () => {
    expect(grid.sel(between(35, 55)).axis('lat').labels).toEqual([40, 50]);
    expect(grid.sel({ lat: between(60, 45) }).axis('lat').labels).toEqual([60, 50]);
    expect(grid.sel({ lon: between(null, 105) }).axis('lon').labels).toEqual([100]);
    expect(flat(grid.sel(nearest(45), nearest(104)))).toEqual([4]);
    expect(flat(grid.sel(100).sum([between(0, 45), between(46, 90)]))).toEqual([8, 4]);
    expect(() => grid.sel(between(0, 200))).toThrow('ambiguous');
    expect(() => grid.sel(nearest(new Date()))).toThrow('No axis');
  });

  test.each([
    [between(8, 10), ['8', '9', '10', '110+'], ['8', '9', '10']],
    [between('8', '10'), ['8', '9', '10', '110+'], ['8', '9', '10']],
    [between(10, null), ['0-4', '5-9', '10-14', '100+'], ['10-14', '100+']],
    [between('Y5', 'Y10'), ['Y1', 'Y10', 'Y100', 'Y5', 'TOTAL'], ['Y10', 'Y5']],
    [between('c', 'b'), ['a', 'b', 'c', 'd'], ['b', 'c']],
    [between('2001-02', '2001-03'), ['2001-01-31', '2001-03-01', '2001-04-01'], ['2001-03-01']],
    [between('2001-04', '2001'), ['2001-Q1', '2001-Q2', '2001-Q4', '2002-Q1'], ['2001-Q2', '2001-Q4']],
    [
      [nearest('2001-01-20'), nearest(new Date(0))],
      ['2001-01', '2001-02'],
      ['2001-02', '2001-01'],
    ],
  ])('go by what text spells: %s', (key, labels, expected) => {
    const { axes } = ndtest([axis('x', labels), axis('column', [true])]).sel(key);
    expect(axes.list[0].labels).toEqual(expected);
  });

  test('refuse a date whose order is in doubt', () => expect(() => between('3/4/20', null)).toThrow('parseDates'));

  test('find the axis of dates among others of text', () => {
    const rates = ndtest([axis('date', ['2001-01-01', '2002-01-01']), axis('column', ['rate'])]);
    expect(flat(rates.sel(between('2002', '2003')))).toEqual([1]);
    expect(() => ndtest([axis('age', ['<1', '1', '2'])]).sel(between(0, 1))).toThrow('between(0, 1)');
  });

  test('see through the rounding of computed stops', () => {
    expect(flat(ndtest([timeAxis({ stop: 1, step: 0.1 })]).sel(between(0.3, 0.7)))).toEqual([3, 4, 5, 6, 7]);
  });
});

describe('dates as text', () => {
  const daily = ndtest([every(24, '2020-02-27', 6)]);
  const twiceDaily = ndtest([every(12, '2020-02-28', 6)]);

  test('name a label, or all those within a day or a month', () => {
    expect(daily.sel('2020-02-29').ndim).toBe(0);
    expect(flat(daily.sel('2020-03'))).toEqual([3, 4, 5]);
    expect(flat(twiceDaily.sel('2020-02-29'))).toEqual([2, 3]);
    expect(flat(twiceDaily.sel('2020-02-29T12:00'))).toEqual([3]);
    expect(flat(twiceDaily.sel(between('2020-02-28', '2020-02-29')))).toEqual([0, 1, 2, 3]);
    expect(flat(twiceDaily.sel('2020-02-29:2020-03-01'))).toEqual([2, 3, 4, 5]);
    expect(() => daily.sel('2020-02-30')).toThrow('not a label');
  });

  test.each([
    ['2020-Q4', '2020-10-01', 92],
    ['2020S1', '2020-01-01', 182],
    ['2020M02', '2020-02-01', 29],
    ['2020-W01', '2019-12-30', 7],
    ['2020-W53', '2020-12-28', 7],
    ['2021-W01', '2021-01-04', 7],
  ])('name the period %s', (text, first, days) => {
    const { labels } = every(24, '2019-12-01', 500).sel(text);
    expect([labels[0], labels.length]).toEqual([new Date(first), days]);
  });

  test.each(['2020-Q5', '2020M13', '2019-W53', '2020-W00'])('do not name %s', (text) =>
    expect(() => every(24, '2019-12-01', 500).sel(text)).toThrow('not a label'),
  );

  test('that are no labels get advice', () => {
    expect(() => daily.sel(slice('2019-01-01', null))).toThrow('use between or nearest');
    expect(() => ndtest([axis('date', ['2020-01-01']), axis('x=a,b')]).sel('2020')).toThrow(
      /'date' are text.*parseDates/,
    );
  });

  test('work in comparisons', () => {
    expect(flat(daily.sel(X.date.ge('2020-03-02')))).toEqual([4, 5]);
    expect(flat(daily.sel(X.date.isin(['2020-02-27'])))).toEqual([0]);
  });

  test('yield to an axis that has the text as a label', () => {
    expect(
      ndtest([every(24, '2020-02-27', 2), axis('vintage', ['2020-02-27', '2020'])]).sel('2020').axes.names,
    ).toEqual(['date']);
  });
});

describe('warnings', () => {
  const repeats = array([1, 2, 3], [axis('geo', ['EU', 'US', 'EU'])]);
  const ages = ndtest([axis('age', ['0', '1', '10', '2'])]);

  beforeEach(() => configure({ warnings: 'throw' }));
  afterEach(() => configure({ warnings: undefined }));

  test.each([
    ['the other way round', () => ndtest('y=2019..2021').sel(slice(2021, 2019))],
    ['the other way round', () => ndtest([timeAxis({ stop: 5, step: 1 })]).sel(slice(4, 1))],
    ["holds '10'", () => ages.sel('1:2')],
    ["'EU' occurs more than once", () => repeats.sel(['US', 'EU'])],
    ['only its first date', () => ndtest([every(24, '2020-02-01', 60)]).sel(['2020-02', '2020-03'])],
    ['skipna', () => array([1, NaN], ['a=p,q']).mul(2).labelofmax('a')],
    ["text with numbers along 'age'", () => ages.sel(X.age.eq(0))],
    ['keeps no value', () => ages.reindex('age', [0, 1])],
  ])('%s', (words, work) => expect(work).toThrow(words));

  test('leave sound work alone', () => {
    expect(flat(ndtest('y=2019..2021').sel(slice(2021, 2019, -1)))).toEqual([2, 1, 0]);
    expect(ndtest([timeAxis({ stop: 5, step: 1 })]).sel(slice(1.2, 1.4)).size).toBe(0);
    expect(repeats.sel('US').item()).toBe(2);
    expect(array([1, NaN], ['a=p,q']).labelofmax({ skipna: false })).toEqual(['q']);
    expect(array(['1'], [1]).equals(array([1], [1]))).toBe(false);
  });

  test('are printed once, and keep the result', () => {
    configure({ warnings: undefined });
    const printed = vi.spyOn(console, 'warn').mockImplementation(() => {});
    expect([repeats.sel('EU').item(), repeats.sel('EU').item()]).toEqual([3, 3]);
    expect(printed).toHaveBeenCalledOnce();
    printed.mockRestore();
  });
});
