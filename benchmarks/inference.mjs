// The cost of gradients, fits and posteriors, from the built package: npm run build && node benchmarks/inference.mjs [--docs]
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { array, calc, configure, logDensity, model, priors, timeAxis } from 'ordinate';
import { machine, measure, ms, peakMemory, publish, rounded, table, timed } from './support/figures.mjs';

const IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4];
const here = (name) => fileURLToPath(new URL(name, import.meta.url));

function sir({ stop, step, params, susceptible, infected }) {
  return model({
    time: timeAxis({ start: 0, stop, step }),
    params,
    histories: {
      S: { init: susceptible, update: 'S[k-1] - dt * beta * S[k-1] * I[k-1] / N' },
      I: { init: infected, update: 'I[k-1] + dt * (beta * S[k-1] / N - gamma) * I[k-1]' },
    },
  });
}

const epidemic = (steps) =>
  sir({ stop: 160, step: 160 / steps, params: { beta: 0.3, gamma: 0.1, N: 1 }, susceptible: 0.99, infected: 0.01 });
const epidemicCost = { cost: ({ I }) => calc`sum((${I} - 0.1) ** 2)`, wrt: ['beta', 'gamma'] };

function network(steps, units = 128) {
  const [to, from] = ['unit', 'source'].map((name) => `${name}=1..${units}`);
  const waves = (count, height) => new Float64Array(count).map((_, i) => height * Math.sin(i * i));
  return model({
    time: timeAxis({ start: 0, stop: steps * 0.01, step: 0.01 }),
    params: { W: array(waves(units ** 2, 1.5 / Math.sqrt(units)), [to, from]) },
    histories: {
      r: {
        init: array(waves(units, 0.5), [to]),
        update: "r[k-1] + dt * (tanh(sum(W * rename(r[k-1], { unit: 'source' }), 'source')) - r[k-1])",
      },
    },
  });
}
const networkCost = { cost: ({ r }) => calc`sum((${r} - 0.1) ** 2)`, wrt: ['W'] };

async function gradientRow(title, subject, question) {
  const record = Object.fromEntries(subject.histories.map((name) => [name, 'last']));
  const runs = [await measure(() => subject.run()), await measure(() => subject.run({ record }))];
  const { median } = await measure(() => subject.gradient(question));
  return [title, ms(median), ...runs.flatMap((run) => [ms(run.median), (median / run.median).toFixed(1)])];
}

async function gradients() {
  const rows = [];
  for (const steps of [1600, 1e5, 1e6])
    rows.push(await gradientRow(`SIR, ${rounded(steps)} steps`, epidemic(steps), epidemicCost));
  for (const steps of [200, 2000])
    rows.push(await gradientRow(`128 units, all weights, ${rounded(steps)} steps`, network(steps), networkCost));
  return table(['model', 'gradient', 'a run', 'ratio', 'a run that keeps only its end', 'ratio'], rows);
}

/** Runs in a process of its own, since the peak can't be reset. */
async function memory() {
  await epidemic(100).gradient(epidemicCost);
  const before = process.memoryUsage.rss();
  await epidemic(1e6).gradient(epidemicCost);
  const growth = rounded((peakMemory() - before) / 1e6);
  return `A gradient over a million steps of SIR raises the process's peak memory by ${growth} MB.`;
}

async function influenza() {
  const school = sir({
    stop: 14,
    step: 0.125,
    params: { beta: 1.5, gamma: 0.5, N: 763 },
    susceptible: 762,
    infected: 1,
  });
  const inBed = array(IN_BED, ['time=1..14']);
  const days = { time: inBed.axis('time').labels };
  const cost = ({ I }) => calc`sum((${I.sel(days)} - ${inBed}) ** 2)`;
  const { first, median, result } = await measure(() => school.fit({ cost, wrt: ['beta', 'gamma'] }), 41);
  const { beta, gamma } = result.params;
  const fits = [['`fit`, with standard errors', median, beta.item(), gamma.item()], ...sciPyFits()];
  const rows = fits.map(([who, time, ...rates]) => [who, ms(time), ...rates.map((rate) => rate.toFixed(5))]);

  const [time, { diagnostics }] = await timed(() =>
    school.extend({ params: { dispersion: 10 } }).sample({
      logLikelihood: ({ I, dispersion }) => logDensity.negativeBinomial(inBed, I.sel(days), dispersion).sum(),
      priors: { beta: priors.logNormal(0, 1), gamma: priors.logNormal(-1, 1), dispersion: priors.logNormal(2, 1) },
      chains: 4,
      draws: 1000,
      seed: 1,
    }),
  );
  const [rHat, ess] = [diagnostics.rHat, diagnostics.ess].map((each) => Object.values(each).map((x) => x.item()));
  return [
    table(['the influenza fit', 'warm', 'beta', 'gamma'], rows),
    `The first \`fit\`, which compiles, takes ${ms(first)}. Four chains of 1,000 draws take ${ms(time)}, with R-hat at most ` +
      `${Math.max(...rHat).toFixed(3)},\nan effective sample size of at least ${rounded(Math.min(...ess))} and ${diagnostics.divergences} divergences.`,
  ];
}

function sciPyFits() {
  const python = process.env.PYTHON ?? 'python3';
  const { status, stdout } = spawnSync(python, [here('inference.py'), ...IN_BED.map(String)], { encoding: 'utf8' });
  if (status === 0) return JSON.parse(stdout);
  console.error(`${python} has no SciPy, so there is nothing to compare with. Name another in PYTHON.`);
  return [];
}

const { values: flags } = parseArgs({ options: { docs: { type: 'boolean' }, memory: { type: 'boolean' } } });
configure({ backend: 'wasm' });
if (flags.memory) console.log(await memory());
else {
  const peak = spawnSync(process.execPath, [here('inference.mjs'), '--memory'], { encoding: 'utf8' }).stdout.trim();
  const setting = `Node ${process.versions.node}; ${machine()}; wasm, float64.`;
  publish('inference', [setting, await gradients(), peak, ...(await influenza())], flags);
}
