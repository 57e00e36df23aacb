// biome-ignore-all lint/suspicious/noFocusedTests: this `fit` is the library's.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { array, calc, exp, fit, log, logDensity, priors, sample } from '../../engine/index.ts';
import { itemsOf } from './support.ts';

const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
afterEach(() => warn.mockClear());

const counts = array([76, 47, 97, 107, 123, 139, 159, 152, 191, 201, 207, 200], ['i=0..11']);
const index = array(counts.axis('i').labels, counts.axes);
const near = (value, digits = 6) => expect.closeTo(value, digits);

// The expected values are NumPy's, from the same regressions on the index, where nothing is collinear.
describe('standard errors by calendar year', () => {
  test.each([
    [1, 0.00729618335],
    [12, 0.0875542002],
  ])('of a Poisson regression with %i counts a year', async (perYear, expected) => {
    const year = index.div(perYear).add(2000);
    const cost = ({ a, b }) =>
      logDensity
        .poisson(counts, exp(year.mul(b).add(a)))
        .sum()
        .neg();
    const { standardErrors } = await fit({ params: { a: 0, b: 0 }, cost });
    expect(standardErrors.b.item() / expected).toBeCloseTo(1, 5);
  });

  test('of a parabola', async () => {
    const year = index.add(2000);
    const residuals = ({ a, b, c }) => calc`${a} + ${b} * ${year} + ${c} * ${year} ** 2 - ${counts}`;
    const { standardErrors } = await fit({ params: { a: 0, b: 0, c: 0 }, residuals });
    expect(standardErrors.c.item()).toBeCloseTo(0.39041322, 3);
  });
});

describe('standard errors do not depend on the size of a param', () => {
  const spread = array([-2.75e9, -1.65e9, -0.55e9, 0.55e9, 1.65e9, 2.75e9], ['i=1..6']);
  test.each([
    ['a rare rate', 1, (x) => logDensity.poisson(21, x.mul(1e8)), Math.sqrt(21) / 1e8],
    ['a probability near 1', 0.5, (x) => logDensity.binomial(99_999, 1e5, x), Math.sqrt(0.99999e-10)],
    ['a narrow peak far from 0', 1e6, (x) => logDensity.cauchy(1e6, x, 1), Math.SQRT1_2],
    ['a wide peak at 0', 0, (x) => logDensity.normal(spread, x, 1e9).sum(), 1e9 / Math.sqrt(6)],
  ])('%s', async (_, start, logLikelihood, expected) => {
    const { standardErrors } = await fit({ params: { x: start }, cost: ({ x }) => logLikelihood(x).neg() });
    expect(standardErrors.x.item() / expected).toBeCloseTo(1, 4);
  });

  test('and vanish for a perfect fit', async () => {
    const { standardErrors } = await fit({ params: { x: 2 }, cost: ({ x }) => index.mul(x.sub(2)).pow(2).sum() });
    expect(standardErrors.x.item()).toBe(0);
  });
});

describe('reading standard errors', () => {
  test.each(['lm', 'lbfgs'])('names an undetermined param, and keeps those of the others, by %s', async (method) => {
    const idle = `idle_${method}`; // A warning is printed only once.
    const residuals = ({ a, b, level }) => index.mul(a.add(b)).add(level).sub(counts);
    const found = await fit({ params: { [idle]: 1, a: 1, b: 2, level: 0 }, residuals, method });
    expect(warn).not.toHaveBeenCalled();
    expect(itemsOf(found.standardErrors)).toEqual({ [idle]: NaN, a: NaN, b: NaN, level: near(7.78554287, 5) });
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/of 'idle_\w+' is NaN: the data don't determine it/));
  });

  test('doubts a mean of log densities', async () => {
    const found = await fit({
      params: { rate: 100 },
      cost: ({ rate }) => logDensity.poisson(counts, rate).mean().neg(),
    });
    expect(found.standardErrors.rate.item()).toBeCloseTo(Math.sqrt(counts.mean().item()));
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/it is a mean/));
  });
});

describe('an error at the start names its cause', () => {
  const params = { m: 1 };
  const residuals = ({ m }) => counts.sub(m);
  const logLikelihood = ({ m }) => logDensity.poisson(counts.add(0.5), m).sum();
  test.each([
    [() => fit({ params, residuals, bounds: { m: [2, 0] } }), /'m' can have no value inside its bounds, from 2 to 0/],
    [() => fit({ params, residuals, bounds: { m: [0, counts] } }), /'m' lacks the axis 'i' of its bounds/],
    [() => fit({ params, residuals: ({ m }) => log(index).sub(m) }), /in the data for an infinite value/],
    [
      () => sample({ params, logLikelihood, priors: { m: priors.normal(index, 1) } }),
      /lacks the axis 'i' of its prior/,
    ],
    [() => sample({ params, logLikelihood, priors: { m: priors.halfNormal(1) } }), /a count that is not whole/],
  ])('%#', (call, message) => expect(call()).rejects.toThrow(message));
});
