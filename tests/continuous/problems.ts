/** Models with known solutions, and ways to hold a model to them. */
import { axis, model } from 'ordinate';
import { expect } from 'vitest';
import { randomStream } from '../../engine/solvers/random.ts';

export const ADAPTIVE = ['adaptive', 'stiff'] as const;

export const stops = (...times) => axis('time', times);
export const valuesOf = (array) => [...array.dataSync()];

/** The histories for `{ name: [init, derivative] }`. */
export const equations = (rules) =>
  Object.fromEntries(Object.entries(rules).map(([name, [init, derivative]]) => [name, { init, derivative }]));

export function expectNear(found, wanted, tolerance) {
  const [values, targets] = [found, wanted].map((x) => (x.dataSync ? valuesOf(x) : [x].flat()));
  expect(values).toHaveLength(targets.length);
  const far = values.findIndex((value, i) => !(Math.abs(value - targets[i]) <= tolerance * (1 + Math.abs(targets[i]))));
  expect(far < 0 ? 'none' : `${far}: ${values[far]}, not ${targets[far]}`).toBe('none');
}

/** Holds the gradient of the sum of a history to central differences: at the model's params, and at some near them. */
export async function expectGradient(spec, history, { tolerance = 1e-5, others = 0 } = {}) {
  const subject = model({ rtol: 1e-11, atol: 1e-12, ...spec });
  const [wrt, random] = [Object.keys(spec.params), randomStream(1, 0)];
  for (let trial = 0; trial <= others; trial++) {
    const moved = (value) => (trial === 0 ? value : value * (0.9 + 0.2 * random.uniform()));
    const params = Object.fromEntries(wrt.map((name) => [name, moved(spec.params[name])]));
    const { grad } = await subject.gradient({ params, wrt, cost: (run) => run[history].sum() });
    for (const name of wrt) {
      const costAt = async (shift) =>
        (await subject.run({ params: { ...params, [name]: params[name] + shift } }))[history].sum().item();
      const difference = ((await costAt(1e-5)) - (await costAt(-1e-5))) / 2e-5;
      const error = Math.abs(grad[name].item() - difference) / (1 + Math.abs(difference));
      const where = `by ${name} at ${JSON.stringify(params)}`;
      expect(error, `${where}: ${grad[name].item()}, not ${difference}`).toBeLessThan(tolerance);
    }
  }
}

export const ROBERTSON = equations({
  a: [1, '-0.04 * a + 1e4 * b * c'],
  b: [0, '0.04 * a - 1e4 * b * c - 3e7 * b ** 2'],
  c: [0, '3e7 * b ** 2'],
});

export const BALL = {
  params: { g: 9.81, drop: 10, bounce: 0.8 },
  histories: equations({ y: ['drop', 'v'], v: [0, '-g'] }),
  events: { floor: { when: 'y < 0', set: { v: '-bounce * v' } } },
};

export function heightOfBall(t, { g, drop, bounce } = BALL.params) {
  let speed = Math.sqrt(2 * g * drop);
  let since = t + speed / g;
  for (; since > (2 * speed) / g; speed *= bounce) since -= (2 * speed) / g;
  return since * (speed - (g * since) / 2);
}
