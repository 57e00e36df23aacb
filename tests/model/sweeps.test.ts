import { array, checkedParameters, LabelledArray, sequence, stats } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { operationNames } from '../../engine/array/index.ts';
import { callWithRules } from '../../engine/model/lowering/cost-rules.ts';
import { counter, expectClose, mackeyGlass, modelOf, valuesOf } from './helpers.ts';
import { checkSweep, RULES, UNSWEPT } from './sweep-property.ts';

describe('sweeps', () => {
  const scales = array([1, 2, 3], ['run=a,b,c']);

  test('an added axis reaches only what depends on it, index 0 included', async () => {
    const m = modelOf({ n: counter, x: { init: 1, update: 'x[k-1] * a' } }, { params: { a: 1 }, count: 1 });
    const { n, x } = await m.run({ params: { a: scales } });
    expect(n.axes.names).toEqual(['time']);
    expect(x.toNested()).toEqual([
      [1, 1, 1],
      [1, 2, 3],
    ]);
    expect(valuesOf((await m.run()).x)).toEqual([1, 1]);
  });

  test.each([
    'x[k-1] / sum(a * x[k-1])',
    'mean(a) + max(a * x[k-1])',
    'cumsum(a * x[k-1])',
    'isel(a * x[k-1], 0)',
    "sumBy(a * x[k-1], 'pop')",
    "set(x[k-1], 'e', a)",
    'W @ (a * x[k-1])',
  ])('members never mix in %s', async (update) => {
    const W = array(
      [
        [1, 2],
        [3, 4],
      ],
      ['pop=e,i', 'src=e,i'],
    );
    const m = modelOf({ x: { init: array([1, 2], ['pop=e,i']), update } }, { params: { a: 1, W } });
    const { x } = await m.run({ params: { a: scales } });
    expect(x.axes.names).toEqual(['time', 'pop', 'run']);
    for (const [i, run] of ['a', 'b', 'c'].entries())
      expectClose(x.sel({ run }), (await m.run({ params: { a: i + 1 } })).x);
  });

  test("a bare label means the model's own axis, though a sweep has it too", async () => {
    const m = modelOf(
      { x: { update: 'sel(a * w, 1)' } },
      { params: { a: 1, w: array([5, 7], ['age=0..1']) }, count: 0 },
    );
    const { x } = await m.run({ params: { a: sequence('run=0..2') } });
    expect([x.toNested(), x.axis('run').labels]).toEqual([[[0, 7, 14]], [0, 1, 2]]);
  });

  test('an anonymous axis is not taken for an added one, or for the past', async () => {
    const w = array([1, 10, 100]);
    const m = modelOf({ x: { past: 't * w', update: 'a * x[k-2]' } }, { params: { a: 1, w }, count: 0 });
    const { x } = await m.run({ params: { a: scales } });
    expect(x.isel({ time: 0 }).toNested()).toEqual([1, 10, 100].map((w) => [-2 * w, -4 * w, -6 * w]));
  });

  test("an axis of the model's own is no sweep", async () => {
    const m = modelOf({ x: { update: 'sum(a * w)' } }, { params: { a: 1, w: array([1, 2], ['pop=e,i']) }, count: 0 });
    expect((await m.run({ params: { a: array([10, 100], ['pop=e,i']) } })).x.item()).toBe(210);
  });

  test('other params, seeds and lags compile nothing', async () => {
    const m = mackeyGlass.extend({ params: { gain: 1 }, histories: { y: { update: 'gain * x[k] * uniform()' } } });
    const run = (gain, lag, seed) => m.run({ params: { gain: scales.mul(gain), lag }, seed, backend: 'wasm' });
    await run(1.5, 9, 1);
    const { compiles } = await stats();
    await run(2.5, 14, 2);
    expect((await stats()).compiles).toBe(compiles);
  });
});

test('labels can be swept, in a formula or a function', async () => {
  const policy = array(['shut', 'open', 'shut'], ['run=p,q,r']);
  const histories = { x: { update: "policy == 'open' ? 1 : 2" }, y: { update: ({ policy }) => policy.eq('open') } };
  const params = checkedParameters({ policy: LabelledArray })({ policy: array('open') });
  const run = await modelOf(histories, { params, count: 0 }).run({ params: { policy }, backend: 'wasm' });
  expect([run.x, run.y].map(valuesOf)).toEqual([
    [2, 1, 2],
    [0, 1, 0],
  ]);
});

test('a cost is made for each member, unless it names the axis', () => {
  const x = sequence('time=0..2').mul(array([1, 10], ['run=p,q']));
  const call = (work) => callWithRules(work, { x }, { dtype: 'float64', added: ['run'] }).toNested();
  expect([call(({ x }) => x.sum()), call(({ x }) => x.cumsum(-1).iflat(-1))]).toEqual([
    [3, 30],
    [3, 30],
  ]);
  expect([call(({ x }) => x.sum('run').sum()), call(({ x }) => x.sel('q').sum())]).toEqual([33, 30]);
});

test('the property test sweeps every operation, or says why not', () => {
  const known = new Set([...Object.keys(RULES), ...Object.values(UNSWEPT).flat()]);
  expect(operationNames().filter((name) => !known.has(name))).toEqual([]);
});

// The slow tests have all the others.
test('operations that go by position equal separate runs', () =>
  checkSweep(
    ['sum', 'cumsum', 'iflat', 'isin', 'reshape', 'interp', 'isel', 'matmul', 'roll'].flatMap((name) => RULES[name]),
    1,
  ));
