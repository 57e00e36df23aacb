import { afterEach, beforeEach, describe, expect, type MockInstance, test, vi } from 'vitest';
import { z } from 'zod';
import {
  ArgumentError,
  Axis,
  AxisError,
  axis,
  checkedArray,
  checkedParameters,
  checkedSession,
  ndtest,
  Session,
  session,
  sessionFromJSON,
} from '../../engine/index.ts';
import { asCheckedParameters, unsetFields } from '../../engine/session/index.ts';

const gender = axis('gender=f,m');
const time = axis('time=2020..2022');
const Demography = checkedSession({
  population: checkedArray([gender, 'time'], { dtype: 'int64' }),
  migration: checkedArray([gender, 'time'], { default: 0 }),
  time: Axis,
  variant: String,
  horizon: 30,
  author: { type: String, default: 'nobody' },
});
const make = () => Demography({ time, variant: 'base', population: ndtest(time) });

let warn: MockInstance;
beforeEach(() => {
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
});
afterEach(() => vi.restoreAllMocks());

describe('checkedSession', () => {
  test('fills in defaults, and broadcasts arrays up to their declaration', () => {
    const s = make();
    expect([s.horizon, s.author, s.population.toNested()]).toEqual([
      30,
      'nobody',
      [
        [0, 1, 2],
        [0, 1, 2],
      ],
    ]);
    expect([s.migration.dtype, s.migration.axes.names, s.keys()[0]]).toEqual([
      'float64',
      ['gender', 'time'],
      'population',
    ]);
    s.migration = ndtest([time, gender]);
    expect([s.migration.dtype, s.migration.axes.names]).toEqual(['float64', ['gender', 'time']]);
    expect([s instanceof Demography, new Demography() instanceof Session, s.copy() instanceof Demography]).toEqual([
      true,
      true,
      true,
    ]);
    expect(warn).not.toHaveBeenCalled();
  });

  test('checks at construction, on assignment and on load', () => {
    const bad = { horizon: 'long' as never };
    for (const attempt of [
      () => Demography(bad),
      () => Object.assign(make(), bad),
      () => Demography.partial(session(bad)),
    ]) {
      expect(attempt).toThrow("Field 'horizon': it must be of type Number, not 'long'.");
    }
  });

  test('errors name the field, the declared axes and the given ones', () => {
    expect(() => make().set('population', ndtest('age=0..1'))).toThrow(/'population'.*\[gender, time\].*\[age\]/);
    expect(() => make().set('population', ndtest('gender=m,f'))).toThrow(/'population'.*'f' 'm' against.*'m' 'f'/);
  });

  test('a conversion may not change values', () => {
    expect(make().set('population', ndtest(time).mul(1.5).mul(2)).population.dtype).toBe('int64');
    expect(() => make().set('population', 0.5)).toThrow(/'population'.*int64/);
  });

  test('a refused update changes nothing', () => {
    const s = make();
    expect(() => s.update({ variant: 'other', time: axis('time=1..2') })).toThrow(AxisError);
    expect(s.equals(make())).toBe(true);
  });

  test('arrays follow the field that holds their axis', () => {
    const s = Demography({ time });
    s.time = axis('time=1..5');
    expect(s.migration.shape).toEqual([2, 5]);
    expect(() => checkedSession({ x: checkedArray(['tim']), time: Axis })).toThrow("Did you mean 'time'?");
  });

  test('loads in parts, in any order', () => {
    const s = Demography.partial(session({ population: ndtest(time) }, { meta: { title: 'Part' } }));
    expect([unsetFields(s), s.meta.title]).toEqual([['migration', 'time', 'variant'], 'Part']);
    expect(() => s.variant).toThrow("'variant' has no value yet");
    s.update(session({ time, variant: 'base' }));
    expect([unsetFields(s), s.equals(make())]).toEqual([[], true]);
    expect(Demography(sessionFromJSON(JSON.stringify(s))).equals(s)).toBe(true);
  });

  test('an undeclared item is kept, with one warning', () => {
    const s = make().set('varient', 1).set('varient', 2).copy();
    expect(s.get('varient')).toBe(2);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("Did you mean 'variant'?"));
  });

  test('filter, apply and compact give plain sessions; arithmetic keeps the kind while the result fits', () => {
    const s = make();
    const plain = [s.filter(), s.apply((x) => x), s.compact(), s.add(0.5), s.mul(ndtest('z=0..1')), s.eq(s)];
    expect(plain.map((result) => result instanceof Demography)).toEqual(plain.map(() => false));
    expect([s.add(s), s.mul(2), s.neg(), s.floorDiv(2)].map((result) => result instanceof Demography)).toEqual([
      true,
      true,
      true,
      true,
    ]);
    expect(s.add(0.5).population.sel('f', 2020).item()).toBe(0.5);
  });

  test('a Standard Schema is a field', () => {
    const Run = checkedSession({
      rate: z.number().max(1),
      steps: z.number().default(10),
      note: z.string().optional(),
      size: z.string().transform((text) => text.length),
    });
    const s = Run({ rate: 0.5, size: 'abc' }).copy();
    expect([s.steps, s.note, s.size, unsetFields(s)]).toEqual([10, undefined, 3, []]);
    expect(() => s.set('rate', 2)).toThrow(/'rate'.*2.*<=1/);
    expect(() => checkedSession({ x: z.number().refine(async () => true) })({ x: 1 })).toThrow('asynchronous');
  });

  test('a field may be named like a method', () => {
    const s = checkedSession({ names: 1, ['__proto__']: 'x' })();
    expect([s.names, s.get('names'), s.get('__proto__')]).toEqual([['__proto__', 'names'], 1, 'x']);
  });
});

describe('checkedParameters', () => {
  const Parameters = checkedParameters({ beta: 0.3, contact: checkedArray(gender) });
  const params = Parameters({ contact: 1 });

  test('is frozen', () => {
    const changes = [
      () => params.set('beta', 1),
      () => Object.assign(params, { beta: 1 }),
      () => params.delete('beta'),
      () => Object.assign(params, { meta: {} }),
    ];
    for (const change of changes) expect(change).toThrow('frozen');
    expect([Object.isFrozen(params), params.beta]).toEqual([true, 0.3]);
  });

  test('takes no extras and leaves no gaps', () => {
    expect(() => Parameters({ contact: 1, betta: 1 } as never)).toThrow(/'betta' is not declared.*'beta'\?/);
    expect(() => Parameters({} as never)).toThrow("'contact'");
  });

  test('with makes new ones, checked again', () => {
    expect(params.with({ beta: 0.5 })).toMatchObject({ beta: 0.5 });
    expect(() => params.with({ beta: ndtest(2) })).toThrow(ArgumentError);
  });

  test('a model can tell them from other params', () => {
    expect(asCheckedParameters(params)).toBe(params);
    expect(asCheckedParameters(checkedParameters({ beta: 1 }))?.get('beta')).toBe(1);
    expect([make(), { beta: 1 }].map(asCheckedParameters)).toEqual([undefined, undefined]);
  });
});
