import { describe, expect, test, vi } from 'vitest';
import * as ordinate from '../../engine/index.ts';

const { ArgumentError, AxisError, LabelError, array, axis, convolve, eye, full, interp, inverse, ipfp } = ordinate;
const { matmul, ndtest, random, stack, zipArrayItems, zipArrayValues } = ordinate;

describe('joining', () => {
  test('a JS number widens neither float32 nor int32', () => {
    expect(ndtest(2, { dtype: 'float32' }).reindex('a', 'a1..a3').append('a', 0.1, { label: 'x' }).dtype).toBe(
      'float32',
    );
    expect(stack([ndtest(2, { dtype: 'int32' }), 7]).dtype).toBe('int32');
  });

  test('wildcard and anonymous axes grow without labels', () => {
    const grid = array(
      [
        [1, 2],
        [3, 4],
      ],
      [axis(2), axis(2)],
    );
    const grown = grid.append(1, grid).prepend(0, 0);
    expect(grown.axes.displayNames).toEqual(['{0}*', '{1}*']);
    expect(grown.toNested()).toEqual([
      [0, 0, 0, 0],
      [1, 2, 1, 2],
      [3, 4, 3, 4],
    ]);
  });

  test('totals and shares find their way back to anonymous axes', () => {
    const grid = array(
      [
        [1, 3],
        [2, 6],
      ],
      [axis(2), axis(2)],
    );
    expect(grid.withTotal().toNested()).toEqual([
      [1, 3, 4],
      [2, 6, 8],
      [3, 9, 12],
    ]);
    expect(grid.ratio(grid.axis(0)).toNested()).toEqual([
      [1 / 3, 1 / 3],
      [2 / 3, 2 / 3],
    ]);
  });

  test('any text can be a key', () => {
    const stacked = stack(JSON.parse('{ "__proto__": 1, "a,b": 2 }'), { axes: 'k', meta: { title: 'Odd' } });
    expect([stacked.axis('k').labels, stacked.meta]).toEqual([['__proto__', 'a,b'], { title: 'Odd' }]);
    expect(stack(['constructor', 'x']).applyMap({ x: 'y' }).toNested()).toEqual(['constructor', 'y']);
  });

  test('labels may be mapped to numbers', () => {
    expect(stack(['F', 'M', 'F']).applyMap({ F: 1.5, M: 2 }).sum().item()).toBe(5);
  });
});

test('zipArrayValues and zipArrayItems go through arrays together', () => {
  const [ab, c] = [ndtest('a=a0,a1;b=b0,b1'), ndtest('c=c0,c1')];
  expect([...zipArrayValues([ab.sum('b'), c, 9])]).toEqual([
    [1, 0, 9],
    [1, 1, 9],
    [5, 0, 9],
    [5, 1, 9],
  ]);
  const [[key], parts] = zipArrayItems([ab, c], { axes: 'b', ascending: false }).at(0);
  expect([key.labels, ...parts.map((part) => part.toNested())]).toEqual([['b1'], [1, 3], [0, 1]]);
});

describe('matrices', () => {
  test.each(['js', 'wasm'] as const)('a stack of matrices that need pivoting is inverted on %s', async (backend) => {
    const matrices = random.normal({ axes: 'k=0..2;i=0..16;j=0..16', seed: 1 }).set({ i: 0, j: 0 }, 0);
    const product = await matmul(matrices, inverse(matrices)).compute({ backend });
    expect(product.allclose(eye(axis('i=0..16'), { columns: axis('j=0..16') }), { atol: 1e-10 })).toBe(true);
  });

  test('a singular matrix gives NaN, and leaves the others of its stack alone', () => {
    const matrices = array(
      [
        [
          [1, 2],
          [2, 4],
        ],
        [
          [2, 0],
          [0, 4],
        ],
      ],
      'k=0,1;i=0,1;j=0,1',
    );
    expect([...inverse(matrices).dataSync()].map((value) => value + 0)).toEqual([NaN, NaN, NaN, NaN, 0.5, 0, 0, 0.25]);
  });

  test('a product of more than 2^31 terms is built in blocks', () => {
    expect(full('i=0..2047;k=0..2047', 1.5).matmul(full('k=0..2047;j=0..2047', 2)).shape).toEqual([2048, 2048]);
  });

  test('a convolution of a new length has a wildcard axis, and no NaN from beyond the ends', () => {
    const result = convolve(array([1, 2], 't=0,1'), [Infinity, 1]);
    expect([result.axes.displayNames, result.toNested()]).toEqual([['t*'], [Infinity, Infinity, 2]]);
  });
});

