import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { array, axis, calc, grad, logDensity, model, priors } from '../../engine/index.ts';

// The expected values are SciPy's.
test.each([
  ['normal', [1.2, 0.5, 2], -1.6733357137646179],
  ['logNormal', [1.2, 0.5, 2], -1.8070222197182997],
  ['halfNormal', [1.2, 2], -1.0989385332046726],
  ['uniform', [1.2, 0.5, 2], -0.4054651081081644],
  ['gamma', [1.2, 2.5, 3], -0.864669813611713],
  ['beta', [0.3, 2.5, 4], 0.7101356818510656],
  ['studentT', [1.7, 4, 1, 2], -1.749389969400987],
  ['cauchy', [1.7, 1, 2], -1.9534354070436177],
  ['halfCauchy', [1.7, 2], -1.6885066097550765],
  ['exponential', [1.7, 3], -4.0013877113318905],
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

// Each row holds the arguments and then the value. densities.py wrote them.
const EXACT: Record<string, number[][]> = JSON.parse(readFileSync(new URL('densities.json', import.meta.url), 'utf8'));

describe.each([
  ['js', 'float64', 2e-10],
  ['wasm', 'float64', 2e-10],
  ['js', 'float32', 2e-5],
  ['wasm', 'float32', 2e-5],
])('at large arguments, on %s in %s', (backend, dtype, tolerance) => {
  test.each(Object.keys(logDensity))('%s agrees with mpmath', async (law) => {
    // A sum of two float32 counts this large is rounded by more than their standard deviation can bear.
    const isBeyond = (row) =>
      dtype === 'float32' && ['beta', 'binomial'].includes(law) && row[0] >= 0.25 && row[1] > 1e9;
    const rows = EXACT[law].filter((row) => !isBeyond(row));
    const args = rows[0].slice(0, -1).map((_, i) =>
      array(
        rows.map((row) => row[i]),
        undefined,
        { dtype },
      ),
    );
    const found = await logDensity[law](...args).data({ backend });
    const isOff = (row, i) => !(Math.abs(found[i] - row.at(-1)) < tolerance * Math.max(1, Math.abs(row.at(-1))));
    expect(rows.filter(isOff)).toEqual([]);
  });
});

test('the derivatives hold at large arguments too', () => {
  const slope = (density, at) => grad(density)(at).item();
  expect(slope((rate) => logDensity.poisson(1e12 + 1e6, rate), 1e12) * 1e6).toBeCloseTo(1, 8);
  expect(slope((mean) => logDensity.negativeBinomial(39, mean, 6e16), 54.5)).toBeCloseTo(39 / 54.5 - 1, 12);
  expect(slope((mean) => logDensity.negativeBinomial(0, mean, 6e16), 54.5)).toBeCloseTo(-1, 12);
  expect(slope((p) => logDensity.binomial(0, 1e9, p), 1e-9) / 1e9).toBeCloseTo(-1, 8);
  expect(slope((p) => logDensity.binomial(3e8, 1e9, p), 0.5) / 1e8).toBeCloseTo(-8, 8);
  expect(slope((size) => logDensity.negativeBinomial(0, 5, size), 1e6) * 1e12).toBeCloseTo(-12.5, 2);
});

test('formulas call the densities by the same names', async () => {
  const expected = logDensity.studentT(2, 4, 1, 3).item();
  expect(calc`logDensity.studentT(${array(2)}, 4, 1, 3)`.item()).toBe(expected);
  const { score } = await model({
    time: axis('time=0..2'),
    histories: { score: { update: 'logDensity.studentT(t, 4, 1, 3)' } },
  }).run();
  expect(score.sel(2).item()).toBeCloseTo(expected, 14);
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
  [() => priors.halfCauchy(1, { upper: -1 }), /halfCauchy\(1, \{ upper: -1 \}\) leaves no values/],
  [() => priors.normal(0, 1, { lowr: 0 }), /Did you mean 'lower'/],
  [() => priors.beta(1), /takes \(a, b\)/],
  [() => priors.halfNormal('wide'), /needs numbers/],
  [() => logDensity.poisson(1), /takes \(x, rate\)/],
])('refuses %s', (call, message) => expect(call).toThrow(message));
