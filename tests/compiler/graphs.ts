// Label-free graphs that between them take every path through the compiler. Each compiled backend is held to js on them.
import * as g from '../../engine/graph/index.ts';
import { ARRAY_GRAPHS } from '../graph/array-graphs.ts';

/** Repeatable values: floats from 0.25 to 1.25, small integers, or bools. */
export function sample(shape, dtype, seed = 1) {
  const values = g.allocate(dtype, g.sizeOf(shape));
  for (let i = 0, state = seed * 7919; i < values.length; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const uniform = state / 2 ** 32;
    values[i] = g.isFloat(dtype) ? 0.25 + uniform : dtype === 'bool' ? +(uniform < 0.5) : Math.floor(uniform * 19) - 9;
  }
  return g.data(values, shape, dtype);
}

const { map } = g;
const int = (value) => g.literal(value, 'int32');
const add = (...terms) => terms.reduce((a, b) => map('add', a, b));
const mul = (...terms) => terms.reduce((a, b) => map('mul', a, b));
const withNaNs = (x) => map('where', map('lt', x, 0.4), Number.NaN, x);
const positions = (shape, length, seed) => map('mod', map('mul', sample(shape, 'int32', seed), 7), length);

/** `body` gets the index, the carries and the tapes, and gives `{ next, writes }`. */
export function steps(count, initials, tapeInitials, body, start = g.scalar(0, 'int32')) {
  const index = g.variable([], 'int32');
  const [carried, taped] = [initials, tapeInitials].map((nodes) => nodes.map((x) => g.variable(x.shape, x.dtype)));
  const { next, writes } = body(index, carried, taped);
  const { carries, tapes } = g.loop({
    index,
    start,
    steps: count,
    carries: carried.map((variable, i) => ({ variable, initial: initials[i], next: next[i] })),
    tapes: taped.map((variable, i) => ({ variable, initial: tapeInitials[i], ...writes[i] })),
  });
  return [...carries, ...tapes];
}

export const laplacian = (x) =>
  add(...x.shape.flatMap((_, axis) => [g.roll(x, axis, 1), g.roll(x, axis, -1)]), mul(x, -2 * x.shape.length));

export function network(t, units, members, count) {
  const weights = mul(map('sub', sample([units, units, 1], t), 0.75), 2 / units);
  return steps(count, [sample([units, members], t, 2)], [g.filled([count, units, members], 0, t)], (k, [x]) => {
    const drive = g.reduce('sum', mul(weights, g.arrange(map('tanh', x), 3, [1, 2])), [1], { skipNaN: true });
    const next = add(x, mul(map('sub', drive, x), 0.1));
    return { next: [next], writes: [{ row: k, value: next }] };
  });
}

function delayed(t, shape) {
  const ring = g.broadcast(
    sample(shape, t),
    [8, ...shape],
    shape.map((_, axis) => axis + 1),
  );
  const lag = g.scalar(5, 'int32');
  const tapes = [ring, g.filled([10, ...shape], 0, t)];
  const body = (k, [x], [past]) => {
    const before = g.take(past, 0, map('and', map('sub', k, lag), int(7)));
    const next = add(mul(x, 0.8), mul(map('sin', shape.length > 1 ? g.roll(before, 1, 1) : before), 0.3));
    const every = { row: map('floorDiv', k, int(4)), value: next, when: map('eq', map('mod', k, int(4)), int(0)) };
    return { next: [next], writes: [{ row: map('and', k, int(7)), value: next }, every] };
  };
  return steps(37, [sample(shape, t, 3)], tapes, body, g.scalar(3, 'int32'));
}

const reductions = (shape, axes) => (t) => {
  const x = sample(shape, t);
  return [
    g.reduce('sum', withNaNs(x), axes, { skipNaN: true }),
    g.reduce('max', x, axes),
    g.reduce('min', withNaNs(x), axes),
  ];
};

const sorted = (shape, axis) => (t) => [
  g.argsort(withNaNs(map('floor', mul(sample(shape, t), 8))), axis),
  g.argsort(withNaNs(sample(shape, t)), axis),
  g.argsort(sample(shape, 'bool'), axis),
];

