/** What the everyday workloads share. They are in float64 on `auto`, which is what a user gets without asking. */
import { type LabelledArray, type Model, type RunOptions, timeAxis } from 'ordinate';

import { fillUniformly } from '../workloads.ts';

export type Doubles = Float64Array<ArrayBuffer>;

/** One job, written twice as a user would write it, with no tuning. Both give the same values. */
export interface Pair {
  ours(): LabelledArray | Promise<LabelledArray>;
  plain(): Doubles;
}

export interface Everyday {
  readonly title: string;
  readonly description: string;
  /** The largest error allowed, as a share of the largest value of the result: 1e-6 by default. */
  readonly tolerance?: number;
  /** Makes the inputs, which isn't timed. */
  setUp(): Pair;
}

export function uniform(length: number, seed: number, low = 0, high = 1): Doubles {
  return fillUniformly(new Float64Array(length), seed, low, high);
}

export const stepsOf = (steps: number, step: number) => timeAxis({ start: 0, stop: steps * step, step });

export async function lastOf(model: Model, name: string, options?: RunOptions): Promise<LabelledArray> {
  return (await model.run({ ...options, record: { [name]: 'last' } }))[name];
}

/** Takes steps of the classical Runge-Kutta method in place. `slope` writes the derivative at `y` into `into`. */
export function rk4(slope: (y: Doubles, into: Doubles) => void, y: Doubles, dt: number, steps: number): Doubles {
  const size = y.length;
  const [k1, k2, k3, k4, stage] = Array.from({ length: 5 }, () => new Float64Array(size));
  for (let step = 0; step < steps; step++) {
    slope(y, k1);
    for (let i = 0; i < size; i++) stage[i] = y[i] + (dt / 2) * k1[i];
    slope(stage, k2);
    for (let i = 0; i < size; i++) stage[i] = y[i] + (dt / 2) * k2[i];
    slope(stage, k3);
    for (let i = 0; i < size; i++) stage[i] = y[i] + dt * k3[i];
    slope(stage, k4);
    for (let i = 0; i < size; i++) y[i] += (dt / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
  }
  return y;
}
