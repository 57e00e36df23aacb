// The cost of gradients, fits, filters, posteriors and summaries, from the built package:
// npm run build && node benchmarks/inference.mjs [--docs] [part...]
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { array, calc, configure, logDensity, model, priors, random, timeAxis } from 'ordinate';
import { plainFilter } from './inference/plain-filter.mjs';
import { sampleTheophylline } from './inference/theophylline.mjs';
import { machine, measure, ms, peakMemory, publish, rounded, table, timed } from './support/figures.mjs';

const IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4];
const TUNING = { adaptation: 'gradients', targetAcceptance: 0.9 };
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

async function gradientMemory() {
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
  const residuals = ({ I }) => I.sel(days).sub(inBed);
  const byCost = await measure(() => school.fit({ cost, wrt: ['beta', 'gamma'] }), 1001);
  const byResiduals = await measure(() => school.fit({ residuals, wrt: ['beta', 'gamma'] }), 1001);
  const row = (who, { median, result: { params } }) => [who, median, params.beta.item(), params.gamma.item()];
  const fits = [row('`fit` of a `cost`', byCost), row('`fit` of `residuals`', byResiduals), ...sciPyFits()];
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
  const { rHat, ess } = worstOf(diagnostics);
  return [
    table(['the influenza fit', 'warm', 'beta', 'gamma'], rows),
    `Ordinate's fits include their standard errors. The first, which compiles, takes ${ms(byCost.first)}. Four chains of ` +
      `1,000 draws take ${ms(time)},\nwith R-hat at most ${rHat}, an effective sample size of at least ${ess} and ${diagnostics.divergences} divergences.`,
  ].join('\n\n');
}

function worstOf(diagnostics) {
  const all = (arrays) => Object.values(arrays).flatMap((each) => [...each.dataSync()]);
  return { rHat: Math.max(...all(diagnostics.rHat)).toFixed(3), ess: rounded(Math.min(...all(diagnostics.ess))) };
}

async function filter() {
  const [params, stepsADay] = [{ beta: 1.9, gamma: 0.48, N: 763 }, 8];
  const school = model({
    time: timeAxis({ stop: 14, step: 1 / stepsADay }),
    params,
    histories: {
      infected: { init: 0, update: 'binomial(S[k-1], 1 - exp(-beta * I[k-1] * dt / N))' },
      S: { init: 'N - 1', update: 'S[k-1] - infected[k]' },
      I: { init: 1, update: 'I[k-1] + infected[k] - binomial(I[k-1], 1 - exp(-gamma * dt))' },
    },
  });
  const observed = { inBed: array(IN_BED, ['time=1..14']) };
  const observe = ({ inBed, I }) => logDensity.poisson(inBed, I.add(0.1));
  const rows = [];
  for (const [particles, repeats] of [
    [1e3, 15],
    [1e4, 9],
    [1e5, 3],
    [1e6, 0],
  ]) {
    const ours = await measure(() => school.filter({ observed, observe, particles, seed: 1 }), repeats);
    ours.median ??= ours.first;
    const plain =
      particles < 1e5 &&
      (await measure(() => plainFilter({ counts: IN_BED, particles, stepsADay, ...params }), repeats));
    const versus = plain ? [ms(plain.median), (plain.median / ours.median).toFixed(1)] : ['', ''];
    const each = `${rounded((1000 * ours.median) / particles)} µs`;
    rows.push([rounded(particles), ours.result.logLikelihood.item().toFixed(2), ms(ours.median), each, ...versus]);
  }
  return table(
    ['particles of the stochastic SIR', 'log-likelihood', '`filter`', 'a particle', 'a plain JS loop', 'ratio'],
    rows,
  );
}

async function theophylline() {
  const [time, { diagnostics }] = await timed(() => sampleTheophylline({ ...TUNING, seed: 1 }));
  const { rHat, ess } = worstOf(diagnostics);
  return (
    `The Theophylline model has 43 unknowns and 100 steps of \`rk4\`. With \`adaptation: 'gradients'\` and \`targetAcceptance: 0.9\`,\nfour chains of 1,000 draws ` +
    `take ${rounded(time / 1000)} s\nand ${rounded(diagnostics.gradients)} gradients, with R-hat at most ${rHat}, an effective sample size of at least ${ess} ` +
    `and ${diagnostics.divergences} divergences.`
  );
}

async function summaries() {
  const params = random.design({ beta: [0.2, 0.5], gamma: [0.05, 0.2] }, { n: 1e5, seed: 1 });
  const summaries = { peak: ({ I }) => I.max('time'), band: ({ I }) => I.percentile([5, 95], 'sample') };
  const [time] = await timed(() => epidemic(2000).run({ params, summaries }));
  return (
    `The peak and the 5% to 95% band of 100,000 SIR runs of 2,000 steps take ${rounded(time / 1000)} s. The whole process ` +
    `peaks at ${rounded(peakMemory() / 1e6)} MB,\nwhere the history itself would take 1,600 MB.`
  );
}

function sciPyFits() {
  const python = process.env.PYTHON ?? 'python3';
  const { status, stdout } = spawnSync(python, [here('inference/scipy-fit.py'), ...IN_BED.map(String)], {
    encoding: 'utf8',
  });
  if (status === 0) return JSON.parse(stdout);
  console.error(`${python} has no SciPy, so there is nothing to compare with. Name another in PYTHON.`);
  return [];
}

const PARTS = { gradients, gradientMemory, influenza, filter, theophylline, summaries };

const { values: flags, positionals } = parseArgs({ options: { docs: { type: 'boolean' } }, allowPositionals: true });
configure({ backend: 'wasm' });
if (positionals.length > 0) {
  for (const name of positionals) console.log(await PARTS[name]());
} else {
  // Each part has a process of its own, since the peak of memory can't be reset.
  const alone = (name) =>
    execFileSync(process.execPath, [here('inference.mjs'), name], {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    }).trim();
  const setting = `Node ${process.versions.node}; ${machine()}; wasm, float64.`;
  publish('inference', [setting, ...Object.keys(PARTS).map(alone)], flags);
}
