import { describe, expect, test } from 'vitest';
import { diagnose } from '../../engine/solvers/diagnostics.ts';
import { TASKS } from '../../engine/solvers/index.ts';
import { randomStream } from '../../engine/solvers/random.ts';
import { mean } from '../../engine/solvers/vectors.ts';

/** `f` gives the value, then the derivatives. */
const objectiveOf =
  (f, size, members) =>
  async ([points]) => {
    const rows = new points.constructor((size + 2) * members);
    for (let m = 0; m < members; m++) {
      const [value, ...gradient] = f(Array.from({ length: size }, (_, i) => points[i * members + m]));
      for (const [i, x] of [...gradient, value].entries()) rows[i * members + m] = x;
    }
    return [rows];
  };

const spaceOf = (start, { lower = start.map(() => -Infinity), upper = start.map(() => Infinity) }) => ({
  start,
  lower,
  upper,
  scales: start.map((x) => Math.abs(x) || 1),
});

const run = (task, f, starts, settings) =>
  TASKS[task](
    objectiveOf(f, starts[0].length, starts.length),
    { dtype: 'float64', spaces: starts.map((start) => spaceOf(start, settings)), ...settings },
    async () => {},
  );

async function minimise(f, start, settings = {}) {
  const [found] = await run('minimise', f, [start], {
    method: 'lbfgs',
    wantsErrors: true,
    wantsPath: true,
    ...settings,
  });
  return { ...found, point: [...found.points.at(-1)] };
}

const near = (values, digits) => values.map((x) => expect.closeTo(x, digits));
const rosenbrock = ([x, y]) => [
  (1 - x) ** 2 + 100 * (y - x * x) ** 2,
  -2 * (1 - x) - 400 * x * (y - x * x),
  200 * (y - x * x),
];
const scaled =
  (f, factor, offset = 0) =>
  (x) =>
    f(x).map((y, i) => factor * y + (i ? 0 : offset));

describe('L-BFGS', () => {
  test.each([
    [1, 0],
    [1e-14, 0],
    [1e14, 0],
    [1, 1e9],
  ])('finds a minimum, scaled by %d and raised by %d', async (factor, offset) => {
    const { point, converged, values } = await minimise(scaled(rosenbrock, factor, offset), [-1.2, 1]);
    expect([point, converged]).toEqual([near([1, 1], 5), true]);
    expect(values.length).toBeLessThan(70);
  });

  test('in float32', async () => {
    expect(await minimise(scaled(rosenbrock, 1, 1), [-1.2, 1], { dtype: 'float32' })).toMatchObject({
      point: near([1, 1], 3),
      converged: true,
    });
  });

  test('stops exactly on a bound', async () => {
    const { point, converged, errors } = await minimise(rosenbrock, [-1.2, 1], { upper: [0.7, Infinity] });
    expect([point, converged, [...errors]]).toEqual([
      [0.7, expect.closeTo(0.49, 7)],
      true,
      [NaN, expect.closeTo(200 ** -0.5, 6)],
    ]);
  });

  test('each member goes its own way', async () => {
    const wells = ([x]) => [(x * x - 1) ** 2, 4 * x * (x * x - 1)];
    const found = await run('minimise', wells, [[-1.5], [0.2], [1], [NaN]], { method: 'lbfgs' });
    expect(found.map(({ points }) => points[0][0])).toEqual([...near([-1, 1, 1], 7), NaN]);
    expect(found.map(({ converged }) => converged)).toEqual([true, true, true, false]);
  });

  test('backs away from values that are not finite, and finds a kink', async () => {
    expect((await minimise(([x]) => [x - 1e-3 * Math.log(x), 1 - 1e-3 / x], [5])).point).toEqual(near([1e-3], 9));
    expect(await minimise(([x]) => [Math.abs(x - 3), Math.sign(x - 3)], [1])).toMatchObject({
      point: near([3], 6),
      converged: true,
    });
  });

  test.each([
    ['too few iterations', rosenbrock, [-1.2, 1], { maxIterations: 3 }],
    ['no minimum', ([x]) => [-x, -1], [1], {}],
    ['a wall', ([x]) => [x < 2 ? -x : NaN, -1], [1], {}],
    ['a jump', ([x]) => [x < 2 ? -x : 10 - x, -1], [1.9], { upper: [3] }],
  ])('does not claim to converge with %s', async (_, f, start, settings) => {
    expect((await minimise(f, start, settings)).converged).toBe(false);
  });

  test('standard errors invert the curvature, where that can be done', async () => {
    const bowl = ([x, y]) => [x * x + x * y + y * y, 2 * x + y, x + 2 * y];
    expect([...(await minimise(bowl, [3, 1])).errors]).toEqual(near([Math.sqrt(2 / 3), Math.sqrt(2 / 3)], 6));
    const trough = ([x, y]) => [(x * y - 2) ** 2, 2 * y * (x * y - 2), 2 * x * (x * y - 2)];
    expect(await minimise(trough, [3, 1])).toMatchObject({ converged: true, errors: [NaN, NaN] });
  });
});

