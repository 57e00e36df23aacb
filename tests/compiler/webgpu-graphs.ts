// Graphs that take each kind of workgroup kernel, at sizes that fill neither a group nor a tile.
import * as g from '../../engine/graph/index.ts';
import { network, sample, steps } from './graphs.ts';

const { map, reduce } = g;
const floats = (shape, seed = 1) => sample(shape, 'float32', seed);
const withNaNs = (x) => map('where', map('lt', x, 0.3), Number.NaN, x);
const turned = (x) => g.arrange(x, 2, [1, 0]);
const product = (a, b, axis) => reduce('sum', map('mul', a, b), [axis]);

const [float, int] = [g.mapIn('float32'), g.mapIn('int32')];
const yes = g.literal(1, 'bool');

/** Each member's `one(seed)`, for seeds from 1 up. */
function swept(members, one) {
  const seed = g.variable([], 'int32');
  return g.batch(one(seed), seed, int('add', g.iota(members), 1));
}

/** Moves `x` on for as many steps as Collatz's rule takes from `from` to 1. */
function collatz(from, x, bound = 1e9) {
  const step = ([n, y]) => {
    const next = int('where', int('eq', int('mod', n, 2), 0), int('floorDiv', n, 2), int('add', int('mul', n, 3), 1));
    const mixed = y.shape.length > 0 ? float('add', g.roll(y, 0, 1), float('div', reduce('max', y, [0]), 8)) : y;
    return { carries: [next, float('add', float('mul', mixed, 0.75), 0.125)], again: int('gt', next, 1) };
  };
  return g.whileLoop({ steps: bound, enters: int('gt', from, 1), carries: [from, x], step });
}

/** A time loop that holds a while loop, which holds an `if` and a short counted loop. */
function nested(seed, shape) {
  const body = (k, [x]) => {
    const step = ([count, y]) => {
      const [short] = steps(3, [y], [], (i, [z]) => ({
        next: [float('add', float('mul', z, 0.5), g.cast(i, 'float32'))],
      }));
      const halve = ([z]) => ({ carries: [float('mul', z, 0.5)], again: yes });
      const isOdd = int('eq', int('mod', count, 2), 1);
      const [chosen] = g.whileLoop({ steps: 1, enters: isOdd, carries: [short], step: halve }).carries;
      const again = int('lt', count, int('mod', int('add', seed, k), 5));
      return { carries: [int('add', count, 1), collatz(int('add', count, seed), chosen).carries[1]], again };
    };
    const [, next] = g.whileLoop({ steps: 1e6, enters: yes, carries: [g.literal(0, 'int32'), x], step }).carries;
    return { next: [next], writes: [{ row: k, value: next }] };
  };
  return steps(4, [floats(shape)], [g.filled([4, ...shape], 0, 'float32')], body);
}

/** Three members that would each take 2^31 steps. */
export function endless() {
  const step = ([x]) => ({ carries: [float('sin', float('add', x, 1))], again: yes });
  return swept(
    3,
    (seed) => g.whileLoop({ steps: 2 ** 31 - 1, enters: yes, carries: [g.cast(seed, 'float32')], step }).carries,
  );
}

export const WHILE_GRAPHS = {
  'a while loop for each member': () => swept(70, (seed) => collatz(seed, floats([])).carries),
  'a while loop that its bound ends': () =>
    swept(30, (seed) => {
      const { carries, isCutShort } = collatz(seed, floats([3]), 12);
      return [...carries, isCutShort];
    }),
  'nested while loops, a thread each': () => swept(9, (seed) => nested(seed, [2])),
  'nested while loops, a workgroup each': () => swept(3, (seed) => nested(seed, [150])),
  'members that pass their fast memory': () => swept(8, (seed) => collatz(seed, floats([4500])).carries),
  'a while loop over a large field': () => collatz(g.scalar(6, 'int32'), floats([2 ** 18])).carries,
};

