// The cost of gradients, fits and posteriors, from the built package: npm run build && node benchmarks/inference.mjs
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { array, calc, configure, logDensity, model, priors, stats, timeAxis } from 'ordinate';

const IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4];
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const ms = (time) => `${+time.toPrecision(3)} ms`;

async function timed(work) {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

/** The first call, which compiles, and the median of those after it. */
async function measure(work, repeats = 15) {
  const [first, result] = await timed(work);
  const times = [];
  for (let i = 0; i < repeats; i++) times.push((await timed(work))[0]);
  return { first, median: times.sort((a, b) => a - b)[repeats >> 1], result };
}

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

async function compare(title, subject, question) {
  const forward = await measure(() => subject.run());
  const { median } = await measure(() => subject.gradient(question));
  console.log(
    `${title}: run ${ms(forward.median)}, gradient ${ms(median)}, ${(median / forward.median).toFixed(2)} runs`,
  );
}

/** Runs in a process of its own, since the peak can't be reset. */
async function memory() {
  await epidemic(100).gradient(epidemicCost);
  const before = process.memoryUsage.rss();
  await epidemic(1e6).gradient(epidemicCost);
  const growth = (1024 * process.resourceUsage().maxRSS - before) / 1e6;
  console.log(`SIR, 1e6 steps: a gradient raises the process's peak memory by ${growth.toFixed(1)} MB`);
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
  console.log(`Influenza fit: ${ms(median)} (first call ${ms(first)}), beta ${beta.item()}, gamma ${gamma.item()}`);
  console.log(sciPy());

  const before = await stats();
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
  console.log(
    `Influenza posterior, 4 chains of 1,000 draws: ${ms(time)}, R-hat at most ${Math.max(...rHat).toFixed(4)}, ` +
      `ESS at least ${Math.min(...ess).toFixed(0)}, ${diagnostics.divergences} divergences, ` +
      `${(await stats()).compiles - before.compiles} kernels compiled`,
  );
}

function sciPy() {
  for (const python of ['python3', '/usr/bin/python3']) {
    const { status, stdout } = spawnSync(python, [here('inference.py'), ...IN_BED.map(String)], { encoding: 'utf8' });
    if (status === 0) return stdout.trimEnd();
  }
  return '  SciPy is not installed, so there is nothing to compare with.';
}

configure({ backend: 'wasm' });
if (process.argv[2] === 'memory') await memory();
else {
  console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}, wasm, float64`);
  for (const steps of [1600, 1e5, 1e6]) await compare(`SIR, ${steps} steps`, epidemic(steps), epidemicCost);
  for (const steps of [200, 2000]) await compare(`128 units, ${steps} steps`, network(steps), networkCost);
  spawnSync(process.execPath, [here('inference.mjs'), 'memory'], { stdio: 'inherit' });
  await influenza();
}
