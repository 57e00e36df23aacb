import { describe, expect, test } from 'vitest';
import { data, draw, elementNumbers, map, randomBits, randomKey } from '../../engine/graph/index.ts';
import { configure, read } from '../../engine/runtime/index.ts';
import { onBackend } from './on-backend.ts';
import { SAMPLE_COUNT, testFloatOps, testIntegerOps } from './ops-suite.ts';

configure({ worker: false, threads: 1 });

const wasm = onBackend('wasm');

describe('float64', () => testFloatOps(wasm, 'float64'));
describe('float32', () => testFloatOps(wasm, 'float32'));
testIntegerOps(wasm, 'int32');
testIntegerOps(wasm, 'int64');

/** Bit patterns at an even stride, and the float32 nearest each quarter turn that the short reduction handles. */
function sweep(count) {
  const patterns = Uint32Array.from({ length: count }, (_, i) => i * ((2 ** 32 / count) | 1));
  const quarterTurns = Array.from({ length: 33_000 }, (_, i) => Math.fround((i * Math.PI) / 2));
  return Array.from(new Float32Array(patterns.buffer)).concat(quarterTurns);
}

test.each(['exp', 'log', 'log2', 'tanh', 'sin', 'cos'])(
  'float32 %s holds over a sweep',

  async (op) => {
    const points = sweep(400 * SAMPLE_COUNT);
    const results = await wasm(op, 'float32', [points]);
    const worst = points.reduce((most, x, i) => {
      const truth = Math[op](x);
      if (Object.is(results[i], Math.fround(truth))) return most;
      const ulp = 2 ** (Math.max(Math.floor(Math.log2(Math.abs(truth))), -126) - 23);
      return Math.max(most, Math.abs(results[i] - truth) / ulp);
    }, 0);
    if (process.env.ACCURACY_SAMPLES) console.log(`${op} sweep ${worst.toFixed(2)}`);
    expect(worst).toBeLessThanOrEqual(4);
  },
);

test.each([4, 5, 10, 16, -1, -3, -16, 0.5, 1.5, 2.5, 9.5, -0.5, -1.5, -7.5])(
  'a float64 to the compiled-in power %d is within 1 ULP of pow, or 2 for a half power',
  async (power) => {
    const edges = [0, Number.MIN_VALUE, 1, Number.MAX_VALUE, Infinity, Number.NaN];
    const sizes = edges.concat(
      Array.from({ length: 20_000 }, (_, i) => 2 ** ((i / 20_000 - 0.5) * (2200 / Math.abs(power)))),
    );
    const bases = data(Float64Array.from([...sizes, ...sizes.map((x) => -x)]), [2 * sizes.length], 'float64');
    const node = map('pow', bases, power);
    const [quick, general] = [await read(node, { backend: 'wasm' }), await read(node, { backend: 'js' })];
    const isClose = (x, y) =>
      Object.is(x, y) ||
      (power % 1 !== 0 && Math.abs(x - y) === Number.MIN_VALUE) ||
      Math.abs(x / y - 1) <= (power % 1 ? 2 : 1) * Number.EPSILON;
    expect(bases.source.values.filter((_, i) => !isClose(quick[i], general[i]))).toHaveLength(0);
  },
);

describe('noise is the same as on js', () => {
  const [key, elements] = [randomKey(2 ** 40 + 5, -3), elementNumbers([1001])];
  const expectSame = async (node) =>
    expect(await read(node, { backend: 'wasm' })).toEqual(await read(node, { backend: 'js' }));

  test('raw bits', () => Promise.all(randomBits(key, elements).map(expectSame)));

  test.each([
    ['uniform', []],
    ['bernoulli', [0.25]],
    ['poisson', [0.5]],
    ['poisson', [40]],
    ['binomial', [9, 0.75]],
    ['binomial', [1000, 0.25]],
  ])('%s of %j', (law, parameters) =>
    Promise.all(['float32', 'float64'].map((dtype) => expectSame(draw(law, key, elements, parameters, dtype)))),
  );

  test('normal', () => expectSame(draw('normal', key, elements, [], 'float64')));
});
