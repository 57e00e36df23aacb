import { array, axis, checkedArray, checkedParameters, exponentialKernel, model, sequence, session } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { expectClose, mackeyGlass, modelOf, sir, steps, times, valuesOf } from './helpers.ts';

describe('checked params', () => {
  const pop = axis('pop=e,i');
  const positive = {
    '~standard': {
      version: 1,
      vendor: 'test',
      validate: (value) => (value > 0 ? { value } : { issues: [{ message: 'must be positive' }] }),
    },
  };
  const Params = checkedParameters({ rate: positive, weights: checkedArray([pop]) });
  const m = modelOf({ x: { update: 'rate * weights' } }, { params: Params({ rate: 2, weights: 1 }), count: 0 });

  test('apply to every override, and name the param', async () => {
    expect((await m.run({ params: { weights: 3 } })).x.toNested()).toEqual([[6, 6]]);
    await expect(m.run({ params: { rate: -1 } })).rejects.toThrow(/rate.*must be positive/s);
    await expect(m.start({ params: { weights: sequence('run=0..2') } })).rejects.toThrow(/weights/);
    const sim = await m.start();
    expect(() => sim.setParams({ rate: 0 })).toThrow(/rate/);
    expect(() => m.extend({ params: { rate: 0 } })).toThrow(/rate/);
  });

  test('outlive extend and composition', async () => {
    const whole = model({ submodels: { cell: m.extend({ params: { other: 1 } }) } });
    await expect(whole.run({ params: { 'cell.rate': -1 } })).rejects.toThrow(/rate/);
    expect((await whole.run({ params: { 'cell.other': -1 } })).keys()).toEqual(['cell.x']);
  });
});

test('a session serves as params', async () => {
  expectClose((await sir.run({ params: session({ beta: 0.5 }) })).I, (await sir.run({ params: { beta: 0.5 } })).I);
});

test('extend adds and replaces entries, and leaves the original alone', async () => {
  const base = modelOf(
    { x: { update: 'a' }, y: { update: 'convolve(x, K)' } },
    { params: { a: 1 }, kernels: { K: exponentialKernel({ height: 0, decay: 1 }) } },
  );
  const wider = base.extend({
    time: steps(1),
    params: { a: 2, b: 3 },
    kernels: { K: exponentialKernel({ decay: 1 }) },
    histories: { x: { update: 'a * b' }, z: { update: ({ x, k }) => x.at(k).neg() } },
  });
  expect([wider.histories, wider.params, wider.time.length]).toEqual([['x', 'y', 'z'], { a: 2, b: 3 }, 2]);
  const { y, z } = await wider.run();
  expectClose([...valuesOf(y), ...valuesOf(z)], [0, 6 / Math.E, -6, -6]);
  expect(valuesOf((await base.run()).y)).toEqual(times(6, () => 0));
  expect(() => base.extend({ params: { x: 1 } })).toThrow(/'x' is given to two things/);
});

describe('submodels', () => {
  const source = modelOf({ xi: { init: 0, update: 'xi[k-1] + slope' } }, { params: { slope: 1 } });
  const cell = modelOf(
    { drive: {}, v: { init: 0, update: ({ v, drive, gain, k }) => v.at(k.sub(1)).add(drive.at(k).mul(gain)) } },
    { params: { gain: 1 } },
  );
  const whole = model({
    submodels: { source, cell },
    connect: { 'cell.drive': 'source.xi' },
    histories: { out: { update: 'cell.v[k] * cell.gain + cell.drive[k]' } },
  });

  test('names take a prefix, in formulas, params and record alike', async () => {
    expect(whole.histories).toEqual(['source.xi', 'cell.v', 'out']);
    const run = await whole.run({ params: { 'cell.gain': 2 }, record: { 'cell.v': 'all', out: 'last' } });
    expect(valuesOf(run['cell.v'])).toEqual([0, 2, 6, 12, 20, 30]);
    expect(run.out.item()).toBe(65);
  });

  test('a connected input is the other history itself', async () => {
    const sim = await whole.start();
    expect(sim.history('cell.drive')).toBe(sim.history('source.xi'));
    expect((await whole.run({ record: { 'cell.drive': 'last' } }))['cell.drive'].item()).toBe(5);
  });

  test('a param can be connected, and models nest', async () => {
    const outer = model({ submodels: { whole, other: source }, connect: { 'other.slope': 'whole.cell.drive' } });
    expect(valuesOf((await outer.run())['other.xi'])).toEqual([0, 1, 3, 6, 10, 15]);
  });

  test('copies have their own draws, and keep their methods and kernels', async () => {
    const part = modelOf(
      { z: { update: 'normal()' }, x: { init: 1, derivative: '-convolve(x, K) / 2' } },
      { method: 'rk4', params: { tau: 1 }, kernels: { K: exponentialKernel({ decay: 'tau' }) } },
    );
    const run = await model({ submodels: { a: part, b: part } }).run({ params: { 'b.tau': 2 } });
    expect(run['a.z'].eq(run['b.z']).any().item()).toBe(false);
    expectClose(run['a.x'], (await part.run()).x);
    expectClose(run['b.x'], (await part.run({ params: { tau: 2 } })).x);
  });

  test.each([
    [{ submodels: { source, sir } }, /'sir' has the step 0.5/],
    [{ submodels: { source, cell: {} } }, /'cell' must be a model/],
    [{ submodels: { source, cell }, connect: { 'cell.driv': 'source.xi' } }, /Did you mean 'cell.drive'/],
    [{ submodels: { source, cell }, connect: { 'cell.drive': 'source.x' } }, /Did you mean 'source.xi'/],
    [{ submodels: { source, cell }, connect: { 'cell.v': 'source.xi' } }, /'cell.v' is computed/],
    [{ submodels: { cell }, connect: { 'cell.drive': 'cell.v' } }, /cycle/],
  ])('bad input %#', (spec, message) => {
    expect(() => model(spec)).toThrow(message);
  });
});

