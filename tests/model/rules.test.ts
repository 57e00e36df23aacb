import { AxisIndex, array, axis, calc, model, modelFromJSON, sequence, timeAxis, where, X } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { nodeOf } from '../../engine/array/index.ts';
import { inOrder, isWide } from '../../engine/graph/index.ts';
import { unroll } from '../inference/support.ts';
import { counter, expectClose, modelOf, steps, times, valuesOf } from './helpers.ts';

describe('rules', () => {
  test("a model's names hide functions and constants", async () => {
    const params = { exp: 2, pi: 3, neg: 1 };
    expect((await modelOf({ x: { update: '-exp * pi + neg' } }, { params, count: 0 }).run()).x.item()).toBe(-5);
    expect((await modelOf({ x: { update: 'exp(exp)' } }, { params, count: 0 }).run()).x.item()).toBe(Math.exp(2));
  });

  test('they hide k, t, dt and the keywords too, but k is the step in brackets and time() the time', async () => {
    const histories = { t: { init: 'dt', update: 't[k-1] + k * time() + true' } };
    const m = modelOf(histories, { params: { k: 10, dt: 7, true: 100 }, count: 2 });
    for (const each of [m, modelFromJSON(JSON.stringify(m))])
      expect(valuesOf((await each.run()).t)).toEqual([7, 117, 237]);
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
  });

  test('init reads other histories at index 0, as the call leaves them', async () => {
    const m = modelOf({
      x: { init: '2 * y + z[k]', update: 'x[k-2]' },
      y: { update: 'z[k] + 1' },
      z: { init: ({ w }) => w.add(3), update: 'z[k-1]' },
      w: { data: sequence(steps(5)) },
    });
    expect(valuesOf((await m.run()).x)).toEqual([11, 11, 11, 11, 11, 11]);
    const { x } = await m.run({ init: { z: array([0, 1], ['run=a,b']) }, record: { x: 'last' } });
    expect(valuesOf(x)).toEqual([2, 5]);
    expect(() => modelOf({ x: { init: 'y[k-1]' }, y: { init: 1 } })).toThrow(/init of 'x'.*index 0/s);
    expect(() => modelOf({ x: { init: 'y' }, y: { update: 'x[k]' } })).toThrow(/cycle: 'x' needs 'y' needs 'x'/);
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
