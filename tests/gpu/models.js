/** Models whose steps the data decide, one for each way in which the solvers use loops and memory. */

const sweep = (o, name, from, to, count) =>
  o.array(
    Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1)),
    `${name}=1..${count}`,
  );

const delayed = (method) => (o) => [
  {
    time: o.timeAxis({ stop: 3, step: 0.1 }),
    method,
    params: { tau: 1 },
    histories: { x: { init: 1, past: 1, derivative: '-delay(x, tau)' } },
  },
  { tau: sweep(o, 'run', 0.55, 1.25, 5) },
];

/** Each gives a model's fields, and the params of a run. `o` is the package. */
export const MODELS = {
  'a sweep of a stiff system': (o) => [
    {
      time: o.axis('time', [0, 0.4, 40, 4000]),
      method: 'stiff',
      params: { a: 0.04 },
      histories: {
        x: { init: 1, derivative: '1e4 * y * z - a * x' },
        y: { init: 0, derivative: 'a * x - 1e4 * y * z - 3e7 * y * y' },
        z: { init: 0, derivative: '3e7 * y * y' },
      },
    },
    { a: sweep(o, 'run', 0.02, 0.08, 70) },
  ],
  'a stiff line of cells': (o) => [
    {
      time: o.axis('time', [0, 0.1, 0.5]),
      method: 'stiff',
      params: { D: 900 },
      histories: {
        x: { init: sweep(o, 'cell', 0, 1, 60), derivative: "D * laplacian(x, 'cell', { boundary: 'noflux' })" },
      },
    },
    { D: sweep(o, 'run', 300, 900, 3) },
  ],
  'a delay, with adaptive steps': delayed('adaptive'),
  'a delay, with fixed steps': delayed('rk4'),
};

/** The largest difference between the GPU's `x` and that of wasm. */
export async function gapFromWasm(o, name) {
  const [fields, params] = MODELS[name](o);
  const xOn = async (backend) => (await o.model(fields).run({ backend, params, dtype: 'float32' })).x.data();
  const [got, wanted] = [await xOn('webgpu'), await xOn('wasm')];
  return Math.max(...wanted.map((value, i) => Math.abs(value - got[i])));
}
