import { describe, expect, test } from 'vitest';
import { array, axis, grad, model, ndtest, ones, timeAxis, X } from '../../engine/index.ts';

const flat = (a) => [...a.dataSync()];
const near = (values, digits = 9) => values.map((x) => (Number.isFinite(x) ? expect.closeTo(x, digits) : x));
const dates = (...texts) =>
  axis(
    'date',
    texts.map((text) => new Date(text)),
  );
const days = (a) => a.axis('date').labels.map((date) => date.toISOString().slice(0, 10));

/** Values with runs of NaN among them. */
const series = (length, shift = 0) =>
  Array.from({ length }, (_, i) => ((i + shift) % 17 > 12 ? NaN : Math.round(50 * Math.sin(i * i + shift))));

const total = (xs) => xs.reduce((a, b) => a + b, 0);
const PLAIN = {
  sum: total,
  count: (xs) => xs.length,
  mean: (xs) => total(xs) / xs.length,
  min: (xs) => (xs.length ? Math.min(...xs) : NaN),
  max: (xs) => (xs.length ? Math.max(...xs) : NaN),
  std: (xs) => (xs.length > 1 ? Math.sqrt(total(xs.map((x) => (x - PLAIN.mean(xs)) ** 2)) / (xs.length - 1)) : NaN),
  median: (xs) => PLAIN.mean(xs.toSorted((a, b) => a - b).slice((xs.length - 1) >> 1, (xs.length >> 1) + 1)),
};
const known = (xs) => xs.filter((x) => !Number.isNaN(x));

describe.each(Object.keys(PLAIN))('%s', (name) => {
  test.each([
    [1, {}],
    [4, { center: true }],
    [7, { minCount: 2 }],
    [12, { center: true, minCount: 0 }],
    [13, { minCount: 9 }],
    [90, { center: true, minCount: 1 }],
  ])('of a window of %d with %j', async (window, options) => {
    const rows = [series(40), series(40, 5)];
    const lead = options.center ? window >> 1 : window - 1;
    const expected = rows.flatMap((row) =>
      row.map((_, i) => {
        const held = known(row.slice(Math.max(0, i - lead), i - lead + window));
        return held.length >= (options.minCount ?? window) ? PLAIN[name](held) : NaN;
      }),
    );
    const rolled = array(rows, ['row=a,b', 't=0..39']).transpose().rolling('t', window, options)[name]().transpose();
    expect([...(await rolled.data({ backend: 'wasm' }))]).toEqual(near(expected));
  });

  test.each([30, 5000])('of groups among %d labels', async (length) => {
    const values = series(length);
    const groupOf = (i) => (i === 13 ? 'only NaN' : `g${(i * 7) % 5}`);
    const result = array(values, [`i=0..${length - 1}`])
      .groupBy('i', groupOf, { name: 'g' })
      [name]();
    const groups = [...new Set(values.map((_, i) => groupOf(i)))];
    expect(result.axis('g').labels).toEqual(groups);
    const expected = groups.map((group) => PLAIN[name](known(values.filter((_, i) => groupOf(i) === group))));
    expect([...(await result.data({ backend: 'wasm' }))]).toEqual(near(expected));
  });
});

describe('rolling', () => {
  test('a huge or infinite value leaves the windows that lack it exact', () => {
    const values = [1e300, Infinity, ...new Array(30).fill(0.1)];
    expect(flat(array(values, ['t=0..31']).rolling('t', 10).sum()).slice(10)).toEqual([
      Infinity,
      ...near(new Array(21).fill(1), 14),
    ]);
  });

  test('std keeps its digits far from zero, is 0 where nothing changes, and is NaN only beside an infinity', async () => {
    const values = series(60).map((x, i) => (i === 2 ? Infinity : i >= 45 ? 0.1 : 1e12 + x));
    const spread = await array(values, ['t=0..59']).rolling('t', 11, { minCount: 2 }).std().data({ backend: 'wasm' });
    const expected = values.map((_, i) => PLAIN.std(known(series(60).slice(i - 10, i + 1))));
    expect([...spread.slice(2, 13)]).toEqual(new Array(11).fill(NaN));
    expect([...spread.slice(13, 45)]).toEqual(near(expected.slice(13, 45)));
    expect([...spread.slice(55)]).toEqual([0, 0, 0, 0, 0]);
  });

  test.each([9, 33, 86, 400])('a median of %d values is right across blocks, with ties and gaps', async (window) => {
    const values = series(700).with(100, Infinity);
    const expected = values.map((_, i) => PLAIN.median(known(values.slice(Math.max(0, i - window + 1), i + 1))));
    const medians = array(values, ['t=0..699']).rolling('t', window, { minCount: 1 }).median();
    expect([...(await medians.data({ backend: window > 50 ? 'js' : 'wasm' }))]).toEqual(near(expected));
  });

  test.each([
    ['median', 5],
    ['median', 10],
    ['std', 5],
    ['std', 10],
  ])('the gradient of a %s of %d is that of the windows one by one', (name, window) => {
    const x = ndtest('t=0..24').mul(7.3).sin();
    const each = (a) => Array.from({ length: 26 - window }, (_, i) => a.sel(`${i}:${i + window - 1}`)[name]());
    const expected = grad((a) => each(a).reduce((sum, one) => sum.add(one)))(x);
    expect(flat(grad((a) => a.rolling('t', window)[name]().sum())(x))).toEqual(near(flat(expected)));
  });

  test('has a gradient', () => {
    const slope = grad((x) => x.rolling('t', 10).sum().sum())(ones('t=0..11'));
    expect(flat(slope)).toEqual([1, 2, 3, 3, 3, 3, 3, 3, 3, 3, 2, 1]);
  });

  test('refuses a window that can never be full enough', () => {
    expect(() => ndtest(5).rolling('a', 3, { minCount: 4 })).toThrow('holds only 3');
    expect(() => ndtest(5).rolling('a', 0)).toThrow('at least 1');
  });
});

