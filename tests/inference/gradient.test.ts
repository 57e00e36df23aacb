import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { array, calc, exponentialKernel, full, kernel, model, sequence, sin, timeAxis } from '../../engine/index.ts';
import { itemsOf, sir, squaredErrorFrom } from './support.ts';

const time = timeAxis({ start: 0, stop: 2, step: 0.1 });

/** Holds the gradient to central differences of plain runs, along one direction for each param. */
async function expectGradient(subject, params, cost, options = {}) {
  const { value, grad } = await subject.gradient({ ...options, params, cost, wrt: Object.keys(params) });
  const costAt = async (moved) => {
    const run = await subject.run({ ...options, params: moved });
    return cost({ ...Object.fromEntries(run.items()), ...moved }).item();
  };
  expect(value.item()).toBeCloseTo(await costAt(params), 10);
  for (const [name, x] of Object.entries(params)) {
    const direction = sin(calc`${x} * 50 + 1`);
    const [above, below] = await Promise.all(
      [1e-6, -1e-6].map((step) => costAt({ ...params, [name]: direction.mul(step).add(x) })),
    );
    const slope = grad[name].mul(direction).sum({ skipna: false }).item();
    expect(Math.abs(slope - (above - below) / 2e-6), name).toBeLessThan(
      1e-6 * (1 + Math.abs(slope) + Math.abs(value.item())),
    );
  }
}

describe('random small models', () => {
  const leaves = fc.oneof(
    fc.constantFrom('a', 'b', 'w', 'drive', 't', 'convolve(x, E)', 'convolve(y, W)', 'convolve(x, C)'),
    fc
      .tuple(fc.constantFrom('x', 'y'), fc.constantFrom(1, 1, 2, 3, 'lag', 30))
      .map(([name, lag]) => `${name}[k-${lag}]`),
  );
  const FORMS = [
    (p, q) => `(${p} + ${q})`,
    (p, q) => `(${p} * ${q})`,
    (p, q) => `sin(${p} - ${q})`,
    (p, q) => `(${p} / (1 + (${q}) ** 2))`,
    (p, q) => `(${p} > 0.123 ? sqrt(${p}) : ${q})`,
    (p, q) => `(mean(w * ${p}) * ${q})`,
    (p, q) => `(roll(w * ${p}, 'unit') + ${q})`,
  ];
  const combine = (parts) => fc.tuple(fc.constantFrom(...FORMS), parts, parts).map(([form, p, q]) => form(p, q));
  const formulas = combine(fc.oneof(leaves, combine(leaves)));
  const params = {
    a: 0.7,
    b: 0.4,
    tau: 0.6,
    w: array([0.5, -0.3, 0.8], ['unit=u0..u2']),
    drive: sin(sequence(time).astype('float64')),
  };

  test.each(['js', 'wasm'])('on %s', async (backend) => {
    const check = (first, second, past) => {
      const subject = model({
        time,
        params: { ...params, lag: 7 },
        kernels: {
          E: exponentialKernel({ height: 'a', decay: 'tau', delay: 0.25 }),
          C: exponentialKernel({ height: 1, decay: 'tau', memory: 0.5 }),
          W: kernel('b * cos(s / tau)', { memory: 0.8 }),
        },
        histories: {
          x: { init: 'a * w', past, update: `x[k-1] + dt * tanh(${first})` },
          y: { init: 'b * w', update: `0.5 * x[k] + 0.3 * tanh(${second}) + 0.1 * b * normal()` },
        },
      });
      const cost = ({ x, y, a }) => calc`mean(${x} * ${y}) + ${a} * sum(${y.sel({ time: [0.3, 2] })} ** 2)`;
      return expectGradient(subject, params, cost, { seed: 5, backend });
    };
    const pasts = fc.constantFrom(undefined, 'b * cos(t) * w', 0);
    await fc.assert(fc.asyncProperty(formulas, formulas, pasts, check), {
      numRuns: 7,
      seed: backend.length,
      endOnFailure: true,
    });
  });
});

