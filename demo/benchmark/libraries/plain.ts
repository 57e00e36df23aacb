/** Loops written for each workload, with float32 storage and double arithmetic. */
import type { Library } from '../variants.ts';
import { type Cube, type Floats, GRAY_SCOTT, type Inputs, LORENZ, NETWORK, SIR } from '../workloads.ts';

function formula({ a, b, c, shape: [R, G, T] }: Inputs['W1']): Floats {
  const result = new Float32Array(a.length);
  for (let r = 0, i = 0; r < R; r++) {
    for (let g = 0; g < G; g++) {
      const factor = b[g];
      for (let t = 0; t < T; t++, i++) {
        result[i] = Math.log(1 + (a[i] * factor) / c[r * T + t]) * Math.LOG2E + Math.exp(-a[i]);
      }
    }
  }
  return result;
}

function shares({ a, shape: [R, G, T] }: Cube): Floats {
  const result = new Float32Array(a.length);
  const sums = new Float64Array(T);
  for (let r = 0; r < R; r++) {
    sums.fill(0);
    for (let g = 0, i = r * G * T; g < G; g++) for (let t = 0; t < T; t++) sums[t] += a[i++];
    for (let t = 0; t < T; t++) sums[t] = 1 / sums[t];
    for (let g = 0, i = r * G * T; g < G; g++) for (let t = 0; t < T; t++, i++) result[i] = a[i] * sums[t];
  }
  return result;
}

function sumAlong({ a, shape: [R, G, T] }: Cube, result: Floats): Floats {
  const sums = new Float64Array(T);
  for (let r = 0, i = 0; r < R; r++) {
    sums.fill(0);
    for (let g = 0; g < G; g++) for (let t = 0; t < T; t++, i++) sums[t] += a[i] * a[i];
    result.set(sums, r * T);
  }
  return result;
}

function total(a: Floats): Floats {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * a[i];
  return Float32Array.of(sum);
}

/** Time is the outer loop, so that no member waits for its own last step. */
function sweep(beta: Floats, steps: number, { dt, gamma, S0, I0 }: typeof SIR): Floats {
  const S = new Float32Array(beta.length).fill(S0);
  const I = new Float32Array(beta.length).fill(I0);
  const staying = 1 - gamma * dt;
  for (let step = 0; step < steps; step++) {
    for (let member = 0; member < beta.length; member++) {
      const susceptible = S[member];
      const infected = I[member];
      const cases = beta[member] * dt * susceptible * infected;
      S[member] = susceptible - cases;
      I[member] = infected * staying + cases;
    }
  }
  return I;
}

function react([u, v]: Floats[], [nextU, nextV]: Floats[], side: number): void {
  const { Du, Dv, feed, kill } = GRAY_SCOTT;
  const wrap = side - 1;
  for (let y = 0; y < side; y++) {
    const row = y * side;
    const above = ((y - 1) & wrap) * side;
    const below = ((y + 1) & wrap) * side;
    for (let x = 0; x < side; x++) {
      const left = row + ((x - 1) & wrap);
      const right = row + ((x + 1) & wrap);
      const U = u[row + x];
      const V = v[row + x];
      const rate = U * V * V;
      nextU[row + x] = U + Du * (u[left] + u[right] + u[above + x] + u[below + x] - 4 * U) - rate + feed * (1 - U);
      nextV[row + x] = V + Dv * (v[left] + v[right] + v[above + x] + v[below + x] - 4 * V) + rate - (feed + kill) * V;
    }
  }
}

function grayScott({ u, v, side }: Inputs['W5'], steps: number): Floats[] {
  const buffers = [0, 1].map(() => [u.slice(), v.slice()]);
  for (let step = 0; step < steps; step++) react(buffers[step % 2], buffers[1 - (step % 2)], side);
  return buffers[steps % 2];
}

function relax(W: Floats, x: Floats, rates: Float64Array, dt: number, gain = 1): void {
  const units = x.length;
  for (let i = 0; i < units; i++) rates[i] = Math.tanh(x[i]);
  for (let i = 0; i < units; i++) {
    let input = 0;
    for (let j = 0, row = i * units; j < units; j++) input += W[row + j] * rates[j];
    x[i] += dt * (gain * input - x[i]);
  }
}

function network({ W, x }: Inputs['W6'], steps: number): Floats {
  const state = x.slice();
  const rates = new Float64Array(x.length);
  for (let step = 0; step < steps; step++) relax(W, state, rates, NETWORK.dt);
  return state;
}

function coupled({ W, x, gain }: Inputs['W8'], steps: number): Floats[] {
  const rates = new Float64Array(x.length);
  return Array.from(gain, (own) => {
    const state = x.slice();
    for (let step = 0; step < steps; step++) relax(W, state, rates, NETWORK.dt, own);
    return state;
  });
}

function product({ a, b, order }: Inputs['W9']): Floats {
  const result = new Float32Array(a.length);
  const sums = new Float64Array(order);
  for (let i = 0; i < order; i++) {
    sums.fill(0);
    for (let j = 0; j < order; j++) {
      const factor = a[i * order + j];
      for (let l = 0, row = j * order; l < order; l++) sums[l] += factor * b[row + l];
    }
    result.set(sums, i * order);
  }
  return result;
}

function lorenz(start: Floats, trace: Floats, { dt, sigma, rho, beta }: typeof LORENZ): Floats {
  // Destructuring would hide from the JIT that these are always doubles.
  let x = start[0];
  let y = start[1];
  let z = start[2];
  for (let i = 0; i < trace.length; i += 3) {
    const dx = sigma * (y - x);
    const dy = x * (rho - z) - y;
    const dz = x * y - beta * z;
    trace[i] = x += dt * dx;
    trace[i + 1] = y += dt * dy;
    trace[i + 2] = z += dt * dz;
  }
  return trace;
}

export const variants: Library = () => ({
  W1: { 'fresh output': (inputs) => () => formula(inputs) },
  W2: { 'fresh output': (inputs) => () => shares(inputs) },
  W3: {
    'output reused'(inputs) {
      const result = new Float32Array(inputs.shape[0] * inputs.shape[2]);
      return () => sumAlong(inputs, result);
    },
  },
  W3b: { 'one sum': (inputs) => () => total(inputs.a) },
  W4: { 'time outermost': (inputs, steps) => () => sweep(inputs.beta, steps, SIR) },
  W5: { 'two buffers': (inputs, steps) => () => grayScott(inputs, steps) },
  W6: { 'by row': (inputs, steps) => () => network(inputs, steps) },
  W7: {
    'output reused'({ start }, steps) {
      const trace = new Float32Array(3 * steps);
      return () => lorenz(start, trace, LORENZ);
    },
  },
  W8: { 'member by member': (inputs, steps) => () => coupled(inputs, steps) },
  W9: { 'row by row': (inputs) => () => product(inputs) },
});
