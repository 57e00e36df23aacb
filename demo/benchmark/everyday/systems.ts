/** One run of a large model. */
import { array, model, sparse, zeros } from 'ordinate';
import { range } from '../workloads.ts';
import { type Doubles, type Everyday, lastOf, rk4, stepsOf, uniform } from './kit.ts';

export const nBody: Everyday = {
  title: 'Gravity',
  description: '400 bodies that all pull on each other, for 50 steps',
  setUp() {
    const [bodies, steps, dt] = [400, 50, 0.001];
    const [xs, ys] = [uniform(bodies, 13), uniform(bodies, 14)];
    const body = [range('body', bodies)];
    const gap = (along: string): string => `(rename(${along}, { body: 'other' }) - ${along})`;
    const pull = (along: string): string =>
      `sum(${gap(along)} / (${gap('x')} ** 2 + ${gap('y')} ** 2 + 0.01) ** 1.5, 'other')`;
    const cluster = model({
      time: stepsOf(steps, dt),
      histories: {
        x: { init: array(xs, body), derivative: 'u' },
        y: { init: array(ys, body), derivative: 'v' },
        u: { init: zeros(body), derivative: pull('x') },
        v: { init: zeros(body), derivative: pull('y') },
      },
    });
    return {
      ours: () => lastOf(cluster, 'x'),
      plain() {
        const [x, y] = [xs.slice(), ys.slice()];
        const [u, v, du, dv] = Array.from({ length: 4 }, () => new Float64Array(bodies));
        for (let step = 0; step < steps; step++) {
          for (let i = 0; i < bodies; i++) {
            let pullX = 0;
            let pullY = 0;
            for (let j = 0; j < bodies; j++) {
              const dx = x[j] - x[i];
              const dy = y[j] - y[i];
              const square = dx * dx + dy * dy + 0.01;
              const weight = 1 / (square * Math.sqrt(square));
              pullX += dx * weight;
              pullY += dy * weight;
            }
            du[i] = pullX;
            dv[i] = pullY;
          }
          for (let i = 0; i < bodies; i++) {
            x[i] += dt * u[i];
            y[i] += dt * v[i];
            u[i] += dt * du[i];
            v[i] += dt * dv[i];
          }
        }
        return x;
      },
    };
  },
};

export const heat3d: Everyday = {
  title: 'Heat in a cube',
  description: '64 × 64 × 64 cells, for 100 steps',
  setUp() {
    const [side, steps] = [64, 100];
    const start = uniform(side ** 3, 15);
    const names = ['x', 'y', 'z'];
    const axes = names.map((name) => range(name, side));
    const near = names.flatMap((name) => [1, -1].map((n) => `roll(u[k-1], '${name}', { n: ${n} })`));
    const cube = model({
      time: stepsOf(steps, 1),
      histories: { u: { init: array(start, axes), update: `0.4 * u[k-1] + 0.1 * (${near.join(' + ')})` } },
    });
    const wrap = side - 1;
    const rowAt = (x: number, y: number): number => ((x & wrap) * side + (y & wrap)) * side;
    function spread(u: Doubles, next: Doubles, x: number, y: number): void {
      const row = rowAt(x, y);
      const [east, west, north, south] = [rowAt(x + 1, y), rowAt(x - 1, y), rowAt(x, y + 1), rowAt(x, y - 1)];
      for (let z = 0; z < side; z++) {
        const across = u[east + z] + u[west + z] + u[north + z] + u[south + z];
        next[row + z] = 0.4 * u[row + z] + 0.1 * (across + u[row + ((z + 1) & wrap)] + u[row + ((z - 1) & wrap)]);
      }
    }
    return {
      ours: () => lastOf(cube, 'u'),
      plain() {
        let [u, next] = [start.slice(), start.slice()];
        for (let step = 0; step < steps; step++, [u, next] = [next, u]) {
          for (let x = 0; x < side; x++) for (let y = 0; y < side; y++) spread(u, next, x, y);
        }
        return u;
      },
    };
  },
};

export const manyScalars: Everyday = {
  title: 'Reaction network',
  description: '150 species with an equation each, for 5,000 steps of rk4',
  setUp() {
    const [species, steps, dt] = [150, 5000, 0.01];
    const rates = uniform(species, 16, 0.5, 1.5);
    const start = rates.map((_, i) => 1 + i / species);
    const flow = (i: number): string => `${rates[i]} * s${i} * s${(i + 7) % species} / (1 + s${i})`;
    const specs = Array.from(start, (init, i) => ({
      init,
      derivative: `${flow((i + species - 1) % species)} - ${flow(i)}`,
    }));
    const network = model({
      time: stepsOf(steps, dt),
      method: 'rk4',
      histories: Object.fromEntries(specs.map((spec, i) => [`s${i}`, spec])),
    });
    const flows = new Float64Array(species);
    function slope(s: Doubles, into: Doubles): void {
      for (let i = 0; i < species; i++) flows[i] = (rates[i] * s[i] * s[(i + 7) % species]) / (1 + s[i]);
      for (let i = 0; i < species; i++) into[i] = flows[i > 0 ? i - 1 : species - 1] - flows[i];
    }
    return { ours: () => lastOf(network, 's0'), plain: () => rk4(slope, start.slice(), dt, steps).slice(0, 1) };
  },
};

export const sparseSpikes: Everyday = {
  title: 'Sparse spiking network',
  description: '4,000 cells with 2% of the connections, for 200 steps',
  setUp() {
    const [cells, steps] = [4000, 200];
    const start = uniform(cells, 17);
    // The weights are powers of two, so that their sums are exact in any order and no spike is in doubt.
    const weightAt = (draw: number, i: number): number =>
      draw >= 0.02 ? 0 : i < 0.8 * cells ** 2 ? 2 ** -9 : -(2 ** -6);
    const weights = uniform(cells ** 2, 18).map(weightAt);
    const everyCell = Int32Array.from(start.keys());
    const targets = Array.from(start, (_, pre) => everyCell.filter((cell) => weights[pre * cells + cell] !== 0));
    const network = model({
      time: stepsOf(steps, 1),
      params: { W: sparse(array(weights, [range('pre', cells), range('cell', cells)])) },
      histories: {
        v: {
          init: array(start, [range('cell', cells)]),
          update: `(v[k-1] > 1 ? 0 : v[k-1] + (1.2 - v[k-1]) / 200) +
            sum(W * rename(v[k-1] > 1, { cell: 'pre' }), 'pre')`,
        },
      },
    });
    return {
      ours: () => lastOf(network, 'v'),
      plain() {
        const [v, input] = [start.slice(), new Float64Array(cells)];
        for (let step = 0; step < steps; step++) {
          input.fill(0);
          for (let pre = 0; pre < cells; pre++) {
            if (v[pre] > 1) for (const cell of targets[pre]) input[cell] += weights[pre * cells + cell];
          }
          for (let i = 0; i < cells; i++) v[i] = (v[i] > 1 ? 0 : v[i] + (1.2 - v[i]) / 200) + input[i];
        }
        return v;
      },
    };
  },
};
