/** What is computed: the workloads that every library runs, their sizes, and inputs that are the same on every device. */

export const SIR = { dt: 0.05, gamma: 0.1, S0: 0.99, I0: 0.01 };
export const GRAY_SCOTT = { Du: 0.16, Dv: 0.08, feed: 0.035, kill: 0.065 };
export const NETWORK = { dt: 0.02, gain: 1.5 };
export const LORENZ = { dt: 1e-4, sigma: 10, rho: 28, beta: 8 / 3 };

/** The lengths of the axes region, group and time. The last two are powers of two, as is the side of a grid. */
export type Shape = [regions: number, groups: number, times: number];

export interface Size {
  readonly shape: Shape;
  readonly members: number;
  readonly side: number;
  readonly units: number;
  readonly coupled: [members: number, states: number];
  /** The side of the matrices of a product. */
  readonly order: number;
  readonly steps: { readonly [Id in WorkloadId]?: number };
}

export const SIZES = {
  tiny: {
    shape: [16, 16, 16],
    members: 64,
    side: 16,
    units: 16,
    coupled: [12, 8],
    order: 16,
    steps: { W4: 20, W5: 10, W6: 10, W7: 100, W8: 10 },
  },
  small: {
    shape: [64, 64, 64],
    members: 1024,
    side: 64,
    units: 128,
    coupled: [200, 40],
    order: 128,
    steps: { W4: 500, W5: 200, W6: 500, W7: 1e4, W8: 100 },
  },
  standard: {
    shape: [256, 128, 128],
    members: 4096,
    side: 256,
    units: 512,
    coupled: [1000, 100],
    order: 512,
    steps: { W4: 2000, W5: 200, W6: 500, W7: 1e5, W8: 200 },
  },
  large: {
    shape: [1024, 128, 128],
    members: 65536,
    side: 1024,
    units: 2048,
    coupled: [4000, 100],
    order: 1024,
    steps: { W4: 2000, W5: 200, W6: 500, W7: 1.5e5, W8: 200 },
  },
} satisfies Record<string, Size>;
export type SizeName = keyof typeof SIZES;

export type Floats = Float32Array<ArrayBuffer>;
export interface Cube {
  readonly shape: Shape;
  readonly a: Floats;
}

/** The inputs of each workload. Arrays are row-major. */
export interface Inputs {
  /** `b` lies along group, and `c` along region and time. */
  W1: Cube & { b: Floats; c: Floats };
  W2: Cube;
  W3: Cube;
  W3b: Cube;
  /** The result is the last I of each member. */
  W4: { beta: Floats };
  /** The result is the last u, and then the last v. */
  W5: { side: number; u: Floats; v: Floats };
  /** The result is the last x. */
  W6: { W: Floats; x: Floats };
  /** The result is x, y and z after each step. */
  W7: { start: Floats };
  /** Each member is the network of W6 from the same `x`, with its input times its `gain`. The result is member by unit. */
  W8: { W: Floats; x: Floats; gain: Floats };
  W9: { order: number; a: Floats; b: Floats };
}
export type WorkloadId = keyof Inputs;

interface Workload<Input> {
  readonly title: string;
  /** The largest error allowed, as a share of the largest value of the result. */
  readonly tolerance: number;
  /** A run that is cut short takes a multiple of this many steps, so that a library can work in whole chunks. */
  readonly stride?: number;
  describe(size: Size): string;
  inputs(size: Size): Input;
}

export const count = (n = 0): string => n.toLocaleString('en');
const values = ({ shape: [R, G, T] }: Size): string => `${count(R * G * T)} values`;

export const range = (name: string, length: number): string => `${name}=0..${length - 1}`;

export function fillUniformly<List extends Floats | Float64Array>(
  list: List,
  seed: number,
  low: number,
  high: number,
): List {
  for (let i = 0, state = seed; i < list.length; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    list[i] = low + (high - low) * (state / 2 ** 32);
  }
  return list;
}

const uniform = (length: number, seed: number, low: number, high: number): Floats =>
  fillUniformly(new Float32Array(length), seed, low, high);

