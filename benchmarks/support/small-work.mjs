/** Timings in milliseconds that run in Node and are also handed to a page, so each uses nothing outside itself. */

export async function smallSum(packageUrl) {
  const { array } = await import(packageUrl);
  const axes = ['age=0-9,10-17,18-66,67+', 'gender=female,male', 'time=2015..2017'];
  const population = array(
    new Float64Array(24).map((_, i) => 1000 + i),
    axes,
  );
  // One call is too brief for the clock, so batches are timed.
  const calls = 2000;
  const batches = Array.from({ length: 21 }, () => {
    const start = performance.now();
    for (let i = 0; i < calls; i++) population.sum('gender').dataSync();
    return (performance.now() - start) / calls;
  });
  return batches.sort((a, b) => a - b)[batches.length >> 1];
}

export async function firstResult(packageUrl) {
  const start = performance.now();
  const { model, timeAxis } = await import(packageUrl);
  const sir = model({
    time: timeAxis({ start: 0, stop: 160, step: 0.1 }),
    params: { beta: 0.3, gamma: 0.1 },
    histories: {
      S: { init: 0.99, update: 'S[k-1] - dt * beta * S[k-1] * I[k-1]' },
      I: { init: 0.01, update: 'I[k-1] + dt * (beta * S[k-1] - gamma) * I[k-1]' },
    },
  });
  await (await sir.run()).I.data();
  return performance.now() - start;
}