describe('Adam', () => {
  test('averages noise out', async () => {
    const { normal } = randomStream(1, 0);
    const noisy = ([x, y]) => [
      (x - 2) ** 2 + (y + 1) ** 2 + normal(),
      2 * (x - 2) + 0.3 * normal(),
      2 * (y + 1) + 0.3 * normal(),
    ];
    expect(await minimise(noisy, [1, 1], { method: 'adam' })).toMatchObject({
      point: near([2, -1], 1),
      converged: true,
    });
  });

  test('follows a valley, and keeps to bounds', async () => {
    expect((await minimise(rosenbrock, [-1.2, 1], { method: 'adam' })).point).toEqual(near([1, 1], 2));
    expect((await minimise(rosenbrock, [-1.2, 1], { method: 'adam', upper: [0.5, 9] })).point).toEqual(
      near([0.5, 0.25], 3),
    );
  });

  test('a tiny rate is not convergence', async () => {
    expect(
      (await minimise(rosenbrock, [-1.2, 1], { method: 'adam', learningRate: 1e-9, maxIterations: 200 })).reason,
    ).toBe('iterations');
  });
});

describe('NUTS', () => {
  const sample = (f, start, settings = {}) =>
    run('sample', f, new Array(4).fill(start), {
      sampler: 'nuts',
      adaptation: 'draws',
      seed: 1,
      draws: 1000,
      warmup: 500,
      targetAcceptance: 0.8,
      maxDepth: 10,
      ...settings,
    });
  const momentsOf = ({ chains, rHat }, i) => {
    const draws = Float64Array.from(chains.flatMap(({ draws }) => [...draws].filter((_, j) => j % rHat.length === i)));
    return [mean(draws), Math.sqrt(mean(draws.map((x) => x * x)) - mean(draws) ** 2)];
  };

  test('learns scales and correlations', async () => {
    const ridge = ([x, y]) => {
      const [u, v] = [x / 100, (1e3 * y - x / 100) / 0.1];
      return [(u * u + v * v) / 2, u / 100 - v / 10, v * 1e4];
    };
    const posterior = await sample(ridge, [1, 1]);
    expect(momentsOf(posterior, 0).map((x) => x / 100)).toEqual(near([0, 1], 1));
    expect(Math.max(...posterior.rHat)).toBeLessThan(1.01);
    expect(Math.min(...posterior.ess)).toBeGreaterThan(2000);
  });

  test('respects bounds: a gamma and a beta law', async () => {
    const f = ([x, p]) => [2 * x - 2 * Math.log(x) - Math.log(p) - 4 * Math.log(1 - p), 2 - 2 / x, 4 / (1 - p) - 1 / p];
    const posterior = await sample(f, [1, 0.5], { lower: [0, 0], upper: [Infinity, 1] });
    expect(momentsOf(posterior, 0)).toEqual(near([1.5, Math.sqrt(3) / 2], 1));
    expect(momentsOf(posterior, 1).map((x) => 5 * x)).toEqual(near([10 / 7, 5 * Math.sqrt(10 / 392)], 1));
  });

  test('many unknowns', async () => {
    const posterior = await sample(
      (x) => [x.reduce((sum, y, i) => sum + (y * (i + 1)) ** 2 / 2, 0), ...x.map((y, i) => y * (i + 1) ** 2)],
      new Array(20).fill(1),
      { draws: 400, warmup: 200 },
    );
    expect(momentsOf(posterior, 19).map((x) => 20 * x)).toEqual(near([0, 1], 1));
  });

  test('counts divergences', async () => {
    const { chains } = await sample(([x]) => [x > 1 ? NaN : (x * x) / 2, x], [0], { draws: 200, warmup: 100 });
    expect(chains.every(({ divergences, draws }) => divergences > 0 && Math.max(...draws) <= 1)).toBe(true);
  });
});

describe('diagnostics', () => {
  const chainsOf = (memory, shift = () => 0) =>
    [0, 1, 2, 3].map((chain) => {
      const { normal } = randomStream(5, chain);
      let x = 0;
      return new Float64Array(5000).map((_, i) => {
        x = memory * x + normal();
        return x + shift(chain, i);
      });
    });

  test.each([0, 0.8])('the effective size of an AR(1) process of memory %d', (memory) => {
    const { rHat, ess } = diagnose(chainsOf(memory));
    expect(rHat).toBeLessThan(1.01);
    expect(Math.abs(ess / ((20000 * (1 - memory)) / (1 + memory)) - 1)).toBeLessThan(0.15);
  });

  test('R-hat sees chains that differ in spread, or under tails too heavy for a variance', () => {
    const [chains, divisors] = [chainsOf(0), chainsOf(0).map((chain) => chain.toReversed())];
    expect(diagnose(chains.map((chain, i) => chain.map((x) => (i === 0 ? x / 3 : x)))).rHat).toBeGreaterThan(1.1);
    const cauchy = (shift) => chains.map((chain, i) => chain.map((x, j) => x / divisors[i][j] + (i === 0 ? shift : 0)));
    expect([diagnose(cauchy(0)).rHat < 1.01, diagnose(cauchy(2)).rHat > 1.05]).toEqual([true, true]);
  });

  test('R-hat sees chains that differ, and chains that drift alike', () => {
    expect(diagnose(chainsOf(0, (chain) => chain)).rHat).toBeGreaterThan(1.3);
    expect(diagnose(chainsOf(0, (_, i) => i / 1000)).rHat).toBeGreaterThan(1.3);
  });
});
