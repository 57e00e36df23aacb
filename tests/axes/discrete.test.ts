import { describe, expect, test } from 'vitest';
import {
  AxisError,
  arrayAxis,
  axis,
  FormulaError,
  LabelError,
  LimitError,
  mapAxis,
  ndtest,
  physicalAxis,
  quantity,
  RangeAxis,
  rangeAxis,
  slice,
  timeAxis,
} from '../../engine/index.ts';

const time = timeAxis({ start: 0, stop: 1, step: 0.1, unit: 's' });
const near = (values) => values.map((value) => expect.closeTo(value, 12));

describe('quantities and units', () => {
  test('a physical axis has no stops until it is discretised', () => {
    const depth = physicalAxis('depth', { unit: 'm', min: 0, max: quantity(2, 'km') });
    expect([depth.limits, 'stops' in depth]).toEqual([[0, 2000], false]);
    expect(depth.discretize([1, quantity(250, 'cm')]).stops).toEqual([1, 2.5]);
    expect(depth.discretize({ step: 500 }).stops).toEqual([0, 500, 1000, 1500, 2000]);
    expect(depth.discretize({ map: 'i ** 2', length: 3 }).unit).toBe('m');
    expect(() => depth.discretize([-1, 1])).toThrow(/depth.*min/);
  });

  test('a bare number is in the unit of the axis, and a quantity is converted', () => {
    expect([0.4, quantity(400, 'ms')].map((value) => time.indexAt(value).plain)).toEqual([4, 4]);
    expect(ndtest(time).sel(quantity(400, 'milliseconds')).item()).toBe(4);
    expect(quantity(2, 'week').to('h').value).toBe(336);
    expect(timeAxis({ stop: quantity(1, 's'), step: quantity(250, 'ms') }).stops).toEqual([0, 250, 500, 750, 1000]);
  });

  test('another dimension is an error, and an unknown unit matches only itself', () => {
    expect(() => time.indexAt(quantity(1, 'm'))).toThrow(/1 m.*'time' is in 's'/);
    expect(() => ndtest(time).sel(quantity(1, 'm'))).toThrow(/1 m.*'time'/);
    const ticks = rangeAxis('n', { stop: 5, unit: 'tick' });
    expect(ticks.indexAt(quantity(2, 'tick')).plain).toBe(2);
    expect(() => ticks.indexAt(quantity(2, 's'))).toThrow("is in 'tick'");
  });
});

describe('transforms', () => {
  test.each([
    ['log', Math.log, null],
    ['log10', Math.log10, null],
    ['sqrt', Math.sqrt, 'sqrt(Hz)'],
    [{ name: 'u', forward: '2 * x + 1', inverse: '(x - 1) / 2' }, (x) => 2 * x + 1, null],
  ] as const)('%j maps stops and limits, and back', (transform, forward, unit) => {
    const quantity = physicalAxis('f', { unit: 'Hz', min: 1, max: 1000, transform });
    const f = quantity.discretize([1, 10, 100]);
    expect(f.transformed.stops).toEqual(near([1, 10, 100].map(forward)));
    for (const each of [quantity, f]) {
      expect([each.transformed.limits, each.transformed.unit]).toEqual([near([1, 1000].map(forward)), unit]);
      expect(each.transformed.transformed).toBe(each);
    }
  });

  test('no transform, or a false inverse, is an error', () => {
    expect(() => time.transformed).toThrow(/time.*no transform/);
    expect(() => physicalAxis('f').transformed).toThrow(AxisError);
    expect(() => arrayAxis('f', [1, 2], { transform: { forward: '2 * x', inverse: 'x' } }).transformed).toThrow(
      'inverse',
    );
    expect(() => arrayAxis('f', [1], { transform: { forward: 'lg(x)', inverse: 'x' } })).toThrow(FormulaError);
  });
});