describe.each([30, 40_000])('extremes of groups among %d labels', (length) => {
  const padded = (head, rest, options) =>
    array([...head, ...new Array(length - head.length).fill(rest)], [`i=0..${length - 1}`], options);
  const inPairs = (a) => a.groupBy('i', (i) => Math.min(i >> 1, 3));

  test.each(['js', 'wasm'])('tell infinities from gaps on %s', async (backend) => {
    const groups = inPairs(padded([-Infinity, NaN, NaN, NaN, Infinity, 2], 1));
    const values = async (a) => [...(await a.data({ backend }))];
    expect(await values(groups.max())).toEqual([-Infinity, NaN, Infinity, 1]);
    expect(await values(groups.min())).toEqual([-Infinity, NaN, 2, 1]);
    expect(await values(groups.min({ skipna: false }))).toEqual([NaN, NaN, 2, 1]);
  });

  test('keep integers, unless a period is empty', () => {
    const counts = padded([-3, 0, 0, 0, 2 ** 31 - 1, 5], 1, { dtype: 'int32' });
    expect([inPairs(counts).max().dtype, ...flat(inPairs(counts).max())]).toEqual(['int32', 0, 0, 2 ** 31 - 1, 1]);
    const times = Array.from({ length }, (_, i) => new Date(i + (i < 2 ? 0 : 2 * 864e5)));
    expect(flat(counts.setLabels('i', times).resample('i', 'day').min())).toEqual([-3, NaN, 0]);
  });

  test('share their gradient among ties', () => {
    const slope = grad((x) => inPairs(x).min().isel([0, 1, 2]).sum())(padded([1.5, 1.5, NaN, 2, 4, 3], 1));
    expect(flat(slope.add(0)).slice(0, 7)).toEqual([0.5, 0.5, 0, 1, 0, 1, 0]);
  });
});

describe('groupBy', () => {
  const people = array([1, 2, 4], ['geo=BE,JP,FR']);
  const regions = { FR: 'Europe', JP: 'Asia', US: 'America', BE: 'Europe' };

  test.each([
    ['an object', regions],
    ['a Map', new Map(Object.entries(regions))],
    ['a function', (geo) => regions[geo]],
    ['a list', ['Europe', 'Asia', 'Europe']],
    ['a longer array in another order', array(Object.values(regions), [axis('geo', Object.keys(regions))])],
  ])('takes %s', (_, mapping) => {
    expect(
      people
        .groupBy('geo', mapping, { name: 'region' })
        .sum()
        .equals(array([5, 2], ['region=Europe,Asia']), { checkAxes: true }),
    ).toBe(true);
  });

  test('names the label that a mapping lacks, whatever objects inherit', () => {
    expect(() => array([1], [axis('geo', ['constructor'])]).groupBy('geo', regions)).toThrow(
      "'constructor' of axis 'geo'",
    );
  });

  test('tells apart keys that share their low bits, and reads one key anew for another axis', () => {
    const keys = array([0.25, 0.5, 2 ** 32, 0.25, 0], ['i=0..4']);
    expect(flat(ndtest('i=0..4').groupBy('i', keys).sum())).toEqual([3, 1, 2, 4]);
    expect(flat(ndtest('i=4,3,0').groupBy('i', keys).sum())).toEqual([0, 3]);
  });

  test('joins repeated labels', () => {
    expect(
      flat(
        array([1, 2, 3], [axis('c', ['EU', 'US', 'EU'])])
          .groupBy('c', (c) => c)
          .sum(),
      ),
    ).toEqual([4, 2]);
  });

  test('works in a rule', async () => {
    const histories = { x: { update: ({ w }) => w.groupBy('geo', regions).sum().rolling('geo', 2).sum().sum() } };
    const run = await model({ time: timeAxis({ stop: 1, step: 1 }), params: { w: people }, histories }).run();
    expect(flat(run.x)).toEqual([7, 7]);
  });
});