describe('ipfp', () => {
  const targets = [array([2, 1], 'b=b0,b1'), array([1, 2], 'a=a0,a1')];
  const start = (values) => array(values, 'a=a0,a1;b=b0,b1');

  test.each([
    [
      [
        [1, -1],
        [1, 1],
      ],
      /negative or NaN value at 'a0', 'b1'/,
    ],
    [
      [
        [0, 0],
        [1, 1],
      ],
      /only zeros along axis 'b'.* at 'a0'/,
    ],
    [
      [
        [1, 0],
        [0, 1],
      ],
      /did not converge: after 11 rounds/,
    ],
  ])('refuses to start from %j', (values, message) => {
    expect(() => ipfp(targets, { a: start(values) })).toThrow(message);
  });

  test('refuses targets with different totals', () => {
    expect(() => ipfp([targets[0], targets[1].add(1)])).toThrow(/different totals/);
  });

  test('zeroes values under a zero target only when told to', () => {
    const withZero = [array([3, 0], 'b=b0,b1'), targets[1]];
    expect(() => ipfp(withZero)).toThrow(/nzvzs.* at 'b1'/);
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    expect(ipfp(withZero, { nzvzs: 'warn' }).toNested()).toEqual([
      [1, 0],
      [2, 0],
    ]);
    expect(warn).toHaveBeenCalledOnce();
    warn.mockRestore();
  });

  test('takes plain lists', () => {
    const fitted = ipfp([
      [3, 3, 6],
      [4, 8],
    ]);
    expect(fitted.toNested()).toEqual([
      [1, 1, 2],
      [2, 2, 4],
    ]);
  });
});

test.each([
  [(a) => a.shift('b', 2), ArgumentError, /options \('n'\) in an object/],
  [(a) => a.shift(), AxisError, /no axis/],
  [(a) => a.roll('b', { n: 0.5 }), ArgumentError, /whole number/],
  [(a) => a.roll('b', { n: a.div(2) }), ArgumentError, /whole numbers/],
  [(a) => a.transpose('a', 'a'), AxisError, /twice/],
  [(a) => a.setAxes('a', 'k=0..4'), AxisError, /length 2, by one of length 5/],
  [(a) => a.reshape('k=0..4'), ArgumentError, /6 values/],
  [(a) => a.append('b', 0), ArgumentError, /needs a label/],
  [(a) => a.insert([1, 2, 3], { before: 'b0', label: ['x', 'y'] }), ArgumentError, /pair up/],
  [(a) => a.reindex('bb=b0,b1'), AxisError, /Did you mean 'b'/],
  [(a) => a.align(a.reverse(), { join: 'exact' }), AxisError, /don't match/],
  [
    (a) =>
      a
        .combineAxes()
        .setLabels(() => 'x_y')
        .splitAxes(),
    AxisError,
    /'x_y' twice/,
  ],
  [(a) => stack([a, a], { axes: 'a=x,y' }), AxisError, /axis 'a' already/],
  [(a) => stack({ x: a }, { axes: 'k=x,y' }), ArgumentError, /no element for 'y'/],
  [(a) => stack({ x: a, z: a }, { axes: 'k=x,y' }), LabelError, /'z'/],
  [(a) => stack([a], { axes: 'k=0..1e12' }), ordinate.OrdinateError, /./],
  [(a) => stack([a], { meta: 'title' }), ArgumentError, /meta/],
  [(a) => a.sortValues({ key: ['a0', 'b0'] }), AxisError, /one axis to sort/],
  [(a) => a.indicesofsorted(), AxisError, /one of the axes/],
  [(a) => a.matmul(a), AxisError, /'b', of length 3, with axis 'a', of length 2/],
  [(a) => inverse(a), AxisError, /2 x 3/],
  [(a) => interp(a, [1, 0], [0, 1]), ArgumentError, /ascending/],
  [(a) => convolve(a, [1]), AxisError, /one axis/],
])('%s is refused', (call, kind, message) => {
  expect(() => call(ndtest([2, 3]))).toThrow(kind);
  expect(() => call(ndtest([2, 3]))).toThrow(message);
});
