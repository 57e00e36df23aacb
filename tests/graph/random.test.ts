import { describe, expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { ArgumentError } from '../../engine/errors/index.ts';
import {
  data,
  draw,
  elementNumbers,
  multinomial,
  OPS,
  randomBits,
  randomKey,
  scalar,
  toCall,
} from '../../engine/graph/index.ts';
import { evaluated, lowered } from './interpreter.ts';

const draws = (law, parameters, { count = 40_000, dtype = 'float64', seed = 1, stream = 0, step = 0 } = {}) => {
  const key = randomKey(seed, stream, scalar(step, 'int32'));
  return Array.from(evaluateNow([draw(law, key, elementNumbers([count]), parameters, dtype)])[0]);
};

/** The same draws, by the lowering that a GPU runs. */
function gpuDraws(law, parameters, count = 2000) {
  const node = draw(law, randomKey(1, 0), elementNumbers([count]), parameters, 'float32');
  const columns = evaluateNow(node.inputs).map((values) =>
    Array.from({ length: count }, (_, i) => values[i] ?? values[0]),
  );
  return lowered('gpu')(node.op, 'float32', columns);
}

const mean = (values) => values.reduce((sum, x) => sum + x, 0) / values.length;

/** Pearson's statistic in standard deviations above its mean, with neighbouring outcomes pooled into about 30 cells. */
function misfit(values, [first, last], probabilityOf) {
  const counts = new Map();
  for (const x of values) counts.set(x, (counts.get(x) ?? 0) + 1);
  const cells = [[0, 0]];
  for (let outcome = first; outcome <= last; outcome++) {
    if (cells.at(-1)[1] > values.length / 30) cells.push([0, 0]);
    cells.at(-1)[0] += counts.get(outcome) ?? 0;
    cells.at(-1)[1] += probabilityOf(outcome) * values.length;
  }
  expect(cells.reduce((sum, [seen]) => sum + seen, 0)).toBe(values.length);
  const used = cells.filter(([, expected]) => expected > 5);
  const statistic = used.reduce((sum, [seen, expected]) => sum + (seen - expected) ** 2 / expected, 0);
  return (statistic - used.length) / Math.sqrt(2 * used.length);
}

const logFactorial = (n) => OPS.lgamma.evaluate(n + 1);
const LOG_MASS = {
  poisson: (i, rate) => i * Math.log(rate) - rate - logFactorial(i),
  binomial: (i, n, p) =>
    logFactorial(n) - logFactorial(i) - logFactorial(n - i) + i * Math.log(p) + (n - i) * Math.log1p(-p),
};

describe('Threefry', () => {
  // Random123's known answers for threefry2x32 with 20 rounds: counter, key, result.
  const VECTORS = [
    [0, 0, 0, 0, 0x6b200159, 0x99ba4efe],
    [-1, -1, -1, -1, 0x1cb996fc, 0xbb002be7],
    [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344, 0xc4923a9c, 0x483df7a0],
  ];
  const column = (i) => VECTORS.map((vector) => vector[i] | 0);

  test.each([evaluated, lowered('cpu'), lowered('gpu')])('gives the published answers (%#)', (engine) => {
    expect(engine('threefry0', 'int32', [2, 3, 0, 1].map(column))).toEqual(column(4));
    expect(engine('threefry1', 'int32', [2, 3, 0, 1].map(column))).toEqual(column(5));
  });
});

describe('keys', () => {
  test('neighbouring seeds, streams, steps and elements are uncorrelated', () => {
    const base = draws('normal', []);
    const changes = [{ seed: 2 }, { seed: 2 ** 32 + 1 }, { seed: -1 }, { stream: 1 }, { step: 1 }];
    for (const other of [...changes.map((change) => draws('normal', [], change)), [...base.slice(1), base[0]]]) {
      expect(Math.abs(mean(base.map((x, i) => x * other[i])))).toBeLessThan(4 / Math.sqrt(base.length));
    }
  });

  test('a draw depends on its number, not on how many there are', () => {
    expect(draws('poisson', [30], { count: 10 })).toEqual(draws('poisson', [30], { count: 100 }).slice(0, 10));
  });

  test('a new seed compiles nothing', () => {
    const text = (seed) => toCall(randomBits(randomKey(seed, 0), elementNumbers([2, 3]))).text;
    expect(text(2 ** 53 - 1)).toBe(text(0));
  });

  test.each([0.5, NaN, 2 ** 53, '1'])('%s is refused as a seed', (seed) => {
    expect(() => randomKey(seed, 0)).toThrow(ArgumentError);
  });
});

describe('laws', () => {
  test('uniform is flat on [0, 1), and float32 has its leading bits', () => {
    const values = draws('uniform', []);
    expect(
      misfit(
        values.map((x) => Math.floor(x * 30)),
        [0, 29],
        () => 1 / 30,
      ),
    ).toBeLessThan(4);
    expect(draws('uniform', [], { dtype: 'float32' })).toEqual(values.map((x) => Math.floor(x * 2 ** 24) / 2 ** 24));
  });

  test('normal has its density, and the same values in both dtypes', () => {
    const values = draws('normal', []);
    const density = (cell) => Math.exp(-((cell / 100) ** 2) / 2) / Math.sqrt(2 * Math.PI) / 100;
    expect(
      misfit(
        values.map((x) => Math.round(x * 100) + 0),
        [-700, 700],
        density,
      ),
    ).toBeLessThan(4);
    expect(Math.max(...gpuDraws('normal', []).map((x, i) => Math.abs(x - values[i])))).toBeLessThan(1e-4);
  });

  test('bernoulli has its mean, certainty included', () => {
    expect([0, 1].map((p) => mean(draws('bernoulli', [p])))).toEqual([0, 1]);
    expect(mean(draws('bernoulli', [0.3], { dtype: 'float32' }))).toBeCloseTo(0.3, 2);
  });

  test('a probability far below 2^-24 is resolved in float32', () => {
    for (const op of ['bernoulliDraw', 'poissonDraw']) {
      expect(
        lowered('gpu')(op, 'float32', [
          [0, 0],
          [255, 256],
          [2 ** -40, 2 ** -40],
        ]),
      ).toEqual([1, 0]);
    }
  });

  test.each([
    ...[0.05, 1, 9.75, 10, 14, 900, 5e4, 1e7].map((rate) => ['poisson', [rate]]),
    ...[
      [1, 0.5],
      [12, 0.75],
      [20, 0.5],
      [200, 0.625],
      [1e6, 2 ** -18],
      [1e6, 2 ** -16],
      [1e7, 0.25],
    ].map((np) => ['binomial', np]),
  ])('%s of %j follows its law', (law, parameters) => {
    const centre = parameters.reduce((a, b) => a * b);
    const reach = 7 * Math.sqrt(centre) + 7;
    const top = law === 'binomial' ? parameters[0] : Infinity;
    const outcomes = [Math.max(0, Math.floor(centre - reach)), Math.min(top, centre + reach)];
    const probabilityOf = (i) => Math.exp(LOG_MASS[law](i, ...parameters));
    const [values, onGpu] = [draws(law, parameters, { count: 8000 }), gpuDraws(law, parameters, 400)];
    expect(misfit(values, outcomes, probabilityOf)).toBeLessThan(4);
    expect(mean(onGpu.map((x, i) => +(x === values[i])))).toBeGreaterThan(0.99);
  });

  test.each([
    ['poisson', [[-1], [NaN], [Infinity]]],
    ['bernoulli', [[-0.1], [1.1], [NaN]]],
    [
      'binomial',
      [
        [-1, 0.5],
        [2.5, 0.5],
        [Infinity, 0.5],
        [NaN, 0.5],
        [5, 1.5],
        [5, -1],
        [5, NaN],
      ],
    ],
  ])('%s is NaN for parameters out of range', (law, cases) => {
    for (const parameters of cases) {
      expect([...draws(law, parameters, { count: 2 }), ...gpuDraws(law, parameters, 2)]).toEqual([NaN, NaN, NaN, NaN]);
    }
  });

  test.each([
    ['poisson', [0], 0],
    ['poisson', [2 ** 127], 2 ** 127],
    ['binomial', [0, 0.5], 0],
    ['binomial', [7, 0], 0],
    ['binomial', [7, 1], 7],
    ['binomial', [2 ** 127, 0.5], 2 ** 126],
  ])('%s of %j ends, at %d', (law, parameters, expected) => {
    const values = [...draws(law, parameters, { count: 50, dtype: 'float32' }), ...gpuDraws(law, parameters, 50)];
    expect(new Set(values)).toEqual(new Set([expected]));
  });
});

describe('continuous and compound laws', () => {
  /** The largest gap between the draws' distribution and the law's, in units that pass 2 once in 1,500 trials. */
  const kolmogorov = (values, cdf) =>
    Math.sqrt(values.length) *
    Math.max(...values.toSorted((a, b) => a - b).map((x, i) => Math.abs(cdf(x) - (i + 0.5) / values.length)));

  /** By the series of the lower incomplete gamma function. */
  function gammaCdf(x, shape) {
    let sum = 0;
    for (let n = 0, term = 1; term > 1e-17 * sum; term *= x / (shape + ++n)) sum += term;
    return sum * Math.exp(shape * Math.log(x) - x - OPS.lgamma.evaluate(shape + 1));
  }

  test.each([0.1, 0.9, 1, 2.5, 400])('gamma of shape %d', (shape) => {
    expect(kolmogorov(draws('gamma', [shape, 3], { count: 20_000 }), (x) => gammaCdf(3 * x, shape))).toBeLessThan(2);
  });

  test('gamma keeps its spread at a huge shape in float32', () => {
    const values = draws('gamma', [1e8, 1], { count: 20_000, dtype: 'float32' });
    expect(mean(values.map((x) => (x - 1e8) ** 2)) / 1e8).toBeCloseTo(1, 1);
  });

  test('exponential', () => {
    expect(kolmogorov(draws('exponential', [4]), (x) => -Math.expm1(-4 * x))).toBeLessThan(2);
  });

  test.each([
    [12, 2.5],
    [0.3, 0.2],
  ])('negative binomial of mean %d and dispersion %d', (m, r) => {
    const logChoose = (i) => logFactorial(i + r - 1) - logFactorial(r - 1) - logFactorial(i);
    const mass = (i) => Math.exp(logChoose(i) + r * Math.log(r / (r + m)) + i * Math.log(m / (r + m)));
    expect(misfit(draws('negativeBinomial', [m, r]), [0, 400], mass)).toBeLessThan(4);
  });

  test.each([
    ['gamma', [-1, 1]],
    ['gamma', [1, -1]],
    ['exponential', [-1]],
    ['negativeBinomial', [-1, 1]],
    ['negativeBinomial', [1, 0]],
  ])('%s of %j is NaN', (law, parameters) => {
    expect(draws(law, parameters, { count: 2 })).toEqual([NaN, NaN]);
  });

  test.each([[[1]], [[0.2, 0.5, 0.3]], [[3, 0, 1, 1, 0, 5]]])('multinomial counts of %j add up', (weights) => {
    const [count, { length }] = [5000, weights];
    const p = data(Float64Array.from(weights), [1, length], 'float64');
    const node = multinomial(randomKey(1, 0), elementNumbers([count, length]), scalar(40, 'float64'), p, 1, 'float64');
    const [values] = evaluateNow([node]);
    const rows = Array.from({ length: count }, (_, i) => [...values.subarray(i * length, (i + 1) * length)]);
    expect(new Set(rows.map((row) => row.reduce((a, b) => a + b)))).toEqual(new Set([40]));
    const shares = weights.map((weight) => weight / weights.reduce((a, b) => a + b));
    for (const [i, share] of shares.entries()) {
      const column = rows.map((row) => row[i]);
      if (share % 1 === 0) expect(new Set(column)).toEqual(new Set([40 * share]));
      else expect(misfit(column, [0, 40], (x) => Math.exp(LOG_MASS.binomial(x, 40, share)))).toBeLessThan(4);
    }
  });
});
