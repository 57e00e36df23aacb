import { array, model, timeAxis } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { ADAPTIVE, BALL, equations, expectGradient, expectNear, stops } from './problems.ts';

const DRUG = equations({ gut: [0, '-ka * gut'], blood: [0, 'ka * gut - 0.1 * blood'] });
const dose = { gut: 'gut + dose' };

/** Each is a model, and the history to sum. */
const CASES = {
  'a bouncing ball': [BALL, 'y'],
  'doses at a time and a period': [
    {
      params: { ka: 1.5, dose: 10, late: 1.3, period: 1.7, first: 0.4 },
      histories: DRUG,
      events: { once: { at: 'late', set: dose }, often: { every: 'period', start: 'first', set: dose } },
    },
    'blood',
  ],
  'two doses at the same time': [
    {
      params: { ka: 1.5, dose: 10, one: 1.3, other: 1.3 },
      histories: DRUG,
      events: { one: { at: 'one', set: dose }, other: { at: 'other', set: { gut: 'gut + 3' } } },
    },
    'blood',
  ],
  'an event that sets off another': [
    {
      params: { top: 0.6, rate: 0.8 },
      histories: { x: { init: 0, derivative: 'rate * (1 - x) - y' }, y: { init: 0, derivative: '-y' } },
      events: { full: { when: 'x > top', set: { y: 'y + 1' } }, spill: { when: 'y > 0.9', set: { x: 'x * t / 9' } } },
    },
    'x',
  ],
  'a delay and the echo of a jump': [
    {
      params: { lag: 1.05, start: 2, late: 0.6 },
      histories: { x: { init: 'start', past: 'cos(t)', derivative: '-delay(x, lag)' } },
      events: { kick: { at: 'late', set: { x: 'x + 1' } } },
    },
    'x',
  ],
  'a lag shorter than a step': [{ params: { lag: 0.004 }, histories: equations({ x: [1, '-delay(x, lag)'] }) }, 'x'],
};

const SWITCHED = {
  'switches in time, two of them together': [
    {
      params: { on: 1.1, off: 2.3, also: 2.3, period: 1.4 },
      histories: equations({ x: [1, '(t >= on & t < off ? 3 : 0) + (t > also ? 1 : 0) - (t % period < 0.5 ? x : 0)'] }),
    },
    'x',
  ],
  'a switch on the state': [
    { params: { level: 0.5, rate: 0.7 }, histories: equations({ x: [0, 'x < level ? rate : 0.1 * x'] }) },
    'x',
  ],
  'a state at rest': [
    { params: { push: 0, rate: 9 }, histories: equations({ x: [0, 'push * cos(rate * t) - x'] }) },
    'x',
  ],
};

describe.each([...ADAPTIVE, 'rk4'])('the gradient under %s', (method) => {
  // Steps pass over many stops, and land on a few.
  const time = timeAxis({ stop: 5, step: { adaptive: 0.5, stiff: 2.5, rk4: 1 / 64 }[method] });
  const cases = Object.entries(method === 'rk4' ? CASES : { ...CASES, ...SWITCHED });

  // A fixed step's result jumps by its own error where a param moves a cut across a stage.
  test.each(cases)('matches differences through %s', async (_, [spec, history]) => {
    await expectGradient({ time, method, ...spec }, history, { tolerance: method === 'rk4' ? 1e-3 : 1e-5, others: 4 });
  });
});

test('a dose at a stop moves no other history at that stop', async () => {
  const histories = equations({ gut: [0, '-gut'], clock: [0, '1'] });
  const events = { pill: { at: 'late', set: { gut: 'gut + 1' } } };
  const subject = model({ time: stops(0, 2, 4), method: 'adaptive', params: { late: 2 }, histories, events });
  const { grad } = await subject.gradient({ wrt: ['late'], cost: ({ clock, gut }) => clock.sum().add(gut.sel(4)) });
  expectNear(grad.late, Math.exp(-2), 1e-6);
});

test('two switches at a stop each keep their own time', async () => {
  const histories = equations({ x: [0, '(t >= a ? 1 : 0) + (t >= b ? 10 : 0)'] });
  const subject = model({ time: stops(0, 2, 4), method: 'adaptive', params: { a: 2, b: 2 }, histories });
  const { grad } = await subject.gradient({ wrt: ['a', 'b'], cost: ({ x }) => x.sel(4) });
  expectNear([grad.a.item(), grad.b.item()], [-1, -10], 1e-9);
});

test('the gradient passes the sparse solver, for arrays and for many scalars', async () => {
  const u = array(
    Array.from({ length: 40 }, (_, i) => +(i < 5)),
    ['x=0..39'],
  );
  const line = equations({ u: [u, "spread * laplacian(u, 'x') + growth * u * (1 - u)"] });
  const base = { time: stops(0, 1, 2), method: 'stiff', params: { spread: 30, growth: 1 } };
  await expectGradient({ ...base, histories: line }, 'u');
  const rules = Array.from({ length: 30 }, (_, i) => [
    `s${i}`,
    [i / 30, `spread * (s${(i + 1) % 30} - s${i}) - growth * s${i} ** 2`],
  ]);
  await expectGradient({ ...base, histories: equations(Object.fromEntries(rules)) }, 's3');
});

test('each member of a sweep has its own gradient', async () => {
  const drop = array([10, 12, 30], ['run=0..2']);
  const ball = model({ time: stops(0, 5), method: 'adaptive', ...BALL });
  const gradientAt = async (params) =>
    (await ball.gradient({ params, wrt: ['drop'], cost: ({ y }) => y.sum() })).grad.drop;
  const together = await gradientAt({ drop });
  for (const run of [0, 1, 2])
    expect(together.isel(run).item()).toBeCloseTo((await gradientAt({ drop: drop.isel(run).item() })).item(), 9);
});
