import { describe, expect, test } from 'vitest';
import * as o from '../../engine/index.ts';

const { array, sparse, sum } = o;
const AXES = ['pre=0..5', 'cell=a,b,c,d'];
const wave = (axes, seed = 1) => o.ndtest(axes).mul(7.3).add(seed).sin();
const D = o.where(wave(AXES).gt(0.2), wave(AXES, 2), 0);
const W = sparse(D);
const [x, y] = [wave('pre=0..5', 3), wave('cell=a,b,c,d', 4)];

/** Each gives the same for the sparse array as for the dense one. */
const USES = {
  'a sum over the first axis': (w) => sum(w.mul(x), 'pre'),
  'a sum over the second': (w) => sum(y.mul(w), 'cell'),
  'a factor along the axis that stays': (w) => sum(w.mul(x), 'cell'),
  'a mask': (w) => sum(w.mul(x.gt(0)), 'pre'),
  'a mask, with no NaN skipped': (w) => sum(w.mul(x.gt(0)), 'pre', { skipna: false }),
  'a choice by a mask': (w) => sum(o.where(x.gt(0), w, 0), 'pre'),
  'a choice by its own sign': (w) => sum(o.where(w.gt(0), w.mul(y), 0), 'cell'),
  'several factors': (w) => sum(w.mul(2).mul(x).mul(y).div(3).neg(), 'pre'),
  'a function of both ends': (w) => sum(w.mul(x.sub(y).sin()), 'pre'),
  'a dense factor': (w) => sum(w.mul(wave(AXES, 9).transpose()), 'pre'),
  'a factor that is rolled and repeated': (w) => sum(w.mul(wave(AXES).roll('pre')).mul(o.ones(AXES)), 'cell'),
  'its own square': (w) => sum(w.mul(w), 'pre'),
  'further axes': (w) => sum(wave(['run=0..2', 'pre=0..5', 'trial=0..1']).mul(w), 'pre'),
  'a further axis summed too': (w) => sum(w.mul(wave(['run=0..2', 'pre=0..5'])), 'pre', 'run'),
  'both axes': (w) => w.mul(x).sum(),
  'no factor': (w) => w.transpose().sum('pre'),
  'matmul on the left': (w) => w.matmul(wave(['cell=a,b,c,d', 'run=0..2'])),
  'matmul on the right': (w) => x.matmul(w),
  'its product with its transpose': (w) => w.matmul(w.transpose().rename('pre', 'other')),
  float32: (w) => sum(w.astype('float32').mul(x.astype('float32')), 'pre'),
  'a selection': (w) => w.sel({ cell: ['c', 'a'] }).sum('pre'),
  'a sum of groups': (w) => w.sum('a,b;c,d'),
  'a mean': (w) => w.mean('pre'),
  'a maximum': (w) => w.add(1).max('cell'),
};

