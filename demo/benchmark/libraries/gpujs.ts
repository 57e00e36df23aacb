/** gpu.js. Large inputs are constants of a kernel, which are uploaded once, and a loop of kernels is a pipeline. */
import {
  type Kernel as Backend,
  GPU,
  type GPUInternalMode,
  Input as Grid,
  type IPipelineHandle,
  type OutputDimensions,
} from 'gpu.js';
import { canUseThreads, type Library, type Prepare, type Run, repeated, transposed, type Values } from '../variants.ts';
import { type Cube, type Floats, GRAY_SCOTT, type Inputs, LORENZ, NETWORK, SIR } from '../workloads.ts';

type Kernel = (...values: IPipelineHandle[]) => IPipelineHandle;

interface Tools {
  /** In `body`, `$name` is a constant, and `@x`, `@y` and `@z` are the position of the thread. */
  kernel(parameters: string, body: string, output: number[], constants?: Record<string, Floats | Grid>): Kernel;
  pipeline(plan: Kernel): Kernel;
}
type Form<Input> = (inputs: Input, tools: Tools, steps: number) => Run;

/** Its types ask for a list of numbers, but it is made for typed arrays. */
const grid = (values: Floats, size: OutputDimensions): Grid => new Grid(values as unknown as number[], size);
const asCube = ({ a, shape: [R, G, T] }: Cube): Grid => grid(a, [T, G, R]);
const FORMULA = 'return Math.log2(1 + a * b / c) + Math.exp(-a);';

const formulaIn3d: Form<Inputs['W1']> = (inputs, { kernel }) => {
  const [R, G, T] = inputs.shape;
  const body = `const a = $a[@z][@y][@x], b = $b[@y], c = $c[@z][@x]; ${FORMULA}`;
  return kernel('', body, [T, G, R], { a: asCube(inputs), b: inputs.b, c: grid(inputs.c, [T, R]) });
};

const formulaFlat: Form<Inputs['W1']> = ({ a, b, c, shape: [R, G, T] }, { kernel }) => {
  const [region, group, time] = [`@x >> ${Math.log2(G * T)}`, `(@x >> ${Math.log2(T)}) & ${G - 1}`, `@x & ${T - 1}`];
  const body = `const a = $a[@x], b = $b[${group}], c = $c[${region}][${time}]; ${FORMULA}`;
  return kernel('', body, [a.length], { a, b, c: grid(c, [T, R]) });
};

const summing = (term: string, element: string, length: number): string =>
  `let sum = 0; for (let g = 0; g < ${length}; g++) { const a = ${element}; sum += ${term}; } return sum;`;

function alongGroups(term: string, cube: Cube, { kernel }: Tools): Kernel {
  const [R, G, T] = cube.shape;
  return kernel('', summing(term, '$a[@y][g][@x]', G), [T, R], { a: asCube(cube) });
}

const shares: Form<Cube> = (cube, tools) => {
  const sum = alongGroups('a', cube, tools);
  const body = 'return $a[@z][@y][@x] / sums[@z][@x];';
  const divide = tools.kernel('sums', body, cube.shape.toReversed(), { a: asCube(cube) });
  return tools.pipeline(() => divide(sum()));
};

const total: Form<Cube> = ({ a, shape: [R, G, T] }, { kernel }) => {
  const partialSums = kernel('', summing('a * a', '$a[g][@x]', G), [R * T], { a: grid(a, [R * T, G]) });
  return async () => {
    const parts: Float32Array = await partialSums();
    let sum = 0;
    for (let i = 0; i < parts.length; i++) sum += parts[i];
    return Float32Array.of(sum);
  };
};

const sweep: Form<Inputs['W4']> = ({ beta }, { kernel }, steps) => {
  const body = `
    const contact = $beta[@x] * ${SIR.dt};
    let S = ${SIR.S0}, I = ${SIR.I0};
    for (let step = 0; step < ${steps}; step++) {
      const cases = contact * S * I;
      S -= cases;
      I = I * ${1 - SIR.gamma * SIR.dt} + cases;
    }
    return I;`;
  return kernel('', body, [beta.length], { beta });
};

