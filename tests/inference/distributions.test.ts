import { expect, test } from 'vitest';
import { array, grad, logDensity, priors } from '../../engine/index.ts';

// The expected values are SciPy's.
test.each([
  ['normal', [1.2, 0.5, 2], -1.6733357137646179],
  ['logNormal', [1.2, 0.5, 2], -1.8070222197182997],
  ['halfNormal', [1.2, 2], -1.0989385332046726],
  ['uniform', [1.2, 0.5, 2], -0.4054651081081644],
  ['gamma', [1.2, 2.5, 3], -0.864669813611713],
  ['beta', [0.3, 2.5, 4], 0.7101356818510656],
  ['poisson', [4, 2.5], -2.0128909028513253],
  ['binomial', [4, 11, 0.3], -1.513523170414345],
  ['negativeBinomial', [4, 2.5, 3], -2.264186651065817],
])('logDensity.%s', (law, [x, ...parameters], expected) => {
  const found = logDensity[law](array([x, NaN, -Infinity]), ...parameters).toNested();
  expect(found).toEqual([expect.closeTo(expected, 12), NaN, -Infinity]);
  expect(logDensity[law](array([x], undefined, { dtype: 'float32' }), ...parameters).dtype).toBe('float32');
  expect(logDensity[law](x, ...parameters.with(-1, NaN)).item()).toBe(-Infinity);
  expect(logDensity[law](x, ...parameters.with(-1, -1)).item()).toBe(-Infinity);
});

test('the edges of the counting laws', () => {
  expect(logDensity.poisson(array([0, 1, 0.5]), 0).toNested()).toEqual([expect.closeTo(0, 14), -Infinity, -Infinity]);
  expect(logDensity.binomial(array([3, 2, 4]), 3, 1).toNested()).toEqual([expect.closeTo(0, 14), -Infinity, -Infinity]);
  expect(grad((rate) => logDensity.poisson(array([0, NaN]), rate).sum())(0).item()).toBe(-1);
});

test.each([
  [() => priors.normal(0, -1), /priors.normal\(0, -1\) is not a distribution: it needs a finite mu and sigma > 0/],
  [() => priors.uniform(2, 1), /a < b/],
  [() => priors.uniform(0, Infinity), /finite ends/],
  [() => priors.gamma(array([1, 0]), 1), /shape > 0/],
  [() => priors.beta(1), /takes \(a, b\)/],
  [() => priors.halfNormal('wide'), /needs numbers/],
  [() => logDensity.poisson(1), /takes \(x, rate\)/],
])('refuses %s', (call, message) => expect(call).toThrow(message));
