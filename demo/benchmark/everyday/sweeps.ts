/** Many runs of a small model. */
import { array, full, model, zeros } from 'ordinate';
import { range } from '../workloads.ts';
import { type Doubles, type Everyday, lastOf, rk4, stepsOf, uniform } from './kit.ts';

export const ageSeir: Everyday = {
  title: 'Epidemic by age',
  description: '256 SEIR models of 16 age groups, for 400 steps of rk4',
  setUp() {
    const [runs, ages, steps, dt] = [256, 16, 400, 0.25];
    const [contacts, betas] = [uniform(ages * ages, 9, 0, 0.2), uniform(runs, 10, 0.1, 0.4)];
    const age = range('age', ages);
    const force = "beta * sum(C * rename(I, { age: 'other' }), 'other')";
    const seir = model({
      time: stepsOf(steps, dt),
      method: 'rk4',
      params: { beta: 0.2, C: array(contacts, [age, range('other', ages)]) },
      histories: {
        S: { init: full([age], 0.99), derivative: `-${force} * S` },
        E: { init: zeros([age]), derivative: `${force} * S - E / 3` },
        I: { init: full([age], 0.01), derivative: 'E / 3 - I / 5' },
      },
    });
    const params = { beta: array(betas, [range('run', runs)]) };
    const slopeAt = (beta: number) => (y: Doubles, into: Doubles) => {
      for (let i = 0; i < ages; i++) {
        let cases = 0;
        for (let j = 0; j < ages; j++) cases += contacts[i * ages + j] * y[2 * ages + j];
        cases *= beta * y[i];
        into[i] = -cases;
        into[ages + i] = cases - y[ages + i] / 3;
        into[2 * ages + i] = y[ages + i] / 3 - y[2 * ages + i] / 5;
      }
    };
    return {
      ours: async () => (await lastOf(seir, 'S', { params })).transpose('run'),
      plain() {
        const susceptible = new Float64Array(runs * ages);
        for (let run = 0; run < runs; run++) {
          const start = new Float64Array(3 * ages).fill(0.99, 0, ages).fill(0.01, 2 * ages);
          susceptible.set(rk4(slopeAt(betas[run]), start, dt, steps).subarray(0, ages), run * ages);
        }
        return susceptible;
      },
    };
  },
};

export const lorenz96: Everyday = {
  title: 'Lorenz 96',
  description: '200 rings of 40 sites, for 300 steps of rk4',
  setUp() {
    const [runs, sites, steps, dt] = [200, 40, 300, 0.005];
    const start = uniform(runs * sites, 11, 7, 9);
    const shifted = (n: number): string => `roll(x, 'site', { n: ${n} })`;
    const rings = model({
      time: stepsOf(steps, dt),
      method: 'rk4',
      histories: {
        x: {
          init: array(start, [range('run', runs), range('site', sites)]),
          derivative: `(${shifted(-1)} - ${shifted(2)}) * ${shifted(1)} - x + 8`,
        },
      },
    });
    function slope(x: Doubles, into: Doubles): void {
      for (let i = 0; i < sites; i++) {
        const difference = x[i + 1 < sites ? i + 1 : 0] - x[i > 1 ? i - 2 : i + sites - 2];
        into[i] = difference * x[i > 0 ? i - 1 : sites - 1] - x[i] + 8;
      }
    }
    return {
      ours: () => lastOf(rings, 'x'),
      plain() {
        const x = start.slice();
        for (let run = 0; run < runs; run++) rk4(slope, x.subarray(run * sites, (run + 1) * sites), dt, steps);
        return x;
      },
    };
  },
};

export const hodgkinHuxley: Everyday = {
  title: 'Hodgkin–Huxley',
  description: '500 cells, for 2,000 steps',
  setUp() {
    const [steps, dt] = [2000, 0.01];
    const currents = uniform(500, 12, 0, 20);
    const gate = (x: string, opening: string, closing: string): string => `${opening} * (1 - ${x}) - ${closing}`;
    const cells = model({
      time: stepsOf(steps, dt),
      params: { J: array(currents, [range('cell', currents.length)]) },
      histories: {
        V: { init: -65, derivative: 'J - 120 * m ** 3 * h * (V - 50) - 36 * n ** 4 * (V + 77) - 0.3 * (V + 54.4)' },
        m: {
          init: 0.05,
          derivative: gate('m', '0.1 * (V + 40) / (1 - exp(-(V + 40) / 10))', '4 * exp(-(V + 65) / 18) * m'),
        },
        h: { init: 0.6, derivative: gate('h', '0.07 * exp(-(V + 65) / 20)', 'h / (1 + exp(-(V + 35) / 10))') },
        n: {
          init: 0.32,
          derivative: gate('n', '0.01 * (V + 55) / (1 - exp(-(V + 55) / 10))', '0.125 * exp(-(V + 65) / 80) * n'),
        },
      },
    });
    const { exp } = Math;
    function voltage(current: number): number {
      let V = -65;
      let m = 0.05;
      let h = 0.6;
      let n = 0.32;
      for (let step = 0; step < steps; step++) {
        const dV = current - 120 * m * m * m * h * (V - 50) - 36 * n * n * n * n * (V + 77) - 0.3 * (V + 54.4);
        m += dt * (((0.1 * (V + 40)) / (1 - exp(-(V + 40) / 10))) * (1 - m) - 4 * exp(-(V + 65) / 18) * m);
        h += dt * (0.07 * exp(-(V + 65) / 20) * (1 - h) - h / (1 + exp(-(V + 35) / 10)));
        n += dt * (((0.01 * (V + 55)) / (1 - exp(-(V + 55) / 10))) * (1 - n) - 0.125 * exp(-(V + 65) / 80) * n);
        V += dt * dV;
      }
      return V;
    }
    return { ours: () => lastOf(cells, 'V'), plain: () => currents.map(voltage) };
  },
};

function binomial(trials: number, chance: number): number {
  const odds = chance / (1 - chance);
  let mass = (1 - chance) ** trials;
  let count = 0;
  for (let rest = Math.random(); rest > mass && count < trials; count++) {
    rest -= mass;
    mass *= (odds * (trials - count)) / (count + 1);
  }
  return count;
}

export const chainBinomial: Everyday = {
  title: 'Chain-binomial epidemic',
  description: '4,000 random runs of 400 steps',
  // The draws differ, so the two are compared by their mean.
  tolerance: 0.03,
  setUp() {
    const [runs, steps, dt] = [4000, 400, 0.25];
    const epidemic = model({
      time: stepsOf(steps, dt),
      histories: {
        cases: { axes: [range('run', runs)], init: 0, update: 'binomial(S[k-1], 1 - exp(-0.3 * dt * I[k-1] / 1000))' },
        S: { init: 990, update: 'S[k-1] - cases[k]' },
        I: { init: 10, update: 'I[k-1] + cases[k] - binomial(I[k-1], 1 - exp(-0.1 * dt))' },
      },
    });
    return {
      ours: async () => (await lastOf(epidemic, 'S', { seed: 1 })).mean(),
      plain() {
        let total = 0;
        for (let run = 0; run < runs; run++) {
          let S = 990;
          let I = 10;
          for (let step = 0; step < steps; step++) {
            const cases = binomial(S, 1 - Math.exp((-0.3 * dt * I) / 1000));
            I += cases - binomial(I, 1 - Math.exp(-0.1 * dt));
            S -= cases;
          }
          total += S;
        }
        return Float64Array.of(total / runs);
      },
    };
  },
};
