// Graphs for the planner's special cases, on which every compiled backend must agree with js.
import * as g from '../../engine/graph/index.ts';

/** Eighths, which add exactly in any order. */
const eighths = (shape, dtype, seed = 1) =>
  g.data(
    g.allocate(dtype, g.sizeOf(shape)).map((_, i) => (((i + seed) * 7919) % 31) / 8 - 1),
    shape,
    dtype,
  );

const positions = (shape, length) =>
  g.data(
    new Int32Array(g.sizeOf(shape)).map((_, i) => (i * i + 3 * i) % length),
    shape,
    'int32',
  );

function matrix(rows, columns, count, dtype) {
  const stored = {
    values: eighths([count], dtype).source.values,
    rows: positions([count], rows).source.values as Int32Array,
    columns: new Int32Array(count).map((_, i) => (i * 104729) % columns),
  };
  return g.sparseNode(g.SparseMatrix.of(stored, [rows, columns], dtype));
}

const at = (x, axis, position) => g.map('eq', g.positionsAlong(x.shape[axis], axis, x.shape.length), position);
const setAt = (x, axis, position, value) => g.map('where', at(x, axis, position), value, x);
const rowAt = (x, axis, position) => g.slice(x, axis, position, 1);

export const ARRAY_GRAPHS = {
  'scatters in chunks, along each axis': (dtype) => [
    g.scatter(eighths([70_001], dtype), 0, positions([70_001], 5), 5),
    g.scatter(eighths([1500, 7, 11], dtype), 0, positions([1500, 1, 1], 4), 4),
    g.scatter(eighths([200, 37], dtype), 0, positions([200, 37], 6), 6),
    g.scatter(eighths([3, 300, 5], dtype), 1, positions([3, 300, 5], 9), 9),
  ],
  'sparse products': (dtype) => {
    const W = matrix(50, 40, 300, dtype);
    const [x, y] = [eighths([50, 1], dtype), eighths([1, 40], dtype)];
    const fired = g.map('gt', x, 2);
    const total = g.reduce('sum', g.map('mul', g.map('mul', W, x), y), [0, 1]);
    return [
      g.reduce('sum', g.map('mul', W, x), [0]),
      g.reduce('sum', g.map('mul', fired, W), [0], { skipNaN: true }),
      g.reduce('sum', g.map('mul', W, y), [1]),
      g.reduce('sum', g.map('mul', g.arrange(W, 3, [0, 1]), eighths([50, 1, 70], dtype)), [0]),
      total,
    ];
  },
  'a scatter into many places, and one whose positions ascend': (dtype) => {
    const { rows, starts, values } = g.matrixOf(matrix(50, 40, 300, dtype));
    return [
      g.scatter(eighths([5000], dtype), 0, positions([5000], 2500), 2500),
      g.scatter(values, 0, rows, 50, starts),
    ];
  },
  'a chain of updates': (dtype) => {
    let x = eighths([20, 9, 6], dtype);
    const [kept, sums] = [[], []];
    for (let year = 1; year < 6; year++) {
      x = setAt(x, 2, year, g.map('add', g.roll(rowAt(x, 2, year - 1), 1, 1), 1));
      if (year === 2) kept.push(x);
      sums.push(rowAt(x, 2, 5));
    }
    const along = g.positionsAlong(20, 0, 3);
    const isInside = g.map('and', g.map('ge', along, g.literal(3, 'int32')), g.map('lt', along, g.literal(7, 'int32')));
    const reversed = g.slice(x, 0, 19, 20, -1);
    const last = setAt(g.map('where', isInside, reversed, x), 1, 99, 0);
    return [last, g.map('add', last, reversed), sums.reduce((a, b) => g.map('add', a, b)), ...kept];
  },
  'a loop over the last axis of a large array, by updates and by a join': (dtype) => {
    const rates = eighths([41, 67, 12], dtype);
    let x = g.filled(rates.shape, 1, dtype);
    const [years, early] = [[rowAt(x, 2, 0)], []];
    for (let year = 1; year < 12; year++) {
      const next = (last) => g.roll(g.map('add', last, rowAt(rates, 2, year)), 1, 1);
      x = setAt(x, 2, year, next(rowAt(x, 2, year - 1)));
      years.push(next(years[year - 1]));
      if (year === 4) early.push(g.roll(x, 0, 3), g.take(x, 0, positions([3], 41)));
    }
    return [x, g.concat(years, 2), g.map('neg', rates), ...early];
  },
  'chains of joins': (dtype) => {
    const row = (i) => eighths([1, 6], dtype, i);
    const appended = g.range(9).reduce((x, i) => g.concat(i % 2 ? [x, row(i)] : [row(i), x], 0), row(20));
    const shifted = g.range(5).reduce((x, i) => g.concat([row(i), g.slice(x, 0, 0, 9)], 0), appended);
    return [shifted];
  },
  'slices of the links of a chain': (dtype) => {
    const link = g.concat([eighths([4, 3], dtype), eighths([4, 3], dtype, 1), eighths([2, 3], dtype, 2)], 0);
    const reads = [
      g.slice(link, 0, 4, 4),
      g.slice(link, 0, 3, 2),
      g.slice(link, 0, 7, 2, -3),
      g.slice(link, 0, 5, 2, -2),
      g.slice(link, 0, 1, 2, 8),
      g.roll(link, 0, 1),
      g.roll(g.slice(link, 0, 8, 2), 1, 1),
      g.broadcast(g.pick(link, 0, 9), [2, 3], [1]),
    ];
    return [g.concat([link, ...reads], 0)];
  },
  'half powers': (dtype) => {
    const x = g.map('add', eighths([31], dtype), 1.125);
    return [0.5, 1.5, -0.5, -1.5, 2.5, -4.5].map((power) => g.map('pow', x, power));
  },
};
