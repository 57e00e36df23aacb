/** A noisy walk, seen through noise, for which a Kalman filter gives exact answers. */
import { expect } from 'vitest';
import { array, axis, logDensity, model } from '../../engine/index.ts';

export const VALUES = [-1.1, -0.7, -1.6, 0.4, -2.2, NaN, -3.3, -2.6, -1.9, -0.3, 0.8, 1.4];
export const y = array(VALUES, ['time=1..12']);
export const time = axis('time=0..12');
export const walk = model({
  time,
  params: { phi: 0.8, sigma: 1 },
  histories: { x: { init: 0, update: 'phi * x[k-1] + normal()' } },
});
const observe = ({ x, y, sigma }) => logDensity.normal(y, x, sigma);
export const usual = { observed: { y }, observe, particles: 20_000, seed: 1, backend: 'wasm' };

/** The exact answer. `seen` lists [stop, value] in order; the state has the variance `spread` at index 0. */
export function kalman(seen, { phi = 0.8, sigma = 1, spread = 0, noise = 1 } = {}) {
  let [mean, variance, now, logLikelihood] = [0, spread, 0, 0];
  const means = seen.map(([stop, value]) => {
    for (; now < stop; now++) [mean, variance] = [phi * mean, phi * phi * variance + noise];
    if (Number.isNaN(value)) return mean;
    const total = variance + sigma ** 2;
    logLikelihood -= (Math.log(2 * Math.PI * total) + (value - mean) ** 2 / total) / 2;
    [mean, variance] = [mean + (variance / total) * (value - mean), variance * (1 - variance / total)];
    return mean;
  });
  return { logLikelihood, means };
}
export const everyStop = VALUES.map((value, i) => [i + 1, value]);
export const within = (error) => (value) => expect.toSatisfy((found) => Math.abs(found - value) < error);
