import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { createWasmBackend } from '../../engine/backends/wasm/index.ts';
import * as g from '../../engine/graph/index.ts';
import { STEERING } from '../../engine/graph/ops/steering.ts';
import { randomStream } from '../../engine/solvers/random.ts';
import { differences, newCounters } from '../compiler/compare.ts';
import { expectGradients, gradientsOf, leaf, randomLeaf, sumOf, weighted } from './finite-differences.ts';

const forSeeds = (numRuns, check) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => void check(randomStream(seed, 0))),
    { numRuns, seed: 1 },
  );
const below = (random, count) => Math.floor(random.uniform() * count);
const positions = (random, shape, length) =>
  g.data(
    Int32Array.from(g.range(g.sizeOf(shape)), () => below(random, length)),
    shape,
    'int32',
  );

describe('element-wise operations', () => {
  const DOMAINS = { arccosh: [1.1, 3], log: [0.1, 3], log2: [0.1, 3], log10: [0.1, 3], sqrt: [0.1, 3], pow: [0.1, 3] };
  const WHOLE_OPERAND = { ldexp: 1, zeta: 0 };
  const floating = Object.entries(g.OPS).filter(
    ([name, { rule, isDiscreteDraw }]) =>
      ['same', 'number', 'float'].includes(rule) && !isDiscreteDraw && !name.endsWith('Draw') && !(name in STEERING),
  );

  test.each(floating)('%s', (name, { arity }) => {
    const [low, high] = DOMAINS[name] ?? (/gamma|zeta/.test(name) ? [0.2, 4] : [-0.9, 0.9]);
    forSeeds(5, (random) => {
      const leaves = [[2, 3], [1, 3], []].slice(0, arity).map((shape) => randomLeaf(random, shape, low, high));
      const build = (...operands) => g.map(name, ...operands.map((x, i) => (WHOLE_OPERAND[name] === i ? 3 : x)));
      expectGradients(build, leaves, { tolerance: 1e-5 });
    });
  });
});

const MOVES = {
  transpose: (x) => g.transpose(x, g.range(x.shape.length).reverse()),
  slice(x, axis, random) {
    const [start, step] = [below(random, x.shape[axis]), [1, 2, 3, -1, -2][below(random, 5)]];
    const most = Math.floor((step > 0 ? x.shape[axis] - 1 - start : start) / Math.abs(step)) + 1;
    return g.slice(x, axis, start, 1 + below(random, most), step);
  },
  pick: (x, axis, random) =>
    g.broadcast(g.pick(x, axis, below(random, x.shape[axis])), x.shape.toSpliced(axis, 1).concat(2)),
  roll: (x, axis, random) => g.roll(x, axis, below(random, 7) - 3),
  diagonal: (x) =>
    g.view(
      x,
      [Math.min(...x.shape), 2],
      x.shape.map(() => ({ axis: 0, start: 0, step: 1, wraps: false })),
    ),
  reshape: (x) => g.reshape(x, x.shape.toReversed()),
  concat: (x, axis) => g.concat([x, g.map('sin', x), x], axis),
  take: (x, axis, random) => g.take(x, axis, positions(random, [1 + below(random, 4)], x.shape[axis])),
  gather: (x, axis, random) => g.gather(x, axis, positions(random, x.shape.with(axis, 3), x.shape[axis])),
  scatter: (x, axis, random) => g.scatter(x, axis, positions(random, x.shape, 3), 3),
  sort: (x, axis) => g.gather(x, axis, g.argsort(x, axis)),
  where: (x) => g.map('where', g.map('gt', x, 0.1), g.map('exp', x), x),
  ...Object.fromEntries(['sum', 'prod'].map((op) => [`scan ${op}`, (x, axis) => g.scan(op, x, axis)])),
  ...Object.fromEntries(
    ['sum', 'prod', 'min', 'max'].map((op) => [
      `reduce ${op}`,
      (x, axis) => g.map('mul', x, g.reshape(g.reduce(op, x, [axis]), x.shape.with(axis, 1))),
    ]),
  ),
};

function randomChain(names, seed) {
  return (x) => {
    const random = randomStream(seed, 1);
    return names.reduce((y, name) => MOVES[name](y, below(random, y.shape.length), random), x);
  };
}

