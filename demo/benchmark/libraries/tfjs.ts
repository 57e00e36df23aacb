/** TensorFlow.js: eager operations under `tidy`, since it fuses nothing. Constants are made once, outside the runs. */
import * as wasm from '@tensorflow/tfjs-backend-wasm';
import plainBinary from '@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm.wasm?url';
import simdBinary from '@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm-simd.wasm?url';
import threadedBinary from '@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm-threaded-simd.wasm?url';
import '@tensorflow/tfjs-backend-webgpu';
import * as tf from '@tensorflow/tfjs-core';
import { canUseThreads, type Library, type Prepare, repeated, transposed } from '../variants.ts';
import { type Cube, GRAY_SCOTT, type Inputs, LORENZ, NETWORK, SIR } from '../workloads.ts';

type Form<Input> = (inputs: Input, steps: number) => () => tf.Tensor[];

/** It uses at most half of the cores, whatever it is asked for. */
const FEWEST_CORES_FOR_THREADS = 4;

const scalars = (...values: number[]): tf.Scalar[] => values.map((value) => tf.scalar(value));

function iterate(start: tf.Tensor[], steps: number, step: (state: tf.Tensor[]) => tf.Tensor[]): tf.Tensor[] {
  let state = start;
  for (let i = 0; i < steps; i++) {
    const next = tf.tidy(() => step(state));
    if (state !== start) tf.dispose(state);
    state = next;
  }
  return state;
}

const formula: Form<Inputs['W1']> = ({ a, b, c, shape: [R, G, T] }) => {
  const [A, B, C] = [tf.tensor(a, [R, G, T]), tf.tensor(b, [1, G, 1]), tf.tensor(c, [R, 1, T])];
  const [one, log2e] = scalars(1, Math.LOG2E);
  return () => [tf.add(tf.mul(tf.log(tf.add(tf.div(tf.mul(A, B), C), one)), log2e), tf.exp(tf.neg(A)))];
};

/** A product with `ones` sums along the middle axis, and sooner than `sum`, which transposes first. */
const onCube =
  (expression: (a: tf.Tensor, ones: tf.Tensor) => tf.Tensor): Form<Cube> =>
  ({ a, shape: [R, G, T] }) => {
    const [A, ones] = [tf.tensor(a, [R, G, T]), tf.ones([R, 1, G])];
    return () => [expression(A, ones)];
  };
const shares = onCube((a, ones) => tf.div(a, tf.matMul(ones, a)));
const sumAlong = onCube((a, ones) => tf.matMul(ones, tf.mul(a, a)));
const total = onCube((a) => tf.sum(tf.mul(a, a)));
const totalInStages = onCube((a) => tf.sum(tf.sum(tf.mul(a, a), [1, 2])));

const sweep: Form<Inputs['W4']> = ({ beta }, steps) => {
  const contact = tf.tensor(beta.map((rate) => rate * SIR.dt));
  const start = [tf.fill([beta.length], SIR.S0), tf.fill([beta.length], SIR.I0)];
  const staying = tf.scalar(1 - SIR.gamma * SIR.dt);
  const step = ([S, I]: tf.Tensor[]): tf.Tensor[] => {
    const cases = tf.mul(tf.mul(contact, S), I);
    return [tf.sub(S, cases), tf.add(tf.mul(I, staying), cases)];
  };
  return () => iterate(start, steps, step).slice(1);
};

function wrapped(field: tf.Tensor, n: number): tf.Tensor {
  const tall = tf.concat([tf.slice(field, [n - 1, 0], [1, n]), field, tf.slice(field, [0, 0], [1, n])], 0);
  return tf.concat([tf.slice(tall, [0, n - 1], [-1, 1]), tall, tf.slice(tall, [0, 0], [-1, 1])], 1);
}

/** Makes the function that weighs each cell of a field by `centre`, and its four neighbours by `around`. */
type Stencil = (n: number, around: number, centre: number) => (field: tf.Tensor) => tf.Tensor;

const byConvolution: Stencil = (n, around, centre) => {
  const filter = tf.tensor4d([0, around, 0, around, centre, around, 0, around, 0], [3, 3, 1, 1]);
  return (field) => {
    const image = tf.reshape<tf.Rank.R3>(wrapped(field, n), [n + 2, n + 2, 1]);
    return tf.reshape(tf.depthwiseConv2d(image, filter, 1, 'valid'), [n, n]);
  };
};

const bySlices: Stencil = (n, ...weights) => {
  const [around, centre] = scalars(...weights);
  return (field) => {
    const padded = wrapped(field, n);
    const from = (y: number, x: number): tf.Tensor => tf.slice(padded, [y, x], [n, n]);
    const neighbours = tf.add(tf.add(from(0, 1), from(2, 1)), tf.add(from(1, 0), from(1, 2)));
    return tf.add(tf.mul(neighbours, around), tf.mul(field, centre));
  };
};

const grayScott =
  (stencil: Stencil): Form<Inputs['W5']> =>
  ({ u, v, side }, steps) => {
    const { Du, Dv, feed, kill } = GRAY_SCOTT;
    const [linearU, linearV] = [stencil(side, Du, 1 - 4 * Du - feed), stencil(side, Dv, 1 - 4 * Dv - feed - kill)];
    const start = [tf.tensor(u, [side, side]), tf.tensor(v, [side, side])];
    const supply = tf.scalar(feed);
    return () =>
      iterate(start, steps, ([u, v]) => {
        const rate = tf.mul(u, tf.mul(v, v));
        return [tf.add(tf.sub(linearU(u), rate), supply), tf.add(linearV(v), rate)];
      });
  };

