import { describe, expect, test } from 'vitest';
import { array, axis, complex, grad, laplacian, ndtest, random, solve } from '../../engine/index.ts';

const flat = (a) => [...a.dataSync()];
const near = (values) => values.map((x) => (Number.isNaN(x) ? x : expect.closeTo(x, 10)));

describe('laplacian', () => {
  const u = array([1, 4, 9], [axis('x', [0, 0.5, 1])]);

  test.each([
    [undefined, [44, 8, -52]],
    ['noflux', [12, 8, -20]],
    [{ x: 2 }, [16, 8, -48]],
  ])('with the boundary %j', (boundary, expected) => {
    expect(flat(laplacian(u, 'x', { boundary }))).toEqual(expected);
  });

  test('is exact for a parabola on uneven labels, and asks for their boundary', () => {
    const x = axis('x', [0, 1, 3, 7, 8]);
    expect(flat(x.pow(2).laplacian('x', { boundary: 'noflux' })).slice(1, -1)).toEqual(near([2, 2, 2]));
    expect(() => laplacian(x.pow(2), 'x')).toThrow('unevenly');
  });

  test('refuses a boundary that it would not use', () => {
    expect(() => laplacian(u, 'x', { boundary: { y: 0 } })).toThrow("'y'");
    expect(() => laplacian(u, 'x', { boundary: 'reflect' })).toThrow('noflux');
  });
});

describe('solve', () => {
  const square = (rows) =>
    array(
      rows,
      [rows.length, rows.length].map((n, i) => `${'ij'[i]}=1..${n}`),
    );

  test('undoes the product, whatever the order of the axes', () => {
    const A = random.normal(0, 1, { axes: 'j=1..4;case=p,q,r,s;i=1..4', seed: 1 });
    const b = random.normal(0, 1, { axes: 'side=u,v;i=1..4;case=p,q,r,s', seed: 2 });
    const x = solve(A, b, { over: 'j' });
    expect(x.axes.names).toEqual(['j', 'case', 'side']);
    expect(A.mul(x).sum('j').allclose(b)).toBe(true);
    const [Z, c] = [complex(A, A.pow(2)), complex(b, 1)];
    expect(
      Z.mul(solve(Z, c, { over: 'j' }))
        .sum('j')
        .allclose(c),
    ).toBe(true);
  });

  test('tells a singular system from a badly scaled one', () => {
    const b = array([1, 1, 1], ['i=1..3']);
    expect(
      flat(
        solve(
          square([
            [1, 2, 3],
            [4, 5, 6],
            [7, 8, 9],
          ]),
          b,
          { over: 'j' },
        ),
      ),
    ).toEqual([NaN, NaN, NaN]);
    expect(
      flat(
        solve(
          square([
            [0, 0, 2 ** -80],
            [1, 0, 0],
            [0, 2 ** 80, 0],
          ]),
          b,
          { over: 'j' },
        ),
      ),
    ).toEqual([1, 2 ** -80, 2 ** 80]);
  });

  test('has a gradient', () => {
    const slope = grad((A) => solve(A, array([1, 2], ['i=1..2']), { over: 'j' }).sum())(
      square([
        [0, 2],
        [4, 0],
      ]),
    );
    expect(flat(slope)).toEqual(near([-0.25, -0.25, -0.125, -0.125]));
  });

  test('asks which axis has the equations', () => {
    expect(() => solve(ndtest('a=p,q;b=r,s;j=0,1'), ndtest('a=p,q;b=r,s'), { over: 'j' })).toThrow('{ rows }');
  });
});

describe('interpolate', () => {
  const level = array(
    [
      [8, NaN, 2, 0],
      [4, 3, 2, 1],
    ],
    ['subject=a,b', axis('time', [4, 2, 1, 0])],
  );

  test('labels the result by a list of points, and is NaN outside', () => {
    const result = level.interpolate({ time: [-1, 0.5, 1, 3, 4, 5] });
    expect(result.axis('time').labels).toEqual([-1, 0.5, 1, 3, 4, 5]);
    expect(flat(result)).toEqual([NaN, 1, 2, NaN, 8, NaN, NaN, 1.5, 2, 3.5, 4, NaN]);
    expect(level.interpolate({ time: 0.25 }).toNested()).toEqual([0.5, 1.25]);
  });

  test('has gradients by values and by points, with visits missing', () => {
    const visits = array(
      [
        [0.5, NaN],
        [1, 3],
      ],
      ['subject=a,b', 'visit=1,2'],
    );
    expect(flat(grad((y) => y.interpolate({ time: visits }).sum())(level))).toEqual([0, 0, 0.5, 0.5, 0.5, 0.5, 1, 0]);
    expect(flat(grad((t) => level.interpolate({ time: t }).sum())(visits))).toEqual([2, 0, 1, 0.5]);
  });

  test('goes by dates, in float32 too', () => {
    const dates = axis('date', [new Date('2020-01-01'), new Date('2020-01-02')]);
    const result = array([0, 24], [dates], { dtype: 'float32' }).interpolate({ date: ['2020-01-01T06:00'] });
    expect([result.dtype, ...flat(result)]).toEqual(['float32', 6]);
    expect(() => array([0, 24], [dates]).interpolate({ date: [3] })).toThrow('must be dates');
  });
});
