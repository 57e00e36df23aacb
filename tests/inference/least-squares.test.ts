// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is the library's.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { array, calc, exp, fit, full, log, logDensity, model, timeAxis } from '../../engine/index.ts';
import { itemsOf, line, points, sir } from './support.ts';

const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
afterEach(() => warn.mockClear());

const near = (value, digits = 6) => expect.closeTo(value, digits);
const SIGMA = Math.sqrt(0.107 / 3);
const ERRORS = { intercept: near(SIGMA * Math.sqrt(0.6)), slope: near(SIGMA * Math.sqrt(0.1)) };
const halves = ({ y }) =>
  [
    [0, 1],
    [2, 3, 4],
  ].map((time) => y.sub(points).sel({ time }));

describe('fit({ residuals })', () => {
  test.each(['lm', 'lbfgs'])('gives the standard errors of a regression from a list, by %s', async (method) => {
    const found = await line.fit({ residuals: halves, method });
    expect(itemsOf(found.params)).toEqual({ intercept: near(1.04), slope: near(1.99) });
    expect([itemsOf(found.standardErrors), found.value.item(), found.errorModel]).toEqual([
      ERRORS,
      near(0.107),
      'leastSquares',
    ]);
  });

  test("solves Rosenbrock's and Powell's problems without a model, in few iterations", async () => {
    const valley = await fit({
      params: { a: -1.2, b: 1 },
      residuals: ({ a, b }) => [calc`10 * (${b} - ${a} ** 2)`, a.sub(1)],
    });
    expect([itemsOf(valley.params), valley.converged, valley.iterations < 30]).toEqual([
      { a: near(1), b: near(1) },
      true,
      true,
    ]);
    const scaled = await fit({
      params: { a: 0, b: 1 },
      residuals: ({ a, b }) => [calc`1e4 * ${a} * ${b} - 1`, calc`exp(-${a}) + exp(-${b}) - 1.0001`],
    });
    expect(itemsOf(scaled.params)).toEqual({ a: near(1.098159e-5, 10), b: near(9.106146, 4) });
  });

  test('fits data sets apart, within bounds, and leaves missing values out', async () => {
    const truth = array([0.5, 0.9], ['town=north,south']);
    const observed = (await sir.run({ params: { beta: truth, gamma: 0.25 } })).I.set({ time: 7 }, NaN);
    const options = {
      residuals: ({ I }) => I.sub(observed),
      wrt: ['beta', 'gamma'],
      params: { beta: full(truth.axes, 0.6) },
    };
    expect(itemsOf((await sir.fit(options)).params)).toEqual({
      beta: [near(0.5), near(0.9)],
      gamma: [near(0.25), near(0.25)],
    });
    const bounded = await sir.fit({ ...options, bounds: { beta: [0, 0.8] }, dtype: 'float32' });
    expect([bounded.converged, bounded.params.beta.toNested()]).toEqual([true, [near(0.5, 4), near(0.8)]]);
  });

  test('warns where every residual is missing', async () => {
    await line.fit({ residuals: ({ y }) => y.sub(points.mul(NaN)) });
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/Every residual is missing/));
  });

  test.each([
    [{ residuals: () => [] }, /not an empty list/],
    [{ residuals: halves, cost: ({ y }) => y.sum() }, /a cost or residuals, not both/],
    [{ residuals: halves, errorModel: 'likelihood' }, /errorModel of residuals/],
    [{ cost: ({ y }) => y.sum(), method: 'lm' }, /needs residuals/],
    [{ cost: ({ y }) => y.abs().sum(), errorModel: 'leastSquares' }, /no sum of squares/],
  ])('refuses bad input %#', (options, message) => expect(line.fit(options)).rejects.toThrow(message));
});