describe('movements and reductions', () => {
  test.each(Object.keys(MOVES))('%s', (name) => {
    forSeeds(10, (random) => expectGradients(randomChain([name], below(random, 1e6)), [randomLeaf(random, [3, 4, 5])]));
  });

  const chains = fc.array(fc.constantFrom(...Object.keys(MOVES)), { minLength: 2, maxLength: 4 });

  test('random chains of them', () => {
    const check = (names, seed) =>
      expectGradients(randomChain(names, seed), [randomLeaf(randomStream(seed, 0), [3, 4, 2])]);
    fc.assert(fc.property(chains, fc.nat(), check), { numRuns: 150, seed: 2 });
  });

  test('a batch of a chain is the chain of each member', () => {
    const check = (names, seed) => {
      const [input, values] = [g.variable([3, 4, 2], 'float64'), randomLeaf(randomStream(seed, 0), [3, 4, 2, 2])];
      const output = randomChain(names, seed)(input);
      const [batched] = g.batch([output], input, values);
      const [alone] = g.substitute([output], new Map([[input, g.pick(values, 3, 1)]]));
      const [found, expected] = evaluateNow([g.pick(batched, output.shape.length, 1), alone]);
      expect([...found]).toEqual([...expected].map((x) => expect.closeTo(x, 10)));
    };
    fc.assert(fc.property(chains, fc.nat(), check), { numRuns: 60, seed: 3 });
  });

  test.each([[[0, 2, 3]], [[2, 0, 3, 0, 5]], [[2, 3, 0]]])('products with zeros: %j', (values) => {
    expectGradients((x) => [g.reduce('prod', x, [0]), g.scan('prod', x, 0)], [leaf(values)]);
  });

  test.each([false, true])('a matrix product, with skipNaN %s', (skipNaN) => {
    const random = randomStream(1, 0);
    const product = (a, b) => g.reduce('sum', g.map('mul', a, b), [1], { skipNaN });
    expectGradients(product, [randomLeaf(random, [7, 8, 1]), randomLeaf(random, [1, 8, 9])]);
    expectGradients(product, [randomLeaf(random, [20, 30]), randomLeaf(random, [1, 30])]);
  });

  test('ties for a maximum share its derivative', () => {
    const x = leaf([1, 3, 3]);
    expect(gradientsOf(g.reduce('max', x, [0]), [x])).toEqual([[0, 0.5, 0.5]]);
  });

  test('second derivatives hold where the first is zero', () => {
    const x = leaf([0], []);
    const [slope] = g.differentiate([g.map('pow', g.map('sin', x), 2)], [x]).gradients;
    expect(gradientsOf(slope, [x])).toEqual([[2]]);
  });

  test('a graph 20,000 deep', () => {
    const x = leaf([1], []);
    expect(
      gradientsOf(
        g.range(20000).reduce((y) => g.map('add', y, x), x),
        [x],
      ),
    ).toEqual([[20001]]);
  });
});

describe('what has no effect has no derivative', () => {
  test('a branch that is not taken, however far up', () => {
    const x = leaf([-1, 0, 4]);
    const risky = g.map('mul', g.map('sqrt', x), g.map('exp', g.map('log', g.map('sqrt', x))));
    const [found] = gradientsOf(sumOf(g.map('where', g.map('gt', x, 0), risky, g.map('neg', x))), [x]);
    expect(found).toEqual([-1, -1, 1]);
  });

  test.each(['sum', 'prod', 'min', 'max'])('a NaN that %s skips', (op) => {
    const x = leaf([1, 2, 3]);
    const cost = (y, observed) =>
      g.reduce(op, g.map('pow', g.map('sub', y, leaf(observed)), 2), [0], { skipNaN: true });
    const kept = leaf([1, 3]);
    const [[first, last]] = gradientsOf(cost(kept, [4, 5]), [kept]);
    expect(gradientsOf(cost(x, [4, NaN, 5]), [x])[0].map((slope) => slope + 0)).toEqual([first + 0, 0, last + 0]);
  });

  test('a NaN skipped in a matrix product, but not one that is kept', () => {
    const matrix = leaf(
      g.range(400).map((i) => (i === 3 ? NaN : 1)),
      [20, 20],
    );
    const vector = leaf(new Array(20).fill(2), [1, 20]);
    const cost = (skipNaN) => sumOf(g.reduce('sum', g.map('mul', matrix, vector), [1], { skipNaN }));
    const [ofMatrix, ofVector] = gradientsOf(cost(true), [matrix, vector]);
    expect([ofMatrix.slice(2, 5), ofVector.slice(2, 5)]).toEqual([
      [2, 0, 2],
      [20, 19, 20],
    ]);
    expect(gradientsOf(cost(false), [vector])[0][3]).toBeNaN();
  });
});

const int = (value) => g.scalar(value, 'int32');

/** A network with a carry, a ring read at lags, an input, a recording, and a tape written now and then. */
function network({ steps, start, length, lags, units }) {
  return (initial, past, weights, input, rate) => {
    const index = g.variable([], 'int32');
    const count = g.map('sub', index, int(start));
    const [x, ring] = [initial, past].map(({ shape }) => g.variable(shape, 'float64'));
    const rowAt = (lag) =>
      g.map('mod', g.map('sub', g.map('add', index, int(length)), lag), g.literal(length, 'int32'));
    const lagged = lags.map((lag) =>
      g.reduce(
        'sum',
        g.gather(ring, 0, rowAt(g.data(Int32Array.from(lag.flat()), [lag.length, lag[0].length], 'int32'))),
        [0],
      ),
    );
    const drive = g.reduce('sum', g.map('mul', weights, g.arrange(x, 2, [1])), [1], { skipNaN: true });
    const sum = lagged.reduce((total, y) => g.map('add', total, g.map('mul', y, x)), g.take(input, 0, count));
    const next = g.map('add', g.map('mul', x, rate), g.map('mul', 0.3, g.map('tanh', g.map('add', sum, drive))));
    const tape = (rows, row, when) => ({
      variable: g.variable([rows, units], 'float64'),
      initial: g.broadcast(initial, [rows, units], [1]),
      row,
      value: next,
      when,
    });
    const { carries, tapes } = g.loop({
      index,
      start: int(start),
      steps,
      carries: [{ variable: x, initial, next }],
      tapes: [
        { variable: ring, initial: past, row: rowAt(int(0)), value: next },
        tape(steps + 1, g.map('add', count, 1)),
        tape(2, g.map('floorDiv', g.map('mod', count, 6), 3), g.map('eq', g.map('mod', count, 3), 0)),
      ],
    });
    return [...carries, ...tapes];
  };
}