/** Each builds its roots for a float dtype, and makes no 64-bit node for float32. */
export const GRAPHS = {
  ...ARRAY_GRAPHS,
  'a broadcast chain': (t) => {
    const [a, b, c] = [sample([5, 7, 37], t), sample([1, 7, 1], t, 2), sample([5, 1, 37], t, 3)];
    return [add(map('log2', add(map('div', mul(a, b), c), 1)), map('exp', map('neg', a)))];
  },
  'a short last axis': (t) => [
    mul(sample([101, 3], t), sample([1, 3], t, 2)),
    map('sqrt', g.transpose(sample([2, 67], t), [1, 0])),
  ],
  'roots that are inputs, repeated, empty or 0-d': (t) => {
    const x = sample([9], t);
    const y = mul(x, 2);
    return [x, y, y, g.scalar(3, t), mul(sample([0, 4], t), 2), g.reduce('sum', sample([0, 5], t), [0]), g.iota(7)];
  },
  views: (t) => {
    const x = sample([6, 35], t);
    const diagonal = g.view(
      x,
      [6],
      [0, 1].map(() => ({ axis: 0, start: 0, step: 1, wraps: false })),
    );
    return [
      g.slice(x, 1, 34, 35, -1),
      g.slice(x, 1, 1, 17, 2),
      g.pick(x, 0, 4),
      diagonal,
      g.reshape(g.transpose(x, [1, 0]), [10, 21]),
      g.reshape(x, [2, 105]),
    ];
  },
  stencils: (t) => [[3], [67], [16, 32], [9, 21], [4, 5, 12]].map((shape) => laplacian(sample(shape, t))),
  'masks and casts': (t) => {
    const [x, n, mask] = [sample([23], t), sample([23], 'int32'), sample([23], 'bool')];
    const both = map('and', mask, map('gt', x, 0.7));
    return [
      both,
      map('eq', both, mask),
      map('lt', both, mask),
      map('where', both, n, 5),
      g.cast(both, t),
      g.cast(mul(x, -9), 'int32'),
      g.cast(n, t),
      g.cast(n, 'bool'),
      map('where', both, mask, map('lt', n, 0)),
      map('mod', n, 4),
      map('floorDiv', 7, n),
    ];
  },
  gathers: (t) => {
    const x = sample([13, 22], t);
    const shifted = map('minimum', map('maximum', map('sub', g.iota(22), int(3)), int(0)), int(15));
    return [
      g.take(x, 0, positions([9], 13)),
      g.take(x, 1, positions([3, 11], 22)),
      g.gather(x, 1, positions([13, 6], 22)),
      g.take(x, 1, shifted),
      g.take(g.reduce('sum', x, [1]), 0, positions([], 13)),
    ];
  },
  'a position whose terms overflow': (t) => {
    const far = g.scalar(2 ** 29 + 2, 'int32');
    return [g.take(sample([5, 300], t), 0, map('sub', far, int(2 ** 29)))];
  },
  scatters: (t) => [
    g.scatter(sample([17, 6], t), 0, positions([17, 1], 5), 5),
    g.scatter(sample([3, 40], t), 1, positions([3, 40], 9), 9),
  ],
  'scatters of the greatest': (t) => [
    g.scatterMax(withNaNs(sample([17, 6], t)), 0, positions([17, 1], 5), 7),
    g.scatterMax(withNaNs(sample([9000], t)), 0, positions([9000], 9), 10),
  ],
  joins: (t) => [
    g.concat([sample([4, 9], t), mul(sample([4, 2], t), 2), g.filled([4, 1], 7, t)], 1),
    g.concat(
      g.range(40).map((i) => sample([1, 5], t, i)),
      0,
    ),
  ],
  'reductions of the last axis': reductions([7, 133], [1]),
  'reductions of a middle axis': reductions([3, 300, 45], [1]),
  'reductions of the first and last axes': reductions([11, 5, 6], [0, 2]),
  'reductions of everything': reductions([301, 257], [0, 1]),
  'long reductions with few results': reductions([40_001, 3], [0]),
  'reductions of integers and bools': () => [
    g.reduce('sum', sample([5, 77], 'int32'), [1]),
    ...['min', 'max'].flatMap((op) => [0, 1].map((axis) => g.reduce(op, sample([5, 9], 'bool'), [axis]))),
  ],
  'a reduction of a reduction': (t) => [g.reduce('sum', g.reduce('max', sample([7, 4], t), [1]), [0])],
  'a reduction read by all': (t) => {
    const x = sample([6, 50, 20], t);
    return [map('div', x, g.arrange(g.reduce('sum', x, [1]), 3, [0, 2])), g.reduce('prod', sample([20], t), [0])];
  },
  'matrix products': (t) => [
    g.reduce('sum', mul(sample([23, 41, 1], t), sample([1, 41, 30], t, 2)), [1]),
    g.reduce('sum', mul(sample([23, 41], t), sample([1, 41], t, 2)), [1]),
    g.reduce('sum', mul(sample([9, 1, 70], t), sample([1, 10, 70], t, 2)), [2]),
  ],
  scans: (t) => [
    g.scan('sum', sample([5003], t), 0),
    g.scan('sum', sample([3, 300, 9], t), 1),
    g.scan('prod', sample([4, 11], t), 1),
    g.scan('sum', sample([2, 700], 'int32'), 1),
  ],
  'a long sort': sorted([3001], 0),
  'sorts along a middle axis': sorted([3, 37, 5], 1),
  'sorts of one value': sorted([4, 1], 1),
  'many inputs': (t) => [add(...g.range(70).map((i) => sample([10], t, i)))],
  'a long chain': (t) => [g.range(2000).reduce((x) => add(x, 0.5), sample([5], t))],
  'a chain of diamonds': (t) => [g.range(60).reduce((x) => mul(add(x, g.roll(x, 0, 1)), 0.5), sample([20], t))],
  'a sweep': (t) => {
    const [beta, gamma] = [sample([9, 1], t), mul(sample([1, 23], t, 2), 0.2)];
    const initials = [g.filled([9, 23], 0.99, t), g.filled([9, 23], 0.01, t), g.scalar(0, t)];
    return steps(60, initials, [g.filled([60], 0, t)], (k, [S, I, clock]) => {
      const flow = mul(beta, S, I, 0.1);
      return {
        next: [map('sub', S, flow), add(I, flow, mul(gamma, I, -0.1)), add(clock, 1)],
        writes: [{ row: k, value: clock }],
      };
    });
  },
  'carries that trade places': (t) =>
    [[], [5], [50]].flatMap((shape) =>
      steps(11, [sample(shape, t), sample(shape, t, 2)], [], (_, [a, b]) => ({
        next: [add(shape.length ? g.roll(a, 0, 1) : a, b), a],
      })),
    ),
  'a loop of no steps': (t) => steps(0, [sample([5], t)], [], (_, [x]) => ({ next: [mul(x, 2)] })),
  'a loop with many states': (t) => {
    const initials = g.range(12).map((i) => sample([6], t, i));
    return steps(
      9,
      initials,
      initials.map(() => g.filled([9, 6], 0, t)),
      (k, xs) => {
        const next = xs.map((x, i) => mul(add(x, xs[(i + 1) % 12]), sample([6], t, 20 + i), 0.5));
        return { next, writes: next.map((value) => ({ row: k, value })) };
      },
    );
  },
  'small networks, swept': (t) => network(t, 2, 37, 20),
  'a large network': (t) => network(t, 70, 1, 20),
  'a field': (t) => steps(15, [sample([18, 36], t)], [], (_, [u]) => ({ next: [add(u, mul(laplacian(u), 0.1))] })),
  'a delay': (t) => delayed(t, []),
  'a delay, swept': (t) => delayed(t, [21]),
  'a delay in a field': (t) => delayed(t, [3, 50]),
  'a loop in a loop': (t) =>
    [[3], [40]].flatMap((shape) =>
      steps(4, [sample(shape, t)], [g.filled([4, ...shape], 0, t)], (segment, [x]) => {
        const inner = (k, [y]) => ({ next: [add(mul(g.roll(y, 0, 1), 0.5), g.cast(add(k, segment), t), x)] });
        const [next] = steps(5, [x], [], inner, mul(segment, int(5)));
        return { next: [next], writes: [{ row: segment, value: next }] };
      }),
    ),
};
