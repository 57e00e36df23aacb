import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';

const open = useBrowser({ webgpu: true });
const relatively = (expected, digits) =>
  expected.map((x) => expect.closeTo(x, digits - Math.log10(Math.abs(x) + 1e-3)));

test('gradients on the GPU are those of wasm, and only they are read back', async () => {
  const page = await open();
  const found = await page.evaluate(async () => {
    const { array, calc, kernel, model, stats, timeAxis } = ordinate;
    const waves = (axes, count) =>
      array(
        new Float32Array(count).map((_, i) => 0.2 * Math.sin(i * i)),
        axes,
      );
    const network = model({
      time: timeAxis({ start: 0, stop: 3, step: 0.1 }),
      params: { W: waves(['to=1..40', 'from=1..40'], 1600), tau: 0.5 },
      kernels: { K: kernel('exp(-s / tau)', { memory: 0.7 }) },
      histories: {
        r: {
          init: waves(['to=1..40'], 40),
          update:
            "r[k-1] + dt * (tanh(sum(W * rename(r[k-11], { to: 'from' }), 'from')) - convolve(r, K) + tau * normal())",
        },
      },
    });
    const checkpointed = model({
      time: timeAxis({ start: 0, stop: 150, step: 1 }),
      params: { D: 0.2 },
      histories: {
        u: { init: waves(['x=1..30000'], 30000), update: "u[k-1] + D * (roll(u[k-1], 'x') - u[k-1])" },
      },
    });
    const questions = [
      [network, { cost: ({ r }) => calc`sum(${r} ** 2)`, wrt: ['W', 'tau'], seed: 1 }],
      [
        checkpointed,
        {
          cost: ({ u }) =>
            u
              .sel({ time: [70, 150] })
              .pow(2)
              .mean(),
          wrt: ['D'],
        },
      ],
    ];
    const on = async (backend) => {
      const values = [];
      for (const [subject, question] of questions) {
        const { value, grad } = await subject.gradient({ ...question, backend, dtype: 'float32' });
        values.push(value.item(), ...Object.values(grad).map((x) => x.pow(2).sum().item()));
      }
      return values;
    };
    const before = await stats();
    const gpu = await on('webgpu');
    return { downloaded: (await stats()).downloadedBytes - before.downloadedBytes, gpu, cpu: await on('wasm') };
  });
  expect(found.gpu).toEqual(relatively(found.cpu, 3));
  expect(found.downloaded).toBe(4 * (1600 + 4));
});

test('a fit and a posterior on the GPU', async () => {
  const page = await open();
  const found = await page.evaluate(async () => {
    const { array, logDensity, model, priors, timeAxis } = ordinate;
    const line = model({
      time: timeAxis({ start: 0, stop: 4, step: 1 }),
      params: { slope: 1 },
      histories: { y: { init: 0, update: 'y[k-1] + slope' } },
    });
    const logLikelihood = ({ y }) => logDensity.normal(array([0, 2, 4, 6, 8], ['time=0..4']), y, 0.1).sum();
    const options = { backend: 'webgpu', dtype: 'float32', seed: 1 };
    const params = { slope: array([1, 5], ['start=a,b']) };
    const fit = await line.fit({ ...options, params, cost: (run) => logLikelihood(run).neg(), wrt: ['slope'] });
    const posterior = await line.sample({
      ...options,
      logLikelihood,
      priors: { slope: priors.normal(0, 9) },
      warmup: 30,
      draws: 20,
    });
    return [fit.converged, fit.params.slope.toNested(), posterior.slope.mean().item()];
  });
  expect(found).toEqual([true, relatively([2, 2], 4), expect.closeTo(2, 1)]);
});
