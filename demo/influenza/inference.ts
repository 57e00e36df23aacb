import { array, axis, calc, compute, type LabelledArray } from 'ordinate';
import { draw } from '../shell/charts.ts';
import { find, show } from '../shell/dom.ts';
import { fitRates, type Rates, type Setting, sample, school } from './model.ts';
import { CURVE } from './sweep.ts';

const BINS = 24;

/** Fits the rates from a starting point, samples their posterior, and shows both. */
export async function showInference(setting: Setting, start: Rates, signal: AbortSignal): Promise<void> {
  const progress = find<HTMLProgressElement>('#progress');
  Object.assign(progress, { hidden: false, value: 0 });
  const best = await showFit(setting, start, signal);
  const posterior = await sample(
    { ...setting, ...best },
    { signal, onProgress: (fraction) => (progress.value = fraction) },
  );
  const { beta, gamma } = posterior;
  const r0 = beta.div(gamma);
  const { I } = await school.run({ params: { ...setting, beta, gamma }, record: { I: 'all' }, signal });
  const [curves, ...intervals] = await compute(
    [I, beta, gamma, r0].map((draws) => draws.percentile([5, 25, 50, 75, 95], 'chain', 'draw')),
    { signal },
  );
  const curve = (percentile: number): LabelledArray => curves.sel({ percentile });

  const counts = await histogram(r0, signal);
  if (signal.aborted) return;

  draw('#histogram', counts, {
    kind: 'area',
    title: 'Posterior of R₀',
    yLabel: 'draws',
    height: 210,
  });
  draw('#prediction', curve(50), {
    ...CURVE,
    title: 'The epidemic, with 50% and 90% bands',
    bands: [
      [curve(5), curve(95)],
      [curve(25), curve(75)],
    ],
    height: 210,
  });
  const { rHat, divergences } = posterior.diagnostics;
  const worst = Math.max(...Object.values(rHat).map((value) => Number(value.item())));
  show({
    'posterior-beta': describeInterval(intervals[0], 3),
    'posterior-gamma': describeInterval(intervals[1], 3),
    'posterior-r0': describeInterval(intervals[2], 2),
    diagnostics: `The sampler (NUTS) made ${beta.size.toLocaleString('en')} draws in ${beta.axis('chain').length} chains, and lost its way on ${divergences} of them (divergences). The largest R-hat is ${worst.toFixed(3)}.`,
  });
  progress.hidden = true;
  find('#inference').ariaBusy = 'false';
}

async function showFit(setting: Setting, start: Rates, signal: AbortSignal): Promise<Rates> {
  const { params, standardErrors } = await fitRates({ ...setting, ...start }, signal);
  const best = { beta: Number(params.beta.item()), gamma: Number(params.gamma.item()) };
  const describe = (name: keyof Rates): string =>
    `${best[name].toFixed(3)} ± ${Number(standardErrors?.[name].item()).toFixed(3)}`;
  show({ 'fit-beta': describe('beta'), 'fit-gamma': describe('gamma'), 'fit-r0': (best.beta / best.gamma).toFixed(2) });
  return best;
}

function describeInterval(percentiles: LabelledArray, digits: number): string {
  const at = (percentile: number): string => Number(percentiles.sel({ percentile }).item()).toFixed(digits);
  return `${at(50)} (${at(5)} to ${at(95)})`;
}

/** How many of the draws lie nearest to each of some evenly spaced values. */
async function histogram(draws: LabelledArray, signal: AbortSignal): Promise<LabelledArray> {
  const range = await draws.percentile([0.1, 99.9]).data({ signal });
  const [low, high] = Array.from(range, Number);
  const width = (high - low) / BINS;
  const centres = Array.from({ length: BINS + 1 }, (_, bin) => low + bin * width);
  const r0 = array(centres, [axis('R₀', centres)]);
  return calc`sum(abs(${draws} - ${r0}) < ${width / 2}, 'chain', 'draw')`.compute({ signal });
}
