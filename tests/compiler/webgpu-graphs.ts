// Graphs that take each kind of workgroup kernel, at sizes that fill neither a group nor a tile.
import * as g from '../../engine/graph/index.ts';
import { network, sample, steps } from './graphs.ts';

const { map, reduce } = g;
const floats = (shape, seed = 1) => sample(shape, 'float32', seed);
const withNaNs = (x) => map('where', map('lt', x, 0.3), Number.NaN, x);
const turned = (x) => g.arrange(x, 2, [1, 0]);
const product = (a, b, axis) => reduce('sum', map('mul', a, b), [axis]);

export const WORKGROUP_GRAPHS = {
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
  'shortest paths of two steps': () => [reduce('min', map('add', floats([40, 40, 1]), floats([1, 40, 40], 2)), [1])],
  'a dense network': () => network('float32', 500, 1, 4),
  'a sweep of networks': () => network('float32', 70, 21, 12),
  'one state under a long mean': () =>
    steps(3, [floats([])], [], (_, [x]) => ({
      next: [map('div', reduce('sum', map('tanh', map('sub', floats([20_000]), x)), [0]), 20_000)],
    })),
};
