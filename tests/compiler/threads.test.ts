import { expect, test } from 'vitest';
import * as g from '../../engine/graph/index.ts';
import { configure, read } from '../../engine/runtime/index.ts';
import { laplacian, network, sample, steps } from './graphs.ts';

const WORK = {
  sum: () => g.reduce('sum', g.map('exp', sample([1500, 1001], 'float32')), [0, 1]),
  field: () =>
    steps(300, [sample([130, 257], 'float32')], [], (_, [u]) => ({
      next: [g.map('add', u, g.map('mul', laplacian(u), 0.1))],
    }))[0],
  sweep: () => network('float64', 3, 1003, 200)[0],
  blocks: () => network('float64', 40, 37, 60)[1],
  sort: () => g.argsort(sample([100_003], 'float32'), 0),
};

async function resultsOn(threads) {
  configure({ threads });
  const results = [];
  // The first rounds give the pool's threads reason and time to start.
  for (let round = 0; round < 3; round++) {
    for (const make of Object.values(WORK)) results.push(Buffer.from((await read(make(), { backend: 'wasm' })).buffer));
  }
  return results;
}

test('results are the same bits on any number of threads', async () => {
  const alone = await resultsOn(1);
  for (const threads of [2, 5]) {
    const shared = await resultsOn(threads);
    expect(shared.map((bytes, i) => bytes.equals(alone[i]))).toEqual(alone.map(() => true));
  }
});
