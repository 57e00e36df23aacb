import { afterEach, describe, expect, test, vi } from 'vitest';
import { AbortError, array, LimitError, logDensity, model, priors, timeAxis } from '../../engine/index.ts';
import { expectMoments, line, points } from './support.ts';

const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
afterEach(() => warn.mockClear());

const logLikelihood = ({ y }) => logDensity.normal(points, y, 0.5).sum();
const regression = {
  logLikelihood,
  priors: { intercept: priors.normal(0, 100), slope: priors.normal(0, 100) },
  seed: 1,
};
const brief = { ...regression, draws: 20, warmup: 20 };

describe('model.sample', () => {
  test('finds the posterior of a regression, and runs the model from it', async () => {
    const posterior = await line.sample({ ...regression, draws: 500, warmup: 300 });
    expect([posterior.names, posterior.slope.axes.names, posterior.slope.shape]).toEqual([
      ['intercept', 'slope'],
      ['chain', 'draw'],
      [4, 500],
    ]);
    expectMoments(posterior.slope, 1.99, 0.5 * Math.sqrt(0.1));
    expect(posterior.diagnostics).toMatchObject({ divergences: 0, warnings: [], seed: 1 });
    expect(posterior.diagnostics.ess.slope.item()).toBeGreaterThan(1000);
    const { y } = await line.run({ params: posterior });
    expect(y.axes.names).toEqual(['time', 'chain', 'draw']);
    expectMoments(y.sel({ time: 2 }), 5.02, 0.5 * Math.sqrt(0.2));
  });

  test('gives each prior back where the data say nothing', async () => {
    const laws = {
      normal: [priors.normal(array([1, -50], ['side=left,right']), 2), -50, 2],
      logNormal: [priors.logNormal(0, 0.3), Math.exp(0.045), Math.sqrt(Math.expm1(0.09) * Math.exp(0.09))],
      halfNormal: [priors.halfNormal(2), 2 * Math.sqrt(2 / Math.PI), 2 * Math.sqrt(1 - 2 / Math.PI)],
      uniform: [priors.uniform(-1, 3), 1, 4 / Math.sqrt(12)],
      gamma: [priors.gamma(4, 2), 2, 1],
      beta: [priors.beta(2, 3), 0.4, 0.2],
      exponential: [priors.exponential(2), 0.5, 0.5],
      studentT: [priors.studentT(12, 1, 2), 1, 2 * Math.sqrt(1.2)],
      below: [priors.normal(1, 2, { upper: 1 }), 1 - 2 * Math.sqrt(2 / Math.PI), 2 * Math.sqrt(1 - 2 / Math.PI)],
      cauchy: [priors.cauchy(0, 1, { lower: -1, upper: 1 }), 0, Math.sqrt(4 / Math.PI - 1)],
      halfCauchy: [
        priors.halfCauchy(1, { upper: 1 }),
        Math.log(4) / Math.PI,
        Math.sqrt(4 / Math.PI - 1 - (Math.log(4) / Math.PI) ** 2),
      ],
      flat: [priors.flat({ lower: 0, upper: 6 }), 3, Math.sqrt(3)],
    };
    const each = (pick) => Object.fromEntries(Object.entries(laws).map(([name, law]) => [name, pick(law)]));
    const subject = line.extend({ params: { ...each(() => 0.5), normal: array([0.5, 0.5], ['side=left,right']) } });
    const posterior = await subject.sample({
      logLikelihood: ({ y }) => y.sum(),
      priors: each(([prior]) => prior),
      seed: 2,
      draws: 500,
      warmup: 300,
    });
    expect(posterior.normal.axes.names).toEqual(['chain', 'draw', 'side']);
    for (const [name, [, mean, deviation]] of Object.entries(laws)) {
      expectMoments(name === 'normal' ? posterior.normal.sel('right') : posterior.get(name), mean, deviation);
    }
  });

  test('gives a seed the draws that it gave in the first release', async () => {
    const { slope } = await line.sample({
      ...brief,
      priors: { intercept: priors.logNormal(0, 1), slope: priors.uniform(0, 5) },
      warmup: 60,
    });
    expect(slope.sel({ draw: 19 }).toNested()).toEqual(
      [2.124358265733735, 2.223837748539896, 1.9565047615893496, 1.9931366158431296].map((x) => expect.closeTo(x, 6)),
    );
  });

  test('all chains see the same draws of the model', async () => {
    const noisy = model({
      time: timeAxis({ start: 0, stop: 1, step: 1 }),
      params: { mu: 0 },
      histories: { x: { update: 'mu + normal()' } },
    });
    const posterior = await noisy.sample({
      ...brief,
      warmup: 150,
      logLikelihood: ({ x }) => logDensity.normal(0, x, 0.01).sum(),
      priors: { mu: priors.normal(0, 9) },
    });
    const noise = (await noisy.run({ seed: 1 })).x.mean().item();
    expect(posterior.mu.mean('draw').toNested()).toEqual(new Array(4).fill(expect.closeTo(-noise, 1)));
  });

  test('repeats for a seed, and warns of a short run', async () => {
    const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => line.sample({ ...brief, seed })));
    expect([first.slope.equals(again.slope), first.slope.equals(other.slope)]).toEqual([true, false]);
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/effective sample size of 'intercept'/));
  });

  test('warns of divergences and of chains that disagree', async () => {
    const wall = ({ slope }) => logDensity.uniform(slope, -1, 1.2);
    const walled = await line.sample({
      ...brief,
      draws: 100,
      logLikelihood: wall,
      priors: { slope: priors.normal(0, 3) },
    });
    expect(walled.diagnostics.warnings[0]).toMatch(/of 400 draws diverged/);
    const twoModes = ({ slope }) => logDensity.normal(slope.pow(2), 1, 0.01);
    const split = await line.sample({
      ...brief,
      chains: 12,
      params: { slope: 0 },
      logLikelihood: twoModes,
      priors: { slope: priors.normal(0, 3) },
    });
    expect(split.diagnostics.warnings.join()).toMatch(/R-hat of 'slope'/);
  });

  test('stops at a signal', async () => {
    const controller = new AbortController();
    const running = line.sample({
      ...regression,
      draws: 1e6,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
    await expect(running).rejects.toThrow(AbortError);
  });

  test.each([
    [{ priors: { slope: priors.uniform(2, 3) } }, /'slope' starts at 1, which is not inside its prior uniform\(2, 3\)/],
    [{ priors: { slope: priors.halfNormal(1) }, params: { slope: 0 } }, /not inside its prior halfNormal/],
    [{ priors: { slope: priors.normal(0, 1, { lower: 2 }) } }, /'slope' starts at 1, which is not inside .* from 2 to/],
    [{ priors: { slop: priors.normal(0, 1) } }, /Did you mean 'slope'/],
    [{ priors: { slope: 1 } }, /'slope' needs a prior/],
    [{ priors: {} }, /priors must list/],
    [{ logLikelihood: ({ y }) => y }, /logLikelihood must be 0-d/],
    [{ logLikelihood: ({ y }) => logDensity.poisson(points, y).sum() }, /the logLikelihood is not finite/],
    [{ chains: 0 }, /chains must be a whole number of at least 1/],
    [{ draws: 1e12 }, LimitError],
  ])('refuses %j', (options, message) => expect(line.sample({ ...brief, ...options })).rejects.toThrow(message));
});
