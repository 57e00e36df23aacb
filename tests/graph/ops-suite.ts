import { expect, test } from 'vitest';
import { SAMPLERS, samplesOf, uniformSource, worstError } from './accuracy.ts';
import { type Engine, evaluated } from './interpreter.ts';
import { agrees, numpyTable } from './numpy-values.ts';

export const SAMPLE_COUNT = Number(process.env.ACCURACY_SAMPLES ?? 300);
const samplesMade = {};

/** It serves gradients, and is summed without pairs. */
const LOOSER = { digamma: 2 };

/** NumPy's sign of zero here depends on the processor. */
const EITHER_ZERO = ['minimum', 'maximum'];

const KNOWN_VALUES = {
  log2: [
    [8, 3],
    [2 ** -100, -100],
  ],
  log10: [1, 2, 3, 5, 10].map((n) => [10 ** n, n]),
  exp2: [
    [3, 8],
    [-20, 2 ** -20],
    [127, 2 ** 127],
  ],
  pow: [
    [10, 5, 1e5],
    [3, 13, 1594323],
    [-7, 5, -16807],
    [81, 0.25, 3],
    [2, -10, 1 / 1024],
    [1.5, 4, 5.0625],
  ],
  sinc: [
    [0, 1],
    [2 ** -100, 1],
    [Infinity, NaN],
    [NaN, NaN],
  ],
  i0: [
    [0, 1],
    [1000, Infinity],
    [-Infinity, Infinity],
    [NaN, NaN],
  ],
  lgamma: [
    [1, 0],
    [2, 0],
    [0, Infinity],
    [-3, Infinity],
    [Infinity, Infinity],
    [-Infinity, Infinity],
    [NaN, NaN],
  ],
  digamma: [
    [0, -Infinity],
    [-2, NaN],
    [Infinity, Infinity],
    [NaN, NaN],
  ],
  ldexp: [
    [3, 4, 48],
    [2 ** -100, 200, 2 ** 100],
    [-1, 1e9, -Infinity],
    [-1, -1e9, -0],
    [0, 1e9, 0],
    [1, NaN, NaN],
  ],
  frexpMantissa: [
    [8, 0.5],
    [-6, -0.75],
    [-0, -0],
    [Infinity, Infinity],
    [NaN, NaN],
  ],
  frexpExponent: [
    [8, 4],
    [-6, 3],
    [0.3, -1],
    [0, 0],
    [Infinity, 0],
    [NaN, 0],
  ],
  chain: [
    [0, NaN, 0],
    [Infinity, 0, 0],
    [2, 3, 6],
    [1, NaN, NaN],
  ],
};

const columnsOf = (rows) => rows[0].map((_, i) => rows.map((row) => row[i]));

/** Holds an engine to the promised error bounds and to NumPy's special values. */
export function testFloatOps(
  engine: Engine,
  dtype: 'float32' | 'float64',
  { onGpu = false, losesSignOfZero = false } = {},
) {
  const bound = dtype === 'float64' ? 2 : onGpu ? 6 : 4;

  test.each(Object.keys(SAMPLERS))('%s is within its bound', async (op) => {
    const key = `${op} ${dtype} ${onGpu}`;
    samplesMade[key] ??= samplesOf(op, dtype, SAMPLE_COUNT, { normalOnly: onGpu });
    const samples = samplesMade[key];
    const worst = await worstError(engine, op, dtype, samples);
    if (process.env.ACCURACY_SAMPLES) console.log(`${op} ${dtype} ${worst.ulp.toFixed(2)}`);
    expect(samples.length).toBeGreaterThan(SAMPLE_COUNT / 4);
    expect(worst.ulp, `${op}(${worst.args}) gave ${worst.got}`).toBeLessThanOrEqual(bound * (LOOSER[op] ?? 1));
  });

  for (const { operands, results } of [numpyTable('real'), numpyTable('realPairs')]) {
    test.each(results)("%s has NumPy's special values", async (op, expected) => {
      const got = await engine(op, dtype, operands);
      const wrong = expected.flatMap((value, i) =>
        agrees(got[i], value, dtype) || ((losesSignOfZero || EITHER_ZERO.includes(op)) && got[i] === value)
          ? []
          : [{ args: operands.map((column) => column[i]), got: got[i], value }],
      );
      expect(wrong).toEqual([]);
    });
  }

  test.each(Object.entries(KNOWN_VALUES))('%s is exact where the answer is plain', async (op, rows) => {
    const columns = columnsOf(rows);
    expect(Array.from(await engine(op, dtype, columns.slice(0, -1)))).toEqual(columns.at(-1));
  });

  test('mod is exact however large the quotient', async () => {
    const u = uniformSource(2);
    const [round, reach] = dtype === 'float32' ? [Math.fround, onGpu ? 90 : 148] : [Number, 1073];
    const value = (spread) => round((u() - 0.5) * 2 ** Math.min(spread * (2 * u() - 1), spread - 21));
    const rows = Array.from({ length: 2000 }, (_, i) => [value, value].map((next) => next(i % 2 ? reach : 30)));
    const multiples = Array.from({ length: 500 }, (_, i) => [round(i * 0.1), round(0.1)]);
    const columns = columnsOf([...rows, ...multiples]);
    expect(Array.from(await engine('mod', dtype, columns))).toEqual(await evaluated('mod', dtype, columns));
    const small = columnsOf(multiples);
    expect(Array.from(await engine('floorDiv', dtype, small))).toEqual(await evaluated('floorDiv', dtype, small));
  });
}

const floorDiv = (a, b) => (b === 0n ? 0n : a / b - BigInt(a % b !== 0n && a < 0n !== b < 0n));

const ON_BIGINTS = {
  floorDiv,
  mod: (a, b) => (b === 0n ? 0n : a - b * floorDiv(a, b)),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  not: (a) => ~a,
  sign: (a) => (a > 0n) - (a < 0n),
  signbit: (a) => a < 0n,
};

/** Holds an engine's integer operations to BigInt's. */
export function testIntegerOps(engine: Engine, dtype: 'int32' | 'int64') {
  const edges = dtype === 'int32' ? [2 ** 31 - 1, -(2 ** 31)] : [2 ** 52 - 1, 1 - 2 ** 52, 2 ** 32, -98765432109876];
  const values = [0, 1, -1, 2, -2, 3, -3, 7, 8, -8, 65536, 2 ** 30, -123456789, ...edges];
  const stored = (x) => Number(dtype === 'int32' ? BigInt.asIntN(32, BigInt(x)) : x);
  const check = async (op, rows, reference) =>
    expect(Array.from(await engine(op, dtype, columnsOf(rows)))).toEqual(
      rows.map((row) => stored(reference(...row.map(BigInt)))),
    );

  test.each(Object.entries(ON_BIGINTS))(`%s of ${dtype} is exact`, (op, reference) =>
    check(
      op,
      values.flatMap((a) => (reference.length === 1 ? [[a]] : values.map((b) => [a, b]))),
      reference,
    ),
  );

  test(`pow of ${dtype} is exact`, () =>
    check(
      'pow',
      [0, 1, -1, 2, -3, 7].flatMap((base) => [0, 1, 2, 5, 18, -1, -2].map((power) => [base, power])),
      (base, power) => (power >= 0n ? base ** power : base === 0n ? 0n : 1n / base ** -power),
    ));
}
