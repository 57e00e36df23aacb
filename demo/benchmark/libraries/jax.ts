/** jax-js. It has no loop primitive, so a chunk of steps is unrolled under `jit`. Operations consume their operands. */
import { type Device, defaultDevice, init, jit, numpy as np } from '@jax-js/jax';
import { canUseThreads, type Library, type Prepare, type Run, repeated, transposed } from '../variants.ts';
import { type Cube, type Floats, GRAY_SCOTT, type Inputs, LORENZ, NETWORK, SIR } from '../workloads.ts';

/** How results are waited for, which on wasm decides whether this thread computes them or the pool does. */
interface Mode {
  read(x: np.Array): Float32Array | Promise<Float32Array>;
  settle(x: np.Array): unknown;
}
const ON_THIS_THREAD: Mode = { read: (x) => x.dataSync() as Float32Array, settle: (x) => x.ref.dataSync() };
const ELSEWHERE: Mode = { read: (x) => x.data() as Promise<Float32Array>, settle: (x) => x.blockUntilReady() };

type Form<Input> = (inputs: Input, mode: Mode, steps: number) => Run;

/** Pending work is a list that every operation copies, so a long loop has to settle it this often. */
const STEPS_TO_SETTLE = 20;

const put = (values: Floats, ...shape: number[]): np.Array => np.array(values, { shape });

const formula: Form<Inputs['W1']> = ({ a, b, c, shape: [R, G, T] }, { read }) => {
  const [A, B, C] = [put(a, R, G, T), put(b, 1, G, 1), put(c, R, 1, T)];
  const compiled = jit((a: np.Array, b: np.Array, c: np.Array) =>
    np.log2(a.ref.mul(b).div(c).add(1)).add(np.exp(a.neg())),
  );
  return () => read(compiled(A.ref, B.ref, C.ref));
};

const onCube =
  (expression: (a: np.Array) => np.Array): Form<Cube> =>
  ({ a, shape }, { read }) => {
    const [A, compiled] = [put(a, ...shape), jit(expression)];
    return () => read(compiled(A.ref));
  };

interface Recurrence {
  readonly start: np.Array[];
  readonly param: np.Array;
  /** Consumes the state and borrows the param. */
  step(state: np.Array[], param: np.Array): np.Array[];
  /** How many arrays at the head of the state are not part of the result. */
  readonly unread?: number;
}

function stepper({ start, param, step, unread = 0 }: Recurrence, mode: Mode, steps: number, most: number): Run {
  const chunk = Math.min(most, steps);
  const advance = jit((state: np.Array[], param: np.Array) => {
    for (let i = 0; i < chunk; i++) state = step(state, param);
    param.dispose();
    return state;
  });
  return async () => {
    let state = start.map((x) => x.ref);
    for (let done = chunk; done <= steps; done += chunk) {
      state = advance(state, param.ref);
      if (done % STEPS_TO_SETTLE === 0) for (const x of state) await mode.settle(x);
    }
    for (const x of state.splice(0, unread)) x.dispose();
    const results: Float32Array[] = [];
    for (const x of state) results.push(await mode.read(x));
    return results;
  };
}

const sweep = ({ beta }: Inputs['W4']): Recurrence => ({
  start: [SIR.S0, SIR.I0].map((share) => put(new Float32Array(beta.length).fill(share), beta.length)),
  param: put(beta, beta.length),
  unread: 1,
  step([S, I], beta) {
    const cases = beta.ref.mul(SIR.dt).mul(S.ref).mul(I.ref);
    return [S.sub(cases.ref), I.mul(1 - SIR.gamma * SIR.dt).add(cases)];
  },
});

/** The sum of each cell's four neighbours. Padding and slicing is faster than `roll`. */
function neighbours(field: np.Array, n: number): np.Array {
  const tall = np.concatenate([field.ref.slice([n - 1, n]), field.ref, field.slice([0, 1])], 0);
  const padded = np.concatenate([tall.ref.slice([], [n - 1, n]), tall.ref, tall.slice([], [0, 1])], 1);
  const from = (y: number, x: number): np.Array => padded.ref.slice([y, y + n], [x, x + n]);
  const sum = from(0, 1).add(from(2, 1)).add(from(1, 0)).add(from(1, 2));
  padded.dispose();
  return sum;
}

const grayScott = ({ u, v, side }: Inputs['W5']): Recurrence => ({
  start: [put(u, side, side), put(v, side, side)],
  param: np.zeros([]),
  step([u, v]) {
    const { Du, Dv, feed, kill } = GRAY_SCOTT;
    const rate = u.ref.mul(v.ref).mul(v.ref);
    const linear = (x: np.Array, D: number, loss: number): np.Array => {
      const inflow = neighbours(x.ref, side).mul(D);
      return inflow.add(x.mul(1 - 4 * D - loss));
    };
    return [linear(u, Du, feed).sub(rate.ref).add(feed), linear(v, Dv, feed + kill).add(rate)];
  },
});

