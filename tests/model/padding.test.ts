import { expect, test } from 'vitest';
import { array, model, ndtest, stats, timeAxis } from '../../engine/index.ts';

const rates = (count, name = 'run') => ndtest([`${name}=1..${count}`]).mul(0.001);
const noisy = () =>
  model({
    time: timeAxis({ stop: 20, step: 1 }),
    params: { rate: 0.1, floor: 0 },
    histories: { x: { axes: ['site=a,b,c'], init: 1, update: 'x[k-1] * (1 - rate) + floor + 0.1 * normal()' } },
  });
const options = { backend: 'wasm', seed: 5 } as const;

test('a sweep with a few more or fewer members compiles nothing', async () => {
  const m = noisy();
  await m.run({ ...options, params: { rate: rates(200) } });
  const { compiles } = await stats();
  for (const count of [201, 197, 220, 180]) {
    const { x } = await m.run({ ...options, params: { rate: rates(count) } });
    expect(x.shape).toEqual([21, 3, count]);
  }
  expect((await stats()).compiles).toBe(compiles);
});

test.each([
  [5, 2],
  [2, 5],
])('spare members change no value or draw of a sweep of %i by %i', async (first, second) => {
  const params = { rate: rates(first), floor: rates(second, 'level') };
  const { x } = await noisy().run({ ...options, params });
  // A simulation has no spare members.
  const stepped = await noisy().start({ ...options, params });
  await stepped.advance({ steps: 20 });
  expect(await x.data()).toEqual(await (await stepped.read('x')).data());
});

test('a spare member is not counted among those that failed', async () => {
  const m = model({
    time: timeAxis({ stop: 2, step: 1 }),
    method: 'adaptive',
    params: { a: 0 },
    histories: { y: { init: 1, derivative: 'a * y ** 2' } },
  });
  await expect(m.run({ params: { a: array([0, 0.1, 0.2, 1], ['run=1..4']) } })).rejects.toThrow('1 of 4 members');
});