describe('resample', () => {
  const counts = array([1, 2, 4], [dates('2020-03-01T23:00Z', '1969-12-31', '2020-03-02')], { dtype: 'int32' });

  test('labels periods by their first day, and keeps the empty ones', () => {
    const recent = counts.isel([0, 2]);
    expect(days(recent.resample('date', 'week').sum())).toEqual(['2020-02-24', '2020-03-02']);
    const quarters = counts.resample('date', 'quarter');
    expect([days(quarters.sum())[0], days(quarters.sum()).at(-1)]).toEqual(['1969-10-01', '2020-01-01']);
    expect(['sum', 'max', 'count'].map((name) => flat(quarters[name]()).slice(-2))).toEqual([
      [0, 5],
      [NaN, 4],
      [0, 2],
    ]);
    expect(flat(quarters.sum({ minCount: 1 })).slice(-2)).toEqual([NaN, 5]);
  });

  test('says how to get dates', () => {
    expect(() => ndtest(3).resample('a', 'month')).toThrow('parseDates');
  });
});

describe('fillna', () => {
  const gappy = array([NaN, 1, NaN, NaN, 7, NaN], [axis('year', [0, 1, 2, 3, 7, 8])]);

  test.each([
    ['forward', [NaN, 1, 1, 1, 7, 7]],
    ['backward', [1, 1, 7, 7, 7, NaN]],
    ['linear', [NaN, 1, 2, 3, 7, NaN]],
  ])('%s', async (method, expected) => {
    expect([...(await gappy.fillna('year', { method }).data({ backend: 'wasm' }))]).toEqual(near(expected));
  });

  test.each([
    ['unsorted labels', [1, 9, 3, 5], [1, NaN, NaN, 9], [1, NaN, 5, 9]],
    ['falling labels', [5, 2, 1, 0], [9, NaN, 1, NaN], [9, 3, 1, NaN]],
    ['dates as text', ['2024-03-01', '2024-03-04', '2024-03-05'], [0, NaN, 8], [0, 6, 8]],
    ['names', ['c', 'a', 'b'], [0, NaN, 8], [0, 4, 8]],
  ])('draws lines by value along %s', (_, labels, values, expected) => {
    const filled = array(values, [axis('t', labels)]).fillna('t', { method: 'linear' });
    expect(filled.toNested()).toEqual(near(expected));
  });
});

describe('options of aggregates', () => {
  const a = array(
    [
      [1, 2, NaN],
      [4, 8, 16],
    ],
    ['r=p,q', 'c=x,y,z'],
  );
  const weights = array(
    [
      [1, 3, 5],
      [2, 0, 2],
    ],
    a.axes,
  );

  test('weights hold across the groups of two axes', () => {
    const mean = (1 + 6 + 8 + 32) / 8;
    const squares = (1 - mean) ** 2 + 3 * (2 - mean) ** 2 + 2 * (4 - mean) ** 2 + 2 * (16 - mean) ** 2;
    expect(a.mean('p,q', 'x,y,z', { weights }).item()).toBeCloseTo(mean, 12);
    expect(a.var('p,q', 'x,y,z', { weights }).item()).toBeCloseTo(squares / 8, 12);
    expect(a.std({ weights, ddof: 1 }).item()).toBeCloseTo(Math.sqrt(squares / 7), 12);
    expect(flat(a.meanBy('r', { weights, skipna: false }))).toEqual([NaN, 10]);
    expect(a.mean({ weights: 0 }).item()).toBeNaN();
  });

  test('an axis called weights keeps its groups', () => {
    expect(ndtest('weights=u,v,w').mean({ weights: 'v,w' }).item()).toBe(1.5);
  });

  test('minCount and skipna', () => {
    expect(flat(a.prod('c', { minCount: 3 }))).toEqual([NaN, 512]);
    expect(flat(array([1, NaN, 2], ['t=0..2']).cumsum({ skipna: true }))).toEqual([1, 1, 3]);
    const holes = a.set('q', NaN);
    expect(holes.labelofmax('c', { skipna: true }).toNested()).toEqual(['y', NaN]);
    expect(flat(holes.indexofmin(X.c, { skipna: true }))).toEqual([0, NaN]);
    expect(holes.labelofmax({ skipna: true })).toEqual(['p', 'y']);
  });
});