const grayScott: Form<Inputs['W5']> = ({ u, v, side }, { kernel, pipeline }, steps) => {
  const { Du, Dv, feed, kill } = GRAY_SCOTT;
  // Branches wrap round faster than masks do.
  const head = `
    const x = @x, y = @y;
    let left = x - 1, right = x + 1, above = y - 1, below = y + 1;
    if (left < 0) { left = ${side - 1}; }
    if (right > ${side - 1}) { right = 0; }
    if (above < 0) { above = ${side - 1}; }
    if (below > ${side - 1}) { below = 0; }
    const U = u[y][x], V = v[y][x];`;
  const around = (f: string): string => `${f}[y][left] + ${f}[y][right] + ${f}[above][x] + ${f}[below][x]`;
  const update = (value: string): Kernel => kernel('u, v', `${head} return ${value};`, [side, side]);
  const nextU = update(`U + ${Du} * (${around('u')} - 4 * U) - U * V * V + ${feed} * (1 - U)`);
  const nextV = update(`V + ${Dv} * (${around('v')} - 4 * V) + U * V * V - ${feed + kill} * V`);
  const run = pipeline((u, v) => {
    for (let step = 0; step < steps; step++) [u, v] = [nextU(u, v), nextV(u, v)];
    return [u, v];
  });
  const start = [grid(u, [side, side]), grid(v, [side, side])];
  return () => run(...start);
};

const network =
  (layout: 'row' | 'column'): Form<Inputs['W6']> =>
  ({ W, x }, { kernel, pipeline }, steps) => {
    const units = x.length;
    const [weights, weight] = layout === 'row' ? [W, '$W[@x][j]'] : [transposed(W, units), '$W[j][@x]'];
    const body = `
      let sum = 0;
      for (let j = 0; j < ${units}; j++) { sum += ${weight} * rates[j]; }
      return x[@x] + ${NETWORK.dt} * (sum - x[@x]);`;
    const rates = kernel('x', 'return Math.tanh(x[@x]);', [units]);
    const next = kernel('x, rates', body, [units], { W: grid(weights, [units, units]) });
    const run = pipeline((x) => {
      for (let step = 0; step < steps; step++) x = next(x, rates(x));
      return x;
    });
    return () => run(x);
  };

const coupled: Form<Inputs['W8']> = ({ W, x, gain }, { kernel, pipeline }, steps) => {
  const [units, members] = [x.length, gain.length];
  const body = `
    let sum = 0;
    for (let j = 0; j < ${units}; j++) { sum += $W[j][@x] * rates[@y][j]; }
    return x[@y][@x] + ${NETWORK.dt} * ($gain[@y] * sum - x[@y][@x]);`;
  const rates = kernel('x', 'return Math.tanh(x[@y][@x]);', [units, members]);
  const next = kernel('x, rates', body, [units, members], { W: grid(transposed(W, units), [units, units]), gain });
  const run = pipeline((x) => {
    for (let step = 0; step < steps; step++) x = next(x, rates(x));
    return x;
  });
  const start = grid(repeated(x, members), [units, members]);
  return () => run(start);
};

const product: Form<Inputs['W9']> = ({ a, b, order }, { kernel }) => {
  const square: [number, number] = [order, order];
  return kernel('', summing('a * $b[g][@x]', '$a[@y][g]', order), square, { a: grid(a, square), b: grid(b, square) });
};

