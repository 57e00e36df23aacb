import { array, ModelError, model, timeAxis } from 'ordinate';
import { expect, test } from 'vitest';
import { equations, expectNear, ROBERTSON, stops, valuesOf } from './problems.ts';

const failureOf = (spec, options) =>
  model({ time: stops(0, 2), method: 'adaptive', ...spec })
    .run(options)
    .catch((error) => error);

const calm = [1, '-calm'];
const lagged = (lag) => ({ histories: equations({ calm, x: [1, `sin(30 * t) - delay(x, ${lag})`] }) });
const flipping = {
  kick: { at: 1, set: { a: 1 } },
  flip: { when: 'a > 0.5', set: { a: -1 } },
  flipBack: { when: 'a < -0.5', set: { a: 1 } },
};

test.each([
  ['growth without bound', { histories: equations({ calm, x: [1, 'x ** 2'] }) }, /'x' shrank to nothing/, 1],
  ['a pole', { method: 'stiff', histories: equations({ calm, x: [0, '1 / (1.5 - t)'] }) }, /'x'/, 1.5],
  ['a NaN', { method: 'stiff', histories: equations({ y: [0, 'x'], x: [-1, 'sqrt(x)'] }) }, /'x'.*NaN/, 0],
  ['chatter', { maxSteps: 300, histories: equations({ calm, x: [1, 'x > 0 ? -1 : 1'] }) }, /'x' is caught/, 1],
  ['a cascade', { histories: { a: { init: 0 } }, events: flipping }, /'flip.*without end/, 1],
  [
    'a period of 0',
    { params: { p: 0 }, histories: { a: { init: 0 } }, events: { tick: { every: 'p', set: { a: 1 } } } },
    /'tick'/,
    0,
  ],
  ['a negative delay', lagged('-0.1 * calm'), /'x' is negative/, 0],
])('%s is named, with its time', async (_, spec, message, time) => {
  const error = await failureOf(spec);
  expect(error).toBeInstanceOf(ModelError);
  expect(error.message).toMatch(message);
  expectNear(error.time, time, 1e-5);
});

test('a stiff system under the explicit method names the fast history and the remedy', async () => {
  const error = await failureOf({ time: stops(0, 1e6), histories: ROBERTSON, maxSteps: 2000 });
  expect(error.message).toMatch(/'b' took more than 2000 steps.*'stiff'/);
});

test('a delay past the steps that are kept is an error, not an old value', async () => {
  expect((await failureOf({ ...lagged(1), delaySteps: 16 })).message).toMatch(/'x' reaches back.*delaySteps/);
});

test('a member that fails is right until then, and the others finish', async () => {
  const spec = {
    time: timeAxis({ stop: 2, step: 0.2 }),
    params: { r: 1 },
    histories: equations({ x: [1, 'r * x ** 2'] }),
  };
  const { x } = await failureOf(spec, { params: { r: array([0.25, 1], ['case=mild,wild']) }, onFailure: 'nan' });
  expectNear(x.sel('mild').isel(-1), 2, 1e-5);
  expect(valuesOf(x.sel('wild').isel([4, 6]))).toEqual([expect.closeTo(5, 3), Number.NaN]);
});

test.each(['js', 'wasm'])('an abort ends one endless interval on %s', async (backend) => {
  const spec = { time: stops(0, 1e15), maxSteps: 2e9, histories: equations({ x: [1, 'v'], v: [0, '-x'] }) };
  expect((await failureOf(spec, { backend, signal: AbortSignal.timeout(700) })).name).toMatch(/Abort|Timeout/);
});
