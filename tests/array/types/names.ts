// Compiled, never run. A wrong set of names, or a mistake that is let through, is a compile error.
import {
  add,
  array,
  arrayFromJSON,
  axis,
  calc,
  complex,
  compute,
  eye,
  full,
  type LabelledArray,
  labelsArray,
  log2,
  mean,
  type NamesOf,
  ndtest,
  random,
  sequence,
  stack,
  sum,
  where,
  X,
  zeros,
  zerosLike,
} from 'ordinate';

type Same<A, B> = [A, B] extends [B, A] ? true : { expected: A; found: B };

/** `names<'a'>()(x)` compiles only if `x` has exactly those axis names. */
declare function names<Expected>(): <T>(array: T & (Same<Expected, NamesOf<T>> extends true ? unknown : never)) => void;

const age = axis('age=0..99');
const sex = axis('sex', ['F', 'M']);
const population = array(new Float64Array(600), [age, sex, 'time=2015..2017']);
const rates = zeros('age=0..99; region=north,south');

// Creation reads the names out of axes, strings and lengths.
names<'age' | 'sex' | 'time'>()(population);
names<'age' | 'region'>()(rates);
names<'age' | 'region'>()(zerosLike(rates));
names<'age' | 'sex' | 'time'>()(full(population.axes, 1));
names<'a' | 'b'>()(ndtest([2, 3]));
names<'a'>()(ndtest(3));
names<'age'>()(ndtest(age));
names<'year' | 'age' | 'region'>()(sequence('year=0..9', { initial: rates, mult: 1.1 }));
names<'age' | 'sex'>()(eye(age, { columns: sex }));
names<'age'>()(labelsArray(age));
names<'age' | 'sex' | 'axis'>()(labelsArray([age, sex]));

// Broadcasting joins them.
names<'age' | 'sex' | 'time' | 'region'>()(population.mul(rates));
names<'age' | 'region'>()(add(1, rates).log2().round({ decimals: 1 }).astype('float32'));
names<'age' | 'region'>()(rates.mul(X.age).eq(0, { atol: 0.1 }));
names<'age' | 'region' | 'sex'>()(where(rates.gt(0), zeros(sex), 0));
names<'age' | 'region' | 'sex'>()(log2(rates, { where: zeros(sex) }));
names<'age' | 'region' | 'sex'>()(rates.clip({ maxval: zeros(sex) }));
names<'age' | 'region'>()(complex(rates, 0));

// Aggregating, selecting and renaming change them.
names<'sex' | 'time'>()(population.sum('age'));
names<'sex' | 'time'>()(sum(population, 'age'));
names<'time'>()(population.mean(age, 'sex', { skipna: false }));
names<'time'>()(population.sumBy('time'));
names<never>()(population.sum());
names<'age' | 'time'>()(population.sel({ sex: 'F' }));
names<'age' | 'area'>()(rates.rename('region', 'area'));
names<'age' | 'region'>()(await rates.compute());
names<'age' | 'region'>()((await compute([population, rates]))[1]);
for (const slice of rates.values('age')) names<'region'>()(slice);

// Groups, joins and new axes.
type All = 'age' | 'sex' | 'time';
names<'sex' | 'time'>()(population.sum(age.sel(1, 2)));
names<'sex' | 'time'>()(population.sum('age[0:9] >> kids'));
names<All>()(population.sum(age.by(5)));
names<All>()(population.sum('0:9; 10:19'));
names<All>()(population.sum('age', { keepaxes: true }));
names<never>()(population.std({ ddof: 0 }));
names<'age' | 'time'>()(population.sumBy(age.by(5), 'time'));
names<'age' | 'sex'>()(population.labelofmax('time'));
names<'age' | 'sex' | 'percentile'>()(population.percentile([10, 90], 'time'));
names<'sex' | 'statistic'>()(population.describeBy('sex'));
names<All>()(population.withTotal('sex', { op: mean }).diff({ d: 2 }).roll('age', { n: 2 }).T);
names<All | 'region'>()(population.append('time', rates, { label: 2018 }));
names<'age' | 'area'>()(rates.rename({ region: 'area' }));
names<'age' | 'area'>()(rates.setAxes('region', 'area=x,y'));
names<All | 'region' | 'variant'>()(stack({ population, rates, none: 0 }, { axes: 'variant' }));
names<'age' | 'region' | 'k'>()(stack([rates, rates], { axes: 'k=x,y' }));
names<'age' | 'region' | 'draw'>()(random.normal(rates, 1, { axes: 'draw=0..9' }));
names<'draw'>()(random.uniform({ high: 2, axes: 'draw=0..9' }));
names<string>()(population.sum('F'));
names<string>()(population.sum({ age: '0:9' }));
names<string>()(population.sum(X.age));
population.apply((part) => part.sum(), { by: 'age' }).sum();
population.apply((value) => value * 2).sum('age');

// A misspelt name or option.
// @ts-expect-error
population.sum('age', { skipNa: false });
// @ts-expect-error
population.roll('tiem');
// @ts-expect-error
population.append('tiem', 0);
// @ts-expect-error
population.labelofmax('tiem');
// @ts-expect-error
population.sortValues({ axis: 'tiem' });
// @ts-expect-error
population.combineAxes(['age', 'tiem']);
// @ts-expect-error
population.axis('agee');
// @ts-expect-error
population.sum('age').axis('age');
// @ts-expect-error
population.shift('tiem');
// @ts-expect-error
population.cumsum('tiem');
// @ts-expect-error
population.transpose('tiem');
// @ts-expect-error
population.rename('tiem', 'year');
// @ts-expect-error
population.rename({ tiem: 'year' });
// @ts-expect-error
population.sel({ sexe: 'F' });
// @ts-expect-error
population.keys('tiem');
// @ts-expect-error
population.round({ decimal: 1 });
// @ts-expect-error
population.add();
// @ts-expect-error
population.astype('float23');

// Names that are known only at run time stay out of the way.
declare const name: string;
const loaded = arrayFromJSON('');
names<string>()(loaded.sum('anything').shift(name).mul(rates));
names<string>()(zeros(name));
names<string>()(ndtest([1, 2].map(Number)));
names<string>()(calc`${rates} + 1`);
names<'age'>()(calc<'age'>`sum(${rates}, 'region')`);
[population, rates, population.sum()] satisfies LabelledArray[];
names<'age'>()(loaded as LabelledArray<'age'>);

// Values are numbers unless you say otherwise.
(population.sum().item() * (await rates.data())[0]) satisfies number;
(await rates.data({ into: new Float32Array(200) })) satisfies Float32Array;
labelsArray(sex).isel(0).item<string>() satisfies string;
