import { describe, expect, test } from 'vitest';
import { array, axis, model, random, sequence, timeAxis } from '../../engine/index.ts';
import { sir } from './support.ts';

const epidemic = sir.extend({ time: timeAxis({ stop: 63, step: 1 }) });

describe('run({ summaries })', () => {
  const summaries = {
    peak: ({ I }) => I.max('time'),
    when: ({ I }) => I.labelofmax('time'),
    band: ({ I }) => I.percentile([5, 95], 'sample'),
    excess: ({ I, S, beta }) => I.mul(S).mul(beta).mean('time'),
    late: ({ reported }) => reported.interpolate({ time: [40.5] }),
  };

  // The larger design is long enough to be worked out inside the loop.
  test.each([
    [8, 'js'],
    [4096, 'wasm'],
  ])('gives what the whole histories of %d members would, on %s', async (n, backend) => {
    const params = random.design({ beta: [0.3, 0.6], gamma: [0.1, 0.2] }, { n, seed: 1 });
    const whole = await epidemic.run({ params, backend });
    const found = await epidemic.run({ params, backend, summaries, record: { S: 'last', I: { every: 20 } } });
    expect(found.names).toEqual(['S', 'I', ...Object.keys(summaries)].sort());
    expect([found.S.equals(whole.S.sel({ time: 63 })), found.I.equals(whole.I.sel({ time: [0, 20, 40, 60] }))]).toEqual(
      [true, true],
    );
    for (const [name, summary] of Object.entries(summaries)) {
      const expected = summary({ I: whole.I, S: whole.S, reported: whole.reported, beta: params.beta });
      expect(found.get(name).equals(expected, name === 'when' ? {} : { rtol: 1e-12 }), name).toBe(true);
    }
  });

  test('records nothing else, and still watches for NaN', async () => {
    const options = { summaries: { peak: summaries.peak }, checkFinite: true };
    expect((await epidemic.run(options)).names).toEqual(['peak']);
    await expect(epidemic.run({ ...options, params: { gamma: NaN } })).rejects.toThrow(/'I' was the first to turn NaN/);
  });

  test('keeps the digits of a long sum in float32', async () => {
    const steady = model({ time: axis('time=1..100000'), params: { c: 1 }, histories: { x: { update: '0.1 * c' } } });
    const params = { c: sequence('member=1..64', { initial: 1, inc: 0 }) };
    const { total } = await steady.run({ params, dtype: 'float32', summaries: { total: ({ x }) => x.sum('time') } });
    expect(total.max().item()).toBeCloseTo(10_000, 1);
  });

  const many = { beta: sequence('draw=1..100000', { initial: 0.3, inc: 1e-6 }) };
  const long = sir.extend({ time: timeAxis({ stop: 4000, step: 1 }) });
  test.each([
    [
      { params: many, summaries: { peak: summaries.peak, band: ({ I }) => I.median('time') } },
      /summary 'band'.* would take [\d.]+ GB/,
    ],
    [{ params: many, summaries: {}, record: { I: 'all' } }, /record of 'I'.* would take 3.2 GB/],
    [{ summaries: { I: summaries.peak }, record: { I: 'last' } }, /'I' has the name of a recorded history/],
    [{ summaries: { peak: ({ i }) => i.max() } }, /no history or param 'i'.*Did you mean 'I'/],
    [{ summaries: { peak: () => 3 } }, /'peak' must give an array, not 3/],
    [{ summaries: { peak: array([1]) } }, /summary 'peak' must be a function/],
    [{ summaries: summaries.peak }, /summaries must name functions/],
  ])('refuses bad input %#', (options, message) => expect(long.run(options)).rejects.toThrow(message));
});

describe('random.design', () => {
  const ranges = { a: [2, 6], b: [0, 1] };
  const cellsOf = (values, count) => values.toNested().map((x) => Math.floor(x * count));

  test.each(['sobol', 'latin'])('%s puts one point in each slice of each range, and repeats for a seed', (method) => {
    const [first, again, other] = [1, 1, 2].map((seed) => random.design(ranges, { n: 64, method, seed }));
    expect([new Set(cellsOf(first.a.sub(2), 16)).size, new Set(cellsOf(first.b, 64)).size]).toEqual([64, 64]);
    expect([first.a.axes.names, first.a.min().item() > 2, first.a.max().item() < 6]).toEqual([['sample'], true, true]);
    expect([first.b.equals(again.b), first.b.equals(other.b)]).toEqual([true, false]);
  });

  test("Sobol' points fill boxes, and integrate in many dimensions", () => {
    const units = Object.fromEntries(Array.from({ length: 50 }, (_, i) => [`x${i}`, [0, 1]]));
    const points = random.design(units, { n: 1024, seed: 3 });
    const rows = cellsOf(points.x0, 32);
    expect(new Set(cellsOf(points.x1, 32).map((column, i) => 32 * rows[i] + column)).size).toBe(1024);
    const product = points.values().reduce((all, x) => all.mul(x.sub(0.5).mul(0.1).add(1)), array(1));
    // Random points would miss by 0.006.
    expect(Math.abs(product.mean().item() - 1)).toBeLessThan(0.001);
  });

  test.each([
    [{ a: [1, 0] }, { n: 4 }, /range of 'a' must be/],
    [{}, { n: 4 }, /takes a range for each param/],
    [ranges, {}, /number of points/],
    [ranges, { n: 4, method: 'halton' }, /'sobol', 'latin'/],
  ])('refuses %j, %j', (given, options, message) => expect(() => random.design(given, options)).toThrow(message));
});
