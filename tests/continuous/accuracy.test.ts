import { array, axis, model, sequence, timeAxis } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { ADAPTIVE, equations, expectNear, ROBERTSON, stops, valuesOf } from './problems.ts';

describe.each(ADAPTIVE)('%s', (method) => {
  // The radius follows the logistic law, and the angle is the time.
  const cycle = {
    method,
    params: { r: 0.1 },
    histories: equations({ x: ['r', 'x * (1 - hypot(x, y)) - y'], y: [0, 'y * (1 - hypot(x, y)) + x'] }),
  };
  const exact = (t) => Math.cos(t) / (1 + 9 * Math.exp(-t));
  const dense = model({ ...cycle, time: timeAxis({ stop: 10, step: 0.05 }) });

  test('the error follows the tolerance over six decades, between steps too', async () => {
    for (const rtol of [1e-4, 1e-6, 1e-8, 1e-10]) {
      const { x } = await dense.run({ rtol, atol: rtol / 100 });
      const error = Math.max(...valuesOf(x).map((value, i) => Math.abs(value - exact(i * 0.05))));
      expect(error / rtol, `at ${rtol}`).toBeGreaterThan(0.01);
      expect(error / rtol, `at ${rtol}`).toBeLessThan(5);
    }
  });

  test('more stops change nothing beyond the tolerance', async () => {
    const [many, few] = [await dense.run(), await model({ ...cycle, time: stops(0, 10) }).run()];
    expectNear(many.x.isel(-1), few.x.isel(-1), 1e-6);
  });

  test('each member of a sweep takes the steps that it would take alone', async () => {
    const radii = [1e-6, 0.1, 1, 3, 50];
    const { x } = await dense.run({ params: { r: array(radii, ['run=0..4']) }, backend: 'wasm' });
    for (const [i, r] of radii.entries()) {
      expectNear(x.isel({ run: i }), (await dense.run({ params: { r }, backend: 'wasm' })).x, 1e-13);
    }
  });

  test('a smooth pulse that the stops show is not passed over', async () => {
    const histories = equations({ x: [0, 'exp(-((t - 50) / 0.5) ** 2)'] });
    const { x } = await model({ time: timeAxis({ stop: 100, step: 1 }), method, histories }).run();
    expectNear(x.isel(-1), Math.sqrt(Math.PI) / 2, 1e-5);
  });
});

describe('the stiff method', () => {
  test("solves Robertson's reactions over twelve decades of time", async () => {
    const time = stops(0, 40, 4e5, 1e11);
    const { b } = await model({ time, method: 'stiff', rtol: 1e-8, atol: 1e-20, histories: ROBERTSON }).run();
    // From SciPy's Radau, and for the last from the test set of Bari.
    const wanted = [9.18553476456802e-6, 1.9849940879622917e-8, 8.333360770334713e-14];
    expectNear(
      valuesOf(b)
        .slice(1)
        .map((value, i) => value / wanted[i]),
      [1, 1, 1],
      1e-6,
    );
  });

  test('passes a transient that is shorter than float32 can tell times apart', async () => {
    const histories = equations({ x: [2, 'v'], v: [0, '1e5 * (1 - x ** 2) * v - x'] });
    const { x } = await model({ time: stops(0, 2e5), method: 'stiff', histories }).run({ dtype: 'float32' });
    expectNear(x.isel(-1), 1.7055, 1e-3);
  });

  test('follows a fast state between its steps', async () => {
    const histories = equations({ x: [0, '-1e8 * (x - sin(s)) + cos(s)'], s: [0, '1'] });
    const { x } = await model({ time: timeAxis({ stop: 20, step: 0.1 }), method: 'stiff', histories }).run();
    expectNear(
      x,
      valuesOf(x).map((_, i) => Math.sin(i / 10)),
      2e-6,
    );
  });

  test('starts where the Jacobian is infinite', async () => {
    const histories = equations({ x: [0, '1'], y: [0, 'sqrt(x)'] });
    const { y } = await model({ time: stops(0, 4), method: 'stiff', rtol: 1e-9, atol: 1e-14, histories }).run();
    expectNear(y.isel(-1), 16 / 3, 1e-8);
  });

  test('solves a chain of 60 scalar species', async () => {
    const rules = Array.from({ length: 60 }, (_, i) => [`s${i}`, [+(i === 0), i === 0 ? '-s0' : `s${i - 1} - s${i}`]]);
    const run = await model({
      time: stops(0, 30),
      method: 'stiff',
      histories: equations(Object.fromEntries(rules)),
    }).run();
    const poisson = (count) => (count === 0 ? Math.exp(-30) : (poisson(count - 1) * 30) / count);
    for (const i of [20, 30, 45]) expectNear(run[`s${i}`].isel(-1), poisson(i), 1e-7);
  });

  test('solves a line of cells beside a scalar', async () => {
    const wave = sequence(axis('x=0..199'))
      .mul((2 * Math.PI) / 200)
      .cos();
    const histories = equations({ u: [wave, "1e3 * laplacian(u, 'x')"], seen: [0, "sum(u * wave, 'x') / 100"] });
    const { u, seen } = await model({ time: stops(0, 1), method: 'stiff', params: { wave }, histories }).run();
    const rate = 2e3 * (1 - Math.cos((2 * Math.PI) / 200));
    expectNear(u.isel({ time: -1 }), wave.mul(Math.exp(-rate)), 1e-6);
    expectNear(seen.isel({ time: -1 }), (1 - Math.exp(-rate)) / rate, 1e-6);
  });
});
