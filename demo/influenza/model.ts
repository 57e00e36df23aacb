import {
  array,
  axis,
  type ComputeOptions,
  calc,
  type LabelledArray,
  logDensity,
  model,
  priors,
  timeAxis,
} from 'ordinate';

// Boys in bed on each day (British Medical Journal, 4 March 1978).
const counts = [
  3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4,
];
export const inBed = array(counts, ['time=1..14']);
const days = { time: inBed.axis('time').labels };

export const school = model({
  time: timeAxis({ stop: 14, step: 0.125, unit: 'day' }),
  params: {
    beta: 1.5,
    gamma: 0.5,
    boys: 763,
    first: 1,
    dispersion: 10,
  },
  histories: {
    S: { init: 'boys - first', derivative: '-beta * S * I / boys' },
    I: { init: 'first', derivative: '(beta * S / boys - gamma) * I' },
  },
});

export type Setting = { boys: number; first: number };
export type Rates = { beta: number; gamma: number };

// A param with an axis is swept, so these two make 65,536 runs.
function range(name: string, from: number, by: number): LabelledArray {
  const values = Array.from({ length: 256 }, (_, i) => from + i * by);
  return array(values, [axis(name, values)]);
}
const grid = {
  beta: range('β', 1, 0.01),
  gamma: range('γ', 0.1, 0.004),
};

const scored = school.extend({
  params: { seen: inBed.reindex('time', school.time) },
  histories: {
    error: {
      init: 0,
      update: 'error[k-1] + (isnan(seen) ? 0 : (I[k] - seen) ** 2)',
    },
  },
});

export async function sweep(setting: Setting, options: ComputeOptions) {
  const run = {
    ...options,
    params: { ...setting, ...grid },
    dtype: 'float32',
    record: { error: 'last' },
  } as const;
  // This compiles, so the time below is that of the runs alone.
  const { backend } = await scored.explain(run);
  const started = performance.now();
  const { error } = await scored.run(run);
  return { error, backend, milliseconds: performance.now() - started };
}

export const fitRates = (
  params: Setting & Rates,
  signal: AbortSignal,
) =>
  school.fit({
    cost: ({ I }) => calc`sum((${I.sel(days)} - ${inBed}) ** 2)`,
    wrt: ['beta', 'gamma'],
    params,
    signal,
  });

export const sample = (
  params: Setting & Rates,
  options: ComputeOptions,
) =>
  school.sample({
    logLikelihood: ({ I, dispersion }) =>
      logDensity.negativeBinomial(inBed, I.sel(days), dispersion).sum(),
    priors: {
      beta: priors.logNormal(0, 1),
      gamma: priors.logNormal(-1, 1),
      dispersion: priors.logNormal(2, 1),
    },
    params,
    seed: 1,
    ...options,
  });
