// What a hardware adapter is asked to do. These counts hold on any device, though no shader is run here.
import { beforeEach, expect, test, vi } from 'vitest';
import { HEADER } from '../../engine/backends/webgpu/arguments.ts';
import * as o from '../../engine/index.ts';
import { runOn } from '../compiler/compare.ts';
import { open, WHILE_GRAPHS } from '../compiler/webgpu-page.ts';
import { installMockAdapter } from './mock-adapter.ts';

const dispatches = installMockAdapter({ subgroupSize: 32, limits: { maxStorageBufferBindingSize: 2 ** 24 } });
o.configure({ worker: false, backend: 'webgpu', dtype: 'float32' });
beforeEach(() => void dispatches.splice(0));
// Slices grow as they are timed, and a busy machine must not pass for a slow device.
vi.spyOn(performance, 'now').mockReturnValue(0);

const values = (axes) => o.array(new Float32Array(o.axisCollection(axes).size), axes);
const run = (steps, spec, params?) =>
  o
    .model({ time: o.timeAxis({ stop: steps, step: 1 }), ...spec })
    .run({ dtype: 'float32', params, record: { x: 'last' } });
const network = (units) => ({
  params: { gain: 1, W: values(`unit=1..${units};pre=1..${units}`) },
  histories: {
    x: { init: values(`unit=1..${units}`), derivative: "gain * sum(W * tanh(rename(x, { unit: 'pre' })), 'pre') - x" },
  },
});
const sharing = () => dispatches.filter(({ code }) => /var<workgroup>/.test(code));

test.each<[string, number, () => Promise<unknown>]>([
  [
    '1,000 members of 100 coupled states, for 1,000 steps',
    100,
    () => run(1000, { ...network(100), method: 'rk4' }, { gain: values('run=1..1000') }),
  ],
  ['a dense network of 512 units, for 500 steps', 510, () => run(500, network(512))],
  ['sums of rows', 1, () => values('a=1..1024;b=1..4096').sum('b').data()],
  ['a grand total', 2, () => values('a=1..1024;b=1..4096').sum().data()],
  ['a transpose', 1, () => values('a=1..1024;b=1..1024').transpose('b').data()],
  ['a matrix product', 1, () => values('i=1..1024;j=1..1024').matmul(values('j=1..1024;l=1..1024')).data()],
  [
    'a running total of a million values',
    3,
    () =>
      values([2 ** 20])
        .cumsum()
        .data(),
  ],
  [
    'a sort of a million values',
    14,
    () =>
      values([2 ** 20])
        .indicesofsorted()
        .data(),
  ],
])('%s: at most %i dispatches, with workgroup memory', async (_, most, work) => {
  await work();
  expect(dispatches.length).toBeLessThanOrEqual(most);
  expect(sharing().length).toBeGreaterThanOrEqual(dispatches.length / 3);
});

test('each block of a large matrix product is made in tiles', async () => {
  await values('i=1..1024;j=1..4000').matmul(values('j=1..4000;l=1..1024')).data();
  expect(dispatches.every(({ code }) => /var<private> r15/.test(code))).toBe(true);
  expect(dispatches.reduce((total, { groups }) => total + groups, 0)).toBeGreaterThanOrEqual(2 * 256);
});

test('reductions and scans use subgroups where the adapter has them', async () => {
  const rows = values('a=1..64;b=1..2048');
  await Promise.all([rows.sum('b').data(), rows.cumsum('b').data()]);
  expect(dispatches.map(({ code }) => code.match(/subgroupShuffle\w+/)?.[0]).sort()).toEqual([
    'subgroupShuffleUp',
    'subgroupShuffleXor',
  ]);
});

test('a long mean in a model of one state is shared among many workgroups', async () => {
  await run(10, {
    params: { P: values('i=1..1048576') },
    histories: { x: { init: 0, update: 'mean(tanh(P - x[k-1]))' } },
  });
  expect(sharing().filter(({ groups }) => groups >= 64).length).toBeGreaterThanOrEqual(10);
});

test('an array that passes one binding is held in several', async () => {
  await values([5e6]).neg().data();
  expect(dispatches.map(({ code }) => code.match(/var<storage/g)?.length)).toEqual([4]);
});

test('an array of more pages than there are bindings is worked through in windows', async () => {
  await values([2.5e7]).neg().data();
  expect(dispatches.length).toBeGreaterThan(2);
  expect(dispatches.map(({ code }) => code.match(/var<storage/g)?.length)).toEqual(dispatches.map(() => 4));
});

test('an empty array is never written or dispatched', async () => {
  expect(await values([0]).neg().data()).toHaveLength(0);
  expect(dispatches).toEqual([]);
});

test.each([
  ['nested while loops, a thread each', /var<private>/],
  ['nested while loops, a workgroup each', /workgroupUniformLoad/],
])('%s: a dispatch makes a bounded number of rounds, in fast memory', async (name, memory) => {
  await runOn((await open({ isSoftware: false })).backend, WHILE_GRAPHS[name]());
  const [loop, ...others] = dispatches.filter(({ code }) => /round1/.test(code));
  expect(others).toEqual([]);
  expect(loop.code).toMatch(memory);
  expect(loop.code).not.toMatch(/\b(loop|while) /);
  expect(loop.words[HEADER.indexOf('count')]).toBeLessThan(10_000);
});