const network = ({ W, x }: Inputs['W6']): Recurrence => ({
  start: [put(x, x.length)],
  param: put(W, x.length, x.length),
  step([x], W) {
    const input = np.dot(W.ref, np.tanh(x.ref));
    return [input.mul(NETWORK.dt).add(x.mul(1 - NETWORK.dt))];
  },
});

/** The gains ride along in the state, since a step has one param. */
const coupled = ({ W, x, gain }: Inputs['W8']): Recurrence => ({
  start: [
    put(
      gain.map((each) => each * NETWORK.dt),
      gain.length,
      1,
    ),
    put(repeated(x, gain.length), gain.length, x.length),
  ],
  param: put(transposed(W, x.length), x.length, x.length),
  unread: 1,
  step([gain, x], W) {
    const input = np.matmul(np.tanh(x.ref), W.ref).mul(gain.ref);
    return [gain, input.add(x.mul(1 - NETWORK.dt))];
  },
});

const product: Form<Inputs['W9']> = ({ a, b, order }, { read }) => {
  const [A, B] = [put(a, order, order), put(b, order, order)];
  const compiled = jit((a: np.Array, b: np.Array) => np.matmul(a, b));
  return () => read(compiled(A.ref, B.ref));
};

const unrolled =
  <Input>(define: (inputs: Input) => Recurrence, chunk: number): Form<Input> =>
  (inputs, mode, steps) =>
    stepper(define(inputs), mode, steps, chunk);

/** One vector, with s' = (A + x B) s, needs fewer kernels than three scalars. */
const lorenz: Form<Inputs['W7']> = ({ start }, { read, settle }, steps) => {
  const { dt, sigma, rho, beta } = LORENZ;
  const first = put(start, 3);
  const A = put(Float32Array.of(-sigma, sigma, 0, rho, -1, 0, 0, 0, -beta), 3, 3);
  const B = put(Float32Array.of(0, 0, 0, 0, 0, -1, 0, 1, 0), 3, 3);
  const advance = jit((s: np.Array, A: np.Array, B: np.Array) => {
    const rows: np.Array[] = [];
    for (let i = 0; i < STEPS_TO_SETTLE; i++) {
      const matrix = A.ref.add(B.ref.mul(s.ref.slice(0)));
      s = matrix.mul(s.ref).sum(1).mul(dt).add(s);
      rows.push(s.ref);
    }
    A.dispose();
    B.dispose();
    return [s, np.stack(rows)];
  });
  return async () => {
    const trace: Float32Array[] = [];
    let state = first.ref;
    for (let done = 0; done < steps; done += STEPS_TO_SETTLE) {
      const [next, rows] = advance(state, A.ref, B.ref);
      state = next;
      trace.push(await read(rows));
      await settle(state);
    }
    state.dispose();
    return trace;
  };
};

export const variants: Library = (backend) => {
  const device = backend as Device;
  const prepared =
    <Input>(form: Form<Input>, mode = device === 'wasm' ? ON_THIS_THREAD : ELSEWHERE): Prepare<Input> =>
    async (inputs, steps) => {
      if (!(await init(device)).includes(device)) throw new Error(`jax-js could not start ${device}.`);
      defaultDevice(device);
      return form(inputs, mode, steps);
    };
  const alsoPooled = <Input>(name: string, form: Form<Input>): Record<string, Prepare<Input>> => ({
    [name]: prepared(form),
    ...(device === 'wasm' && canUseThreads() && { [`${name}, threads`]: prepared(form, ELSEWHERE) }),
  });

  const shares = onCube((a) => a.ref.div(a.sum(1, { keepdims: true })));
  const sumAlong = onCube((a) => a.ref.mul(a).sum(1));
  // One plain sum of millions of values is off by 0.3% on wasm.
  const total = onCube((a) => (device === 'wasm' ? a.ref.mul(a).sum([1, 2]) : a.ref.mul(a).sum(1)).sum());
  return {
    W1: alsoPooled('jit', formula),
    W2: alsoPooled('jit', shares),
    W3: alsoPooled('jit', sumAlong),
    W3b: alsoPooled('two stages', total),
    W4: alsoPooled('100 steps a call', unrolled(sweep, 100)),
    W5: alsoPooled('10 steps a call', unrolled(grayScott, 10)),
    W6: alsoPooled('50 steps a call', unrolled(network, 50)),
    W7: { '20 steps a call': prepared(lorenz) },
    W8: alsoPooled('10 steps a call', unrolled(coupled, 10)),
    W9: alsoPooled('jit', product),
  };
};
