/** Inputs that once gave a wrong number, or cost far too much. */
import { array, exponentialKernel, LimitError, model, sequence, stats } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { nodeOf } from '../../engine/array/index.ts';
import { inOrder } from '../../engine/graph/index.ts';
import { unroll } from '../inference/support.ts';
import { expectClose, modelOf, steps, times, valuesOf } from './helpers.ts';

const endOf = async (spec, options) => (await model(spec).run({ record: { x: 'last' }, ...options })).x;

describe.each(['euler', 'heun', 'rk4', 'adaptive'])('under %s', (method) => {
  const time = steps(20, 0.1);
  const pulse = sequence(time).eq(5);

  test.each([
    ['a spike train', { s: { kind: 'spiketrain', update: 't == 0.5' } }, 's'],
    ['a spike train at a lag', { s: { kind: 'spiketrain', past: 0, data: pulse } }, 's[k-3]'],
    ['a rule in k', { s: { update: 'k == 5' } }, 's'],
    ['k itself', {}, '(k == 5)'],
  ])('%s delivers a whole impulse', async (_, histories, impulse) => {
    const x = { init: 0, derivative: `${impulse} / dt` };
    expectClose(await endOf({ time, method, histories: { ...histories, x } }, { backend: 'js' }), [1], 1e-9);
  });
});

test.each([steps(995, 0.1), array([0, 0, 0, 0], [['time', [0.1, 0.2, 0.3, 0.4]]]).axis(0)])(
  'in a derivative, t at a stop is its label to the last bit',
  async (time) => {
    const params = { label: array(time.labels, [time]) };
    const histories = { x: { init: 0, derivative: 't == label' }, y: { update: 't == label' } };
    const { x, y } = await model({ time, params, histories }).run();
    expectClose(x.isel(-1), [time.labels.at(-1) - time.labels[0]]);
    expect(y.min().item()).toBe(1);
  },
);

describe('checkFinite', () => {
  const params = { I: array([0, 1], ['a=p,q']), N: array([1, 2], ['a=p,q']) };
  const empty = array(
    [
      [1, 2],
      [0, 2],
    ],
    ['case=full,empty', 'a=p,q'],
  );

  test.each(['sum', 'mean', 'max'])('sees a NaN that %s skips, and names the member', async (name) => {
    const spec = { time: steps(3), params, histories: { x: { update: `${name}(I / N * (1 + t))` } } };
    expect(valuesOf(await endOf(spec, { params: { N: empty } })).every(Number.isFinite)).toBe(true);
    await expect(endOf(spec, { params: { N: empty }, checkFinite: true })).rejects.toThrow(
      /'x'.*index 0.*case 'empty'/,
    );
  });

  test('leaves alone a sum that was made outside the model', async () => {
    const total = array([1, NaN], ['a=p,q']).sum();
    const spec = { time: steps(1), params: { p: total }, histories: { x: { update: ({ p }) => p.add(total) } } };
    expect((await endOf(spec, { checkFinite: true })).item()).toBe(2);
  });
});

test.each([
  ['a slow rate', 1e-4, { init: 1, derivative: '1e-6 * (2 - x)' }, 1e-12],
  ['a tiny step', 1e-15, { init: 1, derivative: '4 - x ** 2' }, 1e-12],
  ['a slow update', 1e-4, { init: 1, update: 'x[k-1] + dt * 1e-6 * (2 - x[k-1])' }, 1e-5],
  ['a root at its start', 0.1, { init: 0, derivative: 'sqrt(2) - sqrt(x)' }, 1e-12],
])('stationary converges for %s', async (_, step, x, tolerance) => {
  expectClose((await model({ time: steps(10, step), histories: { x } }).stationary()).x, [2], tolerance);
});

describe('a change in mid-run', () => {
  const adding = modelOf(
    { x: { init: 0, update: 'x[k-1] + a' }, e: { update: 'uniform()' } },
    { params: { a: 1 }, count: 99 },
  );

  test('waits behind the advances that were asked for before it', async () => {
    const [eager, patient] = [await adding.start({ seed: 1 }), await adding.start({ seed: 1 })];
    const first = eager.advance({ steps: 10 });
    eager.setParams({ a: 5 }, { clear: false });
    eager.reseed(2);
    expect(() => eager.setParams({ b: 1 })).toThrow(/no param 'b'/);
    await Promise.all([first, eager.advance({ steps: 10 })]);
    await patient.advance({ steps: 10 });
    patient.reseed(2);
    await patient.advance({ steps: 10 });
    expect([eager.current('x').item(), eager.seed]).toEqual([60, 2]);
    expectClose(await eager.read('e'), await patient.read('e'), 0);
  });

  test('that turns out to be impossible rejects the next request', async () => {
    const m = modelOf({ x: { init: 0, update: 'x[k-lag] + 1' } }, { params: { lag: 1 }, count: 9999 });
    const sim = await m.start({ record: { x: 'last' }, backend: 'wasm' });
    sim.advance({ steps: 9000 });
    sim.setParams({ lag: 8000 }, { clear: false });
    await expect(sim.advance({ steps: 1 })).rejects.toThrow(/no longer has index/);
    await sim.advance({ steps: 1 });
    expect(sim.current('x').item()).toBe(9001);
  });

  test("of an exponential kernel's decay keeps the sum so far, and lets it fade at the new rate", async () => {
    const histories = { s: { kind: 'spiketrain', past: 0, update: 'k == 0' }, y: { update: 'convolve(s, K)' } };
    const sim = await modelOf(histories, {
      params: { tau: 2 },
      kernels: { K: exponentialKernel({ decay: 'tau' }) },
    }).start();
    await sim.advance({ steps: 3 });
    sim.setParams({ tau: 4 }, { clear: false });
    await sim.advance({ steps: 1 });
    expectClose(sim.current('y'), [Math.exp(-2 / 2 - 2 / 4)]);
  });
});

