import { array, axis, LimitError, ModelError, model, sequence, timeAxis } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { counter, expectClose, mackeyGlass, modelOf, sir, steps, times, valuesOf } from './helpers.ts';

describe('time', () => {
  test('results carry any evenly spaced axis, t is its label and dt its spacing', async () => {
    const years = axis('year', [2020, 2025, 2030]);
    const m = model({ time: years, histories: { x: { update: 't + dt / 10' } } });
    const { x } = await m.run();
    expect(x.axis(0)).toBe(years);
    expect(valuesOf(x)).toEqual([2020.5, 2025.5, 2030.5]);
    expect((await (await m.start()).at('x', { time: 2025 })).item()).toBe(2025.5);
  });

  test('results have no padding', async () => {
    const { n } = await model({ time: steps(2).pad(3), histories: { n: counter } }).run();
    expect(n.axis(0).labels).toEqual([0, 1, 2]);
  });

  test('one stop is a run of no steps', async () => {
    expect(valuesOf((await modelOf({ n: counter }, { count: 0 }).run()).n)).toEqual([0]);
  });

  test.each([axis('t=a,b'), axis('year', [1, 2, 4]), axis('year', [3, 2, 1])])('%s is refused', (time) => {
    expect(() => model({ time, histories: { n: counter } })).toThrow(/evenly spaced/);
  });

  test.each([0.1, 0.7, 0.001, 1 / 3])('in float32 t is the float64 time rounded, at a step of %d', async (step) => {
    const m = model({ time: steps(4000, step), histories: { x: { update: 't' } } });
    const { x } = await m.run({ dtype: 'float32', backend: 'wasm' });
    expectClose(
      x,
      times(4001, (k) => Math.fround(k * step)),
      1.2e-7,
    );
    const whole = times(4001, (k) => k).filter((k) => Number.isInteger(k * step));
    expect(whole.map((k) => x.dataSync()[k])).toEqual(whole.map((k) => k * step));
  });
});

describe('lags', () => {
  const echo = modelOf({ n: { past: 't', update: 'k' }, y: { update: 'n[k-lag]' } }, { params: { lag: 1 }, count: 40 });

  test.each([0, 1, 2, 7, 8, 33, 100])('a param lag of %d', async (lag) => {
    expect(valuesOf((await echo.run({ params: { lag } })).y)).toEqual(times(41, (k) => k - lag));
  });

  test.each([2, 4, 5, 8])('a fixed lag of %d', async (lag) => {
    const { y } = await echo.extend({ histories: { y: { update: `n[k-${lag}] + 100 * n[k-1]` } } }).run();
    expect(valuesOf(y)).toEqual(times(41, (k) => k - lag + 100 * (k - 1)));
  });

  test.each(['js', 'wasm'])('an array of lags is a sweep of delays, on %s', async (backend) => {
    const lags = [0, 3, 17];
    const { y, n } = await echo.run({ params: { lag: array(lags, ['delay=a,b,c']) }, backend });
    expect(y.toNested()).toEqual(times(41, (k) => lags.map((lag) => k - lag)));
    expect(n.axes.names).toEqual(['time']);

    const { x } = await mackeyGlass.run({ params: { lag: array([5, 34], ['delay=a,b']) }, backend });
    expectClose(x.sel('b'), (await mackeyGlass.run({ params: { lag: 34 }, backend })).x);
  });

  test('a lag may be calculated from the params and dt', async () => {
    const m = model({
      time: steps(4, 0.1),
      params: { tau: 0.3 },
      histories: { x: { init: 1, past: 0, update: 'x[k - tau / dt]' } },
    });
    expect(valuesOf((await m.run({ dtype: 'float32' })).x)).toEqual([1, 0, 0, 1, 0]);
    await expect(m.run({ params: { tau: 0.25 } })).rejects.toThrow(/lag of 'x' is a whole number of steps, not 2.5/);
  });

  test('without init or past, index 0 may be read but nothing left of it', async () => {
    const histories = (y) => ({ x: { update: 'k + 1' }, y });
    expect(valuesOf((await modelOf(histories({ init: 9, update: 'x[k-1]' })).run()).y)).toEqual([9, 1, 2, 3, 4, 5]);
    expect(() => modelOf(histories({ update: 'x[k-1]' }))).toThrow(/update of 'y'.*'x'.*neither init nor past/s);
    expect(() => modelOf(histories({ init: 9, update: 'x[k-2]' }))).toThrow(ModelError);
  });

  test('the future, a cycle and a fixed index are refused', async () => {
    expect(() => modelOf({ x: { init: 0, update: 'x[k+1]' } })).toThrow(/x\[k\+1\] lies in the future/);
    expect(() => modelOf({ x: { init: 0, update: 'x[k]' } })).toThrow(/x\[k\] needs x\[k\]/);
    expect(() => modelOf({ a: { update: 'b[k]' }, b: { update: 'c[k]' }, c: { update: 'a[k]' } })).toThrow(
      /a\[k\] needs b\[k\] needs c\[k\] needs a\[k\]/,
    );
    expect(() => modelOf({ x: { init: 0, update: 'x[3]' } })).toThrow(/k minus a lag/);
    expect(() => modelOf({ x: { init: 0, update: 'x[k - t]' } })).toThrow(/A lag depends/);
    await expect(echo.run({ params: { lag: -1 } })).rejects.toThrow(/future/);
    await expect(mackeyGlass.run({ params: { lag: 0 } })).rejects.toThrow(/cycle/);
    await expect(echo.run({ params: { lag: 1e12 } })).rejects.toThrow(LimitError);
  });
});

describe('inputs', () => {
  test('data and params are matched by time label, wherever the axis stands', async () => {
    const values = sequence('year=2018..2024')
      .add(array([0, 10], ['pop=a,b']))
      .transpose('pop', 'year');
    const { x } = await model({
      time: 'year=2020..2022',
      params: { p: values },
      histories: { input: { data: values }, x: { update: 'input[k] + p' } },
    }).run();
    expect(x.toNested()).toEqual([
      [4, 24],
      [6, 26],
      [8, 28],
    ]);
  });

  test("the padding of an input's axis is its past", async () => {
    const m = modelOf({ input: { data: sequence(steps(2).pad(1)) }, x: { update: 'input[k-1]' } }, { count: 2 });
    expect((await m.run()).values().map(valuesOf)).toEqual([
      [1, 2, 3],
      [0, 1, 2],
    ]);
  });

  test('a stop that they lack, or a unit that does not convert, is named', async () => {
    const short = sequence(steps(3));
    expect(() => modelOf({ input: { data: short } })).toThrow(/data of 'input'.*no value at time 4/);
    await expect(sir.run({ params: { beta: short } })).rejects.toThrow(/param 'beta' has no value at time 0.5/);
    const data = sequence(timeAxis({ stop: 3, step: 1, unit: 'm' }));
    const time = timeAxis({ stop: 3, step: 1, unit: 's' });
    expect(() => model({ time, histories: { input: { data } } })).toThrow(/'input'.*'m'.*convert/);
  });
});