describe('init in the options', () => {
  test('replaces init, and past where that was left to default', async () => {
    const m = modelOf(
      { a: { init: 1, update: 'a[k-2]' }, b: { init: 1, past: 7, update: 'b[k-2]' }, c: { update: 'k' } },
      { count: 2 },
    );
    const init = { a: 5, b: 5, c: 5 };
    expect((await m.run({ init })).values().map(valuesOf)).toEqual([
      [5, 5, 5],
      [5, 7, 5],
      [5, 1, 2],
    ]);
    expect((await (await m.start({ init })).at('a', { index: 1 })).item()).toBe(5);
  });

  test('can add an axis to sweep', async () => {
    const { R } = await sir.run({ init: { I: array([0.01, 0], ['seeded=yes,no']) } });
    expectClose(R.sel('yes'), (await sir.run()).R);
  });
});

describe('stationary', () => {
  test('is fit to be init, delays included', async () => {
    const init = await mackeyGlass
      .extend({ histories: { x: { init: 1.4, derivative: '0.2 * x[k-lag] / (1 + x[k-lag] ** 10) - 0.1 * x' } } })
      .stationary();
    expectClose(init.x, [1], 1e-10);
    const rest = await sir.stationary();
    expect(rest.keys()).toEqual(['S', 'I']);
    expectClose(
      (await sir.run({ init: rest })).S,
      times(201, () => rest.S.item()),
      1e-8,
    );
  });

  test('has draws at their means, inputs at index 0, and kernels full', async () => {
    const m = modelOf(
      {
        input: { data: sequence(steps(5), { initial: 2 }) },
        x: {
          init: 0,
          update: '0.5 * x[k-1] + input[k-1] + normal() + uniform() + poisson(a) + binomial(4, 0.25) + bernoulli(0.5)',
        },
        y: { init: 0, update: 'convolve(x, K) - y[k-3]' },
      },
      { params: { a: 1 }, kernels: { K: exponentialKernel({ decay: 2 }) } },
    );
    const { x, y } = await m.stationary({ params: { a: 3 } });
    expectClose([x.item(), y.item()], [14, 7 / Math.expm1(0.5)], 1e-10);
  });

  test('is sought from init, may be unstable, and sweeps', async () => {
    const well = modelOf({ x: { init: 0.3, update: 'x[k-1] + 0.01 * (x[k-1] - x[k-1] ** 3)' } });
    expectClose((await well.stationary()).x, [1], 1e-10);
    expectClose((await well.stationary({ init: { x: -0.1 } })).x, [-1], 1e-10);

    const logistic = modelOf(
      { x: { init: 0.2, update: 'r * x[k-1] * (1 - x[k-1])' }, other: { init: 0, update: '1 + other[k-1] / 2' } },
      { params: { r: 2 } },
    );
    const { x, other } = await logistic.stationary({ params: { r: array([2.5, 3.7], ['run=a,b']) } });
    expectClose(x, [0.6, 1 - 1 / 3.7], 1e-10);
    expectClose(other, [2], 1e-10);
  });

  test('finds the centre of a limit cycle', async () => {
    const m = model({
      time: steps(1, 0.01),
      histories: {
        x: { init: 1.2, derivative: '1 + x ** 2 * y - 4 * x' },
        y: { init: 2, derivative: '3 * x - x ** 2 * y' },
      },
    });
    const { x, y } = await m.stationary();
    expectClose([x.item(), y.item()], [1, 3], 1e-9);
  });

  test('finds a large stable state', async () => {
    const m = modelOf(
      { u: { init: 0, update: '0.9 * u[k-1] + source' } },
      { params: { source: sequence('x=0..999') } },
    );
    expectClose(
      (await m.stationary({ backend: 'wasm' })).u,
      times(1000, (i) => 10 * i),
      1e-9,
    );
  });

  test.each(['x[k-1] + 1', 'x[k-1] + 1e-3 * (1 + x[k-1] ** 2)', 'sqrt(x[k-1] - 5)'])(
    'throws for %s',
    async (update) => {
      await expect(modelOf({ x: { init: 1, update } }).stationary()).rejects.toThrow(/No stationary state.*'x'/);
    },
  );
});
