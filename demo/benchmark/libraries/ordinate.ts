/** The workloads as a user of Ordinate would write them, with no tuning. Each run includes the trip to its worker. */
import { array, type BackendName, calc, type LabelledArray, model, timeAxis } from 'ordinate';
import type { Library, Prepare } from '../variants.ts';
import { type Cube, GRAY_SCOTT, type Inputs, LORENZ, NETWORK, range, type Shape, SIR } from '../workloads.ts';

const axesOf = ([R, G, T]: Shape): string[] => [range('region', R), range('group', G), range('time', T)];
const stepsOf = (steps: number, step: number) => timeAxis({ start: 0, stop: steps * step, step });

const sweep = ({ beta }: Inputs['W4'], steps: number) =>
  model({
    time: stepsOf(steps, SIR.dt),
    params: { beta: array(beta, [range('member', beta.length)]), gamma: SIR.gamma },
    histories: {
      S: { init: SIR.S0, update: 'S[k-1] - dt * beta * S[k-1] * I[k-1]' },
      I: { init: SIR.I0, update: 'I[k-1] + dt * (beta * S[k-1] - gamma) * I[k-1]' },
    },
  });

function laplacian(field: string): string {
  const neighbours = ['y', 'x'].flatMap((axis) => [1, -1].map((n) => `roll(${field}[k-1], '${axis}', { n: ${n} })`));
  return `(${neighbours.join(' + ')} - 4 * ${field}[k-1])`;
}

function grayScott({ u, v, side }: Inputs['W5'], steps: number) {
  const grid = [range('y', side), range('x', side)];
  const rate = 'u[k-1] * v[k-1] ** 2';
  return model({
    time: stepsOf(steps, 1),
    params: GRAY_SCOTT,
    histories: {
      u: { init: array(u, grid), update: `u[k-1] + Du * ${laplacian('u')} - ${rate} + feed * (1 - u[k-1])` },
      v: { init: array(v, grid), update: `v[k-1] + Dv * ${laplacian('v')} + ${rate} - (feed + kill) * v[k-1]` },
    },
  });
}

function network({ W, x }: Inputs['W6'], steps: number) {
  const [unit, source] = [range('unit', x.length), range('source', x.length)];
  const input = "sum(W * tanh(rename(x[k-1], { unit: 'source' })), 'source')";
  return model({
    time: stepsOf(steps, NETWORK.dt),
    params: { W: array(W, [unit, source]) },
    histories: { x: { init: array(x, [unit]), update: `x[k-1] + dt * (${input} - x[k-1])` } },
  });
}

function coupled({ W, x }: Inputs['W8'], steps: number) {
  const [unit, source] = [range('unit', x.length), range('source', x.length)];
  const derivative = "gain * sum(W * tanh(rename(x, { unit: 'source' })), 'source') - x";
  return model({
    time: stepsOf(steps, NETWORK.dt),
    params: { gain: 1, W: array(W, [unit, source]) },
    histories: { x: { init: array(x, [unit]), derivative } },
  });
}

function lorenz({ start: [x, y, z] }: Inputs['W7'], steps: number) {
  const { dt, ...params } = LORENZ;
  return model({
    time: stepsOf(steps, dt),
    params,
    histories: {
      x: { init: x, update: 'x[k-1] + dt * sigma * (y[k-1] - x[k-1])' },
      y: { init: y, update: 'y[k-1] + dt * (x[k-1] * (rho - z[k-1]) - y[k-1])' },
      z: { init: z, update: 'z[k-1] + dt * (x[k-1] * y[k-1] - beta * z[k-1])' },
    },
  });
}

/** Three histories in the order that the check expects: step by step, without the initial values. */
const interleaved = (histories: Float32Array[]): Float32Array =>
  new Float32Array(3 * (histories[0].length - 1)).map((_, i) => histories[i % 3][1 + Math.floor(i / 3)]);

export const variants: Library = (name) => {
  const backend = name as BackendName;
  const options = { backend, dtype: 'float32' } as const;
  const read = (result: LabelledArray) => result.data({ backend }) as Promise<Float32Array>;

  // An expression is built anew in every run, so that no result is remembered.
  const onCube =
    (expression: (a: LabelledArray) => LabelledArray): Prepare<Cube> =>
    (inputs) => {
      const a = array(inputs.a, axesOf(inputs.shape));
      return () => read(expression(a));
    };

  return {
    W1: {
      calc(inputs) {
        const [region, group, time] = axesOf(inputs.shape);
        const a = array(inputs.a, [region, group, time]);
        const [b, c] = [array(inputs.b, [group]), array(inputs.c, [region, time])];
        return () => read(calc`log2(1 + ${a} * ${b} / ${c}) + exp(-${a})`);
      },
    },
    W2: { methods: onCube((a) => a.div(a.sum('group'))) },
    W3: { methods: onCube((a) => a.mul(a).sum('group')) },
    W3b: { methods: onCube((a) => a.mul(a).sum()) },
    W4: {
      model(inputs, steps) {
        const epidemics = sweep(inputs, steps);
        return async () => read((await epidemics.run({ ...options, record: { I: 'last' } })).I);
      },
    },
    W5: {
      model(inputs, steps) {
        const reaction = grayScott(inputs, steps);
        return async () => {
          const { u, v } = await reaction.run({ ...options, record: { u: 'last', v: 'last' } });
          return Promise.all([u, v].map(read));
        };
      },
    },
    W6: {
      model(inputs, steps) {
        const units = network(inputs, steps);
        return async () => read((await units.run({ ...options, record: { x: 'last' } })).x);
      },
    },
    W7: {
      model(inputs, steps) {
        const system = lorenz(inputs, steps);
        return async () => {
          const { x, y, z } = await system.run(options);
          const histories = await Promise.all([x, y, z].map(read));
          return () => interleaved(histories);
        };
      },
    },
    W8: {
      model(inputs, steps) {
        const networks = coupled(inputs, steps);
        const params = { gain: array(inputs.gain, [range('member', inputs.gain.length)]) };
        return async () =>
          read((await networks.run({ ...options, params, record: { x: 'last' } })).x.transpose('member'));
      },
    },
    W9: {
      matmul({ a, b, order }) {
        const [i, j, l] = ['i', 'j', 'l'].map((name) => range(name, order));
        const [A, B] = [array(a, [i, j]), array(b, [j, l])];
        return () => read(A.matmul(B));
      },
    },
  };
};
