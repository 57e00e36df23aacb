import { expect, test } from 'vitest';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import * as g from '../../engine/graph/index.ts';
import { packScalars } from '../../engine/graph/pack.ts';

const { map } = g;

function randomOf(seed) {
  let state = seed * 2654435761;
  const below = (n) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * n);
  };
  return { below, oneOf: (items) => items[below(items.length)] };
}

const stateOf = (count, dtype = 'float64') => {
  const values = g.allocate(dtype, count).map((_, i) => 0.5 + Math.sin(i) ** 2);
  const vector = g.data(values, [count], dtype);
  return g.range(count).map((i) => g.pick(vector, 0, i));
};

/** The derivatives of a network with a few kinds of rate law, some params, and a hub that many reactions touch. */
function network(seed, species, dtype) {
  const { below, oneOf } = randomOf(seed);
  const y = stateOf(species, dtype);
  const params = g.range(5).map((i) => g.reduce('sum', g.filled([2], i + 0.25, dtype), [0]));
  const rate = () => (below(4) === 0 ? oneOf(params) : g.scalar(1 + below(50) / 7, dtype));
  const laws = [
    () => rate(),
    (a) => map('mul', rate(), a),
    (a, b) => map('mul', map('mul', rate(), a), b),
    (a) => map('div', map('mul', rate(), a), map('add', rate(), a)),
    (a, b) => map('where', map('gt', a, b), map('pow', a, -2), map('exp', map('neg', b))),
    (a) => g.cast(g.cast(map('mul', a, 3), 'int32'), dtype),
  ];
  const sums = y.map(() => undefined);
  for (let reaction = 0; reaction < 2 * species; reaction++) {
    const flux = oneOf(laws)(oneOf(y), oneOf(y));
    for (const at of [below(species), below(species), ...(below(9) === 0 ? [0] : [])]) {
      sums[at] = sums[at] ? map(oneOf(['add', 'sub']), sums[at], flux) : flux;
    }
  }
  return sums.map((sum) => (sum ? map('div', sum, params[0]) : g.literal(0, dtype)));
}

test.each(['float32', 'float64'])('packed %s scalars keep their values to the bit', (dtype) => {
  for (let seed = 1; seed <= 12; seed++) {
    const outputs = network(seed, [1, 3, 12, 40, 90, 200][seed % 6], dtype);
    const [packed] = evaluateNow([packScalars(outputs)]);
    // Adding 0 makes -0 and 0 one.
    expect(
      [...packed].map((value) => value + 0),
      `seed ${seed}`,
    ).toEqual(evaluateNow(outputs).map(([value]) => value + 0));
  }
});

test('an irregular network becomes a far smaller graph', () => {
  const outputs = network(1, 2000, 'float64');
  expect(g.inOrder([packScalars(outputs)]).length).toBeLessThan(g.inOrder(outputs).length / 40);
});

test('a ring of like expressions is a few nodes with no gather, and each shared term is computed once', () => {
  const y = stateOf(1000);
  const flow = (i) => map('div', map('mul', 1 + i / 1000, y[i]), map('add', 1, y[(i + 7) % 1000]));
  const nodes = g.inOrder([packScalars(y.map((_, i) => map('sub', flow((i + 999) % 1000), flow(i))))]);
  expect(nodes.length).toBeLessThan(15);
  expect(nodes.filter((node) => node.kind === 'gather')).toEqual([]);
  expect(nodes.filter((node) => node.op === 'div')).toHaveLength(1);
});

test('a deep chain, and outputs that repeat or are leaves, are packed too', () => {
  const [x, y] = stateOf(2);
  const chain = g.range(12_000).reduce((z, i) => map(i % 3 ? 'add' : 'mul', z, i % 3 ? y : 0.5), x);
  const outputs = [chain, x, chain, g.scalar(-0, 'float64')];
  expect([...evaluateNow([packScalars(outputs)])[0]]).toEqual(evaluateNow(outputs).map(([value]) => value));
});
