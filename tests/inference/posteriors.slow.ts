import { expect, test, vi } from 'vitest';
import { full, logDensity, priors, sample } from '../../engine/index.ts';
import { expectMoments } from './support.ts';
import { everyStop, kalman, usual, walk, within } from './walk.ts';

vi.spyOn(console, 'warn').mockImplementation(() => {});

test('pmmh finds the posterior that a Kalman filter gives', async () => {
  const grid = Array.from({ length: 400 }, (_, i) => (i + 0.5) / 200 - 1);
  const weights = grid.map((phi) => Math.exp(kalman(everyStop, { phi }).logLikelihood));
  const moment = (power) => grid.reduce((sum, phi, i) => sum + weights[i] * phi ** power, 0);
  const mean = moment(1) / moment(0);
  const { phi, diagnostics } = await walk.sample({
    ...usual,
    method: 'pmmh',
    particles: 100,
    priors: { phi: priors.uniform(-1, 1) },
    warmup: 300,
  });
  expect(phi.mean().item()).toEqual(within(0.03)(mean));
  expect(phi.std().item()).toEqual(within(0.03)(Math.sqrt(moment(2) / moment(0) - mean ** 2)));
  expect([diagnostics.gradients, diagnostics.acceptance]).toEqual([0, within(0.2)(0.35)]);
});

test('NUTS learns many correlations from gradients, without a model', async () => {
  // Each element is near the sum of those before it, so the k-th has the variance k.
  const options = {
    params: { x: full('step=1..24', 0) },
    priors: { x: priors.flat() },
    logLikelihood: ({ x }) =>
      logDensity
        .normal(x.diff(), 0, 1)
        .sum()
        .add(logDensity.normal(x.sel(1), 0, 1)),
    seed: 1,
    draws: 400,
    warmup: 300,
  };
  const [quick, slow] = [await sample({ ...options, adaptation: 'gradients' }), await sample(options)];
  for (const step of [1, 9, 24]) expectMoments(quick.x.sel({ step }), 0, Math.sqrt(step));
  expect(quick.diagnostics.warnings).toEqual([]);
  expect(quick.diagnostics.gradients).toBeLessThan(slow.diagnostics.gradients / 2);
  expect(quick.diagnostics.meanTreeDepth).toBeLessThan(slow.diagnostics.meanTreeDepth - 1);
});
