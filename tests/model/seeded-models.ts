/** Seeded runs whose values must never change. `samples/runs-1.json` has them as the first release gave them. */
export async function seededRuns({ array, axis, exponentialKernel, model, timeAxis }, backend) {
  const time = timeAxis({ stop: 1.2, step: 0.1 });
  const noisy = model({
    time,
    method: 'rk4',
    params: { a: 1, b: 2, lag: 2, p: array([0.2, 0.7], ['src=u,v']) },
    kernels: { K: exponentialKernel({ decay: 'b / 4' }) },
    histories: {
      free: { axes: [axis('cell=0..1')], update: 'normal() + uniform()' },
      x: {
        init: 'a + uniform()',
        axes: [axis('cell=0..1')],
        update: "0.5 * x[k-lag] + sum(bernoulli(p), 'src') + free[k]",
      },
      n: { kind: 'spiketrain', past: 0, update: 'poisson(b) + binomial(5, 0.3)' },
      force: { update: 'cos(t) - y[k]' },
      y: { init: 1, derivative: 'force + mean(x[k-2]) + convolve(n, K)', noise: '0.1 * a' },
      z: { past: 'sin(t)', derivative: '-z[k-1]', noise: 0.2, method: 'heun' },
    },
  });
  const sweep = {
    a: array([1, 2, 3], ['run=p,q,r']),
    b: array([1, 4], ['rate=low,high']),
    lag: array([1, 3, 2], ['run=p,q,r']),
  };
  const calls = [
    {},
    { params: sweep },
    { params: sweep, shard: { index: 1, count: 2 } },
    { init: { x: array([0, 1], ['start=a,b']) } },
  ];
  const runs = [];
  for (const options of calls) {
    const record = Object.fromEntries(noisy.histories.map((name) => [name, 'last']));
    const run = await noisy.run({ ...options, record, seed: 7, backend });
    runs.push(
      Object.fromEntries(run.items().map(([name, x]) => [name, { axes: x.axes.names, values: [...x.dataSync()] }])),
    );
  }
  return runs;
}
