import { describe, expect, test } from 'vitest';
import { expectClose, modelOf, valuesOf } from './helpers.ts';

describe.each(['heun', 'rk4'])('the histories that %s integrates', (method) => {
  const chain = modelOf(
    {
      x: { init: 0, derivative: 'v' },
      v: { init: 0, derivative: 'a' },
      other: { init: 0, derivative: 'a' },
    },
    { method, params: { a: 2 } },
  );
  const indicesOf = (sim) => chain.histories.map((name) => sim.history(name).curIndex);

  test('are computed as far as they are needed, and no further', async () => {
    const sim = await chain.start();
    expectClose(await sim.at('x', { index: 3 }), [9]);
    expect(indicesOf(sim)).toEqual([3, 2, 0]);
    sim.setParams({ a: 1 }, { clear: false });
    await sim.advance({ to: 3 });
    expectClose(await sim.read('other'), [0, 1, 2, 3]);
  });

  test('need no stops of one that they do not read', async () => {
    const sim = await chain.start({ record: { x: 'all', v: 'all', other: 'last' } });
    await sim.advance({ to: 3 });
    sim.history('x').clear();
    await sim.advance({ to: 4 });
    expectClose(await sim.read('x'), [0, 1, 4, 9, 16]);
    expectClose(sim.current('other'), [8]);
  });

  test('go on while one that they do not read is locked', async () => {
    const sim = await chain.start();
    sim.history('other').lock();
    await sim.advance({ to: 4 });
    expect(indicesOf(sim)).toEqual([4, 4, 0]);
    expectClose(sim.current('x'), [16]);
  });

  test('bring along the readers of one that is not recorded', async () => {
    const sim = await chain.start({ record: { x: 'all' } });
    await sim.at('v', { index: 3 });
    expect(indicesOf(sim)).toEqual([3, 3, 0]);
    expectClose(await sim.read('x'), [0, 1, 4, 9]);
  });

  test('have the values of a whole run, in whatever order they are asked for', async () => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const ringed = (name, i) => [
      name,
      { init: i, derivative: `sin(${names.at(i - 1)}) - ${names.at(i - 2)}[k-1] / 4` },
    ];
    const ring = modelOf(Object.fromEntries(names.map(ringed)), { method });
    const [whole, sim] = [await ring.run(), await ring.start()];
    for (const [name, index] of Object.entries({ d: 2, a: 4, f: 5, c: 5 }))
      expectClose(await sim.at(name, { index }), [valuesOf(whole.get(name))[index]]);
  });
});
