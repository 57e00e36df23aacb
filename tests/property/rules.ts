// The steps that random expressions are made of, each with a bound on how far two correct backends may differ.
//
// Inputs are small multiples of 1/4, so most arithmetic is exact in any order, fused or not, and must agree to the bit.
// Once a step may round, only steps that can't magnify the difference without bound may follow: no comparison, floor or
// division ever sees a value that is in doubt.
import type { LabelledArray } from '../../engine/index.ts';

/** An expression, with what is known of its values on `js`. */
export interface Known {
  array: LabelledArray;
  /** The steps that made it, for a report. */
  steps: string[];
  values: number[];
  /** The largest finite magnitude. */
  size: number;
  /** A power of two of which every finite value is a multiple; 0 once they are in doubt. */
  grain: number;
  hasInfinity: boolean;
  /** The most by which a backend's finite values may differ. */
  error: number;
}

export interface Context {
  api: typeof import('../../engine/index.ts');
  x: Known;
  y: Known;
  /** One of the axes of `x`, if it has any, and its length. */
  axis: string;
  length: number;
  /** A whole number below `limit`. */
  below(limit: number): number;
}

export interface Rule {
  when?(context: Context): unknown;
  build(a: LabelledArray, b: LabelledArray, context: Context): LabelledArray;
  /** By default that of `x`. `unit` is the gap between 1 and the next number of the result's dtype. */
  error?(context: Context, unit: number, result: Known): number;
}

/** Covers the stated bounds of the functions on every backend, and the rounding of `js` itself. */
const FUNCTION_ULPS = 32;

const isExact = ({ x }) => x.error === 0;
const areExact = ({ x, y }) => x.error === 0 && y.error === 0;
const isNumber = ({ x }) => x.array.dtype !== 'bool';
const isFloat = ({ x }) => x.array.dtype.startsWith('float');
const hasAxis = ({ x }) => x.array.ndim > 0;
const hasValues = ({ x }) => x.array.ndim > 0 && x.array.size > 0;
const all =
  (...tests) =>
  (context) =>
    tests.every((test) => test(context));

/** The error of `roundings` operations whose results stay below `size` and are multiples of `grain`. */
const rounding = (size, grain, unit, roundings = 1) => (size * unit <= grain ? 0 : roundings * size * unit);
const either = ({ x, y }, unit) =>
  Math.max(x.error, y.error) + rounding(Math.max(x.size, y.size), Math.min(x.grain, y.grain), unit);
const ofFunction = (_, unit, { size }) => FUNCTION_ULPS * unit * Math.max(size, 1);
const ofSum = (terms) => (context, unit) => {
  const [{ x }, n] = [context, terms(context)];
  return n * x.error + rounding(n * x.size, x.grain, unit, n);
};
const along = ({ length }) => length;
const ofMean = ({ x, length }, unit) => x.error + (length + 4) * unit * x.size;

const table = (names: string, rule: (name: string) => Rule) =>
  Object.fromEntries(names.split(' ').map((name) => [name, rule(name)]));
const positions = ({ below, length }, count) => Array.from({ length: count }, () => below(length));
/** Keeps sums of narrow types narrow, and so on the GPU. */
const sumOptions = (a, { below }) => ({
  skipna: below(2) === 0,
  ...(a.dtype === 'int32' || a.dtype === 'bool' ? { dtype: 'int32' } : {}),
});

function groupsOf(a, context) {
  const { axis, below, length } = context;
  if (below(2) === 0) return a.axis(axis).by(1 + below(length));
  return Array.from({ length: 1 + below(5) }, (_, i) =>
    a
      .axis(axis)
      .isel(positions(context, 1 + below(length)))
      .named(`g${i}`),
  );
}

const ELEMENTWISE: Record<string, Rule> = {
  ...table('add sub', (name) => ({
    build: (a, b) => a[name](b),
    error: ({ x, y }, unit) => x.error + y.error + rounding(x.size + y.size, Math.min(x.grain, y.grain), unit),
  })),
  mul: {
    // Zero times infinity is NaN, but nearly zero times infinity is not.
    when: (context) => areExact(context) || !(context.x.hasInfinity || context.y.hasInfinity),
    build: (a, b) => a.mul(b),
    error: ({ x, y }, unit) =>
      x.error * (y.size + y.error) + y.error * x.size + rounding(x.size * y.size, x.grain * y.grain, unit),
  },
  scale: { when: isFloat, build: (a) => a.mul(-0.5) },
  // The sign of a zero that a sum or a minimum gives is not specified, so no divisor keeps it.
  div: { when: areExact, build: (a, b, { api }) => a.div(api.where(b.eq(0), 0, b)), error: ofFunction },
  ...table('mod floorDiv', (name) => ({
    when: (context) => isExact(context) && isNumber(context) && context.x.size <= 2 ** 16 * context.x.grain,
    build: (a, _, { below }) => a[name]([2, -4, 3, -7][below(a.dtype.startsWith('int') ? 4 : 2)]),
  })),
  ...table('minimum maximum', (name) => ({ build: (a, b, { api }) => api[name](a, b), error: either })),
  ...table('eq ne lt le gt ge', (name) => ({ when: areExact, build: (a, b) => a[name](b) })),
  ...table('and or xor', (name) => ({ when: areExact, build: (a, b) => a.gt(0)[name](b.lt(1)) })),
  where: { when: isExact, build: (a, b, { api }) => api.where(a.gt(0), b, a), error: either },
  ...table('neg absolute', (name) => ({ when: isNumber, build: (a) => a[name]() })),
  ...table('isnan isinf', (name) => ({ build: (a) => a[name](), error: () => 0 })),
  ...table('floor ceil trunc rint', (name) => ({ when: isExact, build: (a) => a[name]() })),
  ...table('sqrt exp expm1 log log2 log1p sin cos tanh arctan', (name) => ({
    when: ({ x }) => x.error === 0 && x.size <= 16,
    build: (a) => a[name](),
    error: ofFunction,
  })),
  ...table('float64 float32 int32 bool', (dtype) => ({
    when: ({ x }) => x.error === 0 && x.size <= 2 ** 22 * x.grain,
    build: (a) => a.astype(dtype as never),
  })),
};

