import { describe, expect, test } from 'vitest';
import { nodesOf } from '../../engine/array/index.ts';
import * as o from '../../engine/index.ts';

describe('compute', () => {
  test('resolves to what it was given, which lets go of its graph', async () => {
    const [a, z] = [o.ndtest(3).mul(2), o.ndtest(2).mul(o.complex(1, 2))];
    const results = await o.compute([z, a]);
    expect(results[0] === z && results[1] === a && (await a.compute()) === a).toBe(true);
    expect([...nodesOf(a), ...nodesOf(z)].map((node) => node.kind)).toEqual(['data', 'data', 'data']);
    expect([a.toNested(), [...z.dataSync()]]).toEqual([
      [0, 2, 4],
      [0, 0, 1, 2],
    ]);
  });

  test('rejects bad arguments', async () => {
    await expect(o.ndtest(1).compute({ backnd: 'js' })).rejects.toThrow("Did you mean 'backend'");
    await expect(o.compute([1])).rejects.toThrow(o.ArgumentError);
    await expect(o.ndtest(1).add(1).data({ signal: AbortSignal.abort() })).rejects.toThrow(o.AbortError);
  });
});

describe.each([3, 100_000])('data of %i values', (size) => {
  test("is never the array's own storage", async () => {
    for (const a of [o.array(new Float64Array(size).fill(1)), o.zeros(size).add(1)]) {
      (await a.data()).fill(7);
      a.dataSync().fill(7);
      const into = new Float64Array(size);
      expect(await a.data({ into })).toBe(into);
      into[0] = 7;
      expect([(await a.data())[0], into[1]]).toEqual([1, 1]);
    }
  });

  test('goes only into a typed array that fits', async () => {
    await expect(o.ones(size).data({ into: new Float32Array(size) })).rejects.toThrow(`Float64Array of ${size}`);
    await expect(o.ones(size).data({ into: new Float64Array(1) })).rejects.toThrow(o.ArgumentError);
  });

  test('makes what follows from persist readable', async () => {
    const doubled = (await o.ones(size).add(1).persist()).mul(2);
    expect(() => doubled.isel(0).item()).toThrow('await');
    expect(() => String(doubled)).toThrow('await');
    await doubled.data();
    expect(doubled.isel(0).item()).toBe(4);
  });
});

test('data gives labels as a list, and complex parts in turn', async () => {
  expect(await o.array(['x', 2]).data()).toEqual(['x', 2]);
  const into = new Float32Array(2);
  await o.array([o.complex(1, 2)], [1], { dtype: 'complex64' }).data({ into });
  expect([...into]).toEqual([1, 2]);
});

test('only a 0-d array is a number', () => {
  expect(o.ndtest(3).sum() + 1).toBe(4);
  expect(() => o.ndtest(1) + 1).toThrow(/gt.*add.*calc/);
  expect(() => o.ndtest(2).item()).toThrow("'a' hold 2");
  expect(`${o.ndtest(1)}`).toBe('a  a0\n    0');
});

describe('dispose', () => {
  test('ends the array, but not those made from it', () => {
    const a = o.array([1, 2]);
    const next = a.add(1);
    a[Symbol.dispose]();
    a.dispose();
    expect(() => a.add(1)).toThrow('disposed of');
    expect(next.toNested()).toEqual([2, 3]);
  });

  test('of a copy leaves the persisted values of the original', async () => {
    const a = await o.ndtest(2).add(1).persist();
    a.copy().dispose();
    expect([...(await a.data())]).toEqual([1, 2]);
  });
});

describe('iteration', () => {
  const a = o.ndtest([2, 2]);

  test('goes over values in any order of the axes', () => {
    expect([...a.values()]).toEqual([0, 1, 2, 3]);
    expect([...a.values(['b', 'a'], { ascending: false })]).toEqual([3, 1, 2, 0]);
    expect([...a.values('b')].map((column) => column.toNested())).toEqual([
      [0, 2],
      [1, 3],
    ]);
    expect([...a].map((row) => row.toNested())).toEqual(a.toNested());
  });

  test('gives keys that select their values', () => {
    expect([...a.items()].map(([key, value]) => a.sel(...key).item() === value)).toEqual([true, true, true, true]);
    const keys = o.zeros('a=0..99999;b=0..9999').keys();
    expect([keys.length, keys.at(-1)[0].labels, keys.at(1e9)]).toEqual([1e9, [99999], undefined]);
  });

  test('iflat reads row-major positions', () => {
    expect(o.ndtest([2, 3]).iflat([1, -2]).dump()).toEqual([
      ['a_b', 'a0_b1', 'a1_b1'],
      ['', 1, 4],
    ]);
    expect(
      a
        .iflat(o.array([3, 0], 'x=u,v'))
        .sel('u')
        .item(),
    ).toBe(3);
    expect(() => a.iflat(4)).toThrow(o.LabelError);
  });
});