describe.each(['js', 'wasm'])('on %s', (backend) => {
  test.each(Object.keys(USES))('%s', async (name) => {
    const [got, wanted] = [USES[name](W), USES[name](D)];
    expect(got.axes.equals(wanted.axes)).toBe(true);
    const close = Array.from(wanted.dataSync(), (value: number) => expect.closeTo(value, 5));
    expect(Array.from(await got.data({ backend }))).toEqual(close);
  });

  const S = sparse([2, 3, Infinity], { pre: [0, 1, 2], cell: ['a', 'b', 'c'] }, AXES);
  const read = async (result) => Array.from(await result.data({ backend }));

  test('a value that is not stored adds nothing against a NaN, and one that is stored does', async () => {
    expect(await read(array([1, NaN, 0, NaN, 1, 1], 'pre=0..5').matmul(S))).toEqual([2, NaN, NaN, 0]);
    expect(await read(sum(S.mul(array([1, NaN, 0, NaN, 1, 1], 'pre=0..5')), 'pre'))).toEqual([2, 0, 0, 0]);
  });

  test('masks, whole numbers and no values at all', async () => {
    const linked = sparse(D.ne(0));
    expect(linked.dtype).toBe('bool');
    expect(await read(sum(linked.mul(x.gt(0)), 'pre'))).toEqual(await read(sum(D.ne(0).mul(x.gt(0)), 'pre')));
    const counts = sparse([1, 2, 4, -4], { pre: [5, 5, 0, 0], cell: ['d', 'd', 'a', 'a'] }, AXES);
    expect(await read(sum(counts.mul(o.ndtest('pre=0..5')), 'pre'))).toEqual([0, 0, 0, 15]);
    expect(await read(sum(sparse(o.zeros(AXES)).mul(x), 'pre'))).toEqual([0, 0, 0, 0]);
  });

  test('gradients by x', async () => {
    const slope = async (w) =>
      (await o.grad((x) => sum(w.mul(x), 'pre').mul(y).sum())(x.mul(x.gt(0)))).data({ backend });
    expect(Array.from(await slope(W))).toEqual(
      Array.from(await slope(D), (value: number) => expect.closeTo(value, 12)),
    );
  });

  test('a gradient by a number that is 0 reaches the places where nothing is stored', async () => {
    const slope = o.grad((fill) => sum(o.where(x.gt(0), W, fill), 'pre').sum())(array(0));
    expect(await read(slope)).toEqual([4 * Number(x.le(0).sum().item())]);
  });

  test('axes that multiply past the limit on dense arrays', async () => {
    const huge = sparse([2, 5], { pre: [7, 99_999], cell: [99_999, 3] }, ['pre=0..99999', 'cell=0..99999']);
    const ramp = o.ndtest('pre=0..99999');
    for (const product of [sum(huge.mul(ramp), 'pre'), ramp.matmul(huge), huge.transpose().matmul(ramp)]) {
      expect(await read(product.sel([3, 4, 99_999]))).toEqual([5 * 99_999, 0, 14]);
    }
    expect(huge.sel({ pre: 7, cell: 99_999 }).item()).toBe(2);
    expect(String(await huge.compute())).toContain('99999');
    await expect(huge.data({ backend })).rejects.toThrow(/needs all the values of a sparse array/);
    expect(() => huge.add(1)).toThrow(o.LimitError);
  });
});

test('only the cells that fired are followed', async () => {
  const { kernels } = await sum(W.mul(x.gt(0)), 'pre').explain({ backend: 'wasm' });
  expect(kernels.map(({ name }) => name)).toContain('scatter by events');
});

test('JSON holds the stored values alone, and reads back sparse', () => {
  const huge = sparse([2, NaN], { pre: [7, 0], cell: [9, 3] }, ['pre=0..99999', 'cell=0..99999'], {
    meta: { title: 'W' },
  });
  expect(huge.toJSON()).toMatchObject({
    values: [expect.anything(), 2],
    positions: [
      [0, 7],
      [3, 9],
    ],
  });
  expect(o.arrayFromJSON(JSON.stringify(huge)).toJSON()).toEqual(huge.toJSON());
  expect(o.arrayFromJSON(JSON.stringify(W.transpose())).equals(D.transpose())).toBe(true);
  for (const positions of [
    [
      [0, 7],
      [3, 1e5],
    ],
    [[0], [3]],
    [
      [0, 0.5],
      [3, 9],
    ],
    null,
  ]) {
    expect(() => o.arrayFromJSON({ ...huge.toJSON(), positions })).toThrow(o.FormatError);
  }
});

test.each([
  [() => sparse(x), /two axes, not 1/],
  [() => sparse([1, 2] as never), /labelled array/],
  [() => sparse([1], { pre: [0] }, AXES), /a label of .*cell.* for each of its 1 values/],
  [() => sparse([1], { pre: [0, 1], cell: ['a'] }, AXES), /a label of .*pre.* but has 2/],
  [() => sparse([1], { pre: [0], cel: ['a'] }, AXES), /cell/],
  [() => sparse([1], { pre: [9], cell: ['a'] }, AXES), /9/],
  [() => sparse(['one'], { pre: [0], cell: ['a'] }, AXES), /needs numbers/],
])('bad input is refused: %#', (make, message) => {
  expect(make).toThrow(message);
});