function randomNetwork(random, steps = below(random, 40)) {
  const [length, units] = [2 + below(random, 6), [1, 2, 16][below(random, 3)]];
  const lagsOf = (rows, columns) => g.range(rows).map(() => g.range(columns).map(() => 1 + below(random, length - 1)));
  const lags = g
    .range(below(random, 3))
    .map(() => lagsOf(random.uniform() < 0.8 ? 1 : 3, random.uniform() < 0.5 ? 1 : units));
  const shapes = [[units], [length, units], [units, units], [steps + 1, units], []];
  const leaves = shapes.map((shape) => randomLeaf(random, shape, -0.5, 0.5));
  return [network({ steps, start: below(random, 9), length, lags, units }), leaves];
}

describe('loops', () => {
  test('from stored states', () => forSeeds(25, (random) => expectGradients(...randomNetwork(random))));

  test('from checkpoints', () => forSeeds(25, (random) => expectGradients(...randomNetwork(random), { budget: 1 })));

  test('from checkpoints, with carries alone', () => {
    const logistic = (initial, rate) => {
      const [index, x] = [g.variable([], 'int32'), g.variable([], 'float64')];
      const next = g.map('add', x, g.map('mul', g.map('mul', rate, x), g.map('cos', g.map('add', x, index))));
      return g.loop({ index, start: int(3), steps: 101, carries: [{ variable: x, initial, next }], tapes: [] }).carries;
    };
    expectGradients(logistic, [leaf([0.3], []), leaf([0.1], [])], { budget: 1 });
  });

  test.each([undefined, 1])('compiled as they are interpreted, with a budget of %s', async (budget) => {
    const backend = createWasmBackend({ counters: newCounters(), threads: 1 });
    for (const seed of g.range(12)) {
      const [run, leaves] = randomNetwork(randomStream(seed, 0));
      const { gradients } = g.differentiate([weighted(run, leaves)], leaves, budget);
      expect(await differences(backend, gradients), `seed ${seed}`).toEqual([]);
    }
  });

  test('one after another', () => {
    forSeeds(5, (random) => {
      const [run, leaves] = randomNetwork(random);
      expectGradients((initial, past, ...rest) => run(...run(initial, past, ...rest).slice(0, 2), ...rest), leaves);
    });
  });

  test.each([undefined, 1])('second derivatives, with a budget of %s', (budget) => {
    forSeeds(4, (random) => {
      const [run, leaves] = randomNetwork(random, 11);
      expectGradients((...sources) => g.differentiate([weighted(run, sources)], sources, budget).gradients, leaves);
    });
  });

  test.each([undefined, 1])('batched, with a budget of %s', (budget) => {
    forSeeds(6, (random) => {
      const [run, leaves] = randomNetwork(random);
      const which = below(random, leaves.length);
      const { shape } = leaves[which];
      const [input, values] = [g.variable(shape, 'float64'), randomLeaf(random, [...shape, 2])];
      const gradientAt = (x) => g.differentiate([weighted(run, leaves.with(which, x))], [x], budget).gradients[0];
      const [batched] = g.batch([gradientAt(input)], input, values);
      const second = (x) => g.pick(x, shape.length, 1);
      const [found, expected] = evaluateNow([
        second(batched),
        gradientAt(leaf(evaluateNow([second(values)])[0], shape)),
      ]);
      expect([...found]).toEqual([...expected].map((x) => expect.closeTo(x, 10)));
    });
  });

  test('what is stored grows with the root of the steps', () => {
    const storedFor = (steps) => {
      const [index, x, rate] = [g.variable([], 'int32'), g.variable([1000], 'float64'), leaf([0.5], [])];
      const carry = { variable: x, initial: g.filled([1000], 1, 'float64'), next: g.map('sin', g.map('mul', x, rate)) };
      const [last] = g.loop({ index, start: int(0), steps, carries: [carry], tapes: [] }).carries;
      const variables = g
        .inOrder(g.differentiate([sumOf(last)], [rate]).gradients)
        .filter(({ kind }) => kind === 'variable');
      return variables.reduce((size, { shape }) => size + g.sizeOf(shape), 0);
    };
    for (const steps of [1e4, 1e6, 1e8]) expect(storedFor(steps)).toBeLessThan(5 * 1000 * Math.sqrt(steps));
  });
});
