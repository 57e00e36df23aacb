import { afterEach, describe, expect, test, vi } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { data, scalar } from '../../engine/graph/index.ts';
import {
  AbortError,
  array,
  axis,
  calc,
  LimitError,
  log,
  logDensity,
  model,
  priors,
  session,
  timeAxis,
  where,
} from '../../engine/index.ts';
import { systematicAncestors } from '../../engine/inference/particles/bootstrap.ts';
import { everyStop, kalman, time, usual, VALUES, walk, within, y } from './walk.ts';

const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
afterEach(() => warn.mockClear());

describe('model.filter', () => {
  test.each([
    ['wasm', 'float64', 20_000],
    ['wasm', 'float32', 20_000],
    ['js', 'float64', 4000],
  ])('agrees with a Kalman filter on %s in %s', async (backend, dtype, particles) => {
    const { logLikelihood, mean, ess } = await walk.filter({ ...usual, backend, dtype, particles });
    const exact = kalman(everyStop);
    expect(logLikelihood.item()).toEqual(within(0.15)(exact.logLikelihood));
    expect(mean.x.toNested()).toEqual(exact.means.map(within(0.08)));
    expect([mean.x.axis('time').labels, mean.x.dtype]).toEqual([y.axis('time').labels, dtype]);
    expect(ess.sel(6).item()).toBe(particles);
    expect(warn).not.toHaveBeenCalled();
  });

  test('takes series at uneven stops of their own, in any order, and keeps one where the other is missing', async () => {
    const start = walk.extend({ histories: { x: { init: 'normal()', update: 'phi * x[k-1] + normal()' } } });
    const observed = session({
      a: array([1, 0.5, -1], [axis('time', [7, 0, 2])]),
      b: array([-0.5, 2], [axis('time', [2, 11])]),
    });
    const exact = kalman(
      [
        [0, 0.5],
        [2, -1],
        [2, -0.5],
        [7, 1],
        [11, 2],
      ],
      { spread: 1 },
    );
    const byHand = (seen, x) => calc`-0.5 * (${seen} - ${x}) ** 2 - ${Math.log(2 * Math.PI) / 2}`;
    for (const both of [
      ({ a, b, x }) =>
        logDensity
          .normal(a, x, 1)
          .add(logDensity.normal(b, x, 1))
          .mul(1),
      ({ a, b, x }) => byHand(a, x).add(byHand(b, x)),
      ({ a, b, x }) => [byHand(a, x), byHand(b, x)],
    ]) {
      const { logLikelihood, mean } = await start.filter({ ...usual, observed, observe: both });
      expect(logLikelihood.item()).toEqual(within(0.05)(exact.logLikelihood));
      expect(mean.x.toNested()).toEqual(exact.means.toSpliced(1, 1).map(within(0.04)));
    }
  });

  test('resamples what a lag remembers, and what was drawn at the start', async () => {
    const echo = model({ time, histories: { x: { init: 'normal()', past: 0, update: 'x[k-6]' } } });
    const observed = { y: array([2, 1.5, 2.5], [axis('time', [0, 6, 12])]) };
    const { logLikelihood, mean } = await echo.filter({
      ...usual,
      observed,
      observe: ({ x, y }) => logDensity.normal(y, x, 1),
    });
    const exact = kalman(
      [
        [0, 2],
        [6, 1.5],
        [12, 2.5],
      ],
      { phi: 1, spread: 1, noise: 0 },
    );
    expect(logLikelihood.item()).toEqual(within(0.08)(exact.logLikelihood));
    expect(mean.x.toNested()).toEqual(exact.means.map(within(0.04)));
  });

  test('gives a model without draws its exact likelihood, with inputs, params in time and axes', async () => {
    const rain = array([0, 1, 2, 3], ['time=0..3']);
    const tanks = model({
      time: timeAxis({ stop: 3, step: 1 }),
      params: { size: array([1, 2], ['tank=a,b']), sigma: rain.add(1) },
      histories: { rain: { data: rain }, level: { init: 0, update: 'level[k-1] + size * rain[k]' } },
    });
    const seen = array(
      [
        [1, 5],
        [NaN, 11],
      ],
      ['tank=a,b', axis('time', [1, 3])],
    );
    const found = await tanks.filter({
      observed: { seen },
      observe: ({ seen, level, sigma }) => logDensity.normal(seen, level, sigma),
    });
    const exact = logDensity.normal(array([1, 5, 11]), array([1, 6, 12]), array([2, 4, 4])).sum();
    expect(found.logLikelihood.item()).toBeCloseTo(exact.item(), 12);
    expect([found.mean.rain.toNested(), found.mean.level.toNested()]).toEqual([
      [1, 3],
      [
        [1, 2],
        [6, 12],
      ],
    ]);
  });

  test('filters each member of a sweep, with its own data and start', async () => {
    const [phis, sigmas] = [
      [0.4, 0.9],
      [1, 2],
    ];
    const params = { phi: array(phis, ['phi=low,high']), sigma: array(sigmas, ['sigma=low,high']) };
    const { logLikelihood, mean } = await walk.filter({ ...usual, params });
    expect(mean.x.axes.names).toEqual(['time', 'phi', 'sigma']);
    const exact = phis.map((phi) => sigmas.map((sigma) => kalman(everyStop, { phi, sigma }).logLikelihood));
    expect(logLikelihood.toNested()).toEqual(exact.map((row) => row.map(within(0.2))));

    const sign = array([1, -1], ['town=a,b']);
    const towns = await walk.filter({ ...usual, init: { x: sign }, observed: { y: y.mul(sign) } });
    expect(towns.mean.x.sum('town').toNested()).toEqual(VALUES.map(() => within(0.1)(0)));
    expect(towns.logLikelihood.ptp().item()).toBeLessThan(0.2);
  });

  test('repeats for a seed', async () => {
    const found = await Promise.all([1, 1, 2].map((seed) => walk.filter({ ...usual, seed })));
    expect(new Set(found.map(({ logLikelihood }) => logLikelihood.item())).size).toBe(2);
  });

  test('takes a NaN that a particle causes for an impossibility', async () => {
    const observed = { y: array([1], ['time=1..1']) };
    const { logLikelihood } = await walk.filter({
      ...usual,
      observed,
      observe: ({ x, y }) => log(x).mul(0).mul(y).sum(),
    });
    expect(Math.exp(logLikelihood.item())).toEqual(within(0.02)(0.5));
  });

  test('says where few particles count, and where none does', async () => {
    await walk.filter({ ...usual, observed: { y: y.set(9, 12) } });
    expect(warn).toHaveBeenLastCalledWith(expect.stringMatching(/sample size fell to .* of 20000 particles at time 9/));
    const near = ({ x, y, sigma }) => logDensity.uniform(y, x.sub(sigma), x.add(sigma));
    const outlier = { ...usual, observed: { y: y.set(9, 50) }, observe: near };
    await expect(walk.filter(outlier)).rejects.toThrow(/weights of all the particles vanished at time 9/);
    const { logLikelihood, mean } = await walk.filter({ ...outlier, params: { sigma: array([99, 2], ['width=a,b']) } });
    expect(logLikelihood.toNested()).toEqual([expect.closeTo(-11 * Math.log(198)), -Infinity]);
    expect(mean.x.sel('b').sel([8, 9, 12]).toNested().map(Number.isNaN)).toEqual([false, true, true]);
    expect(warn).toHaveBeenLastCalledWith(expect.stringMatching(/vanished at time 9, for width 'b'/));
  });

  test('stops at a signal', async () => {
    const controller = new AbortController();
    const long = walk.extend({ time: axis('time=0..1000000') });
    const observed = { y: array([0, 0], [axis('time', [500_000, 1_000_000])]) };
    const running = long.filter({
      ...usual,
      observed,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
    await expect(running).rejects.toThrow(AbortError);
  });

  test.each([
    [
      { observed: { y: array([1], [axis('time', [2.5])]) } },
      /'y' has a value at time 2.5, which is none of the model's stops/,
    ],
    [{ observed: { y: array([1], ['day=1..1']) } }, /'y' needs the model's axis 'time'/],
    [{ observed: { x: y } }, /'x' has the name of a history or param/],
    [{ observed: { y: [1, 2] } }, /must be a labelled array/],
    [{ observed: y }, /observed must name one or more arrays/],
    [{ observe: ({ x, why }) => why.sub(x) }, /no history or param 'why'/],
    [{ observe: ({ x }) => logDensity.normal(y, x, 1) }, /must use the observed values/],
    [{ observe: () => 1 }, /observe must give a log density/],
    [{ observe: ({ y }) => y.abs().div(0) }, /infinite log density at time 1/],
    [{ particles: 0.5 }, /particles must be a whole number/],
    [{ particles: 1e9 }, LimitError],
  ])('refuses bad input %#', (options, message) =>
    expect(walk.filter({ ...usual, ...options })).rejects.toThrow(message),
  );
});

test.each([0, 0.3, 0.999])('systematic resampling gives each particle its share, from the offset %d', (offset) => {
  const weights = [0, 3, 0, 0.5, 2.5, 1, 1, 0];
  let total = 0;
  const cumulative = data(
    Float64Array.from(weights, (weight) => (total += weight)),
    [8],
    'float64',
  );
  const [ancestors] = evaluateNow([systematicAncestors(cumulative, scalar(offset, 'float64'))]);
  expect([...ancestors]).toEqual([1, 1, 1, offset < 0.5 ? 4 : 3, 4, 4, 5, 6]);
});

describe("sample({ method: 'pmmh' })", () => {
  const pmmh = { ...usual, method: 'pmmh', particles: 100, priors: { phi: priors.uniform(-1, 1) } };

  test('is exact with a single particle, whose weight is often zero', async () => {
    const coin = model({
      time: axis('time=0..1'),
      params: { p: 0.5 },
      histories: { heads: { update: 'binomial(3, p)' } },
    });
    const { p } = await coin.sample({
      ...pmmh,
      observed: { seen: array([2], ['time=1..1']) },
      observe: ({ seen, heads }) => where(seen.eq(heads), 0, -Infinity),
      priors: { p: priors.uniform(0, 1) },
      particles: 1,
      draws: 3000,
    });
    expect([p.mean().item(), p.std().item()]).toEqual([0.6, 0.2].map(within(0.03)));
  });

  test.each([
    [{ observe: ({ x, y }) => logDensity.poisson(y, x) }, /cannot start.*vanished at time 1/],
    [{ maxDepth: 3 }, /maxDepth is an option of method: 'nuts'/],
    [{ method: undefined }, /observed is an option of method: 'pmmh'/],
  ])('refuses bad input %#', (options, message) =>
    expect(walk.sample({ ...pmmh, ...options })).rejects.toThrow(message),
  );
});
