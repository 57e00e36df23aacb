/** A small sweep that the packaging and fault tests share. It takes the package as an argument, to run anywhere. */

export const sirModel = ({ model, timeAxis }, steps = 400) =>
  model({
    time: timeAxis({ start: 0, stop: steps / 10, step: 0.1 }),
    params: { beta: 0.3, gamma: 0.1 },
    histories: {
      S: { init: 0.99, update: 'S[k-1] - dt * beta * S[k-1] * I[k-1]' },
      I: { init: 0.01, update: 'I[k-1] + dt * (beta * S[k-1] - gamma) * I[k-1]' },
    },
  });

const betaOf = (member, members) => 0.2 + (0.3 * member) / members;

export function betas({ array }, members) {
  const values = Float64Array.from({ length: members }, (_, member) => betaOf(member, members));
  return array(values, [`member=0..${members - 1}`]);
}

/** The largest relative error of the last `S` against a plain loop, over some 64 members from the last to the first. */
export function errorOf(lastS, steps = 400) {
  let worst = 0;
  for (let member = lastS.length - 1; member >= 0; member -= Math.ceil(lastS.length / 64)) {
    const beta = betaOf(member, lastS.length);
    let [S, I] = [0.99, 0.01];
    for (let k = 0; k < steps; k++) [S, I] = [S - 0.1 * beta * S * I, I + 0.1 * (beta * S - 0.1) * I];
    worst = Math.max(worst, Math.abs(lastS[member] / S - 1));
  }
  return lastS.length > 0 && !Number.isNaN(worst) ? worst : Infinity;
}

/** Runs the sweep and gives its error. */
export async function sweepError(ordinate, { members = 256, steps = 400, ...options } = {}) {
  const params = { beta: betas(ordinate, members) };
  const run = await sirModel(ordinate, steps).run({ params, record: { S: 'last' }, dtype: 'float32', ...options });
  return errorOf(await run.S.data(), steps);
}