describe('a long lag', () => {
  const long = modelOf(
    {
      x: { past: 'sin(t)', update: '0.5 * x[k-lag] + 0.25 * x[k-2]' },
      y: { init: 0, derivative: 'x[k-70000] - y', method: 'heun' },
    },
    { params: { lag: 66_000 }, count: 71_000 },
  );

  test.each([false, true])('costs a short advance nothing (resident: %s)', async (resident) => {
    const options = { record: { x: { every: 7 }, y: 'last' }, backend: 'wasm' };
    const sim = await long.start({ ...options, resident });
    for (const count of [10, 10, 69_000, 10]) await sim.advance({ steps: count });
    const before = await stats();
    await sim.advance({ steps: 10 });
    const after = await stats();
    expect(after.uploadedBytes + after.downloadedBytes - before.uploadedBytes - before.downloadedBytes).toBeLessThan(
      1000,
    );
    await sim.advance({ to: 71_000 });
    const whole = await long.run(options);
    for (const name of ['x', 'y']) expectClose(await sim.read(name), whole.get(name));
  });
});

test('a snapshot that no string could hold is refused, with the remedy', async () => {
  const x = { axes: ['cell=0..4095'], dtype: 'bool', update: 'true' };
  const sim = await modelOf({ x }, { count: 8200 }).start({ backend: 'wasm' });
  await sim.advance({ steps: 8200 });
  const error = await sim.snapshot().catch((refusal) => refusal);
  expect([error instanceof LimitError, error.message]).toEqual([true, expect.stringMatching(/'x'.*record/)]);
});

describe('many scalar histories', () => {
  const ring = (count, method) => {
    const rule = (i) => `a * s${(i + 1) % count} - ${1 + i / count} * s${i}`;
    const specOf = (i) =>
      method ? { derivative: rule(i) } : { update: `s${i}[k-1] + dt * (${rule(i).replace(/s\d+/g, '$&[k-1]')})` };
    const histories = Object.fromEntries(times(count, (i) => [`s${i}`, { init: 1 + (i % 3), ...specOf(i) }]));
    const others = { clock: { init: 0, update: 'clock[k-1] + dt' }, both: { update: 's0[k] + s1[k]' } };
    return model({ time: steps(6, 0.1), method, params: { a: 1 }, histories: { ...histories, ...others } });
  };

  test.each([undefined, 'euler', 'rk4'])('equal one history with an axis (method: %s)', async (method) => {
    const [count, a] = [60, array([1, 0.5], ['run=p,q'])];
    const s = { init: sequence('i=0..59').mod(3).add(1), derivative: "a * roll(s, 'i', { n: -1 }) - loss * s" };
    const params = { a: 1, loss: sequence('i=0..59').div(count).add(1) };
    const expected = (await model({ time: steps(6, 0.1), method, params, histories: { s } }).run({ params: { a } })).s;
    const run = await ring(count, method).run({ params: { a }, backend: 'wasm' });
    for (const i of [0, 17, 59]) expectClose(run.get(`s${i}`), expected.sel({ i }));
    expectClose(run.both, expected.sel({ i: [0, 1] }).sum('i'));
    expect(run.clock.axes.names).toEqual(['time']);

    const sim = await ring(count, method).start({ backend: 'js' });
    for (const steps of [2, 4]) await sim.advance({ steps });
    expectClose(await sim.read('s17'), expected.sel({ i: 17, run: 'p' }));
  });

  test('step as a graph whose size does not grow with their number', () => {
    const sizeOf = (count) => {
      const histories = Object.fromEntries(
        times(count, (i) => [`s${i}`, { init: i, derivative: `s${(i + 1) % count} - s${i}` }]),
      );
      const { s0 } = unroll(model({ time: steps(6), method: 'rk4', histories }), { dtype: 'float64' }).histories;
      return inOrder([nodeOf(s0)]).length;
    };
    expect(sizeOf(200)).toBe(sizeOf(100));
  });
});