describe('the errorModel of a cost', () => {
  const cost = (run) =>
    halves(run)
      .map((part) => part.pow(2).sum())
      .reduce((a, b) => a.add(b));

  test('can be given', async () => {
    expect(itemsOf((await line.fit({ cost, errorModel: 'leastSquares' })).standardErrors)).toEqual(ERRORS);
    expect((await line.fit({ cost, errorModel: 'likelihood' })).standardErrors.slope.item()).toBeCloseTo(
      Math.sqrt(0.05),
    );
    expect(warn).not.toHaveBeenCalled();
  });

  test('is doubted when the errors are read, if it was a guess and no density is called', async () => {
    const sure = await line.fit({ cost: ({ y }) => logDensity.normal(points, y, 1).sum().neg() });
    const guessed = await line.fit({ cost });
    expect([sure.standardErrors.slope.item(), warn.mock.calls]).toEqual([near(Math.sqrt(0.1)), []]);
    expect(guessed.standardErrors.slope.item()).toBeCloseTo(Math.sqrt(0.05));
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/calls no logDensity/));
  });
});

describe('a fit does not claim to converge', () => {
  const pulse = model({
    time: timeAxis({ stop: 10, step: 0.5 }),
    params: { onset: 3, height: 1 },
    histories: { x: { update: 't >= onset ? height : 0' }, z: { update: 'floor(onset) * height + 0 * onset' } },
  });

  test.each(['lbfgs', 'lm', 'adam'])('where a param acts through a comparison alone, by %s', async (method) => {
    const { x: observed } = await pulse.run({ params: { onset: 6, height: 2 } });
    const found = await pulse.fit({ residuals: ({ x }) => x.sub(observed), method });
    expect(found).toMatchObject({
      converged: false,
      reason: 'flat',
      message: expect.stringMatching(/'onset' changes the cost/),
    });
  });

  test('on the tread of a staircase, or on a plateau', async () => {
    expect((await pulse.fit({ cost: ({ z }) => z.sub(7).pow(2).sum(), wrt: ['onset'] })).reason).toBe('flat');
    expect((await fit({ params: { a: -1 }, cost: ({ a }) => calc`(maximum(${a}, 0) - 2) ** 2` })).reason).toBe('flat');
  });

  test('but does at a true minimum with no slope, and beside a param that plays no part', async () => {
    expect((await fit({ params: { a: 0, idle: 1 }, cost: ({ a }) => a.pow(2) })).converged).toBe(true);
  });

  test.each([
    (r) => r.median(),
    (r) => r.percentile([30, 60]).sum(),
    (r) => r.mean({ weights: array([1, 2, 3, 4], ['i=1..4']) }),
    (r) => r.cumsum('i', { skipna: true }).sel(4),
    (r) => r.rolling('i', 2).mean().sum(),
    (r) => r.std(),
    (r) => r.max(),
  ])('where %s would skip a NaN that the params caused, though it skips a missing value', async (aggregate) => {
    const [x, observed] = [array([1, 2, 3, 4], ['i=1..4']), array([0, 1, NaN, 2], ['i=1..4'])];
    const cost = ({ a }) => aggregate(log(x.sub(a)).sub(observed).pow(2));
    const { path } = await fit({ params: { a: 0 }, cost, maxIterations: 1 });
    expect(path.value.sel(0).item()).toBeCloseTo(cost({ a: 0 }).item(), 12);
    await expect(fit({ params: { a: 1.5 }, cost })).rejects.toThrow(/the cost is not finite/);
  });

  test('by skipping the NaNs that its params cause', async () => {
    const x = array([1, 2, 3, 4], ['i=1..4']);
    const observed = array([9, 9, NaN, 9], ['i=1..4']).neg();
    const cost = ({ a }) => log(x.sub(a)).sub(observed).pow(2).sum();
    const found = await fit({ params: { a: 0 }, cost });
    expect(found.params.a.item()).toBeLessThan(1);
    expect(found.value.item()).toBeGreaterThan(100);
    await expect(fit({ params: { a: 1.5 }, cost })).rejects.toThrow(/the cost is not finite/);
    await expect(fit({ params: { a: 1.5 }, residuals: ({ a }) => exp(log(x.sub(a))) })).rejects.toThrow(/not finite/);
  });
});