/** A thread has one output, so each value in a chunk of the trace is integrated from the chunk's start. */
const lorenz =
  (chunk: number, isPipeline: boolean): Form<Inputs['W7']> =>
  ({ start }, { kernel, pipeline }, steps) => {
    const { dt, sigma, rho, beta } = LORENZ;
    const last = 3 * (chunk - 1);
    const body = `
      let x = before[${last}], y = before[${last + 1}], z = before[${last + 2}];
      const row = Math.floor((@x + 0.5) / 3), column = @x - 3 * row;
      for (let i = 0; i <= row; i++) {
        const dx = ${sigma} * (y - x), dy = x * (${rho} - z) - y, dz = x * y - ${beta} * z;
        x += ${dt} * dx; y += ${dt} * dy; z += ${dt} * dz;
      }
      if (column < 0.5) { return x; }
      if (column < 1.5) { return y; }
      return z;`;
    const next = kernel('before', body, [3 * chunk]);
    const loop: Kernel = (rows) => {
      const trace: Values[] = [];
      for (let done = 0; done < steps; done += chunk) {
        rows = next(rows);
        trace.push(rows);
      }
      return trace;
    };
    const run = isPipeline ? pipeline(loop) : loop;
    const first = new Float32Array(3 * chunk);
    first.set(start, last);
    return () => run(first);
  };

/** `backends` says what each kernel and pipeline ran on, since gpu.js falls back to its CPU mode by itself. */
function toolsFor(mode: GPUInternalMode, threads: boolean): Tools & { backends(): unknown[] } {
  const gpu = new GPU({ mode });
  const witnesses: (() => unknown)[] = [];
  return {
    kernel(parameters, body, output, constants = {}) {
      const source = `function (${parameters}) { ${body.replaceAll('$', 'this.constants.').replaceAll('@', 'this.thread.')} }`;
      const settings = { output, constants, loopMaxIterations: 1e5, ...(threads && { asyncMode: true }) };
      const kernel = gpu.createKernel(source, { ...settings, precision: 'single', tactic: 'precision' });
      witnesses.push(() => (kernel.kernel.constructor as typeof Backend).mode);
      return kernel;
    },
    pipeline(plan) {
      const pipeline = gpu.createPipeline(plan, { threads });
      witnesses.push(() => pipeline.backend);
      return pipeline;
    },
    backends: () => witnesses.map((witness) => witness()),
  };
}

export const variants: Library = (backend) => {
  const isWasm = backend === 'webasm';
  const chunk = isWasm ? 25 : 100;
  const expected = backend === 'webgl2' ? 'gpu' : backend;
  const prepared =
    <Input>(form: Form<Input>, threads = false): Prepare<Input> =>
    (inputs, steps) => {
      const tools = toolsFor(backend as GPUInternalMode, threads);
      const run = form(inputs, tools, steps);
      return async () => {
        const values = await run();
        const other = tools.backends().find((used) => used !== expected);
        if (other) throw new Error(`gpu.js fell back from ${backend} to ${other}.`);
        return values;
      };
    };
  const alsoPooled = <Input>(name: string, form: Form<Input>): Record<string, Prepare<Input>> => ({
    [name]: prepared(form),
    ...(isWasm && canUseThreads() && { [`${name}, threads`]: prepared(form, true) }),
  });

  return {
    W1: isWasm ? alsoPooled('flat', formulaFlat) : { 'three dimensions': prepared(formulaIn3d) },
    W2: alsoPooled('pipeline', shares),
    W3: alsoPooled('one kernel', (cube, tools) => alongGroups('a * a', cube, tools)),
    W3b: alsoPooled('partial sums, then JS', total),
    W4: alsoPooled('loop in the kernel', sweep),
    W5: alsoPooled('pipeline', grayScott),
    W6: {
      ...alsoPooled('W by row', network('row')),
      // A hardware GPU wants neighbouring threads to read neighbouring weights.
      ...(!isWasm && { 'W by column': prepared(network('column')) }),
    },
    W7: { [`${chunk} steps a call`]: prepared(lorenz(chunk, !isWasm)) },
    W8: alsoPooled('pipeline', coupled),
    W9: alsoPooled('one kernel', product),
  };
};
