/** Every operation that a rule can call, swept, against a separate run for each member. */
import fc from 'fast-check';
import { array, axis, model, sequence } from 'ordinate';
import { expect } from 'vitest';
import { ELEMENTWISE_NAMES } from '../../engine/array/index.ts';
import { steps, valuesOf } from './helpers.ts';

/** An axis of `m` is omitted, or given by position, from the end, or by name. */
const along = (call) => ['', ', 0', ', -1', ", 'j'"].map((axis) => call.replace('$', axis));
const given = (call) => along(call).slice(1);

const REDUCTIONS = ['sum', 'prod', 'mean', 'median', 'var', 'std', 'min', 'max'];

/** `s` is 0-d, `v` has the axis j and `m` the axes i and j. `n` is a whole number from 0 to 2. All four are swept. */
export const RULES = {
  ...Object.fromEntries([...REDUCTIONS, 'ptp'].map((name) => [name, along(`${name}(m$)`)])),
  ...Object.fromEntries(REDUCTIONS.map((name) => [`${name}By`, given(`${name}By(m$)`)])),
  ...Object.fromEntries(['all', 'any'].map((name) => [name, along(`${name}(m > 1$)`)])),
  ...Object.fromEntries(['allBy', 'anyBy'].map((name) => [name, given(`${name}(m > 1$)`)])),
  ...Object.fromEntries(
    [
      'cumsum',
      'cumprod',
      'diff',
      'growthRate',
      'ratio',
      'rationot0',
      'percent',
      'withTotal',
      'reverse',
      'roll',
      'describe',
    ].map((name) => [name, along(`${name}(m$)`)]),
  ),
  ...Object.fromEntries(
    ['indexofmin', 'indexofmax', 'labelofmin', 'labelofmax'].map((name) => [name, given(`${name}(m$)`)]),
  ),
  ...Object.fromEntries(
    ['indicesofsorted', 'labelsofsorted'].map((name) => [name, [`${name}(v)`, ...given(`${name}(m$)`)]]),
  ),
  ...Object.fromEntries(
    ['zerosLike', 'onesLike', 'copy', 'asarray', 'ignoreLabels', 'transpose', 'sortLabels', 'combineAxes'].map(
      (name) => [name, [`${name}(m) + 0 * s`]],
    ),
  ),
  // A number there is taken for a slip, of max for maximum.
  min: ['min(m)', "min(m, 'j')"],
  max: ['max(m)', "max(m, 'j')"],
  percentile: along('percentile(m, 30$)'),
  percentileBy: given('percentileBy(m, 30$)'),
  describeBy: given('describeBy(m$)'),
  shift: given('shift(m$)'),
  array: ['array(m)'],
  astype: ["astype(3 * m, 'int32')"],
  withMeta: ["withMeta(m, { title: 'a' })"],
  fullLike: ['fullLike(m, s)'],
  full: ["full('c=0..1', s)"],
  sequence: ["sequence('c=0..2', { initial: s, inc: s })"],
  stack: ["stack([s, 2 * s], 'c=a,b')", 'stack([v, v + s])'],
  complex: ['absolute(complex(m, s))'],
  insert: ['insert(v, s, { before: 4, label: 7 })'],
  append: ["append(m, 'j', s, { label: 7 })", 'append(m, -1, s, { label: 7 })'],
  prepend: ['prepend(m, 0, v, { label: 7 })'],
  extend: ["extend(v, -1, setLabels(v, 'j', [6, 7, 8]))"],
  fillna: ["fillna(m > 1 ? nan : m, 'j', { method: 'linear' })", "fillna(m > 1 ? nan : m, -1, { method: 'forward' })"],
  iflat: ['iflat(m, 1)', 'iflat(m, -1)'],
  isin: ['isin(round(m), [1, 2])'],
  interp: ['interp(s, [0, 1, 3], v)', 'interp(m, [0, 1, 3], [1, 5, 2])'],
  interpolate: ['interpolate(m, { j: 3 + s })', 'interpolate(m, { j: [3.5, 4.25] })'],
  laplacian: ["laplacian(m, 'j')", "laplacian(m, -1, { boundary: 'noflux' })"],
  matmul: ['m @ v', 'v @ v', "m @ transpose(setAxes(m, 0, 'c=0..2'))"],
  inverse: ['inverse(m + 9 * diagonal)'],
  solve: ["solve(m + 9 * diagonal, rename(v, { j: 'i' }), { over: 'j' })"],
  convolve: ['convolve(v + 0, v)'],
  unwrap: ['unwrap(9 * m)', 'unwrap(9 * m, { axis: 0 })'],
  reshape: ["reshape(m, ['c=0..8'])"],
  reshapeLike: ['reshapeLike(m, transpose(m))'],
  broadcastWith: ['broadcastWith(v, m) * m'],
  rename: ["rename(m, -1, 'c')"],
  setAxes: ["setAxes(m, -1, 'c=0..2')"],
  setLabels: ['setLabels(m, -1, [4, 5, 6])'],
  expand: ["expand(v, ['c=0..2'])"],
  reindex: ['reindex(m, -1, [5, 3, 9], { fillValue: s })'],
  splitAxes: ['splitAxes(combineAxes(m))'],
  sel: ['sel(v, 4)', 'sel(m, { j: [5, 3] })', 'sel(v, { j: n + 3 })'],
  isel: ['isel(m, -1)', 'isel(m, 0, -1)', 'isel(m, { j: n })'],
  filter: ['filter(m, { i: 4 })'],
  points: ['points(m, { i: [3, 4], j: [5, 3] })'],
  ipoints: ['ipoints(m, [0, 1], [-1, 0])'],
  take: ['take(m, [2, 0], { axis: 0 })', 'take(m, [2, 0], { axis: -1 })'],
  compress: ['compress(m, [true, false, true], { axis: -1 })'],
  drop: ['drop(v, 4)'],
  set: ['set(diagonal, { j: 4 }, s)', 'set(m, m > 1, s)'],
  iset: ['iset(diagonal, -1, v)'],
  setPoints: ['setPoints(m, { i: [3, 4], j: [5, 3] }, s)'],
  isetPoints: ['isetPoints(m, [0, 1], [-1, 0], s)'],
  diag: ['diag(m)', 'diag(v)'],
  ...Object.fromEntries(
    Object.entries({
      normal: 'm, s, v',
      logNormal: 'm, s, v',
      halfNormal: 'm, s',
      studentT: 'm, s, v, s',
      cauchy: 'm, s, v',
      halfCauchy: 'm, s',
      exponential: 'm, s',
      uniform: 'm, -s, 3 + v',
      gamma: 'm, s, v',
      beta: 'm / 3, s, v',
      poisson: 'n, m',
      binomial: 'n, 4, m / 3',
      negativeBinomial: 'n, m, s',
    }).map(([law, args]) => [`logDensity.${law}`, [`logDensity.${law}(${args})`]]),
  ),
};

