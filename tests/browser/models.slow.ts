import { modelFromJSON, resume } from 'ordinate';
import { expect, test } from 'vitest';
import { expectClose } from '../model/helpers.ts';
import { useBrowser } from '../support/browser.ts';

const open = useBrowser({ webgpu: true });

test('a model and a snapshot saved on the GPU give the same run in Node', async () => {
  const page = await open();
  const options = { seed: 3, dtype: 'float32' };
  const saved = await page.evaluate(async (options) => {
    const { array, axis, boxKernel, calc, convolve, exponentialKernel, model, normal, timeAxis } = ordinate;
    const noisy = model({
      time: timeAxis({ stop: 6, step: 0.1 }),
      params: { lag: array([3, 11], ['delay=short,long']) },
      kernels: { K: exponentialKernel({ decay: 0.5, delay: 0.15 }).add(boxKernel({ stop: 0.6 })) },
      method: 'rk4',
      histories: {
        x: {
          axes: [axis('trial=0..4')],
          past: 'cos(t)',
          update: ({ x, lag, K, k }) => calc`0.5 * ${x.at(k.sub(lag))} - ${convolve(x, K)} + ${normal()}`,
        },
        y: { init: 0, derivative: 'mean(x > 0) - y * (t >= 2)' },
      },
    });
    const run = await noisy.run({ ...options, backend: 'webgpu' });
    const sim = await noisy.start({ ...options, backend: 'webgpu', resident: true });
    await sim.advance({ steps: 10 });
    await sim.advance({ steps: 15 });
    const values = { x: [...(await run.x.data())], y: [...(await run.y.data())] };
    return { values, model: JSON.stringify(noisy), snapshot: JSON.stringify(await sim.snapshot()) };
  }, options);

  const [run, sim] = [await modelFromJSON(saved.model).run(options), await resume(saved.snapshot)];
  await sim.advance({ to: 6 });
  for (const name of ['x', 'y']) {
    expectClose(run[name], saved.values[name], 1e-4);
    expectClose(await sim.read(name), saved.values[name], 1e-4);
  }
});

test('a sweep of 10,000 Wilson-Cowan models over 2,000 steps takes at most 50 dispatches', async () => {
  const page = await open();
  const { dispatches, gpu, cpu } = await page.evaluate(async () => {
    const { array, model, sequence, stats, timeAxis } = ordinate;
    const wilsonCowan = model({
      time: timeAxis({ stop: 10, step: 0.005 }),
      params: {
        W: array(
          [
            [9.5, -8],
            [7, -1.5],
          ],
          ['pop=e,i', 'src=e,i'],
        ),
        bias: array([-1.5, -3], ['pop=e,i']),
        gain: 1,
      },
      histories: {
        r: {
          init: 0.1,
          axes: ['pop=e,i'],
          derivative: "1 / (1 + exp(-gain * (sum(W * rename(r, 'pop', 'src'), 'src') + bias))) - r",
        },
      },
    });
    const params = { gain: sequence('run=0..9999', { initial: 0.2, inc: 5e-5 }) };
    const last = async (backend) => [
      ...(await (await wilsonCowan.run({ params, backend, dtype: 'float32', record: { r: 'last' } })).r.data()),
    ];
    const gpu = await last('webgpu');
    return { dispatches: (await stats()).dispatches, gpu, cpu: await last('wasm') };
  });
  expect(dispatches).toBeLessThanOrEqual(50);
  expectClose(gpu, cpu, 1e-3);
});
