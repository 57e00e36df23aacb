import { afterEach, describe, expect, test, vi } from 'vitest';
import { AbortError, array, calc, full, logDensity, model, stats, timeAxis } from '../../engine/index.ts';
import { itemsOf, line, points, sir, squaredErrorFrom } from './support.ts';

const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
afterEach(() => warn.mockClear());

const near = (value, digits = 6) => expect.closeTo(value, digits);
const wrt = ['beta', 'gamma'];
const cost = squaredErrorFrom((await sir.run({ params: { beta: 0.8, gamma: 0.3 } })).I);

describe('model.fit', () => {
  test('recovers the params, and reports the way there', async () => {
    const fractions = [];
    const fit = await sir.fit({ cost, wrt, onProgress: (fraction) => fractions.push(fraction) });
    expect(itemsOf(fit.params)).toEqual({ beta: near(0.8), gamma: near(0.3) });
    expect([fit.converged, fit.value.item(), fractions.at(-1)]).toEqual([true, near(0, 12), 1]);
    expect(fit.path.params.beta.isel([0, -1]).toNested()).toEqual([0.6, fit.params.beta.item()]);
    expect(fit.path.value.shape).toEqual([fit.iterations + 1]);
    expect(fit.path.value.diff().le(0).all().item()).toBe(true);
    expect(warn).not.toHaveBeenCalled();
  });

  test('compiles nothing for another start', async () => {
    await sir.fit({ cost, wrt, backend: 'wasm' });
    const before = await stats();
    await sir.fit({ cost, wrt, backend: 'wasm', params: { beta: 0.9 } });
    expect((await stats()).compiles).toBe(before.compiles);
  });

  test('in float32', async () => {
    const { params, converged } = await sir.fit({ cost, wrt, dtype: 'float32' });
    expect([converged, params.beta.dtype, params.beta.item()]).toEqual([true, 'float32', near(0.8, 4)]);
  });

  test('keeps to bounds', async () => {
    const { params, converged, standardErrors } = await sir.fit({
      cost,
      wrt,
      bounds: { beta: [0, 0.7], gamma: [0, null] },
    });
    expect([converged, params.beta.item(), standardErrors.beta.item()]).toEqual([true, 0.7, NaN]);
  });

  test('from several starts, one of them hopeless', async () => {
    const fit = await sir.fit({ cost, wrt, params: { beta: array([0.5, 1e9, 1.1], ['start=a,b,c']) } });
    expect(fit.params.gamma.toNested()).toEqual([near(0.3), 0.2, near(0.3)]);
    expect(fit.members.converged.toNested()).toEqual([true, false, true]);
    expect([fit.converged, fit.members.reason.sel('b').item()]).toEqual([false, 'start']);
    expect(fit.message).toMatch(/did not converge for 1 of 3, first at start 'b'/);
  });

  test('to many data sets, apart or together', async () => {
    const truth = array([0.5, 0.9], ['town=north,south']);
    const { I: observed } = await sir.run({ params: { beta: truth, gamma: 0.25 } });
    const params = { beta: full(truth.axes, 0.6) };
    const apart = await sir.fit({ cost: squaredErrorFrom(observed), wrt, params });
    expect(itemsOf(apart.params)).toEqual({ beta: [near(0.5), near(0.9)], gamma: [near(0.25), near(0.25)] });
    const together = await sir.fit({ cost: (run) => squaredErrorFrom(observed)(run).sum('town'), wrt, params });
    expect(itemsOf(together.params)).toEqual({ beta: [near(0.5), near(0.9)], gamma: near(0.25) });
  });

  test.each([
    ['leastSquares', ({ y }) => calc`sum((${y} - ${points}) ** 2)`, Math.sqrt(0.107 / 3)],
    ['leastSquares', ({ y }) => calc`mean((${y} - ${points}) ** 2)`, Math.sqrt(0.107 / 3)],
    ['likelihood', ({ y }) => logDensity.normal(points, y, 0.5).sum().neg(), 0.5],
  ])('gives the standard errors of a regression: %s', async (errorModel, lineCost, sigma) => {
    const fit = await line.fit({ cost: lineCost, wrt: ['intercept', 'slope'] });
    expect(itemsOf(fit.params)).toEqual({ intercept: near(1.04), slope: near(1.99) });
    expect(itemsOf(fit.standardErrors)).toEqual({
      intercept: near(sigma * Math.sqrt(0.6)),
      slope: near(sigma * Math.sqrt(0.1)),
    });
    expect(fit.errorModel).toBe(errorModel);
  });

  test('does not take a run that went NaN for a good one', async () => {
    const root = model({
      time: timeAxis({ start: 0, stop: 3, step: 1 }),
      params: { a: 4 },
      histories: { x: { update: 'sqrt(a - t)' } },
    });
    const fit = await root.fit({ cost: ({ x }) => x.sum(), wrt: ['a'] });
    expect(fit.params.a.item()).toBeGreaterThanOrEqual(3);
    expect(fit.converged).toBe(false);
    await expect(root.fit({ cost: ({ x }) => x.sum(), wrt: ['a'], params: { a: 2.5 } })).rejects.toThrow(
      /the history 'x' is not finite/,
    );
  });

  test('says so when it does not converge', async () => {
    const fit = await sir.fit({ cost, wrt, maxIterations: 2 });
    expect(fit).toMatchObject({ converged: false, reason: 'iterations', iterations: 2 });
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/did not converge.*maxIterations/));
  });

  test('Adam averages over the draws, the same way for a seed', async () => {
    const noisy = model({
      time: timeAxis({ start: 0, stop: 3, step: 1 }),
      params: { mu: 1 },
      histories: { x: { update: 'mu + normal()' } },
    });
    const options = { cost: ({ x }) => calc`mean((${x} - 3) ** 2)`, wrt: ['mu'], method: 'adam', seed: 1 };
    const [first, second] = [await noisy.fit(options), await noisy.fit(options)];
    expect([first.converged, first.params.mu.item()]).toEqual([true, near(3, 1)]);
    expect(second.params.mu.item()).toBe(first.params.mu.item());
  });

  test('stops at a signal', () =>
    expect(sir.fit({ cost, wrt, signal: AbortSignal.abort() })).rejects.toThrow(AbortError));

  test.each([
    [{ params: { beta: NaN } }, /'beta' starts at NaN, which is not finite/],
    [{ bounds: { beta: [1, 2] } }, /'beta' starts at 0.6, which is not inside its bounds, from 1 to 2/],
    [{ bounds: { bet: [0, 1] } }, /Did you mean 'beta'/],
    [{ bounds: { beta: 1 } }, /must be \[lower, upper\]/],
    [{ cost: ({ beta }) => beta.div(0) }, /the cost is not finite/],
    [{ cost: ({ beta }) => calc`sqrt(${beta} - 0.6)` }, /the derivative by 'beta' is not finite/],
    [{ method: 'adamw' }, /Did you mean 'adam'/],
    [{ learningRate: 0.1 }, /is for method: 'adam'/],
    [{ tolerance: -1 }, /tolerance must be a number above 0/],
  ])('refuses %j', (options, message) => expect(sir.fit({ cost, wrt, ...options })).rejects.toThrow(message));
});