const BINARY =
  'add sub mul div floorDiv mod pow eq ne lt le gt ge maximum minimum divnot0 logaddexp logaddexp2 hypot arctan2 copysign';
const SPECIAL = {
  where: 'm > s, m, v',
  clip: 'm, { minval: s, maxval: 1.5 }',
  and: 'm > 1, s > 1',
  or: 'm > 1, s > 1',
  xor: 'm > 1, s > 1',
  not: 'm > s',
  ldexp: "m, astype(n, 'int32')",
};
for (const name of ELEMENTWISE_NAMES)
  RULES[name] = [`${name}(${SPECIAL[name] ?? (BINARY.split(' ').includes(name) ? 'm, s' : 'm')})`];

/** The operations that no member's values can enter, and why. */
export const UNSWEPT = {
  'the shape of the result would depend on the values': [
    'compact',
    'nonzero',
    'unique',
    'valueCounts',
    'sortValues',
    'sparse',
  ],
  'they take no values': ['eye', 'identity', 'zeros', 'ones', 'empty', 'emptyLike', 'labelsArray', 'ndtest'],
  'it is aggregateGroups, by dates': ['aggregatePeriods'],
  'function rules alone can call them, and FUNCTIONS does': [
    'frexp',
    'align',
    'applyMap',
    'aggregateGroups',
    'aggregateWindows',
  ],
  'draws differ by member, and delay has tests of its own': [
    'normal',
    'uniform',
    'bernoulli',
    'poisson',
    'binomial',
    'exponential',
    'gamma',
    'negativeBinomial',
    'multinomial',
    'delay',
  ],
};