describe('the three kinds', () => {
  test('a range computes each stop from its index, and shows the short decimal', () => {
    const long = rangeAxis('x', { start: 0, stop: 10, step: 0.1 });
    expect(long.stops).toEqual(Array.from({ length: 101 }, (_, k) => k * 0.1));
    expect(rangeAxis('x', { start: 0, stop: 9.99, step: 0.1 }).length).toBe(100);
    expect(String(ndtest(rangeAxis('x', { start: -0.3, stop: 0.3, step: 0.1 })))).toMatch(
      /^x +-0.3 +-0.2 +-0.1 +0.0 +0.1 +0.2 +0.3\n/,
    );
  });

  test('a range stores no stops', () => {
    const vast = timeAxis({ stop: 1e9, step: 0.001 });
    expect([vast.length, vast.indexAt(5e8).plain, vast.name]).toEqual([1e12 + 1, 5e11, 'time']);
    expect(vast.equals(timeAxis({ stop: 1e9, step: 0.001 }))).toBe(true);
    expect(() => mapAxis('r', { map: 'i', length: 1e12 })).toThrow(LimitError);
  });

  test('a map axis computes its stops, and an array axis lists them', () => {
    expect(mapAxis('r', { map: '(0.1 * i) ** 2', length: 4 }).stops).toEqual(near([0, 0.01, 0.04, 0.09]));
    expect(arrayAxis('r', new Float64Array([1, 4])).stops).toEqual([1, 4]);
  });

  test.each([
    () => arrayAxis('r', [1, 1]),
    () => mapAxis('r', { map: '-i', length: 2 }),
    () => rangeAxis('r', { stop: 1, step: -1 }),
    () => rangeAxis('r', { start: 1, stop: 0 }),
    () => rangeAxis('r', { start: 1e17, stop: 1e17 + 64, step: 1 }),
  ])('stops must increase: %s', (make) => expect(make).toThrow(/'r'.*increas/));

  test('they are ordinary axes', () => {
    const values = ndtest(time);
    expect(values.sel([0.3, 0.1]).toNested()).toEqual([3, 1]);
    expect(values.sum(time.by(6)).axis('time').labels).toEqual(['0:0.5', '0.6:1']);
    expect(values.sel('0.2:0.4').axis('time')).toBeInstanceOf(RangeAxis);
    expect(values.rename('time', 't').axis('t')).toMatchObject({ unit: 's', dt: 0.1 });
  });

  test('they broadcast when their stops match, whatever their kinds', () => {
    const range = ndtest(rangeAxis('x', { stop: 0.3, step: 0.1, unit: 's' }));
    const others = [
      arrayAxis('x', [0, 0.1, 0.2, 0.3]),
      mapAxis('x', { map: 'i / 10', length: 4 }),
      axis('x', [0, 0.1, 0.2, 0.3]),
      rangeAxis('x', { stop: 300, step: 100, unit: 'ms' }),
    ];
    for (const other of others) expect(ndtest(other).add(range).add(ndtest(other)).toNested()).toEqual([0, 3, 6, 9]);
    expect(() => range.add(ndtest(arrayAxis('x', [0, 0.1, 0.2, 0.31])))).toThrow(AxisError);
    expect(() => range.add(ndtest(rangeAxis('x', { stop: 0.3, step: 0.1, unit: 'm' })))).toThrow(/'s'.*'m'/);
  });

  test('they print as code', () => {
    expect(String(time.pad(2))).toBe("rangeAxis('time', { start: 0, stop: 1, step: 0.1, unit: 's' }).pad(2, 0)");
  });
});