describe('model.gradient', () => {
  test.each(['euler', 'heun', 'rk4'])('through the method %s', (method) => {
    const histories = {
      x: { init: 'x0', derivative: 'v' },
      v: { init: 0, derivative: '-stiffness * sin(x) + cos(t)' },
    };
    const pendulum = model({ time, method, params: { x0: 1, stiffness: 3 }, histories });
    return expectGradient(pendulum, { x0: 1.2, stiffness: 3 }, ({ x, v }) => x.mul(v).sum());
  });

  test('through noise that the seed holds', () => {
    const drift = model({
      time,
      params: { sigma: 1 },
      histories: { x: { init: 1, derivative: '-x', noise: 'sigma * x' } },
    });
    return expectGradient(drift, { sigma: 0.3 }, ({ x }) => x.pow(2).sum(), { seed: 2 });
  });

  test('of a sweep has its axis', async () => {
    const cost = squaredErrorFrom(0.1);
    const swept = await sir.gradient({ cost, wrt: ['beta'], params: { beta: array([0.5, 0.7], ['run=a,b']) } });
    const alone = await sir.gradient({ cost, wrt: ['beta'], params: { beta: 0.7 } });
    expect(swept.grad.beta.sel('b').item()).toBeCloseTo(alone.grad.beta.item(), 12);
  });

  test('skips missing observations', async () => {
    const observed = array([0.1, NaN, 0.3], ['time=4..6']);
    const at = (days) =>
      sir.gradient({
        wrt: ['beta', 'i0'],
        cost: ({ I }) => calc`sum((${I.sel({ time: days })} * ${observed.sel(days)} - 1) ** 2)`,
      });
    expect(itemsOf((await at([4, 5, 6])).grad)).toEqual(itemsOf((await at([4, 6])).grad));
  });

  test('is zero by a param that the cost does not see', async () => {
    const { grad } = await sir.gradient({ cost: ({ gamma }) => gamma.pow(2), wrt: ['gamma', 'beta'] });
    expect(itemsOf(grad)).toEqual({ gamma: 0.4, beta: 0 });
  });

  test('over a run long enough for checkpoints', async () => {
    const steps = 2500;
    const decay = model({
      time: timeAxis({ start: 0, stop: steps, step: 1 }),
      params: { keep: 0.999 },
      histories: { x: { init: full('unit=1..2000', 1), update: 'keep * x[k-1]' }, total: { update: 'mean(x[k])' } },
    });
    const { grad } = await decay.gradient({ cost: ({ total }) => total.sel({ time: steps }), wrt: ['keep'] });
    expect(grad.keep.item()).toBeCloseTo(steps * 0.999 ** (steps - 1), 8);
  });

  const counts = model({
    time,
    params: { rate: 3, weight: 0.5 },
    histories: { n: { update: 'poisson(rate)', dtype: 'int32' }, x: { init: 0, update: 'weight * (x[k-1] + n[k])' } },
  });

  test('past a discrete draw that the param does not reach', () =>
    expectGradient(counts, { weight: 0.5 }, ({ x }) => x.sum(), { seed: 1 }));

  const cost = squaredErrorFrom(0);
  test.each([
    [() => sir.gradient({ cost: ({ I }) => I, wrt: ['beta'] }), /cost must be 0-d, but has the axis 'time'/],
    [() => sir.gradient({ cost: () => 1, wrt: ['beta'] }), /cost must be a 0-d array, not 1/],
    [() => sir.gradient({ wrt: ['beta'] }), /cost must be a function/],
    [() => sir.gradient({ cost: ({ i }) => i.sum(), wrt: ['beta'] }), /no history or param 'i'.*Did you mean 'I'/],
    [() => sir.gradient({ cost, wrt: ['beta'], params: { beta: NaN } }), /'beta' is NaN, which is not finite/],
    [() => sir.gradient({ cost, wrt: [] }), /wrt must list/],
    [() => sir.gradient({ cost, wrt: ['betta'] }), /'betta'.*Did you mean 'beta'/],
    [() => sir.gradient({ cost, wrt: ['lag'] }), /'lag'.*lag/],
    [() => sir.gradient({ cost, wrt: ['beta'], sead: 1 }), /Did you mean 'seed'/],
    [() => sir.gradient({ cost: ({ beta }) => beta.mul(beta.item()), wrt: ['beta'] }), /no value yet/],
    [() => counts.gradient({ cost: ({ x }) => x.sum(), wrt: ['weight', 'rate'] }), /'rate'.*discrete draw, poisson/],
  ])('refuses %s', (call, message) => expect(call()).rejects.toThrow(message));
});
