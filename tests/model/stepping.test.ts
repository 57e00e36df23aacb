import {
  ArgumentError,
  AxisError,
  AxisIndex,
  array,
  axis,
  calc,
  FormulaError,
  LimitError,
  ModelError,
  model,
  rangeAxis,
  sequence,
  stats,
  timeAxis,
  where,
  X,
} from 'ordinate';
import { describe, expect, test } from 'vitest';
import { nodeOf } from '../../engine/array/index.ts';
import { inOrder, isWide, sizeOf } from '../../engine/graph/index.ts';
import { unroll } from '../../engine/model/index.ts';
import { systemOf } from '../../engine/model/model.ts';
import { prepare } from '../../engine/model/plan.ts';
import { recordedOf } from '../../engine/model/record.ts';
import { graphOfRun } from '../../engine/model/run.ts';
import { settle } from '../../engine/model/setting.ts';
import { expectClose, mackeyGlass, modelOf, sir, steps, times, valuesOf } from './helpers.ts';

const counter = { init: 0, update: 'n[k-1] + 1' };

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

describe('rules', () => {
  test("a model's names hide functions and constants", async () => {
    const params = { exp: 2, pi: 3, neg: 1 };
    expect((await modelOf({ x: { update: '-exp * pi + neg' } }, { params, count: 0 }).run()).x.item()).toBe(-5);
    expect(() => modelOf({ x: { update: 'exp(1)' } }, { params })).toThrow(/'exp' is one of the model's names/);
  });

  test.each(['k', 't', 'dt'])('%s is reserved', (name) => {
    expect(() => modelOf({ n: counter }, { params: { [name]: 1 } })).toThrow(/reserved/);
    expect(() => modelOf({ [name]: { update: 1 } })).toThrow(/reserved/);
  });

  test('a function is traced once, on arrays with no time axis', async () => {
    const seen = [];
    const update = ({ x, rate, k, t, dt }) => {
      seen.push([k instanceof AxisIndex, ...[x.at(k.sub(1)), rate, t, dt].map((a) => a.axes.names.join())]);
      return x.at(k.sub(1)).add(rate);
    };
    const m = modelOf(
      { x: { init: array([0, 1], ['pop=a,b']), update } },
      { params: { rate: sequence(steps(2)) }, count: 2 },
    );
    expect((await m.run()).x.toNested()).toEqual([
      [0, 1],
      [1, 2],
      [3, 4],
    ]);
    await m.run({ params: { rate: sequence('run=0..2') }, dtype: 'float32' });
    expect(seen).toEqual([[true, 'pop', '', '', '']]);
  });

  test('functions see the axes of functions that are declared after them', async () => {
    let calls = 0;
    const average = ({ rate, k }) => {
      calls++;
      return rate.at(k).sum('pop').div(rate.at(k).size);
    };
    const m = modelOf({ average: { update: average }, rate: { update: ({ t }) => t.mul(array([1, 3], ['pop=a,b'])) } });
    expect(valuesOf((await m.run()).average)).toEqual([0, 2, 4, 6, 8, 10]);
    expect(calls).toBe(1);
  });

  test('k takes deltas and params, and is a number in arithmetic', async () => {
    const time = steps(4, 0.5);
    const { a, b, c } = await model({
      time,
      params: { lag: 1 },
      histories: {
        n: { past: '2 * t', update: ({ k }) => k },
        a: { update: ({ n, k }) => n.at(k.sub(time.interval(1))) },
        b: { update: ({ n, k, lag }) => n.at(k.sub(lag).sub(1)) },
        c: { update: ({ k }) => where(k.ge(3), calc`10 * ${k}`, k.plain) },
      },
    }).run();
    expect([a, b, c].map(valuesOf)).toEqual([
      [-2, -1, 0, 1, 2],
      [-2, -1, 0, 1, 2],
      [0, 1, 2, 30, 40],
    ]);
  });

  test("a traced value can't steer JavaScript", () => {
    const build = () => modelOf({ x: { update: ({ t }) => (t > 2 ? 1 : 0) } });
    expect(build).toThrow(/update of 'x'.*no value.*where/s);
  });

  test('init is a formula of the params, and past one of t too', async () => {
    const m = modelOf({ x: { init: '1 - a', past: 'a * t', update: 'x[k-3]' } }, { params: { a: 10 }, count: 3 });
    expect(valuesOf((await m.run()).x)).toEqual([-9, -20, -10, -9]);
    expect(() => modelOf({ x: { init: 'y[k]' }, y: { update: 1 } })).toThrow(/init of 'x'.*params alone/s);
  });

  test('an array past is matched by time label, in its own unit', async () => {
    const past = array([7, 8, 9, 99], [timeAxis({ start: -3000, stop: 0, step: 1000, unit: 'ms' })]);
    const build = (update) =>
      model({ time: timeAxis({ stop: 2, step: 1, unit: 's' }), histories: { x: { past, update } } });
    expect(valuesOf((await build('x[k-2]').run()).x)).toEqual([8, 9, 8]);
    expect(() => build('x[k-4]')).toThrow(/'x' is read at index -4.*covers 3 stops/);
  });

  test('axes are inferred through updates in any order, after those declared', async () => {
    const { total, x, y } = await modelOf(
      {
        total: { init: 0, update: "sum(x[k-1], 'pop')" },
        x: { init: 0, update: 'x[k-1] + drive' },
        y: { axes: [axis('trial=0..2')], update: 'x[k]' },
      },
      { params: { drive: array([1, 2], ['pop=a,b']) } },
    ).run();
    expect([total, x, y].map((a) => a.axes.names.join())).toEqual(['time', 'time,pop', 'time,trial,pop']);
    expect(valuesOf(total)).toEqual([0, 0, 3, 6, 9, 12]);
  });

  test('a sum of 5,000 terms and names such as __proto__ work', async () => {
    const params = JSON.parse('{ "__proto__": 1 }');
    const m = modelOf({ constructor: { update: times(5000, () => '__proto__').join('+') } }, { params, count: 1 });
    expect(valuesOf((await m.run({ backend: 'js' })).get('constructor'))).toEqual([5000, 5000]);
  });
});

describe('dtype', () => {
  const mixed = modelOf(
    {
      n: { init: 1, update: 'n[k-lag] + sum(weights > 1) + where(n[k-1] > 3, 1, 0) + mean(n[k-1] * weights > 9)' },
      m: {
        update: ({ n, k }) =>
          n
            .at(k)
            .mul(array([1, 2], ['age=0..1']))
            .mul(X.age)
            .sum(),
      },
      input: { data: sequence(steps(5)) },
      count: { update: 'poisson(input[k])' },
    },
    { params: { weights: array([1, 2], ['age=0..1']), lag: 2 } },
  );

  test.each(['float64', 'float32'])('every history is %s, whatever its parts', async (dtype) => {
    const run = await mixed.run({ dtype });
    expect(run.values().map((a) => a.dtype)).toEqual(times(4, () => dtype));
    expect(valuesOf(run.n)).toEqual([1, 2, 2, 3, 3, 4]);
    expect(valuesOf(run.m)).toEqual([2, 4, 4, 6, 6, 8]);
  });

  test('a float32 run has no 64-bit node', () => {
    const { histories } = unroll(mixed.extend({ histories: { input: { update: 'k' } } }), { dtype: 'float32' });
    const nodes = inOrder(Object.values(histories).map((a) => nodeOf(a)));
    expect(nodes.filter((node) => isWide(node.dtype))).toEqual([]);
  });

  test('a history may declare its own', async () => {
    const { n, isOdd, fine } = await modelOf({
      n: { ...counter, dtype: 'int32' },
      isOdd: { dtype: 'bool', update: 'n[k] % 2' },
      fine: { dtype: 'float64', init: 0.1, update: 'fine[k-1] + 1e-10' },
    }).run({ dtype: 'float32' });
    expect([n.dtype, isOdd.dtype, fine.dtype]).toEqual(['int32', 'bool', 'float64']);
    expect(isOdd.toNested()).toEqual([false, true, false, true, false, true]);
    expectClose(
      fine,
      times(6, (k) => 0.1 + k * 1e-10),
      1e-15,
    );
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

describe('sweeps', () => {
  const scales = array([1, 2, 3], ['run=a,b,c']);

  test('an added axis reaches only what depends on it, index 0 included', async () => {
    const m = modelOf({ n: counter, x: { init: 1, update: 'x[k-1] * a' } }, { params: { a: 1 }, count: 1 });
    const { n, x } = await m.run({ params: { a: scales } });
    expect(n.axes.names).toEqual(['time']);
    expect(x.toNested()).toEqual([
      [1, 1, 1],
      [1, 2, 3],
    ]);
    expect(valuesOf((await m.run()).x)).toEqual([1, 1]);
  });

  test.each([
    'x[k-1] / sum(a * x[k-1])',
    'mean(a) + max(a * x[k-1])',
    'cumsum(a * x[k-1])',
    'isel(a * x[k-1], 0)',
    "sumBy(a * x[k-1], 'pop')",
    "set(x[k-1], 'e', a)",
    'W @ (a * x[k-1])',
  ])('members never mix in %s', async (update) => {
    const W = array(
      [
        [1, 2],
        [3, 4],
      ],
      ['pop=e,i', 'src=e,i'],
    );
    const m = modelOf({ x: { init: array([1, 2], ['pop=e,i']), update } }, { params: { a: 1, W } });
    const { x } = await m.run({ params: { a: scales } });
    expect(x.axes.names).toEqual(['time', 'pop', 'run']);
    for (const [i, run] of ['a', 'b', 'c'].entries())
      expectClose(x.sel({ run }), (await m.run({ params: { a: i + 1 } })).x);
  });

  test("a bare label means the model's own axis, though a sweep has it too", async () => {
    const m = modelOf(
      { x: { update: 'sel(a * w, 1)' } },
      { params: { a: 1, w: array([5, 7], ['age=0..1']) }, count: 0 },
    );
    const { x } = await m.run({ params: { a: sequence('run=0..2') } });
    expect([x.toNested(), x.axis('run').labels]).toEqual([[[0, 7, 14]], [0, 1, 2]]);
  });

  test('an anonymous axis is not taken for an added one, or for the past', async () => {
    const w = array([1, 10, 100]);
    const m = modelOf({ x: { past: 't * w', update: 'a * x[k-2]' } }, { params: { a: 1, w }, count: 0 });
    const { x } = await m.run({ params: { a: scales } });
    expect(x.isel({ time: 0 }).toNested()).toEqual([1, 10, 100].map((w) => [-2 * w, -4 * w, -6 * w]));
  });

  test("an axis of the model's own is no sweep", async () => {
    const m = modelOf({ x: { update: 'sum(a * w)' } }, { params: { a: 1, w: array([1, 2], ['pop=e,i']) }, count: 0 });
    expect((await m.run({ params: { a: array([10, 100], ['pop=e,i']) } })).x.item()).toBe(210);
  });

  test('other params, seeds and lags compile nothing', async () => {
    const m = mackeyGlass.extend({ params: { gain: 1 }, histories: { y: { update: 'gain * x[k] * uniform()' } } });
    const run = (gain, lag, seed) => m.run({ params: { gain: scales.mul(gain), lag }, seed, backend: 'wasm' });
    await run(1.5, 9, 1);
    const { compiles } = await stats();
    await run(2.5, 14, 2);
    expect((await stats()).compiles).toBe(compiles);
  });
});

describe('record', () => {
  test('a result holds what is recorded and nothing else', async () => {
    const m = modelOf({
      n: counter,
      a: { update: 'n[k]' },
      b: { update: 'n[k]' },
      input: { data: sequence(steps(5)) },
    });
    const run = await m.run({ record: { a: { every: 2 }, b: 'last', input: { every: 5 } } });
    expect(run.keys()).toEqual(['a', 'b', 'input']);
    expect(run.values().map((a) => a.toNested())).toEqual([[0, 2, 4], 5, [0, 5]]);
    expect(run.a.axis('time').labels).toEqual([0, 2, 4]);
  });

  test('a recording that would not fit is refused at once, with its size', async () => {
    const huge = sir.extend({ time: steps(1e6) });
    const params = { beta: sequence('run=0..9999') };
    await expect(huge.run({ params })).rejects.toThrow(/240 GB.*record/s);
    await expect((await huge.start({ params })).advance({ to: 1e6 })).rejects.toThrow(LimitError);
  });

  test("with 'last', memory is the same for 1e4 and 1e7 steps", async () => {
    const measured = async (count) => {
      const m = modelOf({ n: { init: 0, update: 'n[k-10] + 10' } }, { count });
      const record = { n: 'last' };
      const { arrays } = graphOfRun(prepare(settle(systemOf(m), {})), recordedOf(systemOf(m), record));
      const held = inOrder([nodeOf(arrays[0])]).reduce((sum, node) => sum + sizeOf(node.shape), 0);
      const before = await stats();
      expect((await m.run({ record, backend: 'wasm' })).n.item()).toBe(count);
      const after = await stats();
      return [held, after.uploadedBytes - before.uploadedBytes, after.downloadedBytes - before.downloadedBytes];
    };
    expect(await measured(1e7)).toEqual(await measured(1e4));
  });
});

describe('bad input', () => {
  const failure = (build) => {
    try {
      build();
    } catch (error) {
      return error;
    }
  };

  test("a formula's fault names its history, field and place", () => {
    const unknown = failure(() => modelOf({ x: { init: 1, update: 'x[k-1] * rte' } }, { params: { rate: 1 } }));
    expect(unknown).toBeInstanceOf(FormulaError);
    expect(unknown.message).toMatch(/update of 'x'.*Did you mean 'rate'.*column 10/s);
    expect(unknown).toMatchObject({ history: 'x', field: 'update', span: { start: 9, end: 12 } });
    expect(failure(() => modelOf({ x: { past: '1 + * 2' } }))).toMatchObject({ field: 'past', span: { start: 4 } });

    const params = { a: array([1], [axis('pop', ['e'])]), b: array([1], [axis('pop', ['i'])]) };
    const mismatch = failure(() => modelOf({ x: { update: '1 + a * b' } }, { params }));
    expect(mismatch).toBeInstanceOf(AxisError);
    expect(mismatch).toMatchObject({ history: 'x', span: { start: 6, end: 7 } });
  });

  test.each([
    [{ x: { init: 1, update: 'x + 1' } }, /x\[k-1\] or x\[k\]/],
    [{ x: { init: 1, update: ({ x }) => calc`${x} + 1` } }, /x\.at\(k\.sub\(1\)\)/],
    [{ x: { update: ({ tt }) => tt } }, /no param, history or kernel 'tt'/],
    [{ x: { update: () => {} } }, /must return/],
    [{ x: { updat: '1' } }, /'x'.*Did you mean 'update'/],
    [{ x: { update: '1', data: sequence(steps(5)) } }, /update or data/],
    [{ x: { update: [1] } }, /a number, an array, a formula or a function/],
    [{ x: { init: sequence(steps(5)) } }, /init of 'x'.*axis 'time'/],
    [{ x: { update: () => sequence(steps(5)) } }, /update of 'x'.*axis 'time'/],
    [{}, /at least one/],
  ])('%o', (histories, message) => {
    expect(() => modelOf(histories)).toThrow(message);
  });

  test.each([
    [{ params: { betta: 1 } }, /no param 'betta'.*Did you mean 'beta'/],
    [{ params: { beta: '1' } }, /param 'beta' must be a number/],
    [{ record: { J: 'last' } }, /no history 'J'/],
    [{ record: { I: 'first' } }, /'all', 'last'/],
    [{ record: { I: { every: 0 } } }, ArgumentError],
    [{ init: { J: 1 } }, /no history 'J'/],
    [{ dtype: 'int32' }, /dtype/],
    [{ seed: 0.5 }, /seed/],
    [{ parms: {} }, /Did you mean 'params'/],
    [{ params: { beta: sequence('run=0..1'), gamma: sequence('run=0..2') } }, AxisError],
  ])('run(%o)', async (options, error) => {
    await expect(sir.run(options)).rejects.toThrow(error);
  });

  test('a history with no rule is named when it is needed', async () => {
    await expect(modelOf({ x: { init: 1 } }).run()).rejects.toThrow(/'x' has no update/);
  });

  test.each(['js', 'wasm'])(
    'checkFinite names the first history and step to turn non-finite, on %s',
    async (backend) => {
      const m = model({
        time: rangeAxis('day', { stop: 5, step: 0.5 }),
        params: { end: 100 },
        histories: { effect: { update: 'cause[k] + 1' }, cause: { update: 'sqrt(end - k)' } },
      });
      const options = { params: { end: array([100, 6, 8], ['run=a,b,c']) }, record: { effect: 'last' }, backend };
      const fault = { history: 'cause', index: 7, time: 3.5, message: expect.stringContaining('day 3.5') };
      await expect(m.run({ ...options, checkFinite: true })).rejects.toMatchObject(fault);
      await expect((await m.start({ ...options, checkFinite: true })).advance({ to: 5 })).rejects.toMatchObject(fault);
      await expect(m.run({ params: { end: -1 }, checkFinite: true })).rejects.toMatchObject({ index: 0 });
      expect((await m.run({ checkFinite: true })).keys()).toHaveLength(2);
      expect(valuesOf((await m.run(options)).effect)[1]).toBeNaN();
    },
  );
});