export const FUNCTIONS = [
  ({ m }) => m.frexp()[0],
  ({ m, v }) => m.align(v.sel([5, 3]), { join: 'inner' })[0],
  ({ n }) => n.applyMap(new Map([[1, 5]])),
  ({ m }) => m.groupBy('j', (label) => label % 2).sum(),
  ({ m }) => m.rolling('j', 2).mean(),
];

const [i, j] = [axis('i=3..5'), axis('j=3..5')];
/** As long as the other axes and with their labels, so that a mix-up is no error, only a wrong number. */
const run = axis('run=3..5');
const dose = axis('dose=0..1');

const numbers = (count) => fc.array(fc.integer({ min: 20, max: 190 }), { minLength: count, maxLength: count });

const onWasm = (subject, options) => subject.run({ ...options, backend: 'wasm' });

/** Holds some rules to separate runs on js, with values drawn from the seed. `runSweep` gives the session of the sweep. */
export async function checkSweep(rules, seed, { runSweep = onWasm, dtype = 'float64' } = {}) {
  const [values] = fc.sample(numbers(48), { seed, numRuns: 1 });
  const next = (...axes) =>
    array(
      values
        .splice(
          0,
          axes.reduce((size, each) => size * each.length, 1),
        )
        .map((x, at) => x / 100 + at / 1e4),
      axes,
    );
  const swept = { s: next(dose), v: next(run, j), m: next(i, run, j), n: array([2, 0, 1], [run]) };
  const memberOf = (key) =>
    Object.fromEntries(
      Object.entries(swept).map(([name, value]) => [
        name,
        value.sel(name === 's' ? { dose: key.dose } : { run: key.run }),
      ]),
    );
  const subject = model({
    time: steps(1),
    params: { ...memberOf({ run: 3, dose: 0 }), diagonal: sequence(i).eq(sequence(j)).astype('float64') },
    histories: Object.fromEntries(rules.map((update, at) => [`x${at}`, { update }])),
  });
  const record = Object.fromEntries(subject.histories.map((name) => [name, 'last']));
  const all = await runSweep(subject, { params: swept, record, dtype });
  for (const key of run.labels.map((label) => ({ run: label, dose: (label + seed) % 2 }))) {
    const alone = await subject.run({ params: memberOf(key), record, dtype, backend: 'js' });
    for (const [at, rule] of rules.entries()) {
      const [whole, expected] = [all.get(`x${at}`), alone.get(`x${at}`)];
      const member = Object.entries(key).reduce(
        (x, [name, label]) => (x.axes.has(name) ? x.sel({ [name]: label }) : x),
        whole,
      );
      const close = (x) =>
        Number.isFinite(x) ? expect.closeTo(x, (dtype === 'float64' ? 9 : 3) - Math.log10(1 + Math.abs(x))) : x;
      expect({ rule: String(rule), axes: member.axes.names, values: valuesOf(member).map((x) => x + 0) }).toEqual({
        rule: String(rule),
        axes: expected.axes.names,
        values: valuesOf(expected).map(close),
      });
    }
  }
}
