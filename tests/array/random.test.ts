import { expect, test } from 'vitest';
import { ArgumentError, array, ndtest, random } from '../../engine/index.ts';

const N = 20_000;
const many = { axes: `i=1..${N}`, seed: 7 };

/** Each value is drawn as often as it should be, to within five standard errors. */
function expectShares(draws, shares) {
  const counts = draws.valueCounts();
  expect(counts.axis('value').labels.map(String)).toEqual(Object.keys(shares));
  for (const [i, share] of Object.values<number>(shares).entries()) {
    expect(Math.abs(counts.isel(i).item() / draws.size - share)).toBeLessThan(
      5 * Math.sqrt((share * (1 - share)) / draws.size),
    );
  }
}

test('a seed gives the same values each time and on each backend', async () => {
  const draw = (seed) => random.uniform({ axes: [5, 7], seed });
  expect(await draw(1).data({ backend: 'wasm' })).toEqual(draw(1).dataSync());
  expect(draw(2).eq(draw(1)).any().item()).toBe(false);
});

test('random.seed repeats a sequence of calls, which differ from each other', () => {
  const run = () => {
    random.seed(3);
    return [random.normal().item(), random.normal().item()];
  };
  const [first, second] = run();
  expect(run()).toEqual([first, second]);
  expect(first).not.toBe(second);
});

test('a lazy random array has one set of values', () => {
  const noise = random.normal({ axes: 9 });
  expect(noise.sum().item()).toBe(noise.sum().item());
});

test('uniform and normal follow their laws', () => {
  expectShares(random.uniform(2, 6, many).floor(), { 2: 0.25, 3: 0.25, 4: 0.25, 5: 0.25 });
  const heights = random.normal({ loc: 170, scale: 8, ...many, dtype: 'float32' });
  expect(heights.dtype).toBe('float32');
  expectShares(heights.gt(178), { false: 0.841345, true: 0.158655 });
});

test('parameters may be arrays, whose axes come first', () => {
  const draws = random.randint(array([0, 10], 'a=x,y'), 12, many);
  expect([draws.axes.names, draws.dtype]).toEqual([['a', 'i'], 'int64']);
  expect([draws.min('i').toNested(), draws.max('i').toNested()]).toEqual([
    [0, 10],
    [11, 11],
  ]);
  expectShares(random.randint(3, many), { 0: 1 / 3, 1: 1 / 3, 2: 1 / 3 });
});

test('choice follows its probabilities, and never takes one of 0', () => {
  expectShares(random.choice(['a', 'b', 'c', 'd', 'e'], { ...many, p: [0, 0.2, 0, 0.8, 0] }), { b: 0.2, d: 0.8 });
  expectShares(random.choice(2, many), { 0: 0.5, 1: 0.5 });
  expectShares(random.choice({ ...many, p: array([0.3, 0.7], 'outcome=5,10') }), { 5: 0.3, 10: 0.7 });
});

test('choice from a table of probabilities gives a label of each axis', () => {
  const draws = random.choice({
    ...many,
    p: array(
      [
        [0, 0.25],
        [0.75, 0],
      ],
      'a=a0,a1;b=b0,b1',
    ),
  });
  expect(draws.axis('axis').labels).toEqual(['a', 'b']);
  expect(draws.sel('a').eq('a0').equals(draws.sel('b').eq('b1'))).toBe(true);
  expectShares(draws.sel('a'), { a0: 0.25, a1: 0.75 });
});

test('choice without replacement repeats nothing, and takes the likelier first', () => {
  expect(random.choice(50, { axes: 50, replace: false }).unique().size).toBe(50);
  const firsts = Array.from({ length: 400 }, (_, seed) =>
    random
      .choice(3, { axes: 2, replace: false, p: [0.1, 0.9, 0], seed })
      .isel(0)
      .item(),
  );
  expectShares(array(firsts, [400]), { 0: 0.1, 1: 0.9 });
});

test('permutation moves labels with their values', () => {
  const table = ndtest([2, 30]);
  const shuffled = random.permutation(table, { axis: 'b', seed: 1 });
  expect(shuffled.equals(table)).toBe(false);
  expect(shuffled.reindex(table.axes).equals(table)).toBe(true);
  expect(random.permutation(5).toNested().sort()).toEqual([0, 1, 2, 3, 4]);
});

test.each([
  () => random.normal(0, -1),
  () => random.randint(5, 5),
  () => random.randint(1.5),
  () => random.randint(),
  () => random.uniform({ size: 3 }),
  () => random.uniform({ seed: 0.5 }),
  () => random.choice([]),
  () => random.choice(),
  () => random.choice([1, 2], { p: [0.5, 0.6] }),
  () => random.choice([1, 2], { p: [1] }),
  () => random.choice([1, 2], { axes: 2, replace: false, p: [1, 0] }),
])('%s is refused', (call) => {
  expect(call).toThrow(ArgumentError);
});
