import { describe, expect, test } from 'vitest';
import * as o from '../../engine/index.ts';
import { randomStream } from '../../engine/solvers/random.ts';

const { array, calc, grad, valueAndGrad } = o;

describe('grad', () => {
  test('has the axes of the argument', () => {
    const x = array(
      [
        [1, 2],
        [3, 4],
      ],
      ['a=a0,a1', 'b=b0,b1'],
    );
    const { value, grad: slope } = valueAndGrad((y, factor) => y.T.pow(2).mul(factor).sum())(x, 3);
    expect(value.item()).toBe(90);
    expect(slope.equals(x.mul(6))).toBe(true);
    expect(slope.axes.names).toEqual(['a', 'b']);
  });

  test('takes numbers and objects, and keeps float32', () => {
    const w = array([1, 2], ['a=a0,a1'], { dtype: 'float32' });
    const found = grad(({ w, inner: { b } }) => calc`sum(${w}) * ${b}`)({ w, inner: { b: 5 } });
    expect([found.w.toNested(), found.w.dtype, found.inner.b.item()]).toEqual([[5, 5], 'float32', 3]);
  });

  test('another use of the same array is a constant, and values can be read on the way', () => {
    const x = array([1.5, 2], ['a=a0,a1']);
    expect(grad((y) => (y.sum().item() > 0 ? y.mul(x).sum() : y.sum()))(x).toNested()).toEqual([1.5, 2]);
  });

  test('nests', () => {
    expect(grad(grad(grad((x) => o.sin(x))))(0.5).item()).toBeCloseTo(-Math.cos(0.5), 14);
  });

  test('is zero where the result does not depend on the argument', () => {
    expect(grad((x) => o.floor(x).sum())(array([1.5, 2.5])).toNested()).toEqual([0, 0]);
  });

  test.each([
    [() => grad(3), /takes a function/],
    [() => grad((x) => x)(o.ones('a=0..1')), /must be 0-d, but has the axis 'a'/],
    [() => grad((x) => x.item())(1), /must be a 0-d array, not 1/],
    [() => grad((x) => x.sum())(o.ones(2).astype('complex128')), /not defined for complex128/],
  ])('refuses %s', (call, message) => expect(call).toThrow(message));
});

describe('the array API agrees with finite differences', () => {
  const AXES = ['a=a0..a2', 'b=b0..b3'];
  const CALLS = [
    ...[
      'sum',
      'prod',
      'mean',
      'median',
      'var',
      'std',
      'min',
      'max',
      'ptp',
      'cumsum',
      'cumprod',
      'ratio',
      'percent',
    ].map((name) => [name, (x) => x[name]('b')]),
    ...[
      (x) => x.sum('b0,b1 >> low; b1,b3 >> odd'),
      (x) => x.meanBy('a'),
      (x) => x.percentile(30, 'b'),
      (x) => x.diff('b'),
      (x) => x.growthRate('a'),
      (x) => x.sel('a2,a0', 'b1:b2'),
      (x) => x.sel(x.gt(1.2)).sum(),
      (x) => x.set({ a: 'a1' }, x.sel('a0').pow(2)),
      (x) => x.points(['a0', 'a2'], ['b1', 'b1']),
      (x) => x.roll('b', { n: 3 }).mul(x.reverse('a').ignoreLabels()),
      (x) => x.shift('b'),
      (x) => x.reindex('a', ['a2', 'a7', 'a0']),
      (x) => x.combineAxes(['b', 'a']),
      (x) => x.expand('c=c0,c1'),
      (x) => o.stack([x, x.pow(3)], { axes: 'c=c0,c1' }),
      (x) => x.matmul(x.T.rename('a', 'c')),
      (x) => o.inverse(x.sel('b0:b2').add(o.eye(3).mul(4))),
      (x) => o.diag(x.sel('b0:b2')),
      (x) => o.convolve(x.sel('a0'), x.sel('a1')),
      (x) => o.interp(x.sel('a0'), array([0, 1.1, 3]), x.sel('b0')),
      (x) => x.clip({ minval: 0.8, maxval: 1.6 }),
      (x) => o.absolute(o.exp(x.mul(o.complex(0.5, 2))).add(1)),
      (x) => o.logDensity.negativeBinomial(3, x, x.sel('a0')),
      (x) => o.logDensity.gamma(x, x.sel('a0'), x.sel('b1')),
      (x) => o.logDensity.beta(x.div(3), x.sel('a0'), x.sel('b1')),
      (x) => o.logDensity.binomial(2, 5, x.div(3)).add(o.logDensity.poisson(0, x)),
      (x) => o.logDensity.logNormal(x, x.sel('a0'), x.sel('b1')),
    ].map((call) => [String(call), call]),
  ];

  test.each(CALLS)('%s', (_, call) => {
    const random = randomStream(3, 0);
    const [x, direction] = [0, 1].map(() =>
      array(
        new Float64Array(12).map(() => 0.5 + 1.5 * random.uniform()),
        AXES,
      ),
    );
    const f = (y) => o.sin(call(y)).sum();
    const [above, below] = [1e-6, -1e-6].map((step) => f(x.add(direction.mul(step))).item());
    const slope = grad(f)(x).mul(direction).sum({ skipna: false }).item();
    expect(Math.abs(slope - (above - below) / 2e-6)).toBeLessThan(1e-6 * (1 + Math.abs(slope)));
  });
});
