import { expectTypeOf } from 'vitest';
import { z } from 'zod';
import {
  Axis,
  type AxisIndex,
  type AxisIndexDelta,
  type AxisNames,
  axis,
  checkedArray,
  checkedParameters,
  checkedSession,
  type Group,
  type LabelledArray,
  ndtest,
  session,
  slice,
  stack,
  timeAxis,
  X,
} from '../../../engine/index.ts';

const age = axis('age=0..9');
const sex = axis('sex', ['F', 'M']);
const time = timeAxis({ stop: 1, step: 0.1 });
const population = ndtest([age, sex, time]);
type All = 'age' | 'sex' | 'time';

expectTypeOf(age).toEqualTypeOf<Axis<'age'>>();
expectTypeOf(axis('a=0..1' as string)).toEqualTypeOf<Axis<string>>();
expectTypeOf<AxisNames<'a = 0..1; b=x,y'>>().toEqualTypeOf<'a' | 'b'>();
expectTypeOf<AxisNames<[typeof age, 'b=x,y', 3, ['p', 'q'], Group<'sex'>]>>().toEqualTypeOf<'age' | 'b' | 'sex'>();
expectTypeOf(age.sel(1, 2)).toEqualTypeOf<Group<'age'>>();
expectTypeOf(age.sel(slice(1, 2), 5)).toEqualTypeOf<Group<'age'>[]>();
expectTypeOf(age.index(1)).toEqualTypeOf<number>();
expectTypeOf(age.index([1])).toEqualTypeOf<number[]>();

expectTypeOf(population.sel({ age: 1, sex: 'F,M' })).toEqualTypeOf<LabelledArray<'sex' | 'time'>>();
expectTypeOf(population.isel({ time: 0, age: [1] })).toEqualTypeOf<LabelledArray<'age' | 'sex'>>();
expectTypeOf(population.sel('F', X.age.lt(3))).toEqualTypeOf<LabelledArray<All>>();
expectTypeOf(population.sel(population.gt(0))).toEqualTypeOf<LabelledArray>();
expectTypeOf(population.set({ age: 1 }, 0)).toEqualTypeOf<LabelledArray<All>>();
(population as LabelledArray).sel({ anything: 1 }).isel({ other: 0 });
// @ts-expect-error
population.sel({ age: 1, sx: 'F' });
// @ts-expect-error
population.isel({ tme: 0 });
// @ts-expect-error
population.set({ sx: 'F' }, 0);

const [i, d] = [time.Index(1), time.Delta(2)];
expectTypeOf([i.add(d), i.add(1), d.add(i), i.sub(d), i.sub(1)]).toEqualTypeOf<AxisIndex<'time'>[]>();
expectTypeOf([i.sub(i), d.add(d), d.sub(1), d.mul(2), d.neg()]).toEqualTypeOf<AxisIndexDelta<'time'>[]>();
expectTypeOf([d.div(2), d.div(d), d.mul(0.5), i.mul(0.5), i.div(2.5)]).toEqualTypeOf<number[]>();
// @ts-expect-error
i.add(i);
// @ts-expect-error
i.mul(2);
// @ts-expect-error
i.mul(d);
// @ts-expect-error
i.div(2);
// @ts-expect-error
d.sub(i);
// @ts-expect-error
d.mul(d);
// @ts-expect-error
i.lt(d);
// @ts-expect-error
population.sel(d);

const plain = session({ population, rate: 1, names: 'x' });
expectTypeOf(plain.population).toEqualTypeOf<LabelledArray<All>>();
expectTypeOf(plain.names).toEqualTypeOf<string[]>();
expectTypeOf(plain.get('names')).toEqualTypeOf<string>();
expectTypeOf(plain.mul(2).rate).toEqualTypeOf<number>();
expectTypeOf(stack({ a: population }, { axes: 'variant' })).toEqualTypeOf<LabelledArray<All | 'variant'>>();

const Demography = checkedSession({
  time: Axis,
  variant: String,
  horizon: 30,
  births: checkedArray([sex, 'time']),
  rate: z.number(),
});
const checked = Demography({ time, births: 0 });
expectTypeOf(checked.births).toEqualTypeOf<LabelledArray<'sex' | 'time'>>();
expectTypeOf([checked.horizon, checked.rate]).toEqualTypeOf<number[]>();
expectTypeOf(checked.variant).toEqualTypeOf<string>();
checked.time = age;
// @ts-expect-error
checked.horizon = 'long';
// @ts-expect-error
checked.births = population;
// @ts-expect-error
Demography({ varient: 'x' });

const Rates = checkedParameters({ beta: Number, gamma: 0.1 });
// @ts-expect-error
Rates({ gamma: 1 });
// @ts-expect-error
Rates({ beta: 1 }).beta = 2;