export const WORKGROUP_GRAPHS = {
  ...WHILE_GRAPHS,
  'scans of short lines, long lines and columns': () => [
    g.scan('sum', floats([37, 100]), 1),
    g.scan('sum', withNaNs(floats([3, 2049])), 1),
    g.scan('sum', sample([140_001], 'int32'), 0),
    g.scan('prod', map('add', map('div', floats([300, 35]), 100), 0.99), 0),
    g.scan('sum', sample([2, 5000, 3], 'int32'), 1),
  ],
  'sorts in tiles': () => [
    g.argsort(withNaNs(map('floor', map('mul', floats([2, 4100]), 50))), 1),
    g.argsort(floats([1024]), 0),
    g.argsort(sample([1100, 2], 'int32'), 0),
    g.argsort(floats([300, 5]), 1),
  ],
  'rows, several to a group': () => [reduce('sum', floats([1030, 133]), [1])],
  'rows, one to a group': () => ['sum', 'min', 'max'].map((op) => reduce(op, floats([3, 2500]), [1])),
  columns: () => [reduce('sum', withNaNs(floats([700, 45])), [0], { skipNaN: true })],
  'a few long columns': () => [reduce('max', floats([9001, 3]), [0]), reduce('sum', floats([9001, 3]), [0])],
  'a total in chunks': () => [reduce('sum', floats([50_021]), [0]), reduce('min', withNaNs(floats([50_021])), [0])],
  'a total over axes that do not join': () => [reduce('sum', map('mul', floats([37, 50]), floats([1, 50], 2)), [0, 1])],
  'integers and bools': () => [
    reduce('sum', sample([3, 999], 'int32'), [1]),
    reduce('min', map('lt', floats([40, 99]), 1.24), [1]),
  ],
  'a variance': () => {
    const x = floats([5, 300]);
    const deviations = map('sub', x, g.arrange(map('div', reduce('sum', x, [1]), 300), 2, [0]));
    return [product(deviations, deviations, 1)];
  },
  'the largest of long sums': () => [reduce('max', reduce('sum', floats([40, 700]), [1]), [0])],
  'arrays of many pages': () => {
    const x = floats([201, 300]);
    return [map('add', x, floats([1, 300], 2)), reduce('sum', x, [1]), g.slice(x, 0, 200, 201, -1)];
  },
  transposes: () => [
    map('add', turned(floats([45, 70])), floats([70, 45], 2)),
    g.arrange(sample([20, 3, 33], 'int32'), 3, [2, 1, 0]),
    turned(sample([17, 40], 'bool')),
  ],
  'small matrix products': () => [
    product(floats([23, 41, 1]), floats([1, 41, 30], 2), 1),
    map('tanh', map('sub', product(floats([2, 19, 1, 70]), floats([2, 1, 17, 70], 2), 3), 39)),
  ],
  'a product in tiles of 32': () => [product(floats([260, 33, 1]), floats([1, 33, 270], 2), 1)],
  'a product in tiles of 64': () => [product(floats([515, 35, 1]), floats([1, 35, 520], 2), 1)],
  'a product with a long inner axis': () => [product(floats([2100, 17, 1]), floats([2100, 1, 18], 2), 0)],
  'a sum of matrix products': () => [
    [1, 2, 3]
      .map((seed) => product(floats([20, 33, 1], seed), floats([1, 33, 17], 3 + seed), 1))
      .reduce((a, b) => map('add', a, b)),
  ],
  'shortest paths of two steps': () => [reduce('min', map('add', floats([40, 40, 1]), floats([1, 40, 40], 2)), [1])],
  'a dense network': () => network('float32', 500, 1, 4),
  'a sweep of networks': () => network('float32', 70, 21, 12),
  'one state under a long mean': () =>
    steps(3, [floats([])], [], (_, [x]) => ({
      next: [map('div', reduce('sum', map('tanh', map('sub', floats([20_000]), x)), [0]), 20_000)],
    })),
};
