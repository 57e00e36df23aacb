import { array, model, timeAxis } from 'ordinate';
import { describe, test } from 'vitest';
import { ADAPTIVE, expectNear, stops } from './problems.ts';

/** The solution of x' = -x(t - lag) that is 1 until the start. */
function lagging(t, lag) {
  if (lag === 0) return Math.exp(-t);
  let [sum, factorial] = [0, 1];
  for (let k = 0; k < 60 && t > (k - 1) * lag; factorial *= ++k) sum += ((k - 1) * lag - t) ** k / factorial;
  return sum;
}

describe.each([...ADAPTIVE, 'rk4'])('%s', (method) => {
  const time = timeAxis({ stop: 3, step: { adaptive: 0.25, stiff: 1.5, rk4: 0.01 }[method] });

  test('takes any lag from 0 up, shorter than its steps or longer than the run', async () => {
    const lags = [0, 1e-9, 1e-4, 0.003, 0.1, 1.05, 7];
    const histories = { x: { init: 1, derivative: '-delay(x, lag)' } };
    const params = { lag: array(lags, ['run=1..7']) };
    const { x } = await model({ time, method, rtol: 1e-8, params, histories }).run({ record: { x: 'last' } });
    expectNear(
      x,
      lags.map((lag) => lagging(3, lag)),
      2e-7,
    );
  });

  test('echoes a jump exactly', async () => {
    const histories = { x: { init: 1, past: 0 }, y: { init: 0, derivative: 'delay(x, 0.777)' } };
    const events = { up: { at: 1.234, set: { x: 5 } } };
    const { y } = await model({ time, method, histories, events }).run({ record: { y: 'last' } });
    expectNear(y, 1.234 + 5 * (3 - 1.234 - 0.777), 1e-12);
  });
});

test('a lag may depend on the state', async () => {
  // x = t, so the delayed value is t / 2.
  const histories = { x: { init: 0, derivative: '1' }, y: { init: 0, derivative: 'delay(x, x / 2) ** 2' } };
  expectNear((await model({ time: stops(0, 3), method: 'adaptive', histories }).run()).y.isel(-1), 9 / 4, 1e-6);
});

test.each([3, 20])('%d cells read each other, each at its own lag', async (count) => {
  const lags = Array.from({ length: count }, (_, i) => i / 7);
  const lag = array(lags, [`cell=1..${count}`]);
  const histories = { x: { init: lag.mul(0).add(1), derivative: "-delay(x, lag) + 0 * sum(x, 'cell')" } };
  const { x } = await model({ time: stops(0, 3), method: 'adaptive', rtol: 1e-8, params: { lag }, histories }).run();
  expectNear(
    x.isel({ time: -1 }),
    lags.map((each) => lagging(3, each)),
    1e-6,
  );
});
