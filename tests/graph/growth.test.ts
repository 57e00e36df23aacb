// Chains that a user's loop makes must cost in proportion to their length. These count work and bytes, never time.
import { describe, expect, test } from 'vitest';
import { nodeOf } from '../../engine/array/index.ts';
import { CPU_TARGET } from '../../engine/backends/wasm/index.ts';
import { costOf, kernelsOf, planProgram } from '../../engine/compiler/index.ts';
import * as g from '../../engine/graph/index.ts';
import * as o from '../../engine/index.ts';
import { stillToEvaluate } from '../../engine/runtime/compute.ts';

const planOf = (array: o.LabelledArray) => planProgram(g.parseProgram(g.toCall([nodeOf(array)]).text), CPU_TARGET);

/** The most values that a plan holds at once, beside its inputs. */
function peakOf({ schedule }): number {
  const total = (buffers) => buffers.reduce((sum, { length }) => sum + length, 0);
  let [held, peak] = [0, 0];
  for (const { allocate, release } of schedule) {
    held += total(allocate);
    peak = Math.max(peak, held);
    held -= total(release);
  }
  return peak;
}

describe('a chain holds a few copies of its result, not one for each link', () => {
  const row = o.ndtest('x=0..49').astype('float64');
  const table = o.ndtest(['t=0..199', 'x=0..49']).astype('float64');
  const first = table.sel({ t: [0] });
  const CHAINS = {
    append: [first, (a, i) => a.append('t', row.mul(i), { label: i + 1 })],
    prepend: [first, (a, i) => a.prepend('t', row.mul(i), { label: -i - 1 })],
    'append with a look at the last row': [first, (a, i) => a.append('t', a.sel({ t: i }).add(1), { label: i + 1 })],
    'append and scale': [first, (a, i) => a.append('t', row, { label: i + 1 }).mul(0.5)],
    shift: [table, (a, i) => a.shift('t').prepend('t', row.mul(i), { label: 0 })],
  } as const;

  test.each(Object.keys(CHAINS))('%s', async (name) => {
    const [start, link] = CHAINS[name];
    const chain = () => g.range(60).reduce(link, start) as o.LabelledArray;
    expect(peakOf(planOf(chain()))).toBeLessThanOrEqual(4 * chain().size);
    expect(await chain().data({ backend: 'wasm' })).toEqual(chain().dataSync());
  });
});

test('a loop that appends what it makes of earlier rows copies each row once', async () => {
  let table = o.ndtest(['t=0..1', 'x=0..49']).astype('float64');
  for (let t = 2; t < 200; t++) {
    const next = table.sel({ t: t - 1 }).sub(table.sel({ t: t - 2 }));
    table = table.append('t', next.add(table.sel({ t: 0 })), { label: t });
  }
  expect(costOf(planOf(table).schedule.map(({ step }) => step))).toBeLessThan(30 * table.size);
  expect(await table.data({ backend: 'wasm' })).toEqual(table.dataSync());
});

test('a loop of assignments writes each slice once, in one buffer, with a few kernels', () => {
  const rates = o.ndtest(['town=0..39', 'age=0..49', 'year=0..29']).astype('float64');
  let people = o.ones(rates.axes);
  for (let year = 1; year < 30; year++) {
    people = people.set(
      { year },
      people
        .sel({ year: year - 1 })
        .mul(rates.sel({ year }))
        .roll('age'),
    );
  }
  const plan = planOf(people);
  const steps = plan.schedule.map(({ step }) => step);
  expect(costOf(steps)).toBeLessThan(30 * people.size);
  expect(peakOf(plan)).toBeLessThan(2.1 * people.size);
  expect(new Set(kernelsOf(steps).map(({ key }) => key)).size).toBeLessThanOrEqual(8);
});

test('a term that is written twice with the same numbers is computed once', () => {
  const x = o.array(new Float64Array(100), ['x=0..99']);
  const costWith = (second: number) =>
    costOf(planOf(x.add(0.01).exp().mul(x.add(second).exp())).schedule.map(({ step }) => step));
  expect(costWith(0.01)).toBeLessThan(0.6 * costWith(0.02));
});

test('the gradient of a look-up costs as the observations do, whatever the number of groups', async () => {
  const groups = o.array(
    new Int32Array(20_000).map((_, i) => (i * 7) % 500),
    ['observation=0..19999'],
  );
  const slope = o.grad((effects) => effects.sel({ group: groups }).sum())(o.zeros('group=0..499'));
  expect(costOf(planOf(slope).schedule.map(({ step }) => step))).toBeLessThan(20 * groups.size);
  expect(new Set(await slope.data({ backend: 'wasm' }))).toEqual(new Set([40]));
});

test('a loop keeps its state even where the rest of a turn would fill the budget', () => {
  let [x, y] = [o.ones('i=0..9'), o.zeros('i=0..9')];
  // The nodes made last are the first to be kept, and there are more of them here than ever are.
  const measureOf = (a) =>
    g
      .range(300)
      .reduce((b) => b.neg(), a)
      .sum();
  for (let turn = 1; turn <= 20; turn++) {
    [x, y] = [x.add(1).roll('i'), y.add(x.sign())];
    expect(measureOf(x.add(y)).item()).toBe(10 * (2 * turn + 1));
  }
  expect(stillToEvaluate([x, y].map((array) => nodeOf(array))).length).toBeLessThan(15);
});

test.each([
  ['a number', o.array(1), (x) => x.item()],
  ['the sum of an array', o.ones('x=0..99'), (x) => x.sum().item() / 100],
  ['one cell of an array', o.ones('x=0..99'), (x) => x.sel({ x: 7 }).item()],
  ['one cell of a large array', o.ones('x=0..4999'), (x) => x.sel({ x: 7 }).item()],
])('a loop that reads %s at each turn does not evaluate its past again', (_, start, read) => {
  let x: o.LabelledArray = start;
  let visits = 0;
  for (let turn = 1; turn <= 200; turn++) {
    x = x.add(2).sub(1);
    visits += stillToEvaluate([nodeOf(x)]).length;
    expect(read(x)).toBe(turn + 1);
  }
  expect(visits).toBeLessThan(200 * 40);
});
