import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';

const open = useBrowser({ webgpu: true });
const within = (error) => (value) => expect.toSatisfy((found) => Math.abs(found - value) <= error(value));

test('filters on the GPU agree with wasm: a sweep at uneven stops, exact reactions, and a posterior', async () => {
  const page = await open();
  const [gpu, cpu] = await page.evaluate(async () => {
    const { array, axis, logDensity, model, priors } = ordinate;
    const time = axis('time=0..8');
    const observed = { y: array([9, 7, NaN, 3], [axis('time', [0, 1, 4, 8])]) };
    const observe = ({ y, n }) => logDensity.poisson(y, n.add(0.5));
    const params = { rate: 0.2 };
    const steps = model({
      time,
      params,
      histories: { n: { init: 'poisson(10)', update: 'binomial(n[k-1], exp(-rate))' } },
    });
    const reactions = { die: { rate: 'rate * n', change: { n: -1 } } };
    const exact = model({ time, params, method: 'gillespie', histories: { n: { init: 10 } }, reactions });
    const on = async (backend) => {
      const options = { observed, observe, backend, dtype: 'float32', seed: 1, particles: 10_000 };
      const swept = await steps.filter({ ...options, params: { rate: array([0.1, 0.3], ['case=a,b']) } });
      const chain = { method: 'pmmh', particles: 64, warmup: 20, draws: 30, priors: { rate: priors.gamma(40, 200) } };
      const { rate } = await steps.sample({ ...options, ...chain });
      const found = [swept.logLikelihood, swept.mean.n, (await exact.filter(options)).logLikelihood, rate.mean()];
      return found.flatMap((each) => [...each.dataSync()]);
    };
    return [await on('webgpu'), await on('wasm')];
  });
  expect(gpu).toEqual(cpu.map(within((x) => 0.03 + 0.02 * Math.abs(x))));
});

test('summaries and a fit of residuals on the GPU agree with wasm', async () => {
  const page = await open();
  const [gpu, cpu] = await page.evaluate(async () => {
    const { array, axis, model, random } = ordinate;
    const pulse = model({
      time: axis('time=0..63'),
      params: { rise: 0.3, fall: 0.1 },
      histories: {
        a: { init: 1, update: 'a[k-1] * (1 - rise)' },
        x: { init: 0, update: 'x[k-1] * (1 - fall) + a[k]' },
      },
    });
    const params = random.design({ rise: [0.1, 0.3], fall: [0.05, 0.1] }, { n: 4096, seed: 1 });
    const summaries = {
      peak: ({ x }) => x.max('time').mean(),
      when: ({ x }) => x.indexofmax('time').astype('float32').mean(),
      band: ({ x }) => x.percentile([5, 95], 'sample').sel({ time: [5, 30] }),
    };
    const seen = array([1.2, 1.9, 1.1], [axis('time', [2, 8, 20])]);
    const on = async (backend) => {
      const options = { backend, dtype: 'float32' };
      const run = await pulse.run({ ...options, params, summaries });
      const fit = await pulse.fit({ ...options, residuals: ({ x }) => x.sel({ time: [2, 8, 20] }).sub(seen) });
      return [...run.values(), fit.params.rise, fit.standardErrors.rise].flatMap((each) => [...each.dataSync()]);
    };
    return [await on('webgpu'), await on('wasm')];
  });
  expect(gpu).toEqual(cpu.map(within((x) => 2e-3 * Math.abs(x))));
});

test('densities on the GPU hold at large arguments', async () => {
  const exact = JSON.parse(readFileSync(new URL('../inference/densities.json', import.meta.url), 'utf8'));
  // Shaders need not keep the far ends of float32's range.
  const isUsual = (row) => row.slice(0, -1).every((x) => x === 0 || (Math.abs(x) > 1e-12 && Math.abs(x) < 1e9));
  const tables = Object.entries<number[][]>(exact).map(([law, rows]) => [law, rows.filter(isUsual)]);
  const page = await open();
  const found = await page.evaluate(async (tables) => {
    const values = [];
    for (const [law, rows] of tables) {
      const args = rows[0].slice(1).map((_, i) => ordinate.array(Float32Array.from(rows, (row) => row[i])));
      values.push([law, ...(await ordinate.logDensity[law](...args).data({ backend: 'webgpu' }))]);
    }
    return values;
  }, tables);
  const near = within((x) => 1e-4 * Math.max(1, Math.abs(x)));
  expect(found).toEqual(tables.map(([law, rows]) => [law, ...rows.map((row) => near(row.at(-1)))]));
});