/** The state is a row, which is about three times as fast as a column. */
const network: Form<Inputs['W6']> = ({ W, x }, steps) => {
  const units = x.length;
  const scaled = transposed(W, units).map((weight) => weight * NETWORK.dt);
  const [weights, start, staying] = [
    tf.tensor(scaled, [units, units]),
    tf.tensor(x, [1, units]),
    tf.scalar(1 - NETWORK.dt),
  ];
  return () => iterate([start], steps, ([x]) => [tf.add(tf.mul(x, staying), tf.matMul(tf.tanh(x), weights))]);
};

const coupled: Form<Inputs['W8']> = ({ W, x, gain }, steps) => {
  const [members, units] = [gain.length, x.length];
  const weights = tf.tensor(transposed(W, units), [units, units]);
  const [start, gains] = [
    tf.tensor(repeated(x, members), [members, units]),
    tf.mul(tf.tensor(gain, [members, 1]), NETWORK.dt),
  ];
  const staying = tf.scalar(1 - NETWORK.dt);
  return () =>
    iterate([start], steps, ([x]) => [tf.add(tf.mul(x, staying), tf.mul(tf.matMul(tf.tanh(x), weights), gains))]);
};

const product: Form<Inputs['W9']> = ({ a, b, order }) => {
  const [A, B] = [tf.tensor(a, [order, order]), tf.tensor(b, [order, order])];
  return () => [tf.matMul(A, B)];
};

/** One row vector, with s' = s A + x (s B), and dt folded into A and B. */
const lorenz: Form<Inputs['W7']> = ({ start }, steps) => {
  const { dt, sigma, rho, beta } = LORENZ;
  const matrix = (...rates: number[]): tf.Tensor => tf.mul(tf.tensor(rates, [3, 3]), dt);
  const [A, B] = [matrix(-sigma, rho, 0, sigma, -1, 0, 0, 0, -beta), matrix(0, 0, 0, 0, 0, 1, 0, -1, 0)];
  const first = tf.tensor(start, [1, 3]);
  const chunk = 100;
  const advance = (s: tf.Tensor): tf.Tensor[] => {
    const rows: tf.Tensor[] = [];
    for (let i = 0; i < chunk; i++) {
      s = tf.addN([s, tf.matMul(s, A), tf.mul(tf.matMul(s, B), tf.slice(s, [0, 0], [1, 1]))]);
      rows.push(s);
    }
    return [s, tf.concat(rows)];
  };
  return () => {
    const trace: tf.Tensor[] = [];
    for (let done = 0, state = first; done < steps; done += chunk) {
      const [next, rows] = tf.tidy(() => advance(state));
      state = next;
      trace.push(rows);
    }
    return trace;
  };
};

async function start(backend: string, isThreaded: boolean): Promise<void> {
  if (tf.engine().backendName === backend) return;
  tf.enableProdMode();
  // Otherwise small tensors, which is all of the Lorenz system, would never reach WebGPU.
  tf.env().set('WEBGPU_CPU_FORWARD', false);
  wasm.setWasmPaths({
    'tfjs-backend-wasm.wasm': plainBinary,
    'tfjs-backend-wasm-simd.wasm': simdBinary,
    'tfjs-backend-wasm-threaded-simd.wasm': threadedBinary,
  });
  if (isThreaded) wasm.setThreadsCount(navigator.hardwareConcurrency);
  else tf.env().set('WASM_HAS_MULTITHREAD_SUPPORT', false);
  if (!(await tf.setBackend(backend))) throw new Error(`TensorFlow.js could not start ${backend}.`);
}

export const variants: Library = (backend) => {
  const prepared =
    <Input>(form: Form<Input>, isThreaded = false): Prepare<Input> =>
    async (inputs, steps) => {
      await start(backend, isThreaded);
      const compute = form(inputs, steps);
      return async () => {
        const results = tf.tidy(compute);
        const values = await Promise.all(results.map((result) => result.data<'float32'>()));
        tf.dispose(results);
        return values;
      };
    };
  const isWasm = backend === 'wasm';
  const hasThreads = isWasm && canUseThreads() && navigator.hardwareConcurrency >= FEWEST_CORES_FOR_THREADS;
  const alsoThreaded = <Input>(name: string, form: Form<Input>): Record<string, Prepare<Input>> => ({
    [name]: prepared(form),
    ...(hasThreads && { [`${name}, threads`]: prepared(form, true) }),
  });

  return {
    W1: alsoThreaded('operations', formula),
    W2: alsoThreaded('matMul', shares),
    W3: alsoThreaded('matMul', sumAlong),
    // One plain sum of millions of values is off by 0.3% on wasm.
    W3b: isWasm ? alsoThreaded('two stages', totalInStages) : { 'one sum': prepared(total) },
    W4: alsoThreaded('operations', sweep),
    W5: {
      ...alsoThreaded('depthwiseConv2d', grayScott(byConvolution)),
      ...(!isWasm && { slices: prepared(grayScott(bySlices)) }),
    },
    W6: alsoThreaded('row vector', network),
    W7: { 'one vector': prepared(lorenz) },
    W8: alsoThreaded('matMul', coupled),
    W9: alsoThreaded('matMul', product),
  };
};
