import { random as arrays, type LabelledArray, nodeOf, wrap } from '../array/index.ts';
import { Axis, IntegerRange } from '../axes/index.ts';
import {
  ArgumentError,
  checkChoice,
  checkInteger,
  checkOptions,
  describeValue,
  isPlainObject,
  LimitError,
  quote,
} from '../errors/index.ts';
import { argsort, cast, data, map, type Node, range, slice } from '../graph/index.ts';
import { defaultFloat, evaluateSync } from '../runtime/index.ts';
import { type SessionOf, session } from '../session/index.ts';
import { sobolPoints, WORDS_FOR_EACH } from './sobol.ts';

export interface DesignOptions {
  /** How many points. Sobol' points are most even where it is a power of two. */
  readonly n: number;
  /** `'sobol'` (the default) spreads the points evenly over the whole box. `'latin'` does so for each param alone. */
  readonly method?: 'sobol' | 'latin';
  /** Makes this call repeatable by itself, whatever `random.seed` was given. */
  readonly seed?: number;
}

const MOST_PARAMS = 1000;
const MOST_VALUES = 2 ** 27;

/**
 * Points that cover the ranges of some params evenly, as a session along the axis `sample`. As a run's `params`, it
 * runs the model once for each point.
 *
 *     random.design({ beta: [0.1, 0.5], gamma: [0.05, 0.2] }, { n: 256, seed: 1 })
 */
function design<Name extends string>(
  ranges: Readonly<Record<Name, readonly [lower: number, upper: number]>>,
  options: DesignOptions,
): SessionOf<Record<Name, LabelledArray<'sample'>>> {
  const { seed, method = 'sobol', ...rest } = checkOptions('random.design', options, ['n', 'method', 'seed']);
  const n = checkInteger('The number of points, n,', rest.n, 1);
  const entries = checkRanges(ranges);
  const { length } = entries;
  if (length > MOST_PARAMS || n * length > MOST_VALUES) {
    throw new LimitError(
      `A design may have ${MOST_PARAMS} params and ${MOST_VALUES} values, not ${length} params of ${n} values each.`,
    );
  }
  const uniform = (count: number): Node =>
    nodeOf(arrays.uniform(0, 1, { axes: [new Axis(null, length), new Axis(null, count)], seed, dtype: 'float64' }));
  const isSobol = checkChoice('method', method, ['sobol', 'latin']) === 'sobol';
  const points = isSobol ? sobol(n, uniform(WORDS_FOR_EACH)) : latin(n, uniform(2 * n));
  const axes = [new Axis('sample', new IntegerRange(n))];
  const scaled = entries.map(([name, [lower, upper]], i) => {
    const values = points[i].map((x) => lower + (upper - lower) * x);
    const dtype = defaultFloat();
    return [name, wrap(data(dtype === 'float32' ? Float32Array.from(values) : values, [n], dtype), axes)];
  });
  return session(Object.fromEntries(scaled)) as never;
}

function checkRanges(ranges: unknown): [string, [number, number]][] {
  const entries = isPlainObject(ranges) ? Object.entries(ranges) : [];
  if (entries.length === 0) {
    throw new ArgumentError(
      `random.design takes a range for each param, as in { beta: [0.1, 0.5] }, not ${describeValue(ranges)}.`,
    );
  }
  for (const [name, ends] of entries) {
    if (Array.isArray(ends) && ends.length === 2 && ends.every(Number.isFinite) && ends[0] <= ends[1]) continue;
    throw new ArgumentError(
      `The range of ${quote(name)} must be [lower, upper]: two finite numbers, the lesser first.`,
    );
  }
  return entries as never;
}

function sobol(n: number, uniforms: Node): Float64Array[] {
  const [values] = evaluateSync([uniforms]);
  return sobolPoints(
    n,
    Int32Array.from(values, (x) => x * 2 ** 32),
  );
}

/** Each param has one point in each of `n` equal slices of its range, at a random place, and the slices are shuffled. */
function latin(n: number, uniforms: Node): Float64Array[] {
  const [keys, places] = [0, n].map((start) => slice(uniforms, 1, start, n));
  const [points] = evaluateSync([map('div', map('add', cast(argsort(keys, 1), 'float64'), places), n)]);
  return range(uniforms.shape[0]).map((i) => points.subarray(i * n, (i + 1) * n) as Float64Array);
}

/**
 * Random arrays and designs. Give a call `{ seed }`, or call `random.seed(n)` first, for the same values on every run
 * and backend.
 *
 *     random.normal(170, 8, { axes: 'person=0..999', seed: 1 })
 */
export const random = /* @__PURE__ */ Object.freeze({ ...arrays, design });
