import { model, timeAxis } from 'ordinate';
import { expect } from 'vitest';

export const steps = (count, step = 1) => timeAxis({ start: 0, stop: count * step, step });

export const valuesOf = (array) => [...array.dataSync()];

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

export function expectClose(array, expected, tolerance = 1e-12) {
  const values = Array.isArray(array) ? array : valuesOf(array);
  const wanted = Array.isArray(expected) ? expected : valuesOf(expected);
  expect(values).toHaveLength(wanted.length);
  const far = values.findIndex((value, i) => !(Math.abs(value - wanted[i]) <= tolerance * (1 + Math.abs(wanted[i]))));
  expect(far < 0 ? 'none' : `${far}: ${values[far]}, not ${wanted[far]}`).toBe('none');
}

/** A model of these histories over `count` steps of 1. */
export const modelOf = (histories, { count = 5, ...rest } = {}) => model({ time: steps(count), histories, ...rest });

/** A history `n` that counts the steps. */
export const counter = { init: 0, update: 'n[k-1] + 1' };

export const sir = model({
  time: steps(200, 0.5),
  params: { beta: 0.3, gamma: 0.1 },
  histories: {
    S: { init: 0.99, update: 'S[k-1] - dt * beta * S[k-1] * I[k-1]' },
    I: { init: 0.01, update: 'I[k-1] + dt * (beta * S[k-1] - gamma) * I[k-1]' },
    R: { update: '1 - S[k] - I[k]' },
  },
});

export const mackeyGlass = model({
  time: steps(200, 0.5),
  params: { lag: 12 },
  histories: {
    x: { past: '1 + 0.2 * cos(t)', update: 'x[k-1] + dt * (0.2 * x[k-lag] / (1 + x[k-lag] ** 10) - 0.1 * x[k-1])' },
  },
});