describe('padding', () => {
  const padded = time.pad(2, 1);

  test('adds labels but leaves the ends, stops and indices alone', () => {
    expect(padded).toMatchObject({
      padLeft: 2,
      padRight: 1,
      length: 14,
      unpaddedLength: 11,
      x0: 0,
      xn: 1,
      t0: 0,
      tn: 1,
      dt: 0.1,
    });
    expect([padded.x0Index, padded.xnIndex, padded.labels[0]]).toEqual([0, 10, -0.2]);
    expect(padded.stops).toEqual(time.stops);
  });

  test('is at least what is asked, in counts, deltas or quantities', () => {
    expect(
      [time.pad(2).pad(3), time.pad(3).pad(2), time.pad(time.Delta(3)), time.pad(quantity(250, 'ms'))].map(
        (a) => a.padLeft,
      ),
    ).toEqual([3, 3, 3, 3]);
    const mapped = mapAxis('r', { map: '2 ** i', length: 2 });
    expect(mapped.pad(1, 1).labels).toEqual([0.5, 1, 2, 4]);
    expect(() => mapped.pad(quantity(1, 's'))).toThrow('range axis');
    expect(() => arrayAxis('r', [1, 2]).pad(1)).toThrow("can't be padded");
    expect(() => time.pad(0.5)).toThrow('whole number');
  });

  test('resize keeps the step and the padding, and moves index 0', () => {
    const resized = padded.resize({ start: 2, stop: 2.5 });
    expect(resized).toMatchObject({ x0: 2, xn: 2.5, dt: 0.1, padLeft: 2, padRight: 1, unit: 's' });
    expect(resized.valueAt(0)).toBe(2);
  });

  test('an axis index counts from x0, and a data index from the start of storage', () => {
    expect([padded.indexAt(0.3).plain, padded.indexAt(0.3).dataIndex, padded.index(0.3)]).toEqual([3, 5, 5]);
    expect(padded.valueAt(-1)).toBe(-0.1);
    expect(() => time.valueAt(-1)).toThrow(/-1.*time/);
    const values = ndtest(padded);
    expect([values.isel(1), values.sel(padded.Index(1)), values.sel(1)].map((value) => value.item())).toEqual([
      1, 3, 12,
    ]);
  });
});

describe('finding values', () => {
  test('a value matches within a millionth of the local spacing', () => {
    expect(time.indexAt(0.3 + 9e-8).plain).toBe(3);
    expect(() => time.indexAt(0.3 + 2e-7)).toThrow(/between the stops 0.3 and 0.4 of axis 'time'/);
    const uneven = arrayAxis('x', [0, 1e-3, 1000, 2000]);
    expect([uneven.has(1000 + 5e-4), uneven.has(1e-8)]).toEqual([true, false]);
  });

  test('round takes the nearest stop, and ties go right', () => {
    expect([0.24, 0.25, 0.35, -0.05].map((value) => time.pad(1).indexAt(value, { round: true }).plain)).toEqual([
      2, 3, 4, 0,
    ]);
    expect(() => time.indexAt(1.01, { round: true })).toThrow(/outside axis 'time'/);
  });

  test('interval gives a delta, on range axes only', () => {
    expect(
      [time.interval(0.3), time.interval(quantity(-2, 's')), time.interval(0.25, { round: true })].map((d) => d.plain),
    ).toEqual([3, -20, 3]);
    expect(() => time.interval(0.25)).toThrow(LabelError);
    expect(() => arrayAxis('x', [0, 1]).interval(1)).toThrow('range axis');
  });

  test('a value slice holds the stops between its bounds', () => {
    const held = (...bounds) =>
      ndtest(time)
        .sel(slice(...bounds))
        .toNested();
    expect([held(0.1, 0.3), held(0.15, 0.35), held(0.85, 7), held(2, 3), held(0.35, 0.15, -1)]).toEqual([
      [1, 2, 3],
      [2, 3],
      [9, 10],
      [],
      [3, 2],
    ]);
    expect(held(time.Index(1), quantity(200, 'ms'))).toEqual([1, 2]);
  });

  test('a slice of years is not taken for one of times', () => {
    expect(ndtest([time, 'year=2020..2023']).sel(slice(null, 2021)).shape).toEqual([11, 2]);
  });
});

describe('bins', () => {
  test('stops are centres', () => {
    const x = arrayAxis('x', [1, 2, 4]);
    expect(x).toMatchObject({
      centers: [1, 2, 4],
      edges: [0.5, 1.5, 3, 5],
      widths: [1, 1.5, 2],
      nbins: 3,
      limits: [0.5, 5],
    });
  });

  test('or edges', () => {
    const x = arrayAxis('x', [1, 2, 4], { align: 'edges' });
    expect(x).toMatchObject({ centers: [1.5, 3], edges: [1, 2, 4], widths: [1, 2], nbins: 2, limits: [1, 4] });
  });

  test('halfway may be measured on the transformed axis', () => {
    const options = { transform: 'log10', binRef: 'transformed' } as const;
    expect(arrayAxis('x', [1, 100], options).edges).toEqual(near([0.1, 10, 1000]));
    expect(arrayAxis('x', [1, 100], { ...options, align: 'edges' }).centers).toEqual(near([10]));
  });
});
