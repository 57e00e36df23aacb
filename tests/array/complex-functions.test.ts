import { describe, expect, test } from 'vitest';
import { COMPLEX_OPS, complexCumprod, complexPower, complexProd, toComplex } from '../../engine/array/complex/index.ts';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { allocate, data, inOrder } from '../../engine/graph/index.ts';
import { agrees, numpyTable } from '../graph/numpy-values.ts';

/** From real and imaginary parts in turn. */
function complexOf(parts, dtype = 'float64', shape = [parts.length / 2]) {
  const part = (offset) =>
    data(
      allocate(dtype, parts.length / 2).map((_, i) => parts[2 * i + offset]),
      shape,
      dtype,
    );
  return { re: part(0), im: part(1) };
}

function partsOf(result) {
  const columns = evaluateNow('re' in result ? [result.re, result.im] : [result]);
  return Array.from(columns[0]).flatMap((_, i) => columns.map((column) => column[i]));
}

const apply = (op, ...operands) => partsOf(COMPLEX_OPS[op](...operands.map((parts) => complexOf(parts))));

const NUMPY_IS_NO_GUIDE = {
  // It gives NaN where its own exp has a limit.
  expm1: (args) => !args.every(Number.isFinite),
  // It rounds 1 + z first.
  log1p: ([re, im]) => re !== 0 && Math.hypot(re, im) < 1e-20,
  // The stored version gives NaN for 0 to a power off the real axis, whose limit is 0.
  pow: ([re, im, powerRe, powerIm]) => re === 0 && im === 0 && powerRe > 0 && powerIm !== 0,
  // The angle is rounded when it is scaled by log 2.
  exp2: ([, im]) => Number.isFinite(im) && Math.abs(im) > 1e9,
};

describe.each(['float64', 'float32'])('parts of %s', (dtype) => {
  for (const { operands, results } of [numpyTable('complex'), numpyTable('complexPairs')]) {
    test.each(results)('%s agrees with NumPy', (op, expected) => {
      const result = COMPLEX_OPS[op](...operands.map((parts) => complexOf(parts, dtype)));
      const got = partsOf(result);
      const width = 're' in result ? 2 : 1;
      const wrong = expected.flatMap((value, i) => {
        const at = Math.floor(i / width);
        const args = operands.flatMap((parts) => parts.slice(2 * at, 2 * at + 2));
        if (NUMPY_IS_NO_GUIDE[op]?.(args)) return [];
        // C99 leaves signs open beside a NaN, and that of a zero where both parts are infinite.
        const isOpen =
          [...args, ...(width === 2 ? [expected[i ^ 1]] : [])].some(Number.isNaN) ||
          (value === 0 && !args.some(Number.isFinite));
        const [a, b] = isOpen ? [Math.abs(got[i]), Math.abs(value)] : [got[i], value];
        const scale = op === 'pow' || op === 'exp2' ? Math.hypot(value, expected[i ^ 1] || 0) : value;
        return agrees(a, b, dtype, scale) ? [] : [{ args, part: i % width, got: got[i], value }];
      });
      expect(wrong).toEqual([]);
    });
  }
});

test('complex64 work has no 64-bit node, so it can run on the GPU', () => {
  const z = complexOf([1, 2], 'float32');
  const roots = Object.values(COMPLEX_OPS)
    .map((f) => f(z, z))
    .flatMap((w) => ('re' in w ? [w.re, w.im] : [w]));
  expect(inOrder(roots).filter(({ dtype }) => dtype.endsWith('64'))).toEqual([]);
});

test('nothing overflows or underflows on the way to a result that fits', () => {
  expect(apply('div', [1.5e308, 1.5e308], [1.5e308, 1.5e308])).toEqual([1, 0]);
  expect(apply('log', [1.5e308, 1.5e308])[0]).toBeCloseTo(709.9482473405542, 12);
  expect(apply('log', [5e-324, 5e-324])[0]).toBeCloseTo(-744.0934983311014, 12);
  expect(apply('sqrt', [0, 2 ** 1023])).toEqual([2 ** 511, 2 ** 511]);
  expect(apply('exp', [710, 0.8])[0] / 1e308).toBeCloseTo(1.556439142231338, 12);
  expect(apply('log1p', [1e-20, 1e-20])).toEqual([1e-20, 1e-20]);
});

test('whole powers are multiplied out', () => {
  const z = complexOf([0, 1, 1, 1]);
  for (const n of [0, 1, 2, 5, 8, 99, -2]) {
    expect(partsOf(complexPower(z, n))).toEqual(partsOf(COMPLEX_OPS.pow(z, toComplex(n, 'float64'))));
  }
  expect(partsOf(complexPower(z, 2))).toEqual([-1, 0, 0, 2]);
});

test('products run along any axes', () => {
  const z = complexOf([1, 1, 2, 1, 1, -3, 2, 2, 1, -1, 3, 1], 'float64', [2, 3]);
  expect(partsOf(complexCumprod(z, 1))).toEqual([1, 1, 1, 3, 10, 0, 2, 2, 4, 0, 12, 4]);
  expect(partsOf(complexProd(z, [0]))).toEqual([0, 4, 3, -1, 6, -8]);
  expect(partsOf(complexProd(z, [0, 1]))).toEqual([120, 40]);
  expect(partsOf(complexProd(complexOf([]), [0]))).toEqual([1, 0]);
});
