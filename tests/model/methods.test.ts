import { array, axis, calc, exponentialKernel, model } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { expectClose, modelOf, steps, times, valuesOf } from './helpers.ts';

async function orderOf(spec, exact, stop = 2) {
  const errorWith = async (count) => {
    const { x } = await model({ time: steps(count, stop / count), ...spec }).run({ record: { x: 'last' } });
    return Math.abs(x.item() - exact);
  };
  return Math.log2((await errorWith(40)) / (await errorWith(80)));
}

describe.each([
  ['euler', 1],
  ['heun', 2],
  ['rk4', 4],
])('%s', (method, order) => {
  test.each([
    ['a logistic equation', { x: { init: 0.1, derivative: 'x * (1 - x)' } }, 1 / (1 + 9 * Math.exp(-2))],
    ['an equation in t', { x: { init: 1, derivative: 'x[k] * cos(t)' } }, Math.exp(Math.sin(2))],
    [
      'an oscillator whose force is a history',
      {
        x: { init: 1, derivative: ({ v }) => v },
        v: { init: 0, derivative: ({ force, k }) => calc`${force.at(k)}` },
        force: { update: '-x[k]' },
      },
      Math.cos(2),
    ],
  ])(`has order ${order} on %s`, async (_, histories, exact) => {
    expect(Math.abs((await orderOf({ method, histories }, exact)) - order)).toBeLessThan(0.15);
  });

  test(`has order ${Math.min(order, 2)} on a delay equation`, async () => {
    // x = cos(pi t / 2) solves x' = -(pi / 2) x(t - 1).
    const x = { init: 1, past: 'cos(pi * t / 2)', derivative: '-pi / 2 * x[k - round(1 / dt)]' };
    expect(Math.abs((await orderOf({ method, histories: { x } }, -1)) - Math.min(order, 2))).toBeLessThan(0.15);
  });

  test('reads inputs and params in time where each stage stands', async () => {
    const ramp = array(
      times(6, (k) => k),
      [steps(5)],
    );
    const histories = { input: { data: ramp }, a: { init: 0, derivative: 'input' }, b: { init: 0, derivative: 'p' } };
    const { a, b } = await modelOf(histories, { method, params: { p: ramp } }).run();
    const expected = times(6, (k) => (method === 'euler' ? (k * (k - 1)) / 2 : (k * k) / 2));
    expectClose(a, expected);
    expectClose(b, expected);
  });
});

test("euler is the update that one would write, a convolution's too", async () => {
  const run = async (x) =>
    (
      await model({
        time: steps(30, 0.1),
        kernels: { K: exponentialKernel({ decay: 1 }) },
        histories: { x, c: { update: 'convolve(x, K)' } },
      }).run()
    ).x;
  expectClose(
    await run({ init: 1, derivative: 't - x[k-3] - convolve(x, K)' }),
    await run({ init: 1, update: 'x[k-1] + dt * (t - dt - x[k-4] - c[k-1])' }),
  );
});

test('noise is Euler-Maruyama', async () => {
  const trials = axis('trial=0..9999');
  const m = model({
    time: steps(10, 0.1),
    params: { sigma: 0.5 },
    histories: { x: { axes: [trials], init: 1, derivative: '-x', noise: 'sigma * x' } },
  });
  const { x } = await m.run({ seed: 1, record: { x: 'last' }, backend: 'wasm' });
  expect(x.mean().item()).toBeCloseTo(0.9 ** 10, 2);
  expect(x.mul(x).mean().item()).toBeCloseTo((0.81 + 0.025) ** 10, 2);
  expect(
    new Set(valuesOf((await m.run({ params: { sigma: 0 }, record: { x: 'last' }, backend: 'wasm' })).x)).size,
  ).toBe(1);
});

test.each([
  [{ init: 0, derivative: 'normal()' }, /derivative of 'x'.*'noise'/s],
  [{ init: 0, derivative: 'x[k+1]' }, /future/],
  [{ derivative: '-x' }, /derivative of 'x'.*neither init nor past/s],
  [{ update: '1', noise: 1 }, /noise goes with a derivative/],
  [{ update: '1', derivative: '1' }, /update or derivative/],
  [{ init: 0, derivative: '1', method: 'rk5' }, /Did you mean 'rk4'/],
])('%o is refused', (x, message) => {
  expect(() => modelOf({ x })).toThrow(message);
});
