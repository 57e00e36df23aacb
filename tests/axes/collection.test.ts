import { describe, expect, test } from 'vitest';
import { broadcastAxes } from '../../engine/axes/index.ts';
import { AxisError, axis, axisCollection, X } from '../../engine/index.ts';

const axes = axisCollection('a=a0,a1; b=b0..b2; n=1..2');

describe('finding axes', () => {
  test('by name, position, reference or another axis of that name', () => {
    expect(['b', 1, -2, X.b, X[1], axis('b', 9)].map((ref) => axes.index(ref as 'b'))).toEqual([1, 1, 1, 1, 1, 1]);
    expect(() => axes.axis('bb' as 'b')).toThrow(
      "There is no axis 'bb'; the axes are 'a', 'b', 'n'. Did you mean 'b'?",
    );
    expect(axes.get('z')).toBeUndefined();
    expect([axes.isaxis('a'), axes.isaxis(0), axes.isaxis('a0')]).toEqual([true, false, false]);
  });

  test('a name that two axes have points to neither', () => {
    const square = axisCollection(['a=0..1', 'a=0..1']);
    expect(() => square.axis('a')).toThrow(AxisError);
    expect(square.index(square.list[1])).toBe(1);
  });

  test('anonymous and wildcard axes show their position and a star', () => {
    const mixed = axisCollection(['a=0..9', axis('w', 2), 2, ['x', 'y']]);
    expect(mixed.ids).toEqual(['a', 'w', 2, 3]);
    expect(mixed.info).toBe(
      "10 x 2 x 2 x 2\n a [10]: 0 1 2 ... 7 8 9\n w* [2]: 0 1\n {2}* [2]: 0 1\n {3} [2]: 'x' 'y'",
    );
  });

  test('getAll fills the gaps with wildcards of length 1', () => {
    expect(axes.getAll(['b=b0..b2', 'z=0..4']).shape).toEqual([3, 1]);
  });

  test('iterLabels goes through every combination', () => {
    const listed = (options) =>
      [...axes.iterLabels(options)].map((groups) => groups.map(({ labels }) => labels).join(''));
    expect(listed({ axes: ['n', 'a'] })).toEqual(['1a0', '1a1', '2a0', '2a1']);
    expect(listed({ axes: 'a', ascending: false })).toEqual(['a1', 'a0']);
  });
});

describe('new collections', () => {
  test('leave the old one as it was', () => {
    expect(axes.append('z=0..1').names).toEqual(['a', 'b', 'n', 'z']);
    expect(axes.insert(1, 'z=0..1').names).toEqual(['a', 'z', 'b', 'n']);
    expect(axes.extend('z=0..1; a=a0,a1').names).toEqual(['a', 'b', 'n', 'z']);
    expect(axes.without('a,z').names).toEqual(['b', 'n']);
    expect(axes.pop().map(String)).toEqual([String(axes.axis('n')), String(axes.without('n'))]);
    expect(axes.rename({ a: 'b', b: 'a' }).names).toEqual(['b', 'a', 'n']);
    expect(axes.replace('a', 'z=0..4').shape).toEqual([5, 3, 2]);
    expect(axes.equals(axisCollection('a=a0,a1; b=b0..b2; n=1..2'))).toBe(true);
  });

  test('setLabels takes axes or labels as its keys', () => {
    expect(axes.setLabels({ a: 'x,y' }).axis('a').labels).toEqual(['x', 'y']);
    expect(axes.setLabels({ a1: 'y', 2: 9 } as never).labels).toEqual([
      ['a0', 'y'],
      ['b0', 'b1', 'b2'],
      [1, 9],
    ]);
    expect(() => axes.setLabels('a', 'x,y,z')).toThrow(AxisError);
  });

  test('splitAxes undoes combineAxes', () => {
    const combined = axes.combineAxes(['a', 'b']);
    expect(combined.axis('a_b').labels.slice(2, 4)).toEqual(['a0_b2', 'a1_b0']);
    expect(combined.splitAxes().equals(axes)).toBe(true);
    expect(axes.combineAxes({ z: ['n', 'b'] }, { wildcard: true }).displayNames).toEqual(['a', 'z*']);
  });

  test('align changes only the shared axes', () => {
    const [left, right] = axes.align('z=0..1; a=a1,a2');
    expect([left.shape, right.shape]).toEqual([
      [3, 3, 2],
      [2, 3],
    ]);
  });
});

describe('broadcasting', () => {
  const join = (...lists) => broadcastAxes(lists.map((list) => axisCollection(list)));

  test('matches by name, in order of first appearance', () => {
    const { axes: joined, targets } = join('a=0..1; b=0..2', 'c=0..3; a=0..1');
    expect([joined.names, targets]).toEqual([
      ['a', 'b', 'c'],
      [
        [0, 1],
        [2, 0],
      ],
    ]);
  });

  test('a wildcard yields to labels, and stretches if its length is 1', () => {
    expect(join([axis('a', 2)], 'a=x,y').axes.labels).toEqual([['x', 'y']]);
    expect(join([axis('a', 1)], 'a=x,y').axes.shape).toEqual([2]);
    expect(() => join('a=x', 'a=x,y')).toThrow(AxisError);
  });

  test('anonymous axes match by position', () => {
    expect(join([2, 3], [2]).targets).toEqual([[0, 1], [0]]);
    expect(() => join([2, 3], [3])).toThrow(AxisError);
  });

  test('a mismatch names the axis, the labels that differ and the remedy', () => {
    expect(() => join('a=x,y,z', 'a=x,q,z')).toThrow(/axis 'a'.*'y' against 'q'.*align/);
  });
});