const MOVEMENTS: Record<string, Rule> = {
  transpose: { when: hasAxis, build: (a, _, { axis }) => a.transpose(axis) },
  reverse: { when: hasAxis, build: (a, _, { axis }) => a.reverse(axis) },
  roll: { when: hasAxis, build: (a, _, { axis, below }) => a.roll(axis, { n: below(41) - 20 }) },
  rollAll: { build: (a, _, { below }) => a.roll({ n: below(41) - 20 }) },
  shift: { when: hasAxis, build: (a, _, { axis, below }) => a.shift(axis, { n: below(7) - 3 }) },
  expand: { build: (a, b) => a.expand(b.axes) },
  slice: {
    when: hasAxis,
    build: (a, _, { api, axis, below }) => a.isel({ [axis]: api.slice(below(3), null, 1 + below(3)) }),
  },
  pick: { when: hasValues, build: (a, _, { axis, below, length }) => a.isel({ [axis]: below(length) }) },
  gather: {
    when: hasValues,
    build: (a, _, context) => a.isel({ [context.axis]: positions(context, 1 + context.below(18)) }),
  },
  set: {
    when: all(hasValues, isNumber),
    build: (a, _, { axis, below, length }) => a.set({ [axis]: [...new Set([below(length), below(length)])] }, 3),
  },
  append: { when: hasAxis, build: (a, b, { axis }) => a.append(axis, b, { label: -1 }), error: either },
  stack: { build: (a, b, { api }) => api.stack([a, b], { axes: 'stacked' }), error: either },
  combineAxes: {
    when: ({ x }) => x.array.ndim > 1,
    build: (a, _, { below }) => a.combineAxes(below(2) ? [0, 1] : [-1, 0], { wildcard: true }),
  },
};

const AGGREGATES: Record<string, Rule> = {
  sum: { when: hasAxis, build: (a, _, context) => a.sum(context.axis, sumOptions(a, context)), error: ofSum(along) },
  sumBy: {
    when: hasAxis,
    build: (a, _, context) => a.sumBy(context.axis, sumOptions(a, context)),
    error: ofSum(({ x }) => x.array.size),
  },
  sumAll: { build: (a, _, context) => a.sum(sumOptions(a, context)), error: ofSum(({ x }) => x.array.size) },
  sumGroups: {
    when: hasValues,
    build: (a, _, context) => a.sum(groupsOf(a, context), sumOptions(a, context)),
    error: ofSum(along),
  },
  // Factors of 0, 1 and -1 can't overflow in one order and not in another.
  prod: {
    when: all(hasAxis, isExact, isNumber),
    build: (a, _, context) => signs(a).prod(context.axis, sumOptions(a, context)),
  },
  mean: { when: hasAxis, build: (a, _, { axis, below }) => a.mean(axis, { skipna: below(2) === 0 }), error: ofMean },
  meanGroups: { when: hasValues, build: (a, _, context) => a.mean(groupsOf(a, context)), error: ofMean },
  var: {
    when: all(hasAxis, isExact),
    build: (a, _, { axis }) => a.var(axis, { ddof: 0 }),
    error: ({ x, length }, unit) => 8 * (length + 4) * unit * x.size ** 2,
  },
  ...table('min max', (name) => ({
    when: hasValues,
    build: (a, _, { axis, below }) => a[name](axis, { skipna: below(2) === 0 }),
  })),
  maxGroups: { when: hasValues, build: (a, _, context) => a.max(groupsOf(a, context)) },
  ...table('all any', (name) => ({ when: all(hasAxis, isExact), build: (a, _, { axis }) => a[name](axis) })),
  cumsum: { when: hasAxis, build: (a, _, { axis }) => a.cumsum(axis), error: ofSum(along) },
  cumprod: { when: all(hasAxis, isExact, isNumber), build: (a, _, { axis }) => signs(a).cumprod(axis) },
  diff: { when: hasAxis, build: (a, _, { axis }) => a.diff(axis), error: ofSum(() => 2) },
  sort: { when: hasAxis, build: (a, _, { axis, below }) => a.sortValues({ axis, ascending: below(2) === 0 }) },
  median: {
    when: hasAxis,
    build: (a, _, { axis }) => a.median(axis),
    error: ({ x }, unit) => x.error + rounding(x.size, x.grain / 2, unit, 2),
  },
  ...table('indexofmax indicesofsorted', (name) => ({
    when: all(hasValues, isExact),
    build: (a, _, { axis }) => a[name](axis),
  })),
};

const signs = (a) => a.clip({ minval: -1, maxval: 1 }).trunc().astype(a.dtype);

/** The families are drawn equally often, whatever their sizes. */
export const FAMILIES = [ELEMENTWISE, MOVEMENTS, AGGREGATES];

export const RULES: Record<string, Rule> = Object.assign({}, ...FAMILIES);