function network(units: number): Inputs['W6'] {
  const bound = NETWORK.gain * Math.sqrt(3 / units);
  return { W: uniform(units ** 2, 6, -bound, bound), x: uniform(units, 7, -1, 1) };
}

const cube = ({ shape }: Size): Cube => ({ shape, a: uniform(shape[0] * shape[1] * shape[2], 1, 0.1, 2) });

function chemicals({ side }: Size): Inputs['W5'] {
  // v is nowhere zero, so that no front of subnormal numbers distorts the times.
  const [u, v] = [uniform(side ** 2, 4, 0.98, 1), uniform(side ** 2, 5, 0.005, 0.02)];
  for (let i = 0; i < u.length; i++) {
    // The seeded squares straddle the edges, so that a wrong boundary fails the check.
    if (((i % side) + 5) % 64 >= 16 || (Math.floor(i / side) + 9) % 64 >= 16) continue;
    u[i] -= 0.5;
    v[i] += 0.25;
  }
  return { side, u, v };
}

export const WORKLOADS: { readonly [Id in WorkloadId]: Workload<Inputs[Id]> } = {
  W1: {
    title: 'Broadcast formula',
    tolerance: 1e-4,
    describe: (size) => `log2(1 + a·b / c) + exp(−a) on ${values(size)}`,
    inputs(size) {
      const [R, G, T] = size.shape;
      return { ...cube(size), b: uniform(G, 2, 0.5, 1.5), c: uniform(R * T, 3, 0.5, 1.5) };
    },
  },
  W2: {
    title: 'Shares of a total',
    tolerance: 1e-4,
    describe: (size) => `a / sum(a) along the middle axis of ${values(size)}`,
    inputs: cube,
  },
  W3: {
    title: 'Sum along an axis',
    tolerance: 1e-4,
    describe: (size) => `sum(a²) along the middle axis of ${values(size)}`,
    inputs: cube,
  },
  W3b: { title: 'Grand total', tolerance: 1e-4, describe: (size) => `sum(a²) of all ${values(size)}`, inputs: cube },
  W4: {
    title: 'Epidemic sweep',
    tolerance: 1e-3,
    stride: 100,
    describe: ({ members, steps }) => `${count(members)} SIR models for ${count(steps.W4)} steps`,
    inputs: ({ members }) => ({ beta: new Float32Array(members).map((_, i) => 0.1 + (0.5 * i) / (members - 1)) }),
  },
  W5: {
    title: 'Gray–Scott stencil',
    tolerance: 1e-3,
    stride: 10,
    describe: ({ side, steps }) => `two fields on a ${side} × ${side} torus for ${count(steps.W5)} steps`,
    inputs: chemicals,
  },
  W6: {
    title: 'Recurrent network',
    tolerance: 1e-3,
    stride: 50,
    describe: ({ units, steps }) => `${count(units)} fully connected units for ${count(steps.W6)} steps`,
    inputs: ({ units }) => network(units),
  },
  W7: {
    title: 'Lorenz trajectory',
    tolerance: 1e-2,
    stride: 100,
    describe: ({ steps }) => `three variables for ${count(steps.W7)} steps, all of them kept`,
    inputs: () => ({ start: Float32Array.of(1, 1, 1) }),
  },
  W8: {
    title: 'Coupled sweep',
    tolerance: 1e-3,
    stride: 10,
    describe: ({ coupled: [members, states], steps }) =>
      `${count(members)} members of ${states} coupled states for ${count(steps.W8)} steps`,
    inputs: ({ coupled: [members, states] }) => ({ ...network(states), gain: uniform(members, 8, 0.2, 1) }),
  },
  W9: {
    title: 'Matrix product',
    tolerance: 1e-4,
    describe: ({ order }) => `two matrices of ${count(order)} × ${count(order)}`,
    inputs: ({ order }) => ({ order, a: uniform(order ** 2, 9, -1, 1), b: uniform(order ** 2, 10, -1, 1) }),
  },
};

export const WORKLOAD_IDS = Object.keys(WORKLOADS) as WorkloadId[];
