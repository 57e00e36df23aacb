import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { afterEach, describe, expect, test, vi } from 'vitest';
import {
  ArgumentError,
  Axis,
  array,
  axis,
  complex,
  FormatError,
  full,
  Group,
  LimitError,
  ndtest,
  session,
  sessionFromJSON,
  stack,
} from '../../engine/index.ts';

const a = axis('a=a0..a2');
const make = () =>
  session(
    { table: ndtest([a, 'b=b0,b1']), a, first: a.sel('a0,a1').named('first'), rate: 0.5 },
    { meta: { title: 'Demo' } },
  );

afterEach(() => vi.restoreAllMocks());

describe('as a container', () => {
  test('keeps its order, and sorts only its names', () => {
    const s = session([
      ['z', 1],
      ['2', 2],
    ]).update({ b: 3 }, new Map([['z', 4]]));
    expect([s.keys(), s.names, [...s], s.length]).toEqual([['z', '2', 'b'], ['2', 'b', 'z'], [4, 2, 3], 3]);
    expect(inspect(s)).toBe('session(z, 2, b)');
  });

  test('items are properties', () => {
    const s = session<Record<string, number>>({ x: 1, y: 2 });
    s.z = 3;
    delete s.x;
    expect([{ ...s }, s.keys(), 'z' in s, s.x, s.get('x', { default: 0 })]).toEqual([
      { y: 2, z: 3 },
      ['y', 'z'],
      true,
      undefined,
      0,
    ]);
  });

  test.each(['names', 'get', '__proto__', 'meta', 'constructor', 'toJSON', 'then'])(
    'an item may be called %s',
    async (name) => {
      const s = await session({ [name]: 1 }).copy();
      expect([s.get(name), s.names, s.meta]).toEqual([1, [name], {}]);
      expect(sessionFromJSON(JSON.stringify(s)).get(name)).toBe(1);
      expect([s.delete(name), s.length]).toEqual([true, 0]);
    },
  );

  test('a copy has its own items and metadata', () => {
    const s = make();
    const copy = s.with({ rate: 1 });
    copy.meta.title = 'Other';
    expect([s.rate, s.meta.title, copy.rate, copy.keys()]).toEqual([0.5, 'Demo', 1, s.keys()]);
  });

  test('refuses what has no names', () => {
    for (const bad of [1, null, ndtest(2), [ndtest(2)]]) expect(() => session(bad as object)).toThrow(ArgumentError);
    expect(() => make().sel(['tabel'])).toThrow("Did you mean 'table'?");
  });

  test('summary', () => {
    expect(make().summary().split('\n')).toEqual([
      'Metadata:',
      '\ttitle: Demo',
      'table: a, b (3 x 2) [int64]',
      "a: a ['a0' 'a1' 'a2'] (3)",
      "first: a.sel(['a0', 'a1']).named('first') (2)",
      'rate: 0.5',
    ]);
    expect(make().summary({ template: { array: (name, { size }) => `${name}=${size}` } })).toContain('\ntable=6\n');
  });
});

describe('working on every item', () => {
  test('filter, by name and by kind', () => {
    expect(make().filter({ pattern: '*t*e' }).keys()).toEqual(['table', 'rate']);
    expect(
      make()
        .filter({ kind: [Axis, Group] })
        .keys(),
    ).toEqual(['a', 'first']);
    expect(make().filter({ kind: Number }).keys()).toEqual(['rate']);
  });

  test('apply, transpose and compact touch arrays alone', () => {
    expect({ ...make().apply((values) => values.size) }).toMatchObject({ table: 6, a, rate: 0.5 });
    expect(make().transpose('z', 'b').table.axes.names).toEqual(['b', 'a']);
    expect(session({ flat: ndtest(a).add(full('b=0..1', 1)) }).compact().flat.axes.names).toEqual(['a']);
  });

  test('equality, with a tolerance', () => {
    const other = make().update({ table: make().table.add(1e-3), extra: 1 });
    expect(make().equals(make())).toBe(true);
    expect(make().equals(make().with({ rate: 1 }))).toBe(false);
    expect(make().elementEquals(other).toNested()).toEqual([false, true, true, true, false]);
    expect(make().elementEquals(other, { atol: 0.01 }).sel('table').item()).toBe(true);
    const gaps = session({ x: NaN });
    expect([gaps.equals(gaps), gaps.equals(gaps, { nansEqual: true })]).toEqual([false, true]);
  });

  test('arithmetic pairs arrays by name, and gives NaN where it cannot', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const left = session({ x: ndtest(a), y: ndtest(a), odd: ndtest(a), a });
    const difference = left.mul(3).sub(session({ x: ndtest(a), odd: ndtest('a=p,q'), z: ndtest(a) }));
    expect([difference.x.toNested(), difference.y.toNested()]).toEqual([
      [0, 2, 4],
      [NaN, NaN, NaN],
    ]);
    expect([difference.odd, difference.get('z'), difference.a]).toEqual([NaN, NaN, a]);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("'odd'"));
    expect(make().neg().rate).toBe(-0.5);
    expect({ ...make().ne(make().with({ rate: 1 })) }).toMatchObject({ a: false, rate: true });
  });

  test('stack joins the items of each name', () => {
    const both = stack({ low: make(), high: make().mul(2).with({ rate: 1 }) }, { axes: 'variant' });
    expect([both.rate.toNested(), both.table.axes.names, both.a]).toEqual([[0.5, 1], ['a', 'b', 'variant'], a]);
  });

  test('compute resolves to the session', async () => {
    const s = make().add(1);
    expect(await s.compute({ backend: 'js' })).toBe(s);
  });
});

describe('JSON', () => {
  const rich = () =>
    make().update({
      gaps: array([NaN, -Infinity, 1], a),
      z: complex(1, 2),
      when: new Date(0),
      list: [1, { x: 'y' }],
      inner: session({ on: true }),
    });

  test('round-trips every kind of item, from today and from version 1', () => {
    for (const text of [
      JSON.stringify(rich()),
      readFileSync(new URL('samples/session-1.json', import.meta.url), 'utf8'),
    ]) {
      const back = sessionFromJSON(text);
      expect([back.equals(rich(), { nansEqual: true }), back.keys(), back.meta]).toEqual([
        true,
        rich().keys(),
        { title: 'Demo' },
      ]);
    }
  });

  test('names the item at fault', () => {
    expect(() => JSON.stringify(session({ f: () => 1 }))).toThrow("Item 'f'");
    const damaged = JSON.stringify(make()).replace('"int64"', '"int65"');
    expect(() => sessionFromJSON(damaged)).toThrow(FormatError);
    expect(() => sessionFromJSON(damaged)).toThrow("Item 'table'");
  });

  test('refuses a session that holds itself', () => {
    const s = session();
    expect(() => JSON.stringify(s.set('self', s))).toThrow(LimitError);
  });
});
